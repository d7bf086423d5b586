"""The figures of backtests draw the numbers that they are given."""

import pandas as pd
import pytest
from matplotlib.figure import Figure

import mmdemand as mm
from mmdemand.teaching import examples, figures


def test_bars_are_realised_costs_and_a_rule_has_no_prediction():
    shop = examples.shop().replace(demand=mm.MarkovDemand.iid({2: 1}))
    table = mm.backtest(shop, [1, 2, 2, 5, 0] * 8, {"five": 5, "rule": lambda seen: 2})
    ax = figures.backtest_costs(table, ax=Figure().subplots())
    assert [bar.get_width() for bar in ax.patches] == table["cost"].tolist()
    (marks,) = (line for line in ax.lines if line.get_label() == "predicted")
    assert marks.get_xdata() == pytest.approx([1, float("nan")], nan_ok=True)


def test_the_shade_starts_at_the_first_period_held_out():
    sales = pd.Series([3, 1, 4, 1, 5], range(2001, 2006))
    ax = figures.held_out(sales, [2] * 5, 3, ax=Figure().subplots())
    assert ax.patches[0].get_x() == 2004
    with pytest.raises(ValueError, match="periods is 5"):
        figures.held_out(sales, [2] * 5, 5)
