"""What ``solve`` returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mmdemand.display.tables import Table, Tabular
from mmdemand.model.frozen import Floats, Frozen, Ints
from mmdemand.model.policy import Policy
from mmdemand.results.trace import StageTrace

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Frozen, Tabular):
    """An optimal policy and its cost.

    Attributes
    ----------
    policy : Policy
    cost : float
        The long-run average cost per period.
    stage_bounds : array, (stages,)
        Each stage's share of the lower bound. They add up to ``cost``.
    trace : tuple of StageTrace, or None
        With ``method="paper"``, ``trace[m][i]`` is iteration i + 1 at stage m + 1.
    """

    policy: Policy
    cost: float
    stage_bounds: Floats
    trace: tuple[StageTrace, ...] | None = None

    @property
    def levels(self) -> Ints:
        """The order-up-to levels, always with a row for each stage and a column for each state."""
        return self.policy.levels

    @property
    def reorder_points(self) -> Ints | None:
        """With a fixed cost, the last stage's reorder point in each state; otherwise None."""
        return self.policy.reorder_points

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the levels, by stage and state."""
        return self.policy.plot(ax)

    def _table(self) -> Table:
        return replace(self.policy._table(), figures={"cost per period": self.cost})
