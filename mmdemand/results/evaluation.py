"""What ``evaluate`` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mmdemand.display.plots import plot_parts
from mmdemand.display.tables import Table, Tabular
from mmdemand.model.frozen import Floats, Frozen

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Frozen, Tabular):
    """A policy's exact long-run averages, per period, on closing stock.

    Attributes
    ----------
    cost : float
        ``holding_cost + backorder_cost + ordering_cost``.
    holding_cost, backorder_cost, ordering_cost : float
    holding_by_stage : array, (stages,)
        The cost of the stock at each stage and on its way downstream from there.
    on_hand, in_transit : array, (stages,)
        The units at each stage, and on their way to it. An item is counted in its own units.
    backorders : float
    fill_rate : float
        The share of units that are served at once from stock.
    order_frequency : float
        The share of periods in which the last stage orders.
    stage_names : tuple of str
    """

    holding_by_stage: Floats
    backorder_cost: float
    ordering_cost: float
    on_hand: Floats
    in_transit: Floats
    backorders: float
    fill_rate: float
    order_frequency: float
    stage_names: tuple[str, ...]

    @property
    def holding_cost(self) -> float:
        return float(self.holding_by_stage.sum())

    @property
    def cost(self) -> float:
        return self.holding_cost + self.backorder_cost + self.ordering_cost

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the parts of the cost."""
        names = [f"holding, {name}" for name in self.stage_names]
        parts = dict(zip(names, self.holding_by_stage.tolist(), strict=True))
        parts["backorders"] = self.backorder_cost
        if self.ordering_cost:
            parts["ordering"] = self.ordering_cost
        return plot_parts(ax, parts, "cost per period")

    def _table(self) -> Table:
        figures = {
            "backorders": self.backorders,
            "fill rate": self.fill_rate,
            "backorder cost": self.backorder_cost,
        }
        if self.ordering_cost:
            figures["orders per period"] = self.order_frequency
            figures["ordering cost"] = self.ordering_cost
        figures["cost per period"] = self.cost
        columns = ["on hand", "in transit to", "holding cost"]
        cells = np.column_stack([self.on_hand, self.in_transit, self.holding_by_stage])
        return Table("Exact long-run averages", self.stage_names, columns, cells, figures)
