"""Addresses within the page. They are relative, so that it works under any path of a reverse proxy."""

from typing import Any
from urllib.parse import urlencode

from flask import request, url_for


def link(endpoint: str, **values: Any) -> str:
    """Flask's `url_for`, relative to the present request. Templates have it under both names."""
    to_root = "../" * (request.path.count("/") - 1) or "./"
    return to_root + url_for(endpoint, **values).removeprefix(f"{request.script_root}/")


def query_with(**changes: object) -> str:
    """The present query with some values changed, and those given as None left out. It never repeats the token."""
    kept = [(name, value) for name, value in request.args.items(multi=True) if name not in {"token", "lang", *changes}]
    changed = [(name, str(value)) for name, value in changes.items() if value is not None]
    return "?" + urlencode([(name, value) for name, value in kept + changed if value])
