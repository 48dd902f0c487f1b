"""Dataclasses to JSON values and back, checked against their type annotations.

A field that a file lacks takes its default, so a dataclass can gain fields and still open old files.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from tdmckp_core.errors import Mistake, ProblemError, did_you_mean

T = TypeVar("T")

_KINDS = {str: "a text", bool: "true or false", int: "a whole number", float: "a number", NoneType: "null"}
_hints_of = cache(get_type_hints)


def to_record(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if is_dataclass(value):
        return {field.name: to_record(getattr(value, field.name)) for field in fields(value) if field.init}
    if isinstance(value, Mapping):
        return {key: to_record(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_record(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    # NumPy's scalars reach a workspace easily, and json refuses most of them.
    return value.item() if hasattr(value, "item") else value


def from_record(kind: type[T], record: Any, place: str = "") -> T:
    return cast("T", _read(kind, record, place))


def _read(hint: Any, value: Any, place: str) -> Any:
    if hint is Any or (hint in _KINDS and type(value) is hint):
        return value
    origin, arguments = get_origin(hint), get_args(hint)
    if hint is float and (value in ("inf", "-inf", "nan") or (type(value) is int and abs(value) < 1e308)):
        return float(value)
    if hint in _KINDS:
        raise _wrong(place, _KINDS[hint])
    if origin is Literal:
        if not any(type(value) is type(choice) and value == choice for choice in arguments):
            raise _wrong(place, "one of " + ", ".join(f'"{choice}"' for choice in arguments))
        return value
    if origin in (Union, UnionType):
        return _read_any_of(arguments, value, place)
    if origin in (tuple, list):
        return origin(_read_items(origin, arguments, value, place))
    if not isinstance(value, dict):
        raise _wrong(place, "an object in curly brackets")
    if origin in (dict, Mapping):
        return {key: _read(arguments[1], item, f"{place}.{key}") for key, item in value.items()}
    return _read_dataclass(hint, value, place)


def _read_any_of(hints: tuple[Any, ...], value: Any, place: str) -> Any:
    if type(value) in _KINDS and type(value) in hints:
        return value
    errors = []
    for hint in hints:
        try:
            return _read(hint, value, place)
        except ProblemError as error:
            errors.append(error)
    raise errors[0]


def _read_items(origin: Any, hints: tuple[Any, ...], value: Any, place: str) -> list[Any]:
    if not isinstance(value, list):
        raise _wrong(place, "a list in square brackets")
    if origin is list or hints[-1] is Ellipsis:
        hints = hints[:1] * len(value)
    if len(hints) != len(value):
        raise _wrong(place, f"a list of {len(hints)} values")
    return [_read(hints[index], item, f"{place}[{index}]") for index, item in enumerate(value)]


def _read_dataclass(kind: Any, record: dict[str, Any], place: str) -> Any:
    known = {field.name: field for field in fields(kind) if field.init}
    prefix = f"{place}." if place else ""
    for key in record:
        if key not in known:
            remedy = did_you_mean(key[:100], known) or "Remove it, or update tdmckp."
            raise ProblemError(Mistake(f'The key "{prefix}{key}" is unknown.', remedy))
    for name, field in known.items():
        if name not in record and field.default is MISSING and field.default_factory is MISSING:
            raise ProblemError(Mistake(f'The key "{prefix}{name}" is missing.', "Add it."))
    hints = _hints_of(kind)
    return kind(**{key: _read(hints[key], item, prefix + key) for key, item in record.items()})


def _wrong(place: str, expected: str) -> ProblemError:
    return ProblemError(Mistake(f'"{place}" has the wrong kind of value.', f"It must be {expected}."))
