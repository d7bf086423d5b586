import numpy as np
import pandas as pd
import pytest

import mmdemand as mm
from mmdemand.model.policy import fitted
from mmdemand.teaching import examples

CHAIN, SHOP = examples.chain(), examples.shop()
LEVELS = [[9, 20, 28], [20, 35, 50]]
FRAME = pd.DataFrame(LEVELS, index=["stage 1", "stage 2"], columns=["calm", "busy", "peak"])


@pytest.mark.parametrize(
    "typed",
    [
        LEVELS,
        np.float32(LEVELS),
        pd.DataFrame(LEVELS),
        FRAME.iloc[::-1, ::-1],
        FRAME.set_axis([1, 2]).iloc[::-1],
        FRAME.set_axis(["shop", "depot"]),
        FRAME.to_dict("records"),
        FRAME.to_dict("index"),
        FRAME.to_dict("list"),
        FRAME.to_dict(),
        FRAME.T,
        mm.Policy(np.fliplr(LEVELS), state_names=["peak", "busy", "calm"]),
    ],
    ids=range(12),
)
def test_a_policy_is_matched_by_label_or_else_by_position(typed):
    assert fitted(typed, CHAIN).levels.tolist() == LEVELS


def test_a_flat_list_serves_one_stage_or_one_state():
    assert fitted([7, 18, 26], SHOP).levels.tolist() == [[7, 18, 26]]
    assert fitted({"peak": 26, "calm": 7, "busy": 18}, SHOP).levels.tolist() == [[7, 18, 26]]
    iid = CHAIN.replace(demand=mm.MarkovDemand.iid([0.5, 0.5]))
    assert fitted([2, 3], iid).levels.tolist() == [[2], [3]]
    assert fitted({"stage 2": 3, "stage 1": 2}, iid).levels.tolist() == [[2], [3]]
    assert fitted(mm.Policy([2, 3], reorder_points=[1]), iid).reorder_points.tolist() == [1]


def test_reorder_points_follow_their_states_and_survive_a_frame():
    policy = mm.Policy(FRAME.iloc[:, ::-1], reorder_points={"calm": -1, "peak": 30, "busy": 20})
    assert fitted(policy, CHAIN).reorder_points.tolist() == [-1, 20, 30]
    assert mm.Policy(policy.to_frame()) == policy


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ([9, 20, 28], r"shape \(1, 3\), but the system needs \(2, 3\)"),
        (np.transpose(LEVELS), r"shape \(3, 2\), but the system needs \(2, 3\)"),
        ([[9, 20, 28], [20, 35]], "rows of unequal length"),
        ([[9, 20, 28.5], [20, 35, 50]], "whole numbers, not 28.5"),
        ([[9, 20, np.inf], [20, 35, 50]], "must be finite"),
        ([], "table of stages by states"),
        (FRAME.rename(columns={"peak": "rush"}), "labelled 'calm', 'busy', 'rush'"),
    ],
)
def test_bad_levels_are_named(typed, message):
    with pytest.raises(ValueError, match=message):
        mm.evaluate(CHAIN, typed)


def test_bad_reorder_points_are_named():
    with pytest.raises(ValueError, match="has 35 where the last stage's level is 35"):
        mm.Policy(LEVELS, reorder_points=[0, 35, 0])
    with pytest.raises(ValueError, match="one number for each of the 3 states"):
        mm.Policy(LEVELS, reorder_points=[0, 0])
