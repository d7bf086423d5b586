"""The systems that are timed. Each call builds a new one, so that nothing is cached."""

from functools import partial

import numpy as np
from scipy import stats

import mmdemand as mm


def system(
    states: int, stages: int, low: float, high: float, *, cycle: bool = False, scale: float = 1
) -> mm.SerialSystem:
    """Poisson demand with means from low to high, p = 19, every h = 1/N and every L = 2."""
    if cycle:
        means = (low + high) / 2 + (high - low) / 2 * np.sin(2 * np.pi * np.arange(states) / states)
        transition = np.roll(np.eye(states), 1, axis=1)
    else:
        means = np.linspace(low, high, states)
        transition = 0.8 * np.eye(states) + 0.2 / states
    demand = mm.MarkovDemand(transition, [stats.poisson(scale * mean) for mean in means])
    return mm.SerialSystem(
        demand, lead_times=[2] * stages, echelon_holding=[1 / stages] * stages, backorder_cost=19
    )


def iid(stages: int = 10, scale: float = 1) -> mm.SerialSystem:
    """One state, in the form that stockpyl solves too."""
    return mm.SerialSystem(
        mm.MarkovDemand.iid(stats.poisson(100 * scale)),
        lead_times=[0] + [1] * (stages - 1),
        echelon_holding=[1] * stages,
        backorder_cost=100,
    )


WORKLOADS = {
    "class": partial(system, states=3, stages=3, low=4, high=16),
    "iid": partial(iid, stages=10),
    "weekly": partial(system, states=52, stages=4, low=50, high=400, cycle=True),
    "daily": partial(system, states=365, stages=3, low=20, high=200, cycle=True),
    "wide": partial(system, states=100, stages=10, low=10, high=200),
    "bulk": partial(system, states=3, stages=3, low=2000, high=9000),
}
