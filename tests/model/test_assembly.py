import pytest

import mmdemand as mm

DEMAND = mm.MarkovDemand.cyclic([[0.5, 0.5], [0.2, 0.3, 0.5]])


def item(name, goes_into=None, **changes):
    return mm.Item(name, goes_into=goes_into, **{"lead_time": 1, "echelon_holding": 1} | changes)


def tree(*items):
    return mm.AssemblySystem(DEMAND, items=items, backorder_cost=9)


BIKE = tree(
    item("spoke", "wheel", quantity=3, echelon_holding=0.01),
    item("wheel", "bike", quantity=2, echelon_holding=0.1),
    item("bike"),
)


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([item("bike"), item("a", "b"), item("b", "a")], "cycle.* 'a', 'b'"),
        ([item("a", "a")], "cycle.* 'a'"),
        ([item("bike"), item("trike")], "2 end products, 'bike', 'trike'"),
        ([item("bike"), item("wheel", "bkie")], "'wheel' goes into the unknown item 'bkie'"),
        ([item("bike"), item("wheel", "bike"), item("wheel ", "bike")], "repeats 'wheel'"),
        ([item("bike", quantity=2)], "quantity of item 'bike' is 2"),
        ([item("bike"), item("bell", "bike", echelon_holding=0)], "item 'bell' is 0"),
        ([], "items is empty"),
    ],
)
def test_a_bad_tree_is_named(items, message):
    with pytest.raises(ValueError, match=message):
        tree(*items)


@pytest.mark.parametrize("quantity", [0, -1, 1.5])
def test_a_quantity_is_a_positive_whole_number(quantity):
    with pytest.raises(ValueError, match=f"quantity of item 'wheel'.* {quantity}"):
        item("wheel", "bike", quantity=quantity)


@pytest.mark.parametrize("blank", ["", " ", float("nan")])
def test_an_empty_cell_for_the_parent_marks_the_end_product(blank):
    assert item("bike", blank).goes_into is None


def test_levels_are_in_each_items_own_units():
    line = BIKE.to_serial()
    assert line.echelon_holding == pytest.approx([1, 0.2, 0.06])
    assert (mm.solve(BIKE).levels == mm.solve(line).levels * [[1], [2], [6]]).all()


def test_a_policy_is_matched_by_item_and_must_fill_whole_kits():
    best = mm.solve(BIKE)
    assert mm.evaluate(BIKE, best.to_frame().iloc[::-1]).cost == pytest.approx(best.cost)
    with pytest.raises(ValueError, match="'wheel' the level 5.* multiples of 2"):
        mm.evaluate(BIKE, [[2, 2], [4, 5], [18, 18]])
