"""A played storm in writing: its course for someone who traces a fault, and its letters for `diff`."""

_TIME = "%d %H:%M:%S"


def letters(seed, storm):
    """Within a turn the order between destinations is the threads' doing, so they are sorted."""
    numbers = {}
    for turn in storm.turns:
        for delivery in sorted(turn.deliveries, key=lambda delivery: delivery.destination):
            number = numbers.setdefault(delivery.id, len(numbers) + 1)
            under = f" under {numbers.get(delivery.parent, '?')}" if delivery.parent else ""
            yield (
                f"== seed {seed} letter {number} at {turn.at:%Y-%m-%d %H:%M:%S} to {delivery.destination}"
                f" {delivery.placement}{under} mentions [{' '.join(delivery.mentions)}] priority {delivery.priority}"
            )
            yield delivery.text


def course(storm, *, whole_letters):
    lines = [(sent.telegram.sent_at, _telegram(sent)) for sent in storm.truth.telegrams]
    lines += [(news.at, f"news: {news.name}, level {news.level}") for news in storm.truth.news]
    lines += [(shock.at, f"quake, {shock.course}: {shock.regional} {shock.values}") for shock in storm.truth.shocks]
    teams = {}
    for turn in storm.turns:
        lines += [(turn.at, team.written()) for team in turn.teams.values() if team is not teams.get(team.id)]
        teams = turn.teams
        down = [f"{name} down" for name in sorted(turn.feeds_down | turn.channels_down)]
        troubles = ", ".join([*down, *(f"{team} muted" for team in turn.muted)])
        lines.append((turn.at, f"{'poll' if turn.polled else 'push'} at {turn.clock:%H:%M} {troubles}"))
        for delivery in turn.deliveries:
            text = delivery.text.replace("\n", "\n\t\t") if whole_letters else delivery.text.partition("\n")[0]
            lines.append((turn.at, f"  → {delivery.team} {delivery.destination} {delivery.placement} {text}"))
    for at, line in sorted(lines, key=lambda line: line[0]):
        yield f"{at:{_TIME}} {line}"


def _telegram(sent):
    times = {"listed": sent.listed_at, "up": sent.readable_at, "read": sent.served_at, "pushed": sent.pushed_at}
    fate = ", ".join(f"{name} {time:%H:%M:%S}" for name, time in times.items() if time) or "lost"
    says = " ".join(f"{town}/{subject}={level}" for (town, subject), level in sent.says.items() if level)
    telegram = sent.telegram
    name = f"{telegram.code} {telegram.office} {telegram.mode} {telegram.info_type}"
    return f"{name} of {sent.true_at:%H:%M} [{says}] {fate}"
