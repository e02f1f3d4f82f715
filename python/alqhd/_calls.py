"""From a job's keywords to a call of the native module."""

import importlib
import json
import math
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType, ModuleType
from typing import Any

from . import _native
from .device import Device
from .errors import AlqhdWarning, InputError, UsageError

MOST_THREADS = 1024


_is_quiet = ContextVar("is_quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """Leaves this thread's warnings to the reports that list them."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


def warn(text: str) -> None:
    """Warns at the first line of the caller's own code."""
    if _is_quiet.get():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, AlqhdWarning, stacklevel=level)


def plain(key: str, value: Any) -> Any:
    """The same value in JSON's types. NumPy's numbers and arrays, paths and ranges all have one."""
    if isinstance(value, Device):
        return value.profile()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, float):
        if not math.isfinite(value):
            raise UsageError(f"invalid value {value} for `{key}`: expected a finite number")
        # A count may be written as 1e6.
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, str | int):
        return value
    if isinstance(value, Iterable) and not isinstance(value, Mapping | bytes):
        return [plain(key, item) for item in value]
    raise UsageError(f"invalid value for `{key}`: a {type(value).__name__} cannot be used here")


def as_json(value: Any) -> str:
    """Of counts, or of any result that has `to_dict`. NumPy's numbers count as Python's."""

    def convert(unknown: Any) -> Any:
        for method in ("tolist", "to_dict", "get_counts"):
            if hasattr(unknown, method):
                return getattr(unknown, method)()
        if isinstance(unknown, Mapping):
            return dict(unknown)
        raise TypeError(f"it holds a {type(unknown).__name__}")

    try:
        return json.dumps(value, default=convert, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"this is not a machine's result: {error}") from None


def file_or_json(key: str, value: Any) -> tuple[dict[str, Any], str | None]:
    """A path becomes that keyword, and anything else JSON."""
    if value is None or isinstance(value, str | os.PathLike):
        return {key: value}, None
    return {}, as_json(value)


def call(options: Mapping[str, Any]) -> _native.Call:
    """A keyword that is None takes its default."""
    keywords = {key: value for key, value in options.items() if value is not None}
    progress = keywords.pop("progress", None)
    for key in ("param", "resolution_of", "centre", "width"):
        if isinstance(named := keywords.get(key), Mapping):
            keywords[key] = [f"{name}={plain(key, value)}" for name, value in named.items()]
    keywords = {key: plain(key, value) for key, value in keywords.items()}
    threads = keywords.pop("threads", None)
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= MOST_THREADS):
        raise UsageError(f"threads= must be from 1 to {MOST_THREADS}")
    return _native.Call(json.dumps(keywords), threads, warn, progress)


def optional(module: str, extra: str) -> ModuleType:
    """Imports a package that only some features need."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: pip install 'alqhd[{extra}]'") from error
