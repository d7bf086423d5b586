"""``simulate`` as it is used: paths, rules, results and bad input."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

import mmdemand as mm
from mmdemand.model.chain import walk
from mmdemand.model.demand import DemandPath
from mmdemand.witnesses import demand_paths

DEMAND = mm.MarkovDemand(
    [[0.8, 0.2, 0.0], [0.1, 0.7, 0.2], [0.4, 0.0, 0.6]],
    [stats.poisson(1), stats.poisson(6), stats.poisson(12)],
    ["calm", "busy", "peak"],
)
SHOP = mm.SingleLocation(DEMAND, lead_time=1, holding_cost=1, backorder_cost=9)
CHAIN = mm.SerialSystem(DEMAND, lead_times=[1, 2], echelon_holding=[0.5, 0.5], backorder_cost=9)
POLICY = mm.Policy([[9, 20, 28], [23, 38, 46]])
HISTORY = {"state": ["calm", "busy", "peak", "calm"], "demand": [2, 7, 11, 0]}


def test_a_chain_worked_by_hand():
    run = mm.simulate(CHAIN, POLICY, path=HISTORY, start=[-3, 15])
    assert run.path.positions_before.tolist() == [[-3, 12], [7, 21], [3, 31], [3, 35]]
    assert run.path.shipments.tolist() == [[12, 11], [3, 17], [11, 15], [6, 0]]
    assert run.path.on_hand.tolist() == [[0, 3], [0, 0], [0, 0], [3, 11]]
    assert run.path.backorders.tolist() == [5, 0, 8, 0]
    assert run.path.costs.tolist() == [52.5, 1.5, 77.5, 11.5]
    assert (run.cost, run.fill_rate, run.order_frequency) == (35.75, 0.5, 0.75)
    assert run.end.pipelines == ((6,), (15, 0))


def test_a_kit_needs_all_its_parts():
    items = [
        mm.Item("bike", lead_time=1, echelon_holding=4),
        mm.Item("frame", lead_time=1, echelon_holding=3, goes_into="bike"),
        mm.Item("wheel", lead_time=2, echelon_holding=1, goes_into="bike", quantity=2),
    ]
    bike = mm.AssemblySystem(mm.MarkovDemand.iid([0.5, 0.5]), items=items, backorder_cost=9)
    start = {"wheel": 5, "frame": 4, "bike": 0}
    run = mm.simulate(
        bike, lambda _: {"wheel": 1, "bike": 9, "frame": 0}, path=[1] * 3, start=start
    )
    assert run.path.shipments[:, 0].tolist() == [2, 0, 1]
    assert run.path.on_hand.tolist() == [[0, 2, 1], [0, 2, 1], [0, 1, 0]]
    assert run.path.costs.tolist() == [2 * 5 + 6 + 1 + 9, 6 + 1, 5 + 3 + 9]


def test_a_seed_gives_one_demand_path_and_one_answer(monkeypatch):
    monkeypatch.setattr(demand_paths, "BLOCK", 64)
    options = {"periods": 500, "warmup": 100, "rng": 3}
    kept = mm.simulate(CHAIN, POLICY, **options)
    for other in (
        mm.simulate(CHAIN, POLICY, method="Physical", **options),
        mm.simulate(CHAIN, lambda _: [1, 1], **options),
        mm.simulate(SHOP, [5, 5, 5], **options),
    ):
        assert other.path.states.tolist() == kept.path.states.tolist()
        assert other.path.demands.tolist() == kept.path.demands.tolist()
    unkept = mm.simulate(CHAIN, POLICY, keep_path=False, **options)
    assert unkept.path is None
    assert repr(unkept) == repr(kept)
    assert unkept.cost == kept.cost == pytest.approx(kept.path.costs.mean())


def test_the_chain_carries_on_from_block_to_block(monkeypatch):
    monkeypatch.setattr(demand_paths, "BLOCK", 10)
    shop = SHOP.replace(demand=mm.MarkovDemand.cyclic([{1: 1}] * 7))
    states = mm.simulate(shop, [2] * 7, periods=100, rng=0).path.states
    assert (np.diff(states) % 7 == 1).all()


@pytest.mark.parametrize("K", [1, 2, 5, 8])
def test_a_long_walk_is_the_walk_that_a_loop_gives(K):
    dice = np.random.default_rng(K)
    P = dice.integers(0, 3, (K, K)) * dice.integers(0, 2, (K, K)) + np.roll(np.eye(K), 1, axis=1)
    P /= P.sum(axis=1, keepdims=True)
    expected = [K - 1]
    for u in np.random.default_rng(0).random(6000):
        expected.append(int((P[expected[-1]].cumsum() <= u).sum()))
    assert walk(P, K - 1, 6001, np.random.default_rng(0)).tolist() == expected


def test_a_long_run_takes_little_memory():
    tracemalloc.start()
    run = mm.simulate(CHAIN, POLICY, periods=3_000_000, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert run.path is None
    assert peak < 40e6  # the path would take 216 MB


def test_every_form_of_a_path_gives_the_same_run():
    run = mm.simulate(CHAIN, POLICY, periods=40, warmup=0, rng=0)
    path = DEMAND.sample(40, rng=0)
    shuffled = DemandPath(2 - path.states, path.demands * 1.0, path.state_names[::-1])
    by_position = {"state": path.states, "demand": path.demands.tolist()}
    for form in (path, run.path, path.to_frame(), run.path.to_frame(), shuffled, by_position):
        assert mm.simulate(CHAIN, POLICY, path=form).path.to_frame().equals(run.path.to_frame())
    assert mm.simulate(CHAIN, POLICY, path=path, warmup=5, periods=2).path.periods.tolist() == [
        5,
        6,
    ]


def test_a_rule_sees_the_past_and_can_change_nothing():
    seen = []
    mm.simulate(CHAIN, lambda today: seen.append(today) or [4, 6], path=HISTORY, start=[1, 5])
    today = seen[2]
    assert (today.period, today.state, today.state_name) == (2, 2, "peak")
    assert (today.on_hand.tolist(), today.backorders) == ([0, 0], 4)
    assert (today.pipelines, today.positions.tolist()) == (((1,), (6, 6)), [-3, 9])
    assert [s.demands.tolist() for s in seen] == [[], [2], [2, 7], [2, 7, 11]]
    with pytest.raises(AttributeError):
        today.backorders = 0
    for array in (today.on_hand, today.positions, today.demands):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


@pytest.mark.parametrize(
    "answer", [3.0, np.int32(3), [3], (3,), np.array(3), np.array([3.0]), {1: 3}]
)
def test_a_rule_answers_in_any_form(answer):
    assert mm.simulate(SHOP, lambda _: answer, path=HISTORY).path.shipments.tolist() == [[3]] * 4


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([1, -2], "'stage 2' is -2"),
        ([1.5, 2], "whole numbers, not 1.5"),
        ([1, np.nan], "finite"),
        ([1, 2, 3], "one entry for each"),
        (4, "one entry for each"),
        (None, "one entry for each"),
        (["1", 2], "numbers only"),
        ([1, 2**70], "too large"),
    ],
)
def test_a_rules_bad_answer_names_the_period(answer, message):
    with pytest.raises((ValueError, TypeError), match=f"in period 2, .*{message}"):
        mm.simulate(CHAIN, lambda seen: answer if seen.period == 2 else [0, 0], path=HISTORY)


def test_a_rules_own_error_names_the_period():
    with pytest.raises(ZeroDivisionError, match="period 1, in state 'busy'"):
        mm.simulate(SHOP, lambda seen: 1 // (1 - seen.period), path=HISTORY)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"periods": 0}, "periods must be at least 1"),
        ({"periods": 2.5}, "periods must be in whole"),
        ({"warmup": -1}, "warmup can't be negative"),
        ({"periods": 1e12}, "too large"),
        ({"warmup": 1e12}, "too large"),
        ({"periods": 1e8, "method": "physical"}, "too large"),
        ({"periods": 1e8, "keep_path": True}, "too large"),
        ({"keep_path": "no"}, "keep_path"),
        ({"method": "slow"}, "method must be one of"),
        ({"rng": "seed"}, "rng"),
        ({"start": [1]}, "start is .* one entry for each"),
        ({"start": [1, -1]}, "start is -1 at 'stage 2'"),
        ({"start": mm.Stock(SHOP)}, "start is the stock of"),
        ({"path": HISTORY, "periods": 5}, "path has 4 periods"),
        ({"path": HISTORY, "warmup": 4}, "path has 4 periods"),
        ({"path": [1, 2]}, "path must come from"),
        ({"path": {"state": ["lull"], "demand": [1]}}, "no state 'lull'"),
        ({"path": {"state": [0], "demand": [-1]}}, "can't be negative"),
        ({"path": {"state": [0], "demand": [1, 2]}}, "1 states and 2 demands"),
        ({"path": {"state": [], "demand": []}}, "at least one period"),
        ({"path": mm.MarkovDemand.iid({1: 1}).sample(3)}, "path has the states '0'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        mm.simulate(CHAIN, POLICY, **options)


def test_one_period_without_demand_gives_no_nan():
    run = mm.simulate(CHAIN, POLICY, path={"state": [0], "demand": [0]}, start=[9, 0])
    assert (run.cost, run.fill_rate) == (9, 1)
    with pytest.warns(UserWarning, match="needs a run of"):
        assert (run.standard_error, run.interval) == (np.inf, (0, np.inf))
    assert not run.path.to_frame().isna().any(axis=None)


def test_a_short_run_prints_and_draws_without_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run = mm.simulate(CHAIN, POLICY, periods=40, rng=0)
        assert "the interval is unreliable" in repr(run)
        assert "IP 2" in run.path._repr_html_()
        assert len(run.plot(Figure().subplots()).patches) == 3
        lines = run.path.plot(Figure().subplots()).lines
    assert lines[1].get_ydata().tolist() == run.path.positions_after[:, 1].tolist()
    assert run.to_frame().loc["stage 2", "on hand"] == run.path.on_hand[:, 1].mean()


def test_a_run_is_immutable_even_after_pickling():
    run = mm.simulate(CHAIN, POLICY, path=HISTORY)
    for path in (run.path, pickle.loads(pickle.dumps(run)).path):
        assert path.to_frame().equals(run.path.to_frame())
        for array in (path.on_hand, path.costs, path.stock_before):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 0
