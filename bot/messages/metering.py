"""What a template may spend: time and memory in one rendering, and time together with all the others."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from jinja2 import TemplateRuntimeError

from bot.language import tr
from bot.model import limits

T = TypeVar("T")

_DEEPEST = 20


class LimitError(TemplateRuntimeError):
    """The template itself went too far."""


class NoTimeLeftError(TemplateRuntimeError):
    """The templates before this one took all the time that there was."""


@dataclass
class Ration:
    """Time that renderings share, so that many slow ones cannot add up."""

    seconds: float = math.inf
    spent: float = 0
    spent_by_slow: float = 0

    def next_limit(self) -> float:
        if self.spent >= self.seconds:
            raise NoTimeLeftError(
                tr(
                    "it was not run, since templates had taken their {seconds} seconds of a poll",
                    seconds=f"{self.seconds:g}",
                )
            )
        patient = self.spent_by_slow < limits.TEMPLATE_SECONDS
        return limits.TEMPLATE_SECONDS if patient else limits.TEMPLATE_QUICK_SECONDS


@dataclass
class _Meter:
    seconds: float
    deadline: float
    made: int = 0


_ration: ContextVar[Ration | None] = ContextVar("ration", default=None)
_meter: ContextVar[_Meter] = ContextVar("meter")


@contextmanager
def rationed(ration: Ration | None = None) -> Iterator[None]:
    """Every rendering inside draws on one ration: by default, that of one transaction."""
    token = _ration.set(ration or Ration(limits.TEMPLATES_SECONDS))
    try:
        yield
    finally:
        _ration.reset(token)


@contextmanager
def rendering() -> Iterator[None]:
    ration = _ration.get() or Ration()
    seconds = ration.next_limit()
    # A template is judged by its CPU time, which a busy machine does not stretch. The lock is held in real time.
    begun, begun_cpu = time.monotonic(), time.thread_time()
    token = _meter.set(_Meter(seconds, begun_cpu + seconds))
    try:
        try:
            yield
        finally:
            check_time()  # Compiling reads no meter, and a syntax error is found anew each time.
    finally:
        _meter.reset(token)
        ration.spent += time.monotonic() - begun
        cpu = time.thread_time() - begun_cpu
        if cpu > limits.TEMPLATE_QUICK_SECONDS:
            ration.spent_by_slow += cpu


def check_time() -> None:
    meter = _meter.get()
    if time.thread_time() > meter.deadline:
        raise LimitError(tr("it ran for more than the limit of {seconds} seconds", seconds=f"{meter.seconds:g}"))


def check_size(size: float) -> None:
    if size > limits.TEMPLATE_OUTPUT_CHARACTERS:
        raise LimitError(
            tr("it made more than the limit of {limit} characters", limit=f"{limits.TEMPLATE_OUTPUT_CHARACTERS:,}")
        )


def spend(size: int) -> None:
    """Count what was made, kept or not: values that are each small enough can be many."""
    check_time()
    check_size(size)
    meter = _meter.get()
    meter.made += size
    if meter.made > limits.TEMPLATE_WORKING_CHARACTERS:
        raise LimitError(
            tr(
                "it went through more than the limit of {limit} characters",
                limit=f"{limits.TEMPLATE_WORKING_CHARACTERS:,}",
            )
        )


def printed_size(value: Any, depth: int = 0) -> int:
    """Counts into lists, since a short list of the same long list prints as a huge one."""
    if isinstance(value, str):
        return len(value)
    if isinstance(value, int):
        if value.bit_length() > limits.TEMPLATE_NUMBER_BITS:
            raise LimitError(
                tr("it made a number of more than the limit of {limit} bits", limit=limits.TEMPLATE_NUMBER_BITS)
            )
        return 1 + value.bit_length() // 3
    check_time()
    if not isinstance(value, list | tuple | dict):
        return len(repr(value))
    if depth > _DEEPEST:
        raise LimitError(tr("it nested lists more than the limit of {limit} deep", limit=_DEEPEST))
    total = 1
    for item in value.items() if isinstance(value, dict) else value:
        total += 1 + printed_size(item, depth + 1)
        check_size(total)
    return total


def weighed(value: T) -> T:
    """For a value that is about to be printed, or that may hold another many times over."""
    spend(printed_size(value))
    return value


def counted(value: T) -> T:
    """For a value whose items were already there. What a filter yields is counted as it comes."""
    if isinstance(value, Iterator):
        return map(counted, value)  # type: ignore[return-value]
    if isinstance(value, int):
        return weighed(value)
    spend(len(value) if isinstance(value, str | list | tuple) else 1)
    return value


def paced(items: Iterable[T]) -> Iterator[T]:
    for item in items:
        check_time()
        yield item
