"""A quake in words. A region's value is never put beside a town's name."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.families.earthquakes.facts import Comment, Hypocentre, Quake, shaking
from bot.families.earthquakes.kinds import INTENSITIES, LOWER_FIVE, SCALE, UNKNOWN, UNREPORTED, is_long_period, rank
from bot.families.translating import sentences
from bot.jma import areas, names
from bot.model.changes import Change, ChangeType
from bot.model.family import Wording
from bot.model.kinds import Kind
from bot.model.reports import Alert
from bot.model.words import Phrases, Words

_IN_TITLE = 3
_DEEPEST_KM = 700  # JMA gives this for anything deeper too.
_WARNINGS_IN_FORCE = "0211"

PHRASES: Phrases = {
    "quake": ("地震 {value}", "Earthquake, {value}"),
    "quake_time": ("（{time}ころ）", " (about {time})"),
    "quake_at": ("{time}ころの地震", "Quake of about {time}"),
    "quake_provisional": ("地域の最大{kind}（速報）", "regional maximum {kind} (first report)"),
    "quake_unlisted": ("地域の最大{kind}（市町村の値は未発表）", "regional maximum {kind} (no value for the town yet)"),
    "quake_regional": ("{kind}（地域の最大）", "{kind} (regional maximum)"),
    "quake_assumed": ("震度5弱以上と推定（未入電）", "presumed intensity 5 lower or more [震度5弱以上未入電]"),
    "quake_provisional_aside": (
        "地域内で最も強い揺れの値です。市町村ごとの震度ではありません",
        "The strongest shaking anywhere in the region, and not any one town's",
    ),
    "quake_long_period_aside": (
        "高層ビルの高層階での揺れの目安で、地域内の最大値です",
        "The sway on high floors of tall buildings; the strongest anywhere in the region",
    ),
    "quake_assumed_aside": (
        "震度5弱以上とみられる観測点のデータが届いていません。さらに強い可能性があります",
        "A station thought to be at 5 lower or more has not reported. The shaking may have been stronger",
    ),
    "quake_silent": (
        "{towns}には震度5弱以上とみられる未入電の観測点があり、さらに強い可能性があります",
        "A station thought to be at 5 lower or more has not reported, so it may have been stronger, in {towns}",
    ),
    "quake_unreported_aside": (
        "気象庁の市町村ごとの発表に載っていません。揺れなかったとは限りません",
        "Not in JMA's list of towns, which does not mean that there was no shaking",
    ),
    "quake_omitted": (
        "{towns}は気象庁の最新の市町村ごとの発表に載っていません。揺れなかったとは限りません",
        "Not in JMA's newest list of towns, which does not mean that there was no shaking: {towns}",
    ),
    "quake_counted_as": (
        "震度が届くまで、Keihoは先にお知らせした{kind}の可能性があるものとして扱います",
        "Until it reports, Keiho treats it as possibly the {kind} given earlier",
    ),
    "quake_replaces": (
        "取り消された{kind}に代わる、気象庁の新しい発表です",
        "This is JMA's new value, in place of the {kind} that it withdrew",
    ),
    "quake_awaited": (
        "この地震の震度が改めて発表されれば、お知らせします",
        "If JMA gives this quake's intensity again, you will be told",
    ),
    "quake_settled_aside": ("速報に続く、市町村ごとの震度です", "The towns' own values, following the first report"),
    "quake_revised_aside": ("先にお知らせした震度が更新されました", "This revises the intensity given earlier"),
    "quake_whole_city": (
        "区域に分かれた市町村は、市町村全体の最大震度です",
        "Where a municipality has parts, each is given the maximum of the whole",
    ),
    "quake_hypocentre": ("震源：{place}", "Epicentre: {place}"),
    "quake_depth": ("深さ{km}km", "depth {km} km"),
    "quake_deepest": ("深さ{km}km以上", "depth {km} km or more"),
    "quake_shallow": ("深さ ごく浅い", "very shallow"),
    "quake_strongest": ("全国の最大{kind}", "Highest in Japan: {kind}"),
    "quake_comment": ("気象庁（{time}）「{text}」", "JMA, {time}: {text}"),
    "quake_nationwide": (
        "津波警報等についての文は全国向けで、対象の沿岸はこの地震情報には書かれていません",
        "The sentence on tsunami warnings is for all Japan. This quake report does not say which coasts are under them",
    ),
}

# Our translations of JMA's fixed sentences. The Japanese always stands beside them.
_ENGLISH_COMMENTS = {
    "0211": "Tsunami warnings or advisories are in force.",
    "0212": "The sea level on Japan's coasts may change slightly, but no damage is expected.",
    "0213": "The sea level may go on changing for a while. Take care if swimming or fishing from the shore.",
    "0214": "The sea level may go on changing for a while. Take care if fishing from the shore.",
    "0215": "There is no tsunami threat from this earthquake.",
    "0216": "If the hypocentre is under the sea, there may be a tsunami.",
    "0217": "Watch for further information.",
    "0229": "Whether a tsunami will reach Japan is being studied.",
    "0230": "This earthquake poses no tsunami threat to Japan.",
    "0241": "An Earthquake Early Warning was issued for this earthquake.",
    "0242": "An Earthquake Early Warning was issued for this earthquake. Its highest intensity was 2.",
    "0243": "An Earthquake Early Warning was issued for this earthquake. Its highest intensity was 1.",
    "0245": "An Earthquake Early Warning was issued for this earthquake, but no strong shaking was observed.",
    "0256": "The hypocentre or magnitude has been corrected.",
}
_ENGLISH_NAMES = {UNKNOWN.key: "intensity unknown", UNREPORTED.key: "no intensity reported"}


def english(kind: Kind) -> str:
    if is_long_period(kind):
        return f"long-period ground motion class {kind.code[1:]}"
    return _ENGLISH_NAMES.get(kind.key) or "intensity " + kind.code.replace("-", " lower").replace("+", " upper")


def _value(alert: Alert, words: Words) -> str:
    facts = shaking(alert)
    name = words["quake_assumed"] if facts.assumed else words.kind(alert.kind)
    if facts.provisional:
        return words.say("quake_unlisted" if facts.unlisted else "quake_provisional", kind=name)
    return words.say("quake_regional", kind=name) if is_long_period(alert.kind) else name


def name_of(alert: Alert, words: Words) -> str:
    """With its time, for a table that has nothing else to tell two quakes apart."""
    return _value(alert, words) + words.say("quake_time", time=words.time(shaking(alert).quake.at))


def likeness(change: Change) -> Hashable:
    facts = shaking(change.alert)
    return change.alert.topic, change.alert.kind.key, facts.provisional, facts.assumed, facts.unlisted


def word(changes: Sequence[Change], words: Words) -> Wording:
    alert = changes[0].alert
    facts = shaking(alert)
    heading = words.say("quake", value=_value(alert, words))
    quake = _looking_back(facts.quake) if changes[0].standing else facts.quake
    cancelled = changes[0].type is ChangeType.CANCELLED
    regions = _regions(changes, words) if facts.provisional or is_long_period(alert.kind) else []
    briefly = words.listing(regions[:_IN_TITLE])
    if len(regions) > _IN_TITLE:
        briefly = words.say("more_areas", names=briefly, count=len(regions) - _IN_TITLE)
    return Wording(
        heading=words.say("cancelled", kind=heading) if cancelled else heading,
        aside=words.get(_aside(changes), ""),
        mark="❔" if alert.kind == UNREPORTED else "",
        place=words.listing(regions),
        place_briefly=briefly,
        note=words.say("quake_time", time=words.time(facts.quake.at)),
        about=(_when(facts.quake.at, words), words["quake_awaited"]) if cancelled else tuple(_about(quake, words)),
        fields={"provisional": facts.provisional, "caveats": () if cancelled else tuple(_caveats(changes, words))},
    )


def headline(change: Change) -> str:
    """That of long-period motion goes on to speak of other regions, where the intensity was 4 or less."""
    text = change.source.headline
    return "".join(sentences(text)[:1]) if is_long_period(change.alert.kind) else text


def _looking_back(quake: Quake) -> Quake:
    """A list is read hours later, when the tsunami warnings that were in force at the time may have been lifted."""
    if quake.comment is None:
        return quake
    lines = tuple(line for line in sentences("".join(quake.comment.lines)) if not line.startswith("津波警報等"))
    codes = tuple(code for code in quake.comment.codes if code != _WARNINGS_IN_FORCE)
    said = lines or quake.comment.explanation
    return replace(quake, comment=replace(quake.comment, lines=lines, codes=codes) if said else None)


def _caveats(changes: Sequence[Change], words: Words) -> Iterator[str]:
    alerts = [change.alert for change in changes]
    first = alerts[0]
    withdrawn = [change.before.kind for change in changes if change.before and shaking(change.before).withdrawn]
    if withdrawn:
        kinds = [words.kind(kind) for kind in sorted(set(withdrawn), key=rank, reverse=True)]
        yield words.say("quake_replaces", kind=words.listing(kinds))
    if shaking(first).unlisted:
        yield words.say("quake_omitted", towns=_towns(alerts, words))
    if shaking(first).assumed and first.kind != LOWER_FIVE:
        yield words.say("quake_counted_as", kind=words.kind(SCALE[rank(first.kind)]))
    silent = [alert for alert in alerts if shaking(alert).silent and not shaking(alert).assumed]
    if silent:
        yield words.say("quake_silent", towns=_towns(silent, words))
    if any(shaking(alert).whole_city for alert in alerts):
        yield words["quake_whole_city"]


def _towns(alerts: Sequence[Alert], words: Words) -> str:
    return words.listing([names.area_name(alert.area_code, alert.area_name, words) for alert in alerts])


def _aside(changes: Sequence[Change]) -> str:
    alert = changes[0].alert
    facts = shaking(alert)
    if is_long_period(alert.kind):
        return "quake_long_period_aside"
    if facts.provisional:
        return "quake_provisional_aside"
    if facts.assumed:
        return "quake_assumed_aside"
    if alert.kind == UNREPORTED:
        return "quake_unreported_aside"
    earlier = [shaking(change.before) for change in changes if change.before and not change.standing]
    if len(earlier) < len(changes) or any(one.withdrawn for one in earlier):
        return ""
    return "quake_settled_aside" if any(one.provisional for one in earlier) else "quake_revised_aside"


def _regions(changes: Sequence[Change], words: Words) -> list[str]:
    """JMA's tables have no English for them, so the prefecture's stands in."""
    prefectures = {shaking(c.alert).region: areas.places().get(c.alert.area_code[:2]) for c in changes}
    return [
        f"{region} ({prefecture.english})" if words.english and prefecture else region
        for region, prefecture in prefectures.items()
    ]


def _when(at: datetime, words: Words) -> str:
    return words.say("quake_at", time=words.time(at))


def _about(quake: Quake, words: Words) -> Iterator[str]:
    yield _when(quake.at, words)
    if quake.hypocentre:
        yield _hypocentre(quake.hypocentre, words)
    if quake.strongest in INTENSITIES:
        yield words.say("quake_strongest", kind=words.kind(INTENSITIES[quake.strongest]))
    if quake.comment:
        yield _comment(quake.comment, words)
        if _WARNINGS_IN_FORCE in quake.comment.codes:
            yield words["quake_nationwide"]


def _hypocentre(hypocentre: Hypocentre, words: Words) -> str:
    parts = [hypocentre.place]
    if hypocentre.depth_km == 0:
        parts.append(words["quake_shallow"])
    elif hypocentre.depth_km is not None:
        key = "quake_deepest" if hypocentre.depth_km >= _DEEPEST_KM else "quake_depth"
        parts.append(words.say(key, km=hypocentre.depth_km))
    magnitude = hypocentre.magnitude
    parts.append(f"M{magnitude}" if magnitude.isascii() and magnitude else magnitude)
    return words.say("quake_hypocentre", place=words.listing(list(filter(None, parts))))


def _comment(comment: Comment, words: Words) -> str:
    """With its time, since "warnings are in force" is read again hours later."""
    text = "".join(comment.lines) + comment.explanation
    if words.english:
        text = " ".join(
            [*(_ENGLISH_COMMENTS[code] for code in comment.codes if code in _ENGLISH_COMMENTS), f"[{text}]"]
        )
    return words.say("quake_comment", time=words.time(comment.sent_at), text=text)
