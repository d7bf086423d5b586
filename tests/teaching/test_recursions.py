import numpy as np
import pytest

import mmdemand as mm
from mmdemand.teaching import examples, marginal_costs, position_tails


@pytest.mark.parametrize("seed", range(25))
def test_marginal_costs_are_the_slopes_of_the_left_arms(seed):
    system = examples.random_system(seed, stages=2)
    for stage in mm.solve(system, method="paper").trace:
        delta = marginal_costs(system.demand, [curve.slopes for curve in stage[0].G.values()])
        arms = np.array([arm.slopes for arm in stage.penalty])
        assert np.minimum(delta, 0) == pytest.approx(arms, abs=1e-9)


@pytest.mark.parametrize("levels", [[7, 19, 29], [-3, 12, 5], [-1, -1, -2]])
def test_position_tails_are_what_a_long_run_shows(levels):
    shop = examples.shop()
    tails, run = position_tails(shop, levels), mm.simulate(shop, levels, rng=0).path
    for k, row in enumerate(tails):
        seen = (run.positions_after[run.states == k] > np.arange(len(row))).sum(axis=0) / len(run)
        assert row == pytest.approx(seen, abs=0.01)


def test_refusals():
    shop = examples.shop()
    with pytest.raises(ValueError, match="a row for each of 3 states"):
        marginal_costs(shop.demand, [[1, 2]])
    with pytest.raises(ValueError, match="slopes must be finite"):
        marginal_costs(shop.demand, [[1], [np.nan], [1]])
    with pytest.raises(ValueError, match="too large"):
        marginal_costs(shop.demand, np.zeros((3, 100_000)))
    with pytest.raises(ValueError, match="reorder points"):
        position_tails(shop, mm.Policy([9, 9, 9], reorder_points=[1, 1, 1]))
