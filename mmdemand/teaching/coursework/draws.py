"""From a student's id to their own numbers, through SHA-256 and whole numbers alone.

A course may set its problems with one release and grade them with another. So nothing here may
ever change, and nor may the name or the options of any draw: add a new family instead.
"""

import hashlib
import json
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, TypeVar

from mmdemand.model import checks

Option = TypeVar("Option")
LONGEST = 200  # characters in an id


@dataclass(frozen=True)
class Draws:
    """One candidate for a student's problem. A family that finds it too easy tries the next."""

    family: str
    course: str
    student: str
    attempt: int = 0

    def pick(self, name: str, options: Sequence[Option]) -> Option:
        """Choose among the options. Draws with different names are unrelated."""
        key = json.dumps([self.family, self.course, self.student, self.attempt, name])
        return options[int(hashlib.sha256(key.encode()).hexdigest(), 16) % len(options)]

    def again(self) -> "Draws":
        """The next candidate."""
        return Draws(self.family, self.course, self.student, self.attempt + 1)


def is_blank(value: Any) -> bool:
    """Whether this is an empty cell, in any of the forms that pandas gives one."""
    if isinstance(value, str):
        return not value.strip()
    is_nan = isinstance(value, Real) and value != value
    return is_nan or value is None or type(value).__name__ in ("NAType", "NaTType")


def student_id(value: Any) -> str:
    """The one spelling of an id.

    >>> {student_id(typed) for typed in [1234, 1234.0, " 12 34", "001234", "1234.0"]}
    {'1234'}
    """
    text = spelling(value, "student")
    if not text[:1].isalnum():  # nor, then, can a table of marks hold a spreadsheet formula
        raise ValueError(
            f"student must be an id that starts with a letter or a digit, not {checks.shown(value)}"
        )
    return text


def spelling(value: Any, name: str) -> str:
    """Text or a number, without the differences that keyboards and spreadsheets make."""
    if is_blank(value):
        return ""
    if isinstance(value, bool) or not isinstance(value, str | Real | Decimal):
        raise TypeError(f"{name} must be text or a number, not {checks.shown(value)}")
    if isinstance(value, Real) and not isinstance(value, Integral) and value + 1 == value:
        raise ValueError(f"{name} is {value}, a float that has lost digits: read it as text")
    text = checks.label(value)
    if len(text) > LONGEST:
        raise ValueError(f"{name} is {checks.shown(value)}, but the limit is {LONGEST} characters")
    text = unicodedata.normalize("NFKD", text).casefold()
    text = "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")
    text = "".join(str(unicodedata.decimal(c, c)) for c in unicodedata.normalize("NFKC", text))
    number = re.fullmatch(r"0*(\d+)(\.0+)?", text)
    return number[1] if number else text
