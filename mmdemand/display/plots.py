"""The plots that models and results draw of themselves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mmdemand.display.style import axes, name_ticks, plain, state_colour, state_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NAMED = 7  # with more series than this, a legend is no help


def plot_levels(
    ax: Axes | None,
    levels: NDArray[Any],
    reorder_points: NDArray[Any] | None,
    stages: Sequence[str],
    states: Sequence[str],
) -> Axes:
    """Bars by stage and state; with many states, a line for each stage."""
    ax = axes(ax)
    N, K = levels.shape
    if K <= MOST_NAMED:
        x = np.arange(N)[:, None] + (np.arange(K) - (K - 1) / 2) * 0.8 / K
        for k, name in enumerate(states):
            bars = ax.bar(x[:, k], levels[:, k], 0.75 / K, color=state_colour(k), label=plain(name))
            if levels.size <= 24:
                ax.bar_label(bars)
        name_ticks(ax, stages)
    else:
        x = np.tile(np.arange(K), (N, 1))
        for n, name in enumerate(stages):
            ax.step(x[n], levels[n], where="mid", color=str(0.7 * n / N), label=plain(name))
        name_ticks(ax, states)
        ax.set_xlabel("state")
    if reorder_points is not None:
        ax.plot(x[-1], reorder_points, "kv", label="reorder point")
    ax.set_ylabel("order-up-to level (units)")
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def plot_laws(ax: Axes | None, pmfs: NDArray[Any], states: Sequence[str]) -> Axes:
    """One probability mass function for each state."""
    ax = axes(ax)
    for k, (pmf, name) in enumerate(zip(pmfs, states, strict=True)):
        ax.step(np.arange(len(pmf)), pmf, where="mid", label=plain(name), **state_style(k))
    ax.set(xlabel="demand (units)", ylabel="probability", ylim=(0, None))
    if 1 < len(states) <= MOST_NAMED:
        ax.legend(frameon=False)
    return ax


def plot_parts(ax: Axes | None, parts: Mapping[str, float], unit: str) -> Axes:
    """A horizontal bar for each named amount."""
    ax = axes(ax)
    bars = ax.barh(range(len(parts)), list(parts.values()), color="0.45")
    ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.set_yticks(range(len(parts)), [plain(name) for name in parts])
    ax.set(xlabel=unit, ylim=(len(parts) - 0.4, -0.6))
    ax.margins(x=0.12)
    return ax


def shade_states(
    ax: Axes, states: NDArray[Any], names: Sequence[str], *, height: float = 0.05
) -> None:
    """Draw the state of each period as a ribbon along the foot of the axes."""
    for k in np.unique(states):
        edges = np.flatnonzero(np.diff(states == k, prepend=False, append=False)).reshape(-1, 2)
        ax.broken_barh(
            [(start - 0.5, stop - start) for start, stop in edges],
            (0, height),
            transform=ax.get_xaxis_transform(),
            facecolor=state_colour(k),
            label=plain(names[k]) if len(names) <= MOST_NAMED else None,
        )
