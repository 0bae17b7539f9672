"""One dataclass declares a plugin's parameters: their decoding, defaults, bounds and description."""

from __future__ import annotations

import copy
import dataclasses
import difflib
import functools
import json
import math
import operator
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

P = TypeVar("P")


class Refusal(Exception):
    """Says that a plugin cannot work with its parameters or its seat. Oligo reports it as bad input.

    key is the parameter at fault, or "". reason gives the cause and the fix.
    """

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(f"{key}: {reason}" if key else reason)
        self.key = key
        self.reason = reason


def param(default: Any = dataclasses.MISSING, *, help: str, min: float | None = None, max: float | None = None,
          above: float | None = None, below: float | None = None, oneof: Sequence[str] = ()) -> Any:
    """Declares a field of a parameter dataclass, which is required if it has no default.

    The field's type is float, int, bool, str, Path, a dataclass, a list of any of
    those, or any of them `| None`. The bounds apply to every number in it, and a
    lone number may stand for a list of one. A Path is taken from the scenario's
    folder, and a run does not resume once its file has changed.
    """
    limits = {"at least": min, "above": above, "at most": max, "below": below}
    metadata = {"help": help, "oneof": tuple(oneof), "bounds": {k: v for k, v in limits.items() if v is not None}}
    factory: Any = default if default is dataclasses.MISSING else functools.partial(copy.deepcopy, default)
    return dataclasses.field(default_factory=factory, kw_only=True, metadata=metadata)


class Description(NamedTuple):
    name: str
    type: str
    help: str
    default: Any
    required: bool


_HOLDS = {"at least": operator.ge, "above": operator.gt, "at most": operator.le, "below": operator.lt}
_NAMES = {float: "number", int: "whole number", bool: "boolean", str: "string", Path: "path"}


class _Key:
    def __init__(self, field: dataclasses.Field[Any], hint: Any) -> None:
        self.name = field.name
        self.field = field
        self.type = _without_none(hint)
        self.required = field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
        self.help: str = field.metadata.get("help", "")
        self.choices: Sequence[str] = field.metadata.get("oneof", ())
        self.bounds: Mapping[str, float] = field.metadata.get("bounds", {})

    def default(self) -> Any:
        if self.field.default_factory is not dataclasses.MISSING:
            return self.field.default_factory()
        return None if self.required else self.field.default

    def type_in_words(self, kind: Any) -> str:
        if self.choices:
            return _type_name(kind) + ": " + " or ".join(map(json.dumps, self.choices))
        return _type_name(kind) + " and".join(f" {words} {limit:g}" for words, limit in self.bounds.items())

    def decode(self, kind: Any, value: Any, path: str) -> Any:
        is_number = isinstance(value, (int, float)) and not isinstance(value, bool)
        if _item(kind) is not None and isinstance(value, (list, tuple)):
            return [self.decode(_item(kind), item, f"{path}.{i}") for i, item in enumerate(value, 1)]
        if _item(kind) is not None and is_number:
            return [self.decode(_item(kind), value, path)]
        if dataclasses.is_dataclass(kind) and isinstance(value, Mapping):
            return decode(typing.cast(Any, kind), value, path + ".")
        if kind in (int, float) and is_number:
            return self.number(kind, value, path)
        if kind is Path and isinstance(value, (str, Path)):
            return Path(value)
        if kind in (bool, str) and isinstance(value, kind):
            if self.choices and value not in self.choices:
                raise Refusal(path, _unknown("choice", value, self.choices))
            return value
        raise Refusal(path, f"a {_type_name(kind)} is needed, not {json.dumps(value, default=repr)[:60]}")

    def number(self, kind: Any, value: float, path: str) -> Any:
        if not math.isfinite(value):
            raise Refusal(path, f"{value} is not a finite number")
        if not all(_HOLDS[words](value, limit) for words, limit in self.bounds.items()):
            raise Refusal(path, f"{value} is out of range; give a {self.type_in_words(kind)}")
        if kind is int and value != int(value):
            raise Refusal(path, f"{value} is not a whole number")
        return kind(value)


@functools.cache
def _keys(table: Any) -> dict[str, _Key]:
    if not dataclasses.is_dataclass(table):
        raise TypeError(f"{table} must be a dataclass to declare parameters; add @dataclass")
    hints = typing.get_type_hints(table)
    return {f.name: _Key(f, hints[f.name]) for f in dataclasses.fields(table) if f.init}


def _without_none(hint: Any) -> Any:
    """T for `T | None`, and any other type as it is."""
    if typing.get_origin(hint) not in (typing.Union, types.UnionType):
        return hint
    others = [option for option in typing.get_args(hint) if option is not type(None)]  # noqa: E721
    return others[0] if len(others) == 1 else hint


def _item(kind: Any) -> Any:
    """The type of a list's entries, or None for any other type."""
    return typing.get_args(kind)[0] if typing.get_origin(kind) is list else None


def _type_name(kind: Any) -> str:
    if _item(kind) is not None:
        inner = _type_name(_item(kind))
        return "matrix" if inner == "list of numbers" else f"list of {inner}s"
    if dataclasses.is_dataclass(kind):
        return "table"
    if kind not in _NAMES:
        raise TypeError(f"a parameter cannot be a {kind}; use float, int, bool, str, Path, a dataclass or list[...]")
    return _NAMES[kind]


def _unknown(thing: str, name: str, valid: Sequence[str]) -> str:
    near = difflib.get_close_matches(name.lower(), valid, n=1, cutoff=0.75)
    if near:
        return f'no {thing} "{name}"; did you mean "{near[0]}"?'
    return f'no {thing} "{name}"; ' + (f"choose from {', '.join(valid)}" if valid else "there are none")


def describe(table: Any, prefix: str = "") -> Iterator[Description]:
    """Lists the keys of a dataclass, each table's after the table itself."""
    for key in _keys(table).values():
        inner = _item(key.type) or key.type
        separator = ".*." if _item(key.type) else "."
        nested = dataclasses.is_dataclass(inner)
        default = None if nested else key.default()
        yield Description(prefix + key.name, key.type_in_words(key.type), key.help, default, key.required)
        if nested:
            yield from describe(inner, prefix + key.name + separator)


def decode(table: type[P], values: Mapping[str, Any], prefix: str = "") -> P:
    """Makes a dataclass from a scenario's keys, or raises a Refusal."""
    keys = _keys(typing.cast(Any, table))
    for name in sorted(values):
        if name not in keys:
            raise Refusal(prefix + name, _unknown("key", name, list(keys)))
    for name, key in keys.items():
        if key.required and name not in values:
            raise Refusal(prefix + name, f"missing; add it as a {key.type_in_words(key.type)} ({key.help})")
    return table(**{name: keys[name].decode(keys[name].type, values[name], prefix + name) for name in sorted(values)})
