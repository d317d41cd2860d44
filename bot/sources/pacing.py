"""When to poll next."""

_MARGIN = 1.0  # Age is rounded down, and the cache should be just past its time


def next_poll(interval: float, age: int | None, max_age: int | None) -> float:
    """Seconds to wait, so as to ask just after the shared cache lets its copy go.

    At a fixed interval we would get a copy that is on average half its lifetime old. This asks no more often, and
    sends nothing that would make the cache fetch anew.
    """
    if age is None or not max_age or interval < max_age:
        return interval
    remaining = max_age - age if age <= max_age else max_age // 4
    return remaining + _MARGIN + (interval // max_age - 1) * max_age
