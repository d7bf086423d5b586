"""The law of one period's demand.

The algorithms need only a law's mean and its probabilities on 0, ..., Y for some Y, so an
infinite tail is never cut off. The mean and the probabilities must belong to the same law: an
error of 1e-11 between them is multiplied by the backorder cost and by Y.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mmdemand.model.frozen import Floats, Frozen, Ints


class Law(Frozen, ABC):
    """A distribution on 0, 1, 2, ..., with a finite mean."""

    mean: float
    variance: float  # may be infinite
    largest: float = np.inf  # the largest possible demand

    @property
    def reach(self) -> float:
        """A size beyond which ``probabilities`` has only zeros."""
        return self.largest + 1

    @abstractmethod
    def probabilities(self, size: int) -> Floats:
        """P(D = d) for d = 0, ..., size - 1."""

    @abstractmethod
    def tail(self, d: int) -> float:
        """P(D > d)."""

    def far_tail(self, d: int) -> float:
        """P(D > d) for a large d, quickly and perhaps roughly: it decides what is too large."""
        return self.tail(d)

    @abstractmethod
    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        """Independent draws."""

    def __repr__(self) -> str:
        return f"<demand with mean {self.mean:g} and variance {self.variance:g}>"


class Finite(Law):
    """Finitely many values, each with its probability."""

    values: Ints
    weights: Floats

    def __init__(self, values: Ints, weights: Floats) -> None:
        order = np.argsort(values)
        order = order[weights[order] > 0]
        values, weights = values[order], weights[order] / weights.sum()
        mean = float(weights @ values)
        variance = float(weights @ (values - mean) ** 2)
        self._set(
            values=values, weights=weights, mean=mean, variance=variance, largest=int(values[-1])
        )

    def probabilities(self, size: int) -> Floats:
        inside = self.values < size
        return np.bincount(self.values[inside], self.weights[inside], size).astype(float)

    def tail(self, d: int) -> float:
        return float(self.weights[self.values > d].sum())

    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        return rng.choice(self.values, size, p=self.weights)


class Poisson(Law):
    """Poisson demand. At a large mean, SciPy's pmf loses five digits that a recurrence keeps."""

    def __init__(self, mean: float) -> None:
        self._set(mean=mean, variance=mean)

    @property
    def reach(self) -> int:
        return int(self.mean) + int(10 * self.mean**0.5) + 21

    @cached_property
    def _bulk(self) -> Floats:
        """The probabilities from 0 to where under 1e-21 remains, by f(d) = f(d - 1) mean / d."""
        f, mode = np.zeros(self.reach), int(self.mean)
        low = max(0, 2 * mode - self.reach)
        f[mode] = 1.0
        f[mode + 1 :] = (self.mean / np.arange(mode + 1, len(f))).cumprod()
        f[low:mode] = (np.arange(mode, low, -1) / self.mean).cumprod()[::-1]
        return np.asarray(f / f.sum())

    def probabilities(self, size: int) -> Floats:
        f = np.zeros(size)
        if size > 2 * int(self.mean) - self.reach:
            f[: len(self._bulk)] = self._bulk[:size]
        return f

    def tail(self, d: int) -> float:
        from scipy.special import pdtrc

        return float(pdtrc(d, self.mean))

    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        return rng.poisson(self.mean, size)


class Discrete(Law):
    """Any other discrete SciPy distribution."""

    source: Any

    def __init__(self, source: Any, mean: float, variance: float) -> None:
        self._set(source=source, mean=mean, variance=variance, largest=float(source.support()[1]))

    def probabilities(self, size: int) -> Floats:
        return np.asarray(self.source.pmf(np.arange(size)))

    def tail(self, d: int) -> float:
        return float(self.source.sf(d))

    def far_tail(self, d: int) -> float:
        far = np.geomspace(d, 2.0**53, 2000).round()  # SciPy's sf may add up all d probabilities
        return float(np.diff(far) @ self.source.pmf(far[1:]))

    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        return np.asarray(self.source.rvs(size=size, random_state=rng), dtype=np.int64)


class Rounded(Law):
    """A continuous SciPy distribution, rounded to whole units, with its negative mass at 0.

    The mean is that of the rounded law: the sum of P(D > d) over d. The variance, which
    only guides grids and warnings, is that of the continuous law.
    """

    source: Any

    def __init__(self, source: Any, variance: float) -> None:
        from scipy.integrate import quad

        start = int(max(0, source.ppf(1e-18)))  # below here P(D > d) is 1
        largest = float(np.ceil(max(0, source.support()[1] - 0.5)))
        # A bounded law may have corners, which only the sum sees.
        for terms in (2**8, 2**12, 2**20 if largest < start + 2**20 else 2**16):
            beyond = float(source.sf(start + terms))
            if beyond < 1e-18:
                break
        mean = start + source.sf(start + np.arange(terms) + 0.5).sum()
        if beyond >= 1e-18:  # so far out, the rest of the sum equals its integral
            rest = quad(source.isf, 0, beyond, epsabs=0, epsrel=1e-12, limit=200, full_output=True)
            mean += rest[0] - (start + terms) * beyond - source.pdf(start + terms) / 24
        self._set(source=source, mean=float(mean), variance=variance, largest=largest)

    def probabilities(self, size: int) -> Floats:
        above = self.source.sf(np.arange(size) + 0.5)
        return np.asarray(np.maximum(-np.diff(above, prepend=1.0), 0.0))

    def tail(self, d: int) -> float:
        return float(self.source.sf(d + 0.5))

    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        draws = self.source.rvs(size=size, random_state=rng)
        return np.asarray(np.maximum(np.rint(draws), 0), dtype=np.int64)


class Mixture(Law):
    """A draw from one of several laws, chosen at random."""

    laws: tuple[Law, ...]
    weights: Floats

    def __init__(self, laws: Sequence[Law], weights: Floats) -> None:
        means = np.array([law.mean for law in laws])
        mean = float(weights @ means)
        variance = float(weights @ ([law.variance for law in laws] + (means - mean) ** 2))
        largest = max(law.largest for law in laws)
        self._set(laws=tuple(laws), weights=weights, mean=mean, variance=variance, largest=largest)

    def probabilities(self, size: int) -> Floats:
        f = np.zeros(size)
        for weight, law in zip(self.weights, self.laws, strict=True):
            f += weight * law.probabilities(size)
        return f

    def tail(self, d: int) -> float:
        return float(self.weights @ [law.tail(d) for law in self.laws])

    def far_tail(self, d: int) -> float:
        return float(self.weights @ [law.far_tail(d) for law in self.laws])

    def sample(self, size: int, rng: np.random.Generator) -> Ints:
        return draw(self.laws, rng.choice(len(self.laws), size, p=self.weights), rng)


def draw(laws: Sequence[Law], which: Ints, rng: np.random.Generator) -> Ints:
    """One draw from ``laws[k]`` for each k in ``which``."""
    order = np.argsort(which.astype(np.uint16), kind="stable")  # a radix sort
    counts = np.bincount(which, minlength=len(laws))
    draws = np.empty(len(which), dtype=np.int64)
    draws[order] = np.concatenate(
        [law.sample(count, rng) for law, count in zip(laws, counts, strict=True)]
    )
    return draws
