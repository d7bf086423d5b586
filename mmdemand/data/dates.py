"""Reading the index of a history: dates as people write them, and the length of a period."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from mmdemand.model import checks

# After `_words`, the parts of a date stand between single spaces.
FORMATS = (
    *("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d", "%Y %m", "%m %Y"),
    *("%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%b %Y", "%Y %b"),
)
CLOCK = re.compile(r"[T ]\s*\d{1,2}:\d\d.*$")  # a time of day, and any time zone after it
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", re.IGNORECASE)
UTC = re.compile(r"[T ](\d\d):(\d\d)[:.\d]* ?(?:Z|UTC|\+00:?00)$")
WEEK = re.compile(r"((?:19|20)\d\d)(?:[- ]?W)?(0[1-9]|[1-4]\d|5[0-3])", re.IGNORECASE)
QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- /]?(\d{4})", re.IGNORECASE)
COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(\d\d)?")
CONVERT = "Convert the index with pd.to_datetime(index, format=...)"
BY_ROW = "pass history.to_numpy() to take the rows as consecutive periods"


def is_row_numbers(index: "pd.Index[Any]") -> bool:
    """Whether an index is the unnamed one that pandas makes, which says nothing about time."""
    if index.name is not None or index.dtype.kind not in "iu":
        return False
    return isinstance(index, pd.RangeIndex) or not all(
        COMPACT.fullmatch(text) or WEEK.fullmatch(text) for text in map(str, index)
    )


def read_times(index: "pd.Index[Any]", name: str) -> "pd.Index[Any]":
    """An index as days, as pandas periods, or as whole period numbers, in the order given."""
    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            f"{name} has an index of {index.nlevels} levels, but needs one, of dates: "
            "select one item, or join the year and the month with pd.to_datetime"
        )
    if index.hasnans:
        row = int(np.argmax(index.isna())) + 1
        raise ValueError(f"{name} has no date in row {row}: fill it in, or drop the row")
    if isinstance(index, pd.PeriodIndex):
        return index
    if isinstance(index, pd.DatetimeIndex):
        if str(index.tz) == "UTC":
            _warn_of_utc(set(60 * index.hour + index.minute), name)
        days = index.tz_localize(None).normalize()  # the day on the local calendar
        _check_not_swapped(days, name)
        return days
    texts = [checks.label(entry) for entry in index]
    if all(map(UTC.search, texts)):
        clocks = {clock for text in texts for clock in UTC.findall(text)}
        _warn_of_utc({60 * int(hour) + int(minute) for hour, minute in clocks}, name)
    if all(map(WEEK.fullmatch, texts)) and not all(map(COMPACT.fullmatch, texts)):
        return _from_weeks(texts, name)
    if all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts):
        return _from_numbers(texts, name)
    if all(map(QUARTER.fullmatch, texts)):
        return pd.PeriodIndex([QUARTER.sub(r"\1\4Q\2\3", text) for text in texts], freq="Q")
    return _from_text(texts, name)


def _warn_of_utc(minutes: set[int], name: str) -> None:
    """Midnight east of Greenwich is the day before in UTC, and so perhaps the month before."""
    clocks = sorted(minute or 24 * 60 for minute in minutes)  # two, if there is summer time
    if clocks and 10 * 60 <= clocks[0] < 24 * 60 and clocks[-1] - clocks[0] in (0, 60):
        checks.warn(
            f"{name} is stamped {clocks[0] // 60}:{clocks[0] % 60:02} UTC, and was read by the day "
            "in UTC. If that is local midnight, the dates are a day early: convert the index with "
            "pd.to_datetime(index).tz_convert(your time zone). If not, use tz_localize(None)."
        )


def _check_not_swapped(days: pd.DatetimeIndex, name: str) -> None:
    """Refuse dates that make a run only if their days and months are exchanged.

    ``parse_dates=True`` reads the first of each month, written day-first, as 1 to 12 January.
    """
    doubtful = (days.day <= 12) & (days.day != days.month)
    if len(days) <= 12 or not doubtful.any():
        return
    day, month = np.where(doubtful, [days.month, days.day], [days.day, days.month])
    other = pd.DatetimeIndex(pd.to_datetime({"year": days.year, "month": month, "day": day}))
    in_order = [d.is_monotonic_increasing or d.is_monotonic_decreasing for d in (days, other)]
    monthly = len(set(day)) == 1 and len(set(month)) == 12 and days.is_unique
    if in_order == [False, True] or monthly:
        row = int(doubtful.argmax())
        raise ValueError(
            f"{name} has the date {days[row]:%d %B %Y}, but the other rows suggest "
            f"{other[row]:%d %B %Y}: days and months seem to have been exchanged. Read the file "
            "again, with date_format='%d/%m/%Y' (day-first) or '%m/%d/%Y' (month-first)."
        )


def _from_weeks(texts: list[str], name: str) -> pd.DatetimeIndex:
    """The Mondays of ISO weeks, written as 2024-W05 or 202405."""
    mondays = []
    for text in texts:
        try:
            mondays.append(date.fromisocalendar(int(text[:4]), int(text[-2:]), 1))
        except ValueError:
            raise ValueError(
                f"{name} has {text!r} in its index, but that year has only 52 ISO weeks. "
                f"Index it by each week's first day, or {BY_ROW}."
            ) from None
    return pd.DatetimeIndex(mondays)


def _from_numbers(texts: list[str], name: str) -> "pd.Index[Any]":
    """Period numbers; or 20240131, 202401 and 2024.0833, which are dates."""
    if all(map(COMPACT.fullmatch, texts)):
        return _from_text([f"{text[:4]} {text[4:6]} {text[6:]}" for text in texts], name)
    numbers = np.array(texts, dtype=float)
    if (numbers % 1 == 0).all():
        return pd.Index(checks.wholes(numbers, f"the index of {name}"))
    months = np.rint(12 * numbers).astype(np.int64)
    if (wrong := (np.abs(12 * numbers - months) > 0.05) | (np.abs(numbers - 2000) > 250)).any():
        raise ValueError(
            f"{name} has {texts[wrong.argmax()]} in its index, which is neither a date nor a "
            f"period's number. {CONVERT}, or {BY_ROW}."
        )
    return pd.DatetimeIndex((months - 12 * 1970).astype("datetime64[M]").astype("datetime64[s]"))


def _words(text: str) -> str:
    """The parts of a date: "Monday, 1st January 2024 09:30" becomes "1 Jan 2024"."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", WEEKDAY.sub("", CLOCK.sub("", text)))
    return " ".join(w[:3] if w.isalpha() else w for w in re.findall(r"\d+|[A-Za-z]+", text))


def _from_text(texts: list[str], name: str) -> pd.DatetimeIndex:
    """Dates in the one format that suits them all. Nothing is guessed."""
    words = pd.Index([_words(text) for text in texts])
    readings = [pd.to_datetime(words, format=form, errors="coerce") for form in FORMATS]
    whole = [reading for reading in readings if not reading.hasnans]
    if not whole:
        # A spreadsheet's "Jan-24" is a month, unless the rows show that 24 is a day.
        months = pd.to_datetime(words, format="%b %y", errors="coerce")
        if not months.hasnans and (months.month[1:] != months.month[:-1]).all():
            return months
        row = max(int(np.argmax(reading.isna())) for reading in readings)
        like = f" written like the first, {texts[0]!r}" if row else ""
        raise ValueError(
            f"{name} has {texts[row]!r} in its index, which is not a date{like}. "
            f"Correct or drop that row. Otherwise: {CONVERT}, or {BY_ROW}."
        )
    for other in whole[1:]:
        if (differ := np.asarray(other != whole[0])).any():
            row = int(differ.argmax())
            raise ValueError(
                f"{name} has the date {texts[row]!r}, which could be {whole[0][row]:%d %B %Y} or "
                f"{other[row]:%d %B %Y}. {CONVERT}: '%d/%m/%Y' is day-first, "
                "and '%m/%d/%Y' is month-first."
            )
    return whole[0]


def as_periods(times: "pd.Index[Any]") -> "pd.Index[Any]":
    """Days as periods of the longest length, in months or in days, that suits their spacing."""
    if not isinstance(times, pd.DatetimeIndex):
        return times
    days = times.unique().sort_values()
    months, step = (np.diff(days.to_period(unit).astype("int64")) for unit in "MD")
    to_end = days.days_in_month - days.day
    # A month's first or last working day lies within four days of its start or end.
    aligned = days.day.nunique() == 1 or days.day.max() <= 4 or to_end.max() <= 3
    if len(days) > 1 and months.all() and aligned:
        return times.to_period(f"{np.gcd.reduce(months)}M")
    return times.to_period(f"{np.gcd.reduce(step) or 1}D")


def spacing(periods: "pd.Index[Any]") -> str:
    """How far apart the periods are, in words: "daily", "monthly", "undated" and so on."""
    if not isinstance(periods, pd.PeriodIndex):
        return "undated"
    code = periods.freqstr.split("-")[0]
    words = {"D": "daily", "7D": "weekly", "W": "weekly", "M": "monthly", "3M": "quarterly"}
    words |= {"Q": "quarterly", "12M": "yearly", "Y": "yearly"}
    return words.get(code, f"in steps of {code}")
