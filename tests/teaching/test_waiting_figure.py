import pytest
from matplotlib.figure import Figure

import mmdemand as mm
from mmdemand.teaching import figures


def path_with(part):
    items = [
        mm.Item("Bike", lead_time=1, echelon_holding=1),
        mm.Item(part, lead_time=1, echelon_holding=1, goes_into="Bike"),
        mm.Item("Frame", lead_time=3, echelon_holding=1, goes_into="Bike"),
    ]
    tree = mm.AssemblySystem(mm.MarkovDemand.iid([0.5, 0.5]), items=items, backorder_cost=9)
    return mm.simulate(tree, mm.solve(tree), periods=20, rng=0).path


@pytest.mark.parametrize("name", ["wheel", "Wheel", "front wheel", "A-17"])
def test_an_item_is_found_by_the_name_that_it_was_given(name):
    ax = figures.waiting_stock(path_with(name), f" {name} ", ax=Figure().subplots())
    assert ax.get_legend_handles_labels()[1][0] == name


@pytest.mark.parametrize("name", ["saddle", "Frame"])
def test_an_unknown_item_or_the_slowest_is_refused(name):
    with pytest.raises(ValueError, match=f"one of 'Bike', 'wheel', not '{name}'"):
        figures.waiting_stock(path_with("wheel"), name)
