"""Python's values on their way to Rust."""

import numbers
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TypeAlias

Path: TypeAlias = str | PathLike[str]


def plain(value: object) -> object:
    """A value made of JSON's types alone: without `None` entries, and with whole floats, like 1e7, as integers."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, str | bool) or value is None:
        return value
    if isinstance(value, numbers.Real):
        number = value if isinstance(value, int) else float(value)
        return int(number) if number % 1 == 0 and abs(number) < 2**53 else number
    return [plain(item) for item in value] if isinstance(value, Iterable) else str(value)


def keywords(options: Mapping[str, object], **more: object) -> list[tuple[str, list[str] | None]]:
    """Keyword arguments, each with its items as text. Rust knows their names and types, and checks them."""

    def items(value: object) -> list[str] | None:
        return None if value is None else [str(item) for item in (value if isinstance(value, list) else [value])]

    return [(name, items(plain(value))) for name, value in {**more, **options}.items()]
