"""How long to wait before trying again."""

import random
from datetime import timedelta


def backoff(attempts: int, first: float, longest: float) -> timedelta:
    """Doubling, with jitter so that everything that failed together does not return together."""
    seconds = min(first * 2 ** min(attempts - 1, 20), longest)
    return timedelta(seconds=seconds * random.uniform(0.5, 1))  # noqa: S311 (no secret depends on it)
