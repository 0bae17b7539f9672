"""What a plugin's behaviour depends on, so that a run never resumes under other code."""

from __future__ import annotations

import dataclasses
import functools
import hashlib
import pickle
import secrets
import site
import sys
import sysconfig
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any


@functools.cache
def _is_own(file: str) -> bool:
    """Says that a file belongs neither to Python, nor to an installed package, nor to this SDK."""
    others = [Path(__file__).parent, sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    return not any(Path(file).absolute().is_relative_to(str(other)) for other in others)


def own_files() -> list[str]:
    """The files of the user's own modules that are loaded so far."""
    files = (getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values()))
    return sorted({str(Path(file).absolute()) for file in files if isinstance(file, str) and _is_own(file)})


def fingerprint(value: object) -> str:
    """A digest of a value, with the user's own code in it and all the data that this code names.

    If some of that cannot be read, as an open database cannot, the digest is random.
    """
    digest = hashlib.sha256()
    try:
        _Reader(types.SimpleNamespace(write=digest.update)).dump(value)
    except Exception:
        return secrets.token_hex(12)
    return digest.hexdigest()[:24]


class _Reader(pickle.Pickler):
    """Pickles code by its content, where pickle would give only its name. Nothing ever loads the result."""

    def reducer_override(self, value: Any) -> Any:
        content = _content(value)
        return NotImplemented if content is None else (object, (), content)


def _content(value: Any) -> Any:
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_varnames
    if isinstance(value, types.FunctionType) and (_in_own_module(value.__module__) or "<" in value.__qualname__):
        named = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return value.__code__, value.__defaults__, value.__kwdefaults__, cells, named
    if isinstance(value, type) and _in_own_module(value.__module__):
        return value.__name__, value.__bases__, _members(value)
    if isinstance(value, types.ModuleType):
        return value.__name__, _members(value) if _in_own_module(value.__name__) else None
    if isinstance(value, (staticmethod, classmethod)):
        return [value.__func__]
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, functools.cached_property):
        return [value.func]
    if isinstance(value, types.MappingProxyType):
        return [dict(value)]
    if isinstance(value, dataclasses.Field):
        return value.name, value.default, value.default_factory, value.metadata
    if isinstance(getattr(value, "__dict__", {}).get("__wrapped__"), types.FunctionType):  # as functools.cache leaves
        return [value.__wrapped__]
    return None


def _in_own_module(name: str) -> bool:
    if name == "__main__" or name not in sys.modules:
        return True
    file = getattr(sys.modules[name], "__file__", None)
    return isinstance(file, str) and _is_own(file)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


# Python's own entries, which say where code is or cache what it has seen.
_BOOKKEEPING = {"__dict__", "__weakref__", "__builtins__", "__loader__", "__spec__", "__firstlineno__", "__slotnames__",
                "__annotations__", "__repr__", "_abc_impl"}


def _members(owner: object) -> dict[str, Any]:
    return {name: member for name, member in vars(owner).items() if name not in _BOOKKEEPING}
