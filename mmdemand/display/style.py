"""One look for each state, in every plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#6B6B6B")
LINES = ("-", "--", "-.", ":")


def state_colour(k: int) -> str:
    """The colour of state k."""
    return COLOURS[k % len(COLOURS)]


def state_style(k: int) -> dict[str, Any]:
    """The colour and line style of state k, as keywords for ``plot``."""
    return {"color": state_colour(k), "linestyle": LINES[k % len(LINES)]}


def plain(text: str) -> str:
    """Keep a name as text: matplotlib reads ``$`` as maths and hides labels that start with _."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def axes(ax: Axes | None) -> Axes:
    """Return the given axes, or new ones."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(6.4, 3.4), layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    return ax


def name_ticks(ax: Axes, names: Sequence[str]) -> None:
    """Put names under x = 0, 1, ..., thinned and turned if they are many."""
    shown = range(0, len(names), 1 + (len(names) - 1) // 14)
    labels = [plain(names[i]) for i in shown]
    crowded = max(map(len, labels)) * len(labels) > 60
    ax.set_xticks(shown, labels, rotation=45 * crowded, ha="right" if crowded else "center")
