"""The stock of one item of a tree that can only wait for slower items."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from mmdemand.display.style import axes, plain
from mmdemand.model import checks
from mmdemand.model.assembly import AssemblySystem
from mmdemand.results.path import StockPath
from mmdemand.teaching.figures.common import LOOKS

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def waiting_stock(path: StockPath, item: str, *, ax: Axes | None = None) -> Axes:
    """Draw what was ordered of an item in time for each period, and shade what trimming removes.

    Amounts are in end products, less the demand before the period. The picture starts at the
    longest total lead time, from when every order is on the path. The caller draws the legend.

    Parameters
    ----------
    path : StockPath
        The path of a simulated AssemblySystem.
    item : str
        Any item but the last of the line.
    ax : Axes, optional
    """
    checks.instance(path, "path", StockPath)
    tree = path.system
    if not isinstance(tree, AssemblySystem) or len(path) <= tree.total_lead_times[-1]:
        raise ValueError("path must be that of a tree, and longer than its longest total lead time")
    item, names = checks.label(item), tree.stage_names[:-1]
    if item not in names:
        raise ValueError(f"item must be one of {checks.listed(names)}, not {checks.shown(item)}")
    i = names.index(item)
    M, sold = tree.total_lead_times, path.demands.cumsum() - path.demands
    X = path.positions_after // tree.units_per_product + sold[:, None]
    u = np.arange(M[-1], len(path))
    Y = X[u[:, None] - M, np.arange(len(M))] - sold[u, None]
    own, slower = Y[:, i], Y[:, i + 1 :].min(axis=1)

    ax, edges = axes(ax), np.append(u, len(path)) - 0.5
    ax.stairs(own, edges, baseline=None, label=plain(item), zorder=3, **LOOKS["position"])
    ax.stairs(slower, edges, baseline=None, label="scarcest slower item", **LOOKS["kept"])
    top = np.maximum(own, slower)
    ax.stairs(
        top, edges, baseline=slower, fill=True, label="must wait", zorder=0, **LOOKS["excess"]
    )
    ax.use_sticky_edges = False
    ax.set(xlabel="period", ylabel="ordered in time, less\nsold (end products)")
    return ax
