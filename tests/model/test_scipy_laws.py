"""SciPy's distributions of every kind are read as the laws that they are, or refused."""

import pickle

import numpy as np
import pytest
from scipy import stats

import mmdemand as mm
from tests import builders

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


def shop(law):
    return builders.shop(mm.MarkovDemand.iid(law))


TWINS = {
    "normal": lambda: (stats.Normal(mu=10, sigma=2), stats.norm(10, 2)),
    "binomial": lambda: (stats.Binomial(n=10, p=0.3), stats.binom(10, 0.3)),
    "shifted": lambda: (3 * stats.Uniform(a=0, b=2) + 1, stats.uniform(1, 6)),
    "truncated": lambda: (
        stats.truncate(stats.Normal(mu=3, sigma=2), lb=0),
        stats.truncnorm(-1.5, np.inf, 3, 2),
    ),
    "lognormal": lambda: (stats.exp(stats.Normal()), stats.lognorm(1)),
    "unbounded": lambda: (stats.make_distribution(stats.nbinom)(n=2, p=0.2), stats.nbinom(2, 0.2)),
    "mixture": lambda: (
        stats.Mixture([stats.Uniform(a=0, b=2), stats.Uniform(a=2, b=6)]),
        stats.rv_histogram(([1, 1], [0, 2, 6]), density=False),
    ),
}


@newer
@pytest.mark.parametrize("twins", TWINS.values(), ids=TWINS)
def test_a_random_variable_gives_the_answer_of_its_older_twin(twins):
    new, old = map(shop, twins())
    best, known = mm.solve(pickle.loads(pickle.dumps(new))), mm.solve(old)
    assert best.policy == known.policy
    assert best.cost == pytest.approx(known.cost, rel=1e-9)
    demands = new.demand.sample(2000, rng=0).demands
    assert (demands == new.demand.sample(2000, rng=0).demands).all()
    assert demands.mean() == pytest.approx(old.demand.mean, abs=4 * demands.std() / 2000**0.5)


@newer
def test_a_random_variable_is_checked_like_any_other():
    with pytest.warns(UserWarning, match="negative with probability 0.159"):
        shop(stats.Normal(mu=1, sigma=1))
    with pytest.raises(ValueError, match="invalid parameters"):
        shop(stats.Normal(mu=1, sigma=-1))
    with pytest.raises(ValueError, match="older form"):
        shop(stats.exp(stats.Normal(sigma=3)))
    with pytest.raises(TypeError, match="Normal without its parameters"):
        shop(stats.Normal)
    with pytest.raises(ValueError, match="arrays as parameters"):
        shop(stats.Normal(mu=[1, 2]))


@pytest.mark.parametrize("family", [stats.norm, stats.expon, stats.uniform])
def test_a_family_is_not_taken_for_its_standard_member(family):
    with pytest.raises(TypeError, match="without its parameters"):
        shop(family)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.poisson([3]), "arrays as parameters"),
        (stats.invweibull(0.8), "must have a finite one"),
        (stats.vonmises(2, loc=10), "can't be trusted"),  # its cdf goes on rising past 1
    ],
)
def test_a_law_with_no_usable_mean_is_refused(law, message):
    with pytest.raises(ValueError, match=message):
        shop(law)


def test_a_wide_law_with_corners_has_its_exact_mean():
    assert shop(stats.uniform(0, 2e5)).demand.mean == pytest.approx(1e5, abs=1e-9)
