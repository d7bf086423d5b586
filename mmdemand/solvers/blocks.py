"""Solve x = gate(known + M x) from left to right, a block of columns at a time.

Demand is never negative, so column y of M x depends only on the columns up to y. A block is
settled by fixed-point iteration, in which each round carries a change one demand further to
the right. Its effect on all later columns is then added in one go.

A demand of 0 carries a change nowhere, so iteration would crawl where demand can stay at 0 for
long. Such states are called sticky, and their d = 0 term is solved as a linear system.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from mmdemand.model.frozen import Floats
from mmdemand.solvers.period import Period

Mask = NDArray[np.bool_]


class Blocks:
    """The two steps of that method, for one operator M and so many columns in all."""

    def __init__(self, period: Period, columns: int) -> None:
        self.period, f = period, period.f[:, :columns].copy()
        P, idle = period.demand.transition, f[:, 0].copy()
        for _ in range(5):
            idle = f[:, 0] * (P @ idle)
        self.sticky: Mask = idle > 0.01  # the chance of six periods in a row with no demand
        self.stay = (f[:, :1] * P * self.sticky[:, None]) if self.sticky.any() else None
        if period.transposed and self.stay is not None:
            self.stay = self.stay.T
        f[self.sticky, 0] = 0.0

        self.width = min(columns, block_width(f))
        self.near_size = fft.next_fast_len(self.width + min(self.width, f.shape[1]) - 1, real=True)
        self.far_size = fft.next_fast_len(self.width + f.shape[1] - 1, real=True)
        self.near = fft.rfft(f[:, : self.width], self.near_size)
        self.far = fft.rfft(f, self.far_size)

    def settle(
        self, total: Floats, gate: Callable[[Floats], Floats], passing: Mask, accuracy: float
    ) -> Floats:
        """Return x on one block, and add M x to ``total``, which holds the known terms.

        ``passing`` marks the sticky states that the gate lets through on the whole block. It
        must hold every other sticky state at a fixed value.
        """
        U, stay = np.flatnonzero(passing), self.stay
        if stay is not None:
            inverse = np.linalg.inv(np.eye(len(U)) - stay[np.ix_(U, U)])
            stay = np.where(np.outer(passing, passing), 0.0, stay)
        x, gain = np.zeros_like(total), total
        while True:
            change = gate(total) - x
            if stay is not None:
                change[U] = inverse @ gain[U]
            x += change
            if np.abs(change).max() <= accuracy + 1e-15 * x.max():
                total[U] = x[U]
                return x
            spectrum = self.period.step(fft.rfft(change, self.near_size), self.near)
            gain = fft.irfft(spectrum, self.near_size)[:, : x.shape[1]]
            if stay is not None:
                gain += stay @ change
            total += gain

    def push(self, x: Floats, later: Floats) -> None:
        """Add to ``later``, the columns that follow a settled block x, their share of M x."""
        if x.size and later.size:
            spectrum = self.period.step(fft.rfft(x, self.far_size), self.far)
            effect = fft.irfft(spectrum, self.far_size)[:, x.shape[1] :][:, : later.shape[1]]
            later[:, : effect.shape[1]] += effect


def block_width(f: Floats) -> int:
    import os

    return int(os.environ.get("BW", 0)) or max(64, f.shape[1] // 4)
