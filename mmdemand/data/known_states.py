"""The state that a backtest may act on in each period, and the guards against looking ahead."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmdemand.data import dates
from mmdemand.data.beliefs import HiddenFit
from mmdemand.data.fitted import FITTED_ON, Fit
from mmdemand.data.history import History
from mmdemand.data.labels import in_model, read_states
from mmdemand.model import checks
from mmdemand.model.demand import MarkovDemand
from mmdemand.model.frozen import Ints


def known_states(history: History, known: Sequence[str], states: Any, calendar: Any) -> Ints:
    """Each period's state, as a position among the system's states ``known``."""
    if isinstance(states, HiddenFit) and calendar is None:
        codes = states._filter.beliefs(history)[:-1].argmax(axis=1)
        names = states.demand.state_names
    elif isinstance(states, Fit):
        raise TypeError(
            "states takes labels, or the result of fit_hidden without a calendar. After fit, "
            "give backtest the same states= or calendar= that you gave fit."
        )
    elif states is None and calendar is None and len(known) > 1:
        raise ValueError(
            f"the system has the states {checks.listed(known)}, so backtest must know each "
            "period's: give states=labels, calendar=, or states=the result of fit_hidden"
        )
    else:
        codes, names = read_states(history, states, calendar)
    if len(known) == 1 and (known[0] == "0" or states is calendar is None):  # no state to match
        return np.zeros(len(history), dtype=np.int64)
    return in_model(history, codes, names, known)


def check_against_fits(
    demand: MarkovDemand, hidden: HiddenFit | None, history: History, scored: NDArray[np.bool_]
) -> None:
    """Warn if a fit had periods of another length, or has seen the periods that are scored."""
    leaked = np.zeros(len(history), dtype=bool)
    for model in {demand, hidden.demand if hidden else demand}:
        if (fitted := FITTED_ON.get(model)) is None:
            continue
        then, now = dates.spacing(fitted.periods), dates.spacing(history.periods)
        if then != now and "undated" not in (then, now) and len(history) > 1:
            checks.warn(
                f"the model was fitted on a history that is {then}, but this one is {now}. "
                "Lead times and costs are per period, so resample one to match the other."
            )
        leaked |= _shared(fitted, history) & scored
    if leaked.any():
        end = int(np.flatnonzero(leaked)[-1]) + 1
        remedy = f"Pass warmup={end}" if scored[end:].any() else "Fit on earlier periods only"
        checks.warn(
            f"the model was fitted on {leaked.sum()} of the {scored.sum()} periods that are "
            f"scored, so its parameters have seen their demand. {remedy}."
        )


def _shared(fitted: History, history: History) -> NDArray[np.bool_]:
    """The periods that the fit saw, if the two histories overlap.

    They are lined up by date; or else by where the opening demands of one recur in the other.
    """
    t, line_ups = np.arange(len(history)), []
    if fitted.periods.is_unique and fitted.periods.dtype == history.periods.dtype:
        line_ups.append(fitted.periods.get_indexer(history.periods))
    if "undated" in (dates.spacing(fitted.periods), dates.spacing(history.periods)):
        line_ups += [t + _find(history, fitted), t - _find(fitted, history)]
    for place in line_ups:
        both = history.seen & np.isin(place, np.flatnonzero(fitted.seen))
        demands = history.demands[both]
        if demands.any() and (fitted.demands[place[both]] == demands).all():
            return both
    return np.zeros(len(history), dtype=bool)


def _find(opening: History, within: History) -> int:
    """Where one history's first twenty demands stand in another; 0 if they don't."""
    place = within.demands.tobytes().find(opening.demands[:20].tobytes())
    return max(place, 0) // within.demands.itemsize
