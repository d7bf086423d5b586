"""A problem past a size limit is refused before its memory is taken."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import mmdemand as mm
from mmdemand.teaching import examples

SHOP, CHAIN = examples.shop(), examples.chain()


def shop(law, **changes):
    return SHOP.replace(demand=mm.MarkovDemand.iid(law), **changes)


REFUSED = {
    "states": lambda: mm.MarkovDemand.cyclic([[0, 1]] * 100_000),
    "stages": lambda: CHAIN.replace(lead_times=[1] * 1001, echelon_holding=[1] * 1001),
    "lead time": lambda: SHOP.replace(lead_time=10**9),
    "costs": lambda: SHOP.replace(backorder_cost=1e12),
    "mean": lambda: mm.solve(shop(stats.poisson(1e9))),
    "one large value": lambda: mm.solve(shop({10**15: 1})),
    "work": lambda: mm.solve(shop(stats.poisson(1000), lead_time=10_000)),
    "tail": lambda: mm.solve(shop(stats.pareto(1.05, scale=1000), backorder_cost=1e6)),
    "discrete tail": lambda: mm.solve(shop(stats.zipf(2.01), backorder_cost=1e9)),
    "rare value": lambda: mm.solve(shop({0: 1 - 1e-5, 10**9: 1e-5}, backorder_cost=1e6)),
    "paper": lambda: mm.solve(shop(stats.poisson(1e6)), method="paper"),
    "high levels": lambda: mm.evaluate(SHOP, [10**12] * 3),
    "low levels": lambda: mm.evaluate(SHOP, [-(10**12), 0, 0]),
    "baseline": lambda: mm.baseline(shop(stats.poisson(1e9)), "state_blind"),
    "lead-time demand": lambda: shop(stats.poisson(1e9)).demand.lead_time_demand(1),
    "long lead time": lambda: SHOP.demand.lead_time_demand(10_000),
    "size": lambda: SHOP.demand.joint_lead_time_demand(1, size=10**9),
    "sample": lambda: SHOP.demand.sample(10**12),
}


@pytest.mark.parametrize("attempt", REFUSED.values(), ids=REFUSED)
def test_refused(attempt):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="too large.* limit"):
            attempt()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50e6


def test_a_huge_demand_that_is_too_rare_to_stock_for_needs_no_grid():
    best = mm.solve(shop({1: 1 - 1e-9, 10**11: 1e-9}, lead_time=0))
    assert best.levels.item() == 1
    assert best.cost == pytest.approx(9 * 1e-9 * (10**11 - 1))
    assert np.isfinite(best.stage_bounds).all()
