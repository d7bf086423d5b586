"""The best levels that are the same in every state.

Such a stage's position is the smaller of its level S and the echelon stock upstream, so it hands
up the cost G(k, min(y, S)). Raising S from y to y + 1 changes the system's cost by

    sum over k of P(W = k and the stock upstream is above y) x (G(k, y + 1) - G(k, y)).

The weights depend on the levels upstream, so the stages can't be settled one by one. But
whatever the weights, some best S lies between the first y at which any state's curve stops
falling and the last. All such choices are tried if they are few enough. If not, one level at a
time is improved until none can be.
"""

from dataclasses import replace

import numpy as np

from mmdemand.model.frozen import Floats, Ints
from mmdemand.model.systems import SerialSystem
from mmdemand.solvers.period import Period
from mmdemand.solvers.stages import Curves, Stages

MOST_WORK = 100_000_000  # curves tried x (their cells + 3,000): a few seconds


def state_blind_levels(system: SerialSystem) -> tuple[Ints, bool]:
    """A level for each stage with h > 0, and whether the search was exhaustive."""
    search = Search(system)
    levels, work = search.improve(None)
    if work <= MOST_WORK:
        return search.exhaust(0, search.stages.backorders())[1], True
    for _ in range(100):  # no round raises the cost; the bound only guards against ties
        levels, before = search.improve(levels)[0], levels
        if (levels == before).all():
            break
    return levels, False


class Search:
    def __init__(self, system: SerialSystem) -> None:
        self.system, self.stages = system, Stages(system)
        self.margins: dict[int, int] = {}

    def costs(self, n: int, below: Curves) -> tuple[Curves, range]:
        """Stage n's costs, given those handed up to it, and the levels worth trying."""
        if self.system.echelon_holding[n] == 0:
            return self.stages.passed_on(n, below), range(1)
        if n not in self.margins:  # G rises from this far above the level below, whatever it is
            steepest = replace(below, slopes=below.slopes[:, :0])
            self.margins[n] = self.stages.rising_costs(n, steepest).slopes.shape[1]
        G = self.stages.costs(n, below, below.slopes.shape[1] + self.margins[n])
        falling = G.slopes < -self.stages.tolerance
        last = np.flatnonzero(falling.any(axis=0)).max(initial=-1) + 1
        return G, range(falling.all(axis=0).argmin(), last + 1)

    def handed_up(self, n: int, G: Curves, level: int) -> Curves:
        return replace(G, slopes=G.slopes[:, :level]) if self.system.echelon_holding[n] else G

    def exhaust(self, n: int, below: Curves) -> tuple[float, Ints]:
        """The lowest cost over all levels from stage n up, and those levels."""
        G, candidates = self.costs(n, below)
        if n == self.system.n_stages - 1:
            pi = self.system.demand.stationary
            costs = pi @ G.at_zero + np.append(0.0, pi @ G.slopes).cumsum()
            level = self.first_lowest(costs)
            return costs[level], np.array([level])
        tried = [self.exhaust(n + 1, self.handed_up(n, G, level)) for level in candidates]
        best = self.first_lowest(np.array([cost for cost, _ in tried]))
        return tried[best][0], np.append(candidates[best], tried[best][1])

    def improve(self, levels: Ints | None) -> tuple[Ints, float]:
        """Give each stage in turn its best level, and estimate the work of trying them all.

        With no levels to start from, each stage supposes that its supplier never runs out.
        """
        weights = None if levels is None else self.weights(levels)
        better, below, tries, work = [], self.stages.backorders(), 1.0, 0.0
        for n in range(self.system.n_stages):
            G, candidates = self.costs(n, below)
            slopes = G.slopes[:, : candidates[-1]]
            if weights is None or n == self.system.n_stages - 1:
                change = self.system.demand.stationary @ slopes
            else:
                width = min(slopes.shape[1], weights[n].shape[1])
                change = (weights[n][:, :width] * slopes[:, :width]).sum(axis=0)
            level = self.first_lowest(np.append(0.0, change).cumsum())
            better.append(max(level, candidates[0]))
            below = self.handed_up(n, G, better[-1])
            work += tries * (G.slopes.size + 3000)
            tries = min(tries * len(candidates), 1e18)
        return np.array(better), work

    def weights(self, levels: Ints) -> list[Floats]:
        """For each stage, P(W = k and the stock upstream is above y), for y below the top level."""
        demand, top = self.system.demand, max(1, int(levels[-1]))
        period, y = Period(demand, top, transposed=True), np.arange(top)[::-1]
        laws = [np.repeat(demand.stationary[:, None], top, axis=1)]
        for n in range(self.system.n_stages - 1, 0, -1):
            reached = y < (levels[n] if self.system.echelon_holding[n] else top)
            laws.append(period.repeat(laws[-1] * reached, int(self.system.lead_times[n])))
        return [law[:, ::-1] for law in reversed(laws)]

    def first_lowest(self, costs: Floats) -> int:
        return int(np.argmax(costs <= costs.min() + self.stages.tolerance))
