"""Python's values as a scene's TOML, and back, with every digit."""

import json
import os
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._errors import InputError

# Keys that may go without their table, as on the command line.
SHORT_KEYS = {
    "size": "render.size",
    "dpi": "render.dpi",
    "samples": "render.samples",
    "seed": "render.seed",
    "supersample": "render.supersample",
    "palette": "color.palette",
    "background": "color.background",
}


def settings(
    keys: Mapping[str, object] | None, short: Mapping[str, object]
) -> list[tuple[str, str]]:
    """Dotted keys with their values as TOML, in the order that they apply."""
    for name in short:
        if name not in SHORT_KEYS:
            raise InputError(
                f"`{name}` is none of the short keys {', '.join(SHORT_KEYS)}\n"
                'help: give any other in a dict, as in {"game.ratio": 0.5}'
            )
    pairs = [*_dotted(keys or {}), *short.items()]
    return [(SHORT_KEYS.get(key, key), to_toml(value)) for key, value in pairs]


def _dotted(keys: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    # A table of the scene keeps the keys that are not named.
    for key, value in keys.items():
        if isinstance(value, Mapping) and value and "." not in key:
            yield from ((f"{key}.{inner}", item) for inner, item in value.items())
        else:
            yield key, value


def to_document(tables: Mapping[str, object]) -> str:
    return "".join(f"{_quoted(key)} = {to_toml(value)}\n" for key, value in tables.items())


def to_toml(value: object) -> str:
    match value:
        case np.floating() if value.dtype.type is np.longdouble:
            return _quoted(str(value))
        case np.ndarray() | np.generic() if value.dtype.type not in (np.longdouble, np.clongdouble):
            return to_toml(value.tolist())
        case np.ndarray() if value.ndim:
            return to_toml(list(value))
        case None:
            return '"auto"'
        case bool():
            return "true" if value else "false"
        case int() | float():
            return str(value)
        case complex():
            return to_toml([value.real, value.imag])
        case str() | Decimal() | Fraction():
            return _quoted(str(value))
        case os.PathLike():
            return _quoted(os.fsdecode(value))
        case Mapping():
            pairs = (f"{_quoted(str(key))} = {to_toml(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        case Sequence() if not isinstance(value, bytes | bytearray):
            return f"[{', '.join(map(to_toml, value))}]"
    raise TypeError(f"a scene cannot hold a value of type {type(value).__name__}")


def _quoted(text: str) -> str:
    # TOML's strings are JSON's, but for one more control character.
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def from_document(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=_number)


def _number(text: str) -> float | Decimal:
    exact, near = Decimal(text), float(text)
    return near if Decimal(repr(near)) == exact else exact
