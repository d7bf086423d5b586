"""The state that a backtest may act on in each period, and the guards against looking ahead."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mmdemand.data.beliefs import HiddenFit
from mmdemand.data.fitted import Fit
from mmdemand.data.history import History
from mmdemand.data.labels import in_model, read_states
from mmdemand.model import checks
from mmdemand.model.frozen import Ints


def known_states(history: History, known: Sequence[str], states: Any, calendar: Any) -> Ints:
    """Each period's state, as a position among the system's states ``known``."""
    if isinstance(states, HiddenFit) and calendar is None:
        codes = states._filter.beliefs(history)[:-1].argmax(axis=1)
        names = states.demand.state_names
    elif isinstance(states, Fit):
        raise TypeError("states takes labels, or the result of fit_hidden without a calendar")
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


def warn_if_fitted_on(hidden: HiddenFit, history: History, scored: NDArray[np.bool_]) -> None:
    """Beliefs use only past demand, but their parameters may still have seen the future."""
    if count := _shared(hidden._history, history, scored):
        checks.warn(
            f"the hidden model was fitted on {count} of the {scored.sum()} periods that are "
            "scored, so its parameters have seen their demand. Fit on earlier periods only, and "
            "pass their number as warmup, or leave them out of the history."
        )


def _shared(fitted: History, history: History, scored: NDArray[np.bool_]) -> int:
    """The scored periods that the fit saw, if the two histories overlap.

    They may be lined up by their dates; or by where the opening demands of one recur in the other.
    """
    t = np.arange(len(history))
    line_ups: list[Any] = [t + _find(history, fitted), t - _find(fitted, history)]
    if fitted.periods.is_unique and fitted.periods.dtype == history.periods.dtype:
        line_ups.insert(0, fitted.periods.get_indexer(history.periods))
    for place in line_ups:
        both = history.seen & np.isin(place, np.flatnonzero(fitted.seen))
        demands = history.demands[both]
        if demands.any() and (fitted.demands[place[both]] == demands).all():
            return int((both & scored).sum())
    return 0


def _find(opening: History, within: History) -> int:
    """Where one history's first twenty demands stand in another; 0 if they don't."""
    place = within.demands.tobytes().find(opening.demands[:20].tobytes())
    return max(place, 0) // within.demands.itemsize
