from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import mmdemand as mm
from mmdemand.teaching import examples
from tests.strategies import demands, seeded


@seeded(40)
@given(demands(states=3, largest=2), st.integers(0, 3))
def test_lead_time_demand_is_what_listing_every_path_gives(demand, L):
    K, P, f = demand.n_states, demand.transition, demand.pmf(3)
    joint, total = np.zeros((K, K, 9)), np.zeros((K, 9))
    for states in product(range(K), repeat=L + 1):
        for sold in product(range(3), repeat=L + 1):
            chance = P[states[:-1], states[1:]].prod() if L else 1
            chance *= f[states, sold].prod()
            joint[states[0], states[-1], sum(sold[:-1])] += chance
            total[states[0], sum(sold)] += chance
    assert demand.joint_lead_time_demand(L, size=9) == pytest.approx(joint, abs=1e-14)
    assert demand.lead_time_demand(L, size=9) == pytest.approx(total, abs=1e-14)
    assert demand.lead_time_demand(L).sum(axis=1) == pytest.approx(1, abs=1e-12)


def test_long_laws_are_convolved_as_accurately():
    law = mm.MarkovDemand.iid(stats.poisson(400)).lead_time_demand(2)[0]
    assert law == pytest.approx(stats.poisson(1200).pmf(np.arange(len(law))), abs=1e-13)
    assert law.sum() == pytest.approx(1, abs=2e-12)


def test_a_heavy_tail_needs_a_size():
    demand = mm.MarkovDemand.iid(stats.zipf(2.5))
    with pytest.raises(ValueError, match="choose a size"):
        demand.lead_time_demand(1)
    assert demand.lead_time_demand(1, size=3)[0, 2] == pytest.approx(special.zeta(2.5) ** -2)


@seeded(50)
@given(demands())
def test_the_stationary_distribution(demand):
    assert demand.stationary @ demand.transition == pytest.approx(demand.stationary, abs=1e-15)
    assert demand.stationary.sum() == pytest.approx(1, abs=1e-15)


def test_a_very_rare_state_keeps_its_digits():
    demand = mm.MarkovDemand([[1, 1e-30], [0.5, 0.5]], [{1: 1}, {2: 1}])
    assert demand.stationary[1] == pytest.approx(2e-30, rel=1e-12, abs=0)


def test_sampling_is_seeded_and_follows_the_model():
    demand = examples.shop().demand
    path = demand.sample(200_000, rng=0, start="peak")
    assert path.states[0] == 2
    assert (demand.sample(200_000, rng=0, start=2).demands == path.demands).all()
    assert (demand.sample(200_000, rng=1, start=2).demands != path.demands).any()
    for k in range(3):
        following = np.bincount(path.states[1:][path.states[:-1] == k], minlength=3)
        assert following / following.sum() == pytest.approx(demand.transition[k], abs=0.01)
        assert path.demands[path.states == k].mean() == pytest.approx(demand.means[k], rel=0.01)
    with pytest.raises(ValueError, match="no state 'rush'"):
        demand.sample(5, start="rush")


@pytest.mark.parametrize(
    "source",
    [stats.norm(20, 4), stats.gamma(0.5, scale=3), stats.uniform(0, 3), stats.expon(scale=9000)],
)
def test_a_continuous_law_is_rounded_and_has_the_rounded_mean(source):
    demand, d = mm.MarkovDemand.iid(source), np.arange(500_000)
    f = demand.pmf(len(d))[0]
    expected = [source.cdf(0.5), source.cdf(1.5) - source.cdf(0.5)]
    assert f[:2] == pytest.approx(expected, abs=1e-14)  # SciPy's cdf and 1 - sf differ by 3e-15
    assert demand.mean == pytest.approx(f @ d, rel=1e-12)
    assert demand.sample(50_000, rng=0).demands.mean() == pytest.approx(demand.mean, rel=0.03)


@pytest.mark.parametrize("shape", [1.1, 1.5, 3])
def test_a_heavy_continuous_tail_is_all_counted_in_the_mean(shape):
    exact = 1 + special.zeta(shape, 1.5)  # the sum over d of P(X > d + 1/2)
    assert mm.MarkovDemand.iid(stats.pareto(shape)).mean == pytest.approx(exact, rel=1e-11)


def test_negative_mass_moves_to_zero_with_a_warning():
    with pytest.warns(UserWarning, match="negative with probability 0.159"):
        demand = mm.MarkovDemand.iid(stats.norm(2, 2))
    assert demand.pmf(1)[0, 0] == pytest.approx(stats.norm(2, 2).cdf(0.5))


@pytest.mark.parametrize("mean", [1e-9, 0.5, 30, 9000, 250_000.5])
def test_poisson_probabilities_agree_with_their_mean_to_the_last_digits(mean):
    d = np.arange(int(2 * mean) + 100)
    f = mm.MarkovDemand.iid(stats.poisson(mean)).pmf(len(d))[0]
    assert f.cumsum() == pytest.approx(stats.poisson.cdf(d, mean), abs=1e-13)
    assert (f * d).sum() == pytest.approx(mean, rel=1e-14)
