"""Turn a distribution, as the user gives it, into a law."""

from typing import Any

import numpy as np

from mmdemand.model import checks
from mmdemand.model.laws import Discrete, Finite, Law, Poisson, Rounded

LONGEST_TABLE = 10**6  # a bounded SciPy distribution with fewer values than this is tabulated
FORMS = "a SciPy distribution such as stats.poisson(6), a pmf list, or {demand: probability}"


def read_law(value: Any, name: str) -> Law:
    """Read a SciPy distribution, a pmf that starts at demand 0, or {demand: probability}."""
    if isinstance(value, Law):
        return value
    if hasattr(value, "rvs") and hasattr(value, "support"):
        return _from_scipy(value, name)
    if hasattr(value, "items"):
        values = checks.wholes(list(value.keys()), f"a demand in {name}", least=0)
        weights = checks.numbers(checks.unlabel(value, name)[1], name)
    elif hasattr(value, "__iter__") and not isinstance(value, str):
        weights = checks.numbers(value, name)
        values = np.arange(weights.size)
    else:
        raise TypeError(f"{name} must be {FORMS}, not {checks.shown(value)}")
    if weights.shape != values.shape:
        raise ValueError(f"{name} must be {FORMS}, not {checks.shown(value)}")
    hint = " A list is read as P(D = 0), P(D = 1), ...; for a sales history, use fit."
    return Finite(values, checks.probabilities(weights, name, hint))


def _from_scipy(source: Any, name: str) -> Law:
    if getattr(source, "numargs", 0):
        raise TypeError(f"{name} is stats.{source.name} without its parameters: give {FORMS}")
    with np.errstate(all="ignore"):
        mean, variance = source.stats(moments="mv")
    if np.size(mean) != 1:
        raise ValueError(f"{name} has arrays as parameters: give one distribution for each state")
    if not np.isfinite(mean):
        raise ValueError(
            f"{name} has mean {mean}, but must have a finite one: check its parameters"
        )
    mean = checks.number(mean, f"the mean of {name}")
    if mean > checks.LARGEST:
        raise ValueError(f"{name} has mean {mean:g}, and the limit is 2**53: use larger units")
    variance = float(variance) if np.isfinite(variance) and variance >= 0 else np.inf
    if not hasattr(source, "pmf"):
        if (negative := source.cdf(0)) > 0.01:
            checks.warn(f"{name} is negative with probability {negative:.3f}; that counts as 0")
        return Rounded(source, variance)
    return _from_discrete(source, mean, variance, name)


def _from_discrete(source: Any, mean: float, variance: float, name: str) -> Law:
    family = getattr(source, "dist", source)
    low, high = source.support()
    if low < 0:
        raise ValueError(f"{name} has support from {low:g}, but demand can't be negative")
    low = checks.whole(low, f"the support of {name}")
    if hasattr(family, "xk"):  # made by rv_discrete(values=...)
        values = checks.wholes(family.xk - family.xk.min() + low, f"the support of {name}")
        return Finite(values, checks.numbers(family.pk, name))
    if mean == low:
        return Finite(np.array([low]), np.ones(1))
    if family.name == "poisson" and low == 0:
        return Poisson(mean)
    # A table sums to 1 and has its own mean, which mends the digits that a pmf can lose.
    if family.name == "poisson":
        high = mean + 10 * variance**0.5 + 20
        low = int(max(low, 2 * mean - high))
    if high - low < LONGEST_TABLE:
        values = np.arange(low, int(high) + 1)
        return Finite(values, source.pmf(values))
    return Discrete(source, mean, variance)
