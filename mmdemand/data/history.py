"""A sales history, read into whole demands on an unbroken run of periods."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mmdemand.data import dates
from mmdemand.model import checks, limits
from mmdemand.model.frozen import Floats, Frozen, Ints

LONGEST = 1_000_000  # periods in a history
BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null"})


@dataclass(frozen=True, eq=False)
class History(Frozen):
    """Every period from the first to the last, in order."""

    periods: pd.Index[Any]  # pandas periods, period numbers, or the caller's row numbers
    demands: Ints  # 0 in a skipped period
    seen: NDArray[np.bool_]  # False in a skipped period
    places: Ints  # the period of each of the caller's rows; -1 for an empty row
    indexed: bool  # whether it came as a pandas object

    def __len__(self) -> int:
        return len(self.demands)

    def runs(self) -> list[slice]:
        """The stretches between skipped gaps."""
        edges = np.flatnonzero(np.diff(self.seen, prepend=False, append=False)).reshape(-1, 2)
        return [slice(start, stop) for start, stop in edges.tolist()]

    def when(self, chosen: NDArray[np.bool_]) -> str:
        """The first few of some periods, for a message."""
        return _first_few(self.periods[chosen])


def read_history(history: Any, missing: str | None) -> History:
    """Read a list, an array, a Series or a one-column DataFrame of demands."""
    if missing is not None:
        missing = checks.option(missing, "missing", ("zero", "skip"))
    series = read_column(history, "history")
    filled = ~(pd.isna(series.index.to_flat_index()) & series.isna().to_numpy())
    if not filled.any():
        raise ValueError("history is empty")
    given = series[filled]  # spreadsheets leave empty rows
    periods, where = _unbroken(given.index)
    places, units = np.full(len(series), -1), np.full(len(periods), np.nan)
    places[filled], units[where] = where, _numbers(given)
    _check_units(units, periods)
    blank = np.isnan(units)
    doubt = _doubt(periods, where)
    if blank.any() and missing is None:
        raise ValueError(f"{_gaps(periods, where, blank)} {doubt}".strip())
    if doubt:
        checks.warn(
            f"history was read as {len(periods):,} periods, from {len(where)} rows. {doubt}"
        )
    if blank.all():
        raise ValueError("history has only missing values")
    seen = ~blank if missing == "skip" else np.ones(len(units), dtype=bool)
    demands = np.rint(np.nan_to_num(units)).astype(np.int64)
    return History(periods, demands, seen, places, isinstance(history, pd.Series | pd.DataFrame))


def read_column(value: Any, name: str) -> pd.Series[Any]:
    """One column of values, with whatever index came with it."""
    if isinstance(value, pd.DataFrame):
        if value.shape[1] != 1:
            raise ValueError(
                f"{name} has {value.shape[1]} columns ({checks.listed(map(str, value.columns))}), "
                "but must have one: select it, as in frame.set_index('date')['sales']"
            )
        value = value.iloc[:, 0]
    elif isinstance(value, Mapping):
        value = pd.Series(dict(value)).rename_axis("period")
    elif isinstance(value, str | bytes | set) or not isinstance(value, Iterable):
        raise TypeError(
            f"{name} must be a list, an array or a pandas Series, not {checks.shown(value)}. "
            "Read a file with pandas, and take a column of a path's to_frame()."
        )
    elif not isinstance(value, pd.Series):
        value = value if hasattr(value, "shape") else np.array(list(value), dtype=object)
        if value.shape[1:] not in ((), (1,)):
            raise ValueError(f"{name} has shape {value.shape}, but must be one column")
        value = pd.Series(value[:, 0] if value.ndim == 2 else value).infer_objects()
    limits.check(len(value), LONGEST, f"the length of {name}", "Use a part of it.")
    return value  # type: ignore[no-any-return]


def _unbroken(index: pd.Index[Any]) -> tuple[pd.Index[Any], Ints]:
    """Every period from the first to the last, and the place of each row among them."""
    if dates.is_row_numbers(index):
        return index.copy(), np.arange(len(index))
    times = dates.as_periods(dates.read_times(index, "history"))
    if times.has_duplicates:
        raise ValueError(
            f"history has {times[times.duplicated()][0]} more than once. Drop the copy, select "
            "one item, or add up each period's rows with history.groupby(level=0).sum() "
            "(history.resample('D').sum() for times of day, or history.to_period('h') if a period "
            f"is an hour). Otherwise {dates.BY_ROW}."
        )
    dated = isinstance(times, pd.PeriodIndex)
    ticks, step = (times.asi8, times.freq.n) if dated else (times.to_numpy(), 1)  # type: ignore[attr-defined]
    where, off = np.divmod(ticks - ticks.min(), step)
    if off.any():
        raise ValueError(f"history has periods that overlap, at {times[off > 0][0]}: resample it")
    first, count = times.min(), int(where.max()) + 1
    limits.check(count, LONGEST, f"the periods from {first} to {times.max()}", "Check the dates.")
    periods = (
        pd.period_range(first, periods=count) if dated else pd.RangeIndex(first, first + count)
    )
    return periods.rename("period"), where


def _numbers(series: pd.Series[Any]) -> Floats:
    """The values as floats, with NaN for a blank. Text is read only if it can't be misread."""
    if series.dtype.kind in "iuf":
        return series.to_numpy(dtype=float, na_value=np.nan)
    units = np.full(len(series), np.nan)
    for row, (when, value) in enumerate(series.items()):
        if is_blank(value):
            continue
        if not re.fullmatch(r"[-+]?\d+(\.(?!\d{3}$)\d+)?", text := str(value).strip()):
            raise ValueError(
                f"history has {checks.shown(value)} at {when}, which is not a plain number. "
                "Correct it, or tell pd.read_csv about thousands=, decimal= or na_values=."
            )
        units[row] = float(text)
    return units


def is_blank(value: Any) -> bool:
    """Whether a cell is empty, or says that it is."""
    return value is None or str(value).strip().lower() in BLANKS


def _check_units(units: Floats, periods: pd.Index[Any]) -> None:
    def refuse(wrong: NDArray[np.bool_], rule: str) -> None:
        if wrong.any():
            t = int(wrong.argmax())
            raise ValueError(f"history has {units[t]:.12g} at {periods[t]}, but {rule}")

    refuse(
        units < -checks.ROUNDING,
        "demand can't be negative: leave returns out, or use history.clip(lower=0)",
    )
    refuse(units > checks.LARGEST, "demand must be finite and below 2**53: correct it")
    refuse(
        np.abs(units - np.rint(units)) > checks.ROUNDING,
        "demand is in whole units: count in smaller ones, or use history.round()",
    )


def _gaps(periods: pd.Index[Any], where: Ints, blank: NDArray[np.bool_]) -> str:
    absent = ~np.isin(np.arange(len(periods)), where)
    kinds = {"absent date": absent, "missing value": blank & ~absent}
    found = [
        f"{gap.sum()} {kind}{'s' * int(gap.sum() > 1)} ({_first_few(periods[gap])})"
        for kind, gap in kinds.items()
        if gap.any()
    ]
    return (
        f"history is {dates.spacing(periods)}, and has {' and '.join(found)}. Pass "
        "missing='zero' if nothing was sold then, or missing='skip' if the demand is unknown."
    )


def _doubt(periods: pd.Index[Any], where: Ints) -> str:
    """Why the absent periods may come from a wrong date, and not from a lack of sales."""
    rows = np.sort(where)
    steps = np.diff(rows)
    if len(steps) < 8:  # too few to show a pattern
        return ""
    usual, longest = np.median(steps), int(steps.argmax())
    if usual > 2 and (np.abs(steps - usual) <= 0.3 * usual).mean() >= 0.9:
        return (
            f"The rows are about {usual:.0f} periods apart. If each row is really one period, "
            f"correct the dates, or {dates.BY_ROW}."
        )
    if steps[longest] > len(periods) / 2 and min(longest, len(steps) - 1 - longest) < 2:
        return (
            f"Over half of it is one gap, from {periods[rows[longest]]} to "
            f"{periods[rows[longest + 1]]}: check those two dates."
        )
    return ""


def _first_few(periods: pd.Index[Any]) -> str:
    return ", ".join(map(str, periods[:5])) + ", ..." * (len(periods) > 5)
