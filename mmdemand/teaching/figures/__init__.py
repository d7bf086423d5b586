"""The book's figures. Each takes models or results, and returns a Figure or its Axes."""

from mmdemand.display.style import state_colour, state_style
from mmdemand.teaching.figures.common import LOOKS, ribbon

__all__ = [
    "LOOKS",
    "ribbon",
    "state_colour",
    "state_style",
]
