"""The optimal cost by dynamic programming, with no assumption about the form of the policy.

Let TV be the least expected cost of one period plus V of the next physical state. For any V,

    min (TV - V)  <=  the optimal average cost  <=  max (TV - V),

since no policy can average less than the first, and the one that attains TV averages no more
than the second. Relative value iteration moves V part of the way to TV until the two meet.
(Going the whole way would circle for ever when demand or ordering is periodic.)

A table is finite, so stock, backlog and shipments are confined to a box, and the two bounds are
proven for that box. To check that the box doesn't matter, we follow the best policy into the long
run, and widen the box until the policy leaves ample room on every side. It then neither throws
stock away nor has backlog forgiven, so its cost is a real one; and it was offered more, and
declined. That a still wider box would change nothing is numerical evidence, not a proof.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mmdemand.model import checks
from mmdemand.model.assembly import AssemblySystem, System
from mmdemand.model.frozen import Floats, Ints
from mmdemand.model.systems import SerialSystem
from mmdemand.results.brute_force import BruteForce, Decisions
from mmdemand.witnesses.brute_box import RARE, first_box, widen
from mmdemand.witnesses.brute_period import SMALLER, Box, Period, Tree

STEP = 0.8  # of the way from V to TV
GAP = 1e-10  # between the bounds on the cost
WORK = 10_000_000_000  # choices compared, over all iterations in one box


def brute_force(system: System) -> BruteForce:
    """Find the optimal cost of a small system by trying every shipment in every physical state.

    It uses nothing from the solvers, and its search knows nothing of levels or equivalent lines.

    Parameters
    ----------
    system : SingleLocation, SerialSystem or AssemblySystem
        Demand may be unbounded, as Poisson demand is. Each period's cost is then still exact, and
        the box is widened past every physical state whose long-run share exceeds 1e-12.

    Returns
    -------
    BruteForce
        The cost, bounds on it, and the best decisions. The bounds lie within 1e-10 of each other
        unless costs are so large that rounding keeps them further apart.

    Raises
    ------
    ValueError
        At once, if physical states x choices in each would exceed 20 million, there are more
        than 12 stocks and pipeline slots, or demand above 2,000 is not negligible. Later, if
        the box has to be widened past that size, or the bounds don't meet within ten billion
        comparisons.

    Examples
    --------
    >>> import mmdemand as mm
    >>> demand = mm.MarkovDemand.iid([0.25, 0.5, 0.25])
    >>> shop = mm.SingleLocation(demand, lead_time=1, holding_cost=1, backorder_cost=9)
    >>> best = brute_force(shop)
    >>> round(best.cost, 8)
    1.625
    >>> best.decisions.stock.T, best.decisions.shipments.T
    (array([[1, 2, 3]]), array([[2, 1, 0]]))
    """
    checks.instance(system, "system", SerialSystem, AssemblySystem)
    tree = Tree(system)
    box = first_box(tree)
    while True:
        period = Period(tree, box)
        V, lower, upper = iterate(period)
        run = follow(period, V)
        wider = widen(tree, box, run.used)
        if wider == box:
            return _report(system, period, run, lower, upper)
        box = wider


def improve(period: Period, V: Floats, policy: dict[int, Ints] | None = None) -> Floats:
    """TV: go backwards through one period. Note each stage's best shipments in ``policy``."""

    def choose(stages: list[int], V: Floats) -> Floats:
        for i in reversed(stages):
            options = period.options(i, V)
            V = options.min(axis=1)
            if policy is not None:  # in a tie, the smallest
                tie = 10 * _tolerance(period, V)
                policy[i] = (options <= V[:, None] + tie).argmax(axis=1)
        return V

    return choose(period.at_once, period.cost + choose(period.delayed, period.expect(V)))


def iterate(period: Period) -> tuple[Floats, float, float]:
    """Relative values V, and the lower and upper bounds that they prove."""
    V = np.zeros_like(period.cost)
    for _ in _patience(period):
        gain = improve(period, V) - V
        lower, upper = float(gain.min()), float(gain.max())
        if upper - lower <= _tolerance(period, V):
            break
        V += STEP * gain
        V -= V.min()
    return V, lower, upper


def _tolerance(period: Period, V: Floats) -> float:
    """GAP, or less if costs are small; but never less than rounding allows."""
    scale = min(1.0, period.tree.holding[0], period.tree.backorder_cost)
    return float(max(GAP * scale, 16 * np.spacing(V.max())))


def _patience(period: Period) -> Iterator[int]:
    """Count iterations, and give up once WORK is spent."""
    demand_step = period.size * (period.shape[0] + len(period.cost)) // 20  # matrices are quick
    most = WORK // (period.choices + demand_step + 20_000)  # even a tiny iteration takes time
    yield from range(most)
    raise ValueError(
        f"The problem is too slow: brute force has not settled after {most:,} iterations over "
        f"{period.size:,} physical states. Let demand states change more often, and let demand "
        f"and orders be less rare. {SMALLER}"
    )


@dataclass(frozen=True)
class Run:
    """The physical states [k, s] that a policy keeps visiting, and what it does in them."""

    k: Ints
    s: Ints
    shares: Floats
    shipments: Ints
    used: Box


def follow(period: Period, V: Floats) -> Run:
    """Start with no stock, and follow the policy that attains TV into the long run."""
    policy: dict[int, Ints] = {}
    improve(period, V, policy)
    k, s = np.mgrid[: len(V), : V.shape[1]]
    path, shipments = [s], np.zeros((*V.shape, len(policy)), dtype=np.int64)
    for i in period.at_once + period.delayed:
        shipments[..., i] = policy[i][k, path[-1]]
        path.append(period.moves[i][shipments[..., i], path[-1]])

    shares = _long_run(period, k * V.shape[1] + path[-1])
    seen = shares > RARE
    stock = period.quantities[: len(policy), np.concatenate([step[seen] for step in path])]
    used = Box(
        backlog=max(0, -int(stock[0].min())),
        stock=tuple(stock.max(axis=1, initial=0).tolist()),
        shipment=tuple(shipments[seen].max(axis=0).tolist()),
    )
    return Run(k[seen], s[seen], shares[seen], shipments[seen], used)


def _long_run(period: Period, shipped: Ints) -> Floats:
    """The share of periods that start in each [k, s], if shipping takes it to ``shipped``."""
    empty = ~period.quantities.any(axis=0)
    shares: Floats = np.outer(period.tree.demand.stationary, empty)
    for _ in _patience(period):
        before_demand: Any = np.bincount(shipped.ravel(), shares.ravel(), shares.size)
        change = period.advance(before_demand.reshape(shares.shape)) - shares
        if np.abs(change).max() <= RARE / 100:
            break
        shares = shares + STEP * change
    return shares


def _report(system: System, period: Period, run: Run, lower: float, upper: float) -> BruteForce:
    tree, x = period.tree, period.quantities[:, run.s].T
    in_transit = np.zeros((*run.shipments.shape, max(1, *tree.lead_time) - 1), dtype=np.int64)
    for i, slots in enumerate(tree.slots):
        in_transit[:, i, : len(slots)] = x[:, slots]
    stock = x[:, tree.stages]
    positions = stock + in_transit.sum(axis=2)
    for i in tree.stages[1:]:
        positions[:, i] += tree.quantity[i] * positions[:, tree.parent[i]]
    decisions = Decisions(
        states=run.k,
        stock=stock,
        in_transit=in_transit,
        shipments=run.shipments,
        positions=positions + run.shipments,
        shares=run.shares,
        state_names=system.demand.state_names,
        stage_names=system.stage_names,
    )
    used, allowed = ([b.backlog, *b.stock, *b.shipment] for b in (run.used, period.box))
    box = np.column_stack([used, allowed])
    return BruteForce((lower + upper) / 2, lower, upper, period.size, decisions, box)
