"""The field for `notify`. Each destination is a box to tick, and an address or a column can be added."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from bot.documents.reading import Location
from bot.editing.naming import label_of
from bot.language import listing, tr
from bot.model.destinations import Channel, Destination
from bot.model.text import fold
from bot.web.teams.fields import Control, Fact, Field, Sent, as_list, one_or_list, texts, words_in


@dataclass(frozen=True, slots=True)
class Offer:
    """What this viewer can send this team's messages to."""

    named: tuple[Destination, ...] = ()
    by_address: tuple[Channel, ...] = ()
    headings: tuple[str, ...] = ()

    @property
    def channels(self) -> list[Channel]:
        """Those that reach one person come first, since that is what a column most often names."""
        channels = dict.fromkeys([*self.by_address, *(to.channel for to in self.named if to.address)])
        return sorted(channels, key=lambda channel: not channel.description.personal)


@dataclass(frozen=True, slots=True)
class _Recipient:
    channel: Channel
    text: str = ""
    is_column: bool = False

    @property
    def id(self) -> str:
        return f"{self.channel}{'=' if self.is_column else ':'}{fold(self.text)}"

    @property
    def label(self) -> str:
        text = tr("whoever is in the column {column}", column=self.text) if self.is_column else self.text
        return label_of(Destination(self.channel, text))

    @property
    def value(self) -> Any:
        return {"column": self.text} if self.is_column else self.text

    @property
    def entry(self) -> Any:
        return self.channel.value if self.channel is Channel.CONSOLE else {self.channel.value: self.value}


@dataclass(frozen=True)
class Notify(Field):
    kind = "notify"

    offer: Offer

    def fits(self, value: Any) -> bool:
        return all(any(_recipients(entry)) for entry in as_list(value))

    def shown(self, value: Any) -> list[str]:
        return list(_labels(value))

    def choices(self, value: Any) -> list[tuple[str, str]]:
        return list(({one.id: one.label for one in self._offered()} | _labels(value)).items())

    def facts(self, value: Any) -> list[Fact]:
        return [(self.label, "\n".join(_labels(value).values()))]

    def read(self, name: str, sent: Sent, old: Any) -> Any:
        wanted = [one for one in self._offered() if one.id in sent.getlist(name)] + list(self._typed(name, sent))
        ticked = {*sent.getlist(name), *(one.id for one in wanted)}
        entries = list(filter(None, (_with_only(entry, ticked) for entry in as_list(old))))
        entries += {one.id: one.entry for one in wanted if one.id not in _labels(old)}.values()
        return old if entries == as_list(old) else entries or None

    def control(self, name: str, sent: Sent | None, old: Any, at: Location) -> Control:
        def child(kind: str, key: str, label: str, **more: Any) -> Control:
            return Control(kind, f"{name}.{key}", label, values=texts(sent or Sent(), f"{name}.{key}"), **more)

        control = super().control(name, sent, old, at)
        if sent is not None:
            control.values = sent.getlist(name)
        for channel in self.offer.by_address:
            label = tr("Add by {channel}", channel=tr(channel.description.title))
            example = channel.description.guide.address_example
            hint = tr("For example {example}. Put commas between several.", example=example)
            control.children.append(child("text", channel, label, hint=hint))
        if self.offer.headings and self.offer.channels:
            headings = [("", "－"), *((heading, heading) for heading in self.offer.headings)]
            channels = [(channel.value, tr(channel.description.title)) for channel in self.offer.channels]
            hint = tr("Each of them then hears of their own sites only.")
            control.children.append(
                child("select", "column", tr("Add whoever is in this column of the list"), options=headings, hint=hint)
            )
            control.children.append(child("select", "by", tr("That column is for"), options=channels))
            control.children[-1].values = control.children[-1].values if control.children[-2].values else []
        return control

    def _offered(self) -> list[_Recipient]:
        return [_Recipient(*destination) for destination in self.offer.named]

    def _typed(self, name: str, sent: Sent) -> Iterator[_Recipient]:
        for channel in self.offer.by_address:
            yield from (_Recipient(channel, text) for text in words_in(sent.getlist(f"{name}.{channel}")))
        if sent.get(f"{name}.by") in self.offer.channels:
            yield from (_Recipient(Channel(sent[f"{name}.by"]), text, True) for text in texts(sent, f"{name}.column"))


def _labels(value: Any) -> dict[str, str]:
    labels: dict[str, str] = {}
    for entry in as_list(value):
        mentions = listing(words_in(entry.get("mention"))) if isinstance(entry, dict) else ""
        labels |= {one.id: f"{one.label} {mentions}".strip() for one in _recipients(entry)}
    return labels


def _recipients(entry: Any) -> Iterator[_Recipient]:
    if not isinstance(entry, dict):
        yield from [_Recipient(Channel.CONSOLE)] if fold(str(entry)) == Channel.CONSOLE else []
        return
    for channel in (channel for channel in Channel if channel in entry):
        if channel is Channel.CONSOLE:
            yield _Recipient(channel)
            continue
        for item in as_list(entry[channel]):
            if isinstance(item, dict):
                yield _Recipient(channel, str(item.get("column", "")), True)
            else:
                yield from (_Recipient(channel, text) for text in words_in(item))


def _with_only(entry: Any, ticked: set[str]) -> Any:
    """Return the entry without the recipients that were unticked. Its mentions stay with the others."""
    recipients = list(_recipients(entry))
    kept = [one for one in recipients if one.id in ticked]
    if not kept or kept == recipients:
        return entry if kept else None
    changed = dict(entry)
    for channel in {one.channel for one in recipients if one not in kept}:
        changed[channel] = one_or_list([one.value for one in kept if one.channel is channel], entry[channel])
    return {key: value for key, value in changed.items() if value is not None}
