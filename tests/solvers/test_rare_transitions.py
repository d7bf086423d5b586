"""A state that is seldom entered or seldom left costs the answer no digits."""

import numpy as np
import pytest

import mmdemand as mm
from mmdemand.model.chain import visits_to_last


def chain(P, laws):
    demand = mm.MarkovDemand(P, laws)
    return mm.SerialSystem(demand, lead_times=[1, 1], echelon_holding=[1, 1], backorder_cost=9)


def test_visits_solve_their_linear_equations():
    P, U = np.random.default_rng(0).dirichlet(np.ones(6), 6), (4, 0, 5, 2)
    visits = np.linalg.solve(np.eye(4) - P[np.ix_(U, U)], [0, 0, 0, 1])
    assert visits_to_last(P, U) == pytest.approx(visits, rel=1e-13)


@pytest.mark.parametrize("method", ["sweep", "paper"])
@pytest.mark.parametrize("leak", [1e-13, 1e-15, 1e-30])
def test_states_that_last_for_ages_cost_what_they_would_apart(leak, method):
    laws = [0.3, 0.6, 0.1], [0.1, 0.2, 0.7]
    low, high = (mm.solve(chain([[1]], [law])).cost for law in laws)
    system = chain([[1 - leak, leak], [3 * leak, 1 - 3 * leak]], laws)
    assert mm.solve(system, method=method).cost == pytest.approx((3 * low + high) / 4, rel=1e-11)


def test_the_methods_agree_on_a_ladder_whose_top_is_hardly_ever_reached():
    P = 0.01 * np.eye(12, k=1) + 0.5 * np.eye(12, k=-1)
    system = chain(P + np.diag(1 - P.sum(axis=1)), [{k: 0.5, k + 1: 0.5} for k in range(12)])
    paper, sweep = mm.solve(system, method="paper"), mm.solve(system)
    assert paper.policy == sweep.policy
    assert paper.stage_bounds == pytest.approx(sweep.stage_bounds, rel=1e-11)


def test_a_chance_too_small_for_a_float_gives_no_nan():
    P = [[0.5, 0.5, 0], [0, 1, 1e-200], [1e-200, 1, 0]]
    assert mm.MarkovDemand(P, [{1: 1}] * 3).stationary == pytest.approx([0, 1, 0])
