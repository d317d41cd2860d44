"""What set-up and settings may ask of the process around the page."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from flask import Flask, current_app

from bot.configuring.first_code import FirstCode
from bot.settings.config import Config


@dataclass
class Control:
    adopt: Callable[[Config], None] | None = None  # It puts a config to work, or raises and changes nothing.
    code: FirstCode | None = None  # Only `keiho start` has one.
    port: int = 0
    lock: threading.Lock = field(default_factory=threading.Lock)  # One change is made at a time.


def control_of(app: Flask) -> Control:
    found: Control = app.extensions.setdefault("control", Control())
    return found


def control() -> Control:
    return control_of(current_app)
