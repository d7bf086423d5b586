"""How much backlog, stock and shipping brute force allows: a first guess, and how it grows."""

from bisect import bisect_left
from typing import Any

import numpy as np

from mmdemand.witnesses.brute_period import SMALLER, Box, Tree

RARE = 1e-12  # a physical state with a smaller long-run share counts as never visited
LARGEST_DEMAND = 2_000


def largest_demand(tree: Tree) -> int:
    """The demand beyond which the rest of every law is too rare to cost anything."""
    dearness = max(1.0, tree.backorder_cost / tree.holding[0])

    def enough(d: int) -> bool:
        return all(
            f.tail(d) * dearness * (f.largest if f.largest < np.inf else 1) <= RARE
            for f in tree.demand.distributions
        )

    if not enough(LARGEST_DEMAND):
        raise ValueError(
            f"The problem is too large: demand in a period can exceed {LARGEST_DEMAND:,} units, "
            f"too often to ignore. {SMALLER}"
        )
    return bisect_left(range(LARGEST_DEMAND), True, key=enough)


def first_box(tree: Tree) -> Box:
    """A guess at the box that will be needed, so that too large a one is refused at the outset.

    The answer doesn't rest on it: ``widen`` corrects a guess that is too small.
    """
    d, means, L = largest_demand(tree), tree.demand.means, tree.lead_time
    cost_of_waiting = 1 / tree.added[-1] + 1 / tree.backorder_cost if tree.fixed_cost else 0
    batch = min(2 * tree.fixed_cost * tree.demand.mean * cost_of_waiting, 1e18) ** 0.5  # the EOQ
    catch_up = min(d, np.ptp(means) * max(L))  # when the demand state changes
    backlog = d + round(tree.demand.mean * sum(L))
    shipment = tuple(round(d + batch + catch_up) * Q for Q in tree.units.tolist())
    stock = round(d + batch + means.max() * L[0]), *shipment[1:]
    guess = Box(backlog, stock, shipment)
    return widen(tree, guess, guess)


def widen(tree: Tree, box: Box, used: Box) -> Box:
    """Enlarge a box to half as much again as was used, plus the makings of one end product.

    With a fixed cost a much larger order may pay where a slightly larger one doesn't, so stock
    and shipments get twice what was used.
    """

    def roomy(allowed: Any, needed: Any) -> tuple[int, ...]:
        spare = np.array(needed) // (1 if tree.fixed_cost else 2) + tree.units
        return tuple(np.maximum(allowed, needed + spare).tolist())

    backlog = max(box.backlog, used.backlog + used.backlog // 2 + 1)
    return Box(backlog, roomy(box.stock, used.stock), roomy(box.shipment, used.shipment))
