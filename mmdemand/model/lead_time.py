"""The law of the demand of several periods, given the state in the first.

Write q_l(k, j, d) for the chance that l periods which start in state k have demand d and are
followed by state j. Condition on the first period:

    q_{l+1}(k, j, .) = f_k * sum over k' of p(k, k') q_l(k', j, .),

where * is convolution. Summed over j, the same recursion gives the law of the demand alone.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import fft

from mmdemand.model import checks, limits
from mmdemand.model.frozen import Floats

if TYPE_CHECKING:
    from mmdemand.model.demand import MarkovDemand

LEFT_OUT = 1e-12  # of each row, when no size is asked for


def convolve(f: Floats, g: Floats) -> Floats:
    """The first len(g) terms of the convolution of f and g."""
    if len(g) <= 500:  # short sums are quicker than an FFT, and keep zeros exact
        return np.convolve(f[: len(g)], g)[: len(g)]
    n = fft.next_fast_len(2 * len(g), real=True)
    return np.asarray(fft.irfft(fft.rfft(f[: len(g)], n) * fft.rfft(g, n), n)[: len(g)])


def mean_demand(demand: MarkovDemand, periods: int) -> Floats:
    """The mean demand of so many periods, given the state in the first."""
    mean = np.zeros(demand.n_states)
    for _ in range(periods):
        mean = demand.means + demand.transition @ mean
    return mean


def total_demand(demand: MarkovDemand, periods: int, size: int | None, *, joint: bool) -> Floats:
    """The array q above, with one column j in all unless ``joint``."""
    limits.check(periods - 1, limits.PERIODS, "lead_time", "Use longer periods.")
    K = demand.n_states
    last = np.eye(K) if joint else np.ones((K, 1))
    if size is not None:
        return _recursion(demand, periods, last, checks.whole(size, "size", least=1))

    far = min(limits.CELLS // last.size, 10**6)
    size = int(1.5 * periods * demand.mean) + 16
    while True:
        q = _recursion(demand, periods, last, size)
        enough = (q.sum(axis=1).cumsum(axis=1) > 1 - LEFT_OUT).all(axis=0)
        if enough.any():
            return q[..., : enough.argmax() + 1]
        if size > 1000 and max(f.far_tail(far) for f in demand.distributions) > LEFT_OUT:
            raise ValueError("The tail of demand is too long to list whole: choose a size.")
        size *= 2


def _recursion(demand: MarkovDemand, periods: int, last: Floats, size: int) -> Floats:
    limits.check_grid(last.size, size)
    limits.check(last.size * size * periods, limits.WORK / 10, "the law's entries x periods")
    limits.check(last.size * periods, 2e6, "the number of convolutions", "Use fewer states.")
    q = np.zeros((*last.shape, size))
    q[..., 0] = last
    f = demand.pmf(size)
    for _ in range(periods):
        mixed = np.tensordot(demand.transition, q, axes=1)
        q = np.array([[convolve(f[k], row) for row in mixed[k]] for k in range(len(f))])
    return np.maximum(q, 0.0)
