"""Warnings in Python's terms: they name keywords where the command line names flags."""

import json
import re
from functools import cache
from typing import Any

from . import _native


@cache
def _import_flags() -> re.Pattern[str]:
    flags = (option["key"].replace("_", "-") for option in json.loads(_native.keywords())["import"])
    return re.compile(rf"(?<![\w-])--({'|'.join(flags)})(?![\w-])")


def worded_note(note: str) -> str:
    """A note on an import. Scenarios keep those as text, in which an option is written as its flag."""
    return _import_flags().sub(lambda flag: f"`{flag[1].replace('-', '_')}`", note)


def worded(warning: dict[str, Any]) -> str:
    """A typed warning as a sentence."""
    message: str = worded_note(warning["message"]) if warning["code"] == "assumed" else warning["message"]
    match warning["remedy"]:
        case None:
            return message
        case {"advice": advice, "option": None}:
            return f"{message}; {advice}"
        case {"advice": advice, "option": option, "value": None}:
            return f"{message}; {advice} `{option}`"
        case remedy:
            return f'{message}; {remedy["advice"]} `{remedy["option"]}="{remedy["value"]}"`'
