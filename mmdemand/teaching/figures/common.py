"""What many figures share: one look for each role, and the ribbon of states."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from mmdemand.display.plots import shade_states
from mmdemand.model.demand import DemandPath
from mmdemand.model.frozen import FrozenMap

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS: dict[str, dict[str, Any]] = {
    "position": {"color": "black", "linewidth": 1.6},
    "level": {"color": "0.45", "linewidth": 1.0, "linestyle": (0, (1, 1))},
    "ghost": {"color": "#7B4FA3", "linewidth": 1.6, "linestyle": (0, (4, 2))},
    "bound": {"color": "black", "linewidth": 1.0, "linestyle": (0, (6, 3))},
    "before": {"color": "0.7", "linewidth": 1.4},
    "kept": {"color": "#009E73", "linewidth": 2.2},
    "penalty": {"color": "#CC79A7", "linewidth": 2.2},
    "excess": {"facecolor": "0.75", "edgecolor": "0.4", "hatch": "////", "linewidth": 0},
}
#: Matplotlib keywords for each role, as in ``ax.plot(x, y, **LOOKS["ghost"])``.
LOOKS = FrozenMap({role: FrozenMap(look) for role, look in _LOOKS.items()})


def ribbon(ax: Axes, path: DemandPath) -> Axes:
    """Draw each period's state along the foot of the axes, and make room for it.

    Call it last. It takes a simulation's path too.
    """
    low, high = ax.get_ylim()
    shade_states(ax, path.states, path.state_names)
    ax.set(xlim=(-0.5, len(path.states) - 0.5), ylim=(low - 0.08 * (high - low), high))
    return ax
