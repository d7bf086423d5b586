"""The default method: the paper's levels and bounds, in one pass a stage.

Let delta(k, y) be the long-run cost of raising the position from y to y + 1 in state k. It is
today's slope, plus what the extra unit costs tomorrow if it is then unwanted:

    delta(k, y) = G^1(k, y + 1) - G^1(k, y) + E max(delta(W', y - D_k), 0).

The level s*(k) is the first y at which delta(k, y) >= 0. Below it, delta is the slope of the
penalty that goes upstream, and the stage's bound is the mean over k of G^1(k, 0) less that
penalty at 0. Chapter 12 of the book proves all this.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from mmdemand.model.frozen import Floats, Ints
from mmdemand.solvers.blocks import Blocks, Mask
from mmdemand.solvers.grid import first_crossing
from mmdemand.solvers.period import Period
from mmdemand.solvers.stages import Curves, Stages


def sweep(period: Period, slopes: Floats, tolerance: float) -> tuple[Ints, Floats]:
    """The levels, and delta up to the highest of them, from the slopes of G^1."""
    levels = first_crossing(slopes, tolerance)  # the myopic levels, which can only come down
    y = int(levels.min())
    delta = slopes[:, : levels.max()].copy()
    blocks = Blocks(period, int(levels.max()) - y) if y < levels.max() else None
    while blocks and y < (top := int(levels.max())):
        block = delta[:, y : min(y + blocks.width, top)].copy()
        waiting = blocks.sticky & (levels > y)
        gate = partial(_unwanted, ~waiting[:, None])
        x = blocks.settle(block, gate, blocks.sticky & ~waiting, 1e-3 * tolerance)

        # The block is good as far as the first sticky state to cross, which joins in from there.
        crossing = first_crossing(block, tolerance)
        good = int(crossing[waiting].min(initial=block.shape[1]))
        crossed = crossing <= min(good, block.shape[1] - 1)
        levels[crossed] = np.minimum(levels, y + crossing)[crossed]
        delta[:, y : y + good] = block[:, :good]
        blocks.push(x[:, :good], delta[:, y + good : levels.max()])
        y += good
    return levels, delta[:, : levels.max()]


def _unwanted(counted: Mask, delta: Floats) -> Floats:
    return np.asarray(np.maximum(delta, 0.0) * counted)


def sweep_stages(
    stages: Stages, count: int, *, myopic: bool = False
) -> tuple[Ints, Floats, Curves]:
    """The levels and bounds of the first ``count`` stages, and the penalty that they hand up.

    A stage with h = 0 has the bound 0, and its levels are left for ``capped`` to fill in. With
    ``myopic``, tomorrow is ignored: each level is the minimiser of G^1.
    """
    demand = stages.system.demand
    levels, bounds = np.zeros((count, demand.n_states), dtype=np.int64), np.zeros(count)
    penalty = stages.backorders()
    for n in range(count):
        if stages.system.echelon_holding[n] == 0:
            penalty = stages.passed_on(n, penalty)
            continue
        G = stages.rising_costs(n, penalty)
        if myopic:
            levels[n], delta = first_crossing(G.slopes, stages.tolerance), G.slopes
        else:
            levels[n], delta = sweep(stages.period, G.slopes, stages.tolerance)
        penalty = replace(G, slopes=delta).left_arms(levels[n])
        bounds[n] = demand.stationary @ (G.at_zero - penalty.at_zero)
    return levels, bounds, penalty
