"""The long-run law of a stage's inventory position under a base-stock policy.

Let Q(k, y) = P(W = k and IP > y), and let A(k, y) be the same for the echelon stock upstream,
which is the most that the position can be raised to. Below the level s(k), the position is above
y exactly when that stock is. From the level up, it is above y only if it already was:

    Q(k, y) = A(k, y)                                            for y < s(k),
    Q(k, y) = sum over j, d of p(j, k) f_j(d) Q(j, y + d)         for y >= s(k).

This is the sweep's recursion, transposed, and it runs down in y. So that it can use the same
code, arrays here run down too: column c stands for y = top - 1 - c, and Q is 0 from y = top up.
"""

from functools import partial

import numpy as np

from mmdemand.model.frozen import Floats, Ints
from mmdemand.solvers.blocks import Blocks, Mask
from mmdemand.solvers.period import Period


def position_law(period: Period, A: Floats, levels: Ints, top: int) -> Floats:
    """Q on the columns of A. ``period`` is transposed, and no level is above ``top``."""
    ends = top - levels  # the columns before these are at or above the level
    Q, c, last = A.copy(), 0, int(ends.max())
    inherited = np.zeros((len(A), last))
    blocks = Blocks(period, last) if last else None
    while blocks and c < last:
        passing = blocks.sticky & (ends > c)
        stop = int(ends[passing].min(initial=min(c + blocks.width, last)))
        gate = partial(_above, np.arange(c, stop) < ends[:, None], A[:, c:stop])
        Q[:, c:stop] = blocks.settle(period.P @ inherited[:, c:stop], gate, passing, 1e-18)
        blocks.push(Q[:, c:stop], inherited[:, stop:])
        c = stop
    return Q


def _above(at_or_above_level: Mask, available: Floats, inherited: Floats) -> Floats:
    return np.where(at_or_above_level, inherited, available)
