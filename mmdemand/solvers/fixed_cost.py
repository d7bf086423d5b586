"""A fixed cost kappa for each order of stage N (section 4 of the paper).

The stages below N keep their levels, and hand up the same penalty. Stage N is then one location
with the one-period costs G^1_N, and its best policy is (s, S): in state k, order up to S(k) if the
position is at or below s(k).

Policy iteration proposes allowances theta and curves w = G - theta + M u. They are not taken on
trust. If u <= w, and u never falls by more than kappa from left to right, then no policy of any
form costs less than the mean of theta (Proposition 13.3 of the book). ``cost_bounds`` measures how
nearly that holds on the grid, and ``_ends_bind`` tests that it goes on holding beyond the grid.
"""

from dataclasses import dataclass

import numpy as np

from mmdemand.model.frozen import Floats, Ints
from mmdemand.model.systems import SerialSystem
from mmdemand.solvers.cycles import check_cycles
from mmdemand.solvers.fixed_cost_iteration import Values, rounds
from mmdemand.solvers.grid import first_crossing
from mmdemand.solvers.period import Period
from mmdemand.solvers.stages import Curves, Stages
from mmdemand.solvers.sweep import sweep, sweep_stages

GAP = 100  # the widest gap between the bounds that is accepted, in ties


@dataclass(frozen=True)
class LastStage:
    """Stage N's policy, with the curves on the positions y that prove it optimal."""

    s: Ints
    S: Ints
    cost: float
    bounds: tuple[float, float]
    y: Ints
    G: Floats
    values: Values


def solve_fixed_cost(system: SerialSystem) -> tuple[Ints, Floats, Ints]:
    """Every stage's levels and bound, and the reorder points of the last."""
    stages = Stages(system)
    _check_size(stages)
    levels, bounds, penalty = sweep_stages(stages, system.n_stages - 1)
    last = last_stage(stages, penalty)
    return np.vstack([levels, last.S]), np.append(bounds, last.cost), last.s


def _check_size(stages: Stages) -> None:
    """Refuse a system that is too large, before any stage is solved."""
    system, size, reach = stages.system, stages.period.size, stages.period.f.shape[1]
    laws, swing = system.demand.distributions, 1.5 * sum(_likely_swing(system))
    risk = system.echelon_holding[-1] / (system.backorder_cost + system.installation_holding[0])
    while True:
        check_cycles(len(laws), size + swing, reach)
        if all(law.tail(size) <= risk for law in laws):
            return
        size = reach = 5 * size // 4  # a long tail lifts some levels above the first guess


def last_stage(stages: Stages, penalty: Curves) -> LastStage:
    """Solve stage N, on a grid that grows until neither of its ends binds."""
    system, n = stages.system, stages.system.n_stages - 1
    slopes = stages.rising_costs(n, penalty).slopes
    base = sweep(stages.period, slopes, stages.tolerance)[0]  # s*, the levels with no fixed cost
    short, over = map(int, _likely_swing(system))
    low, top = _likely_ends(stages, penalty, base, first_crossing(slopes, stages.tolerance))
    while True:
        y, period = np.arange(low, top + 1), Period(system.demand, top - low + 1)
        check_cycles(len(base), len(y), period.f.shape[1], leeway=2)
        G = _on_grid(stages.costs(n, penalty, top), y)
        below, wait, S = y < base[:, None], y >= base[:, None] - short, base + over - low
        for values in rounds(period, G, system.fixed_cost, below, wait, S, stages.tolerance):
            more_left, more_right = _ends_bind(G, values)
            if more_left or more_right:
                break
        else:
            return _certified(system, y, G, values)
        low, top = low - more_left * len(y) // 2, top + more_right * len(y) // 2


def _likely_swing(system: SerialSystem) -> tuple[float, float]:
    """How far under and over s* the position may go. Only speed rests on this guess.

    It is the busiest state's economic order quantity, shared between backorders and stock.
    """
    kappa, h, p = system.fixed_cost, float(system.echelon_holding[-1]), system.backorder_cost
    span = kappa / h + kappa / p  # a longer order costs over kappa in its first or last period
    order = min(span, (2 * float(system.demand.means.max()) * span) ** 0.5)
    return order * h / (p + h), order * p / (p + h)


def _likely_ends(stages: Stages, penalty: Curves, base: Ints, myopic: Ints) -> tuple[int, int]:
    """A first grid: the positions at which G is within a likely allowance of its value at s*."""
    system, n = stages.system, stages.system.n_stages - 1
    short, over = _likely_swing(system)
    y = np.arange(-int(1.3 * short) - 1, int(1.5 * myopic.max() + 1.3 * over) + 8)
    G = _on_grid(stages.costs(n, penalty, int(y[-1])), y)
    allowance = G[np.arange(len(G)), base - y[0]] + 1.3 * over * system.echelon_holding[-1]
    inside = y[(allowance[:, None] >= G).any(axis=0)]
    low, top = min(inside[0], base.min() - short), max(inside[-1], myopic.max() + over)
    return int(low) - 2, int(top) + 2


def _on_grid(G: Curves, y: Ints) -> Floats:
    rise = np.pad(G.slopes, ((0, 0), (1, 0))).cumsum(axis=1)
    values: Floats = G.at_zero[:, None] + rise[:, np.maximum(y, 0)]
    return values + G.slope_below * np.minimum(y, 0)


def _ends_bind(G: Floats, values: Values) -> tuple[bool, bool]:
    """Whether the grid starts too high, and whether it stops too low.

    The grid holds every minimiser of G, so G only grows beyond either end. To the left u is 0, and
    w >= 0 if that holds in column 0. To the right, hold u at kappa under its highest value. Then u
    never falls by more than kappa, so neither does M u - theta = w - G, and that keeps w >= u if
    G at the top is high enough.
    """
    w, u = values.w, values.u
    lifted = w + (G[:, -1:] - G)
    return bool((w[:, 0] <= values.tie).any()), bool((lifted.max(axis=1) < u.max(axis=1)).any())


def _certified(system: SerialSystem, y: Ints, G: Floats, values: Values) -> LastStage:
    """Read off the policy, and check its bounds. In a tie, order later and order less."""
    w, tie = values.w, values.tie
    S = (w <= w.min(axis=1, keepdims=True) + tie).argmax(axis=1)
    s = np.minimum((w <= tie).argmax(axis=1), S) - 1
    cost = float(system.demand.stationary @ values.theta)
    under, over = cost_bounds(values, system.fixed_cost, s, S)
    if not under + over <= GAP * tie:
        raise ValueError(
            f"Rounding leaves a gap of {under + over:.3g} in the last stage's cost of {cost:.10g}, "
            "so no policy is proved optimal. Bring the costs, or the states' durations, closer."
        )
    return LastStage(y[s], y[S], cost, (cost - under, cost + over), y, G, values)


def cost_bounds(
    values: Values,
    kappa: float,
    s: Ints,
    S: Ints,
) -> tuple[float, float]:
    """How far the optimal cost can lie under and over the mean of theta."""
    w, u = values.w, values.u
    fall = (np.maximum.accumulate(u, axis=1) - u).max()
    under = (u - w).max() + max(fall - kappa, 0)  # (13.6)
    ordering = np.arange(w.shape[1]) <= s[:, None]
    ordered = kappa + np.take_along_axis(w, S[:, None], axis=1)
    over = (np.where(ordering, ordered, w) - u).max()  # (13.7)
    return float(under), float(over)
