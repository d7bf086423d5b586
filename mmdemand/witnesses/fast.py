"""The simulator of order-up-to policies, which needs no loop over time.

Let C(t) be the demand before period t, and X_n(t) = IP_n(t) + C(t). Demand leaves X_n alone and
a shipment raises it, so it counts all that has ever been sent to stage n. Stage n can't be sent
more than stage n + 1 has received, so X_n is the running maximum of

    min(s_n(W(t)) + C(t), X_{n+1}(t - L_{n+1})).

In a tree each item is counted in its own units, and there is one such bound for every part.
"""

from __future__ import annotations

import numpy as np

from mmdemand.model.assembly import System
from mmdemand.model.demand import DemandPath
from mmdemand.model.frozen import Ints
from mmdemand.model.policy import Policy
from mmdemand.model.stock import Place, Stock, places
from mmdemand.results.path import StockPath


def run(
    system: System, policy: Policy, stock: Stock, path: DemandPath, first: int
) -> tuple[StockPath, Stock]:
    """Go through a path that starts in period ``first``. Return its record and the stock left."""
    tree, T = places(system), len(path)
    C = np.concatenate([[0], path.demands.cumsum()])
    X = _sent(tree, policy, stock, path.states, C[:-1])
    shipments, net, in_transit = (np.empty((len(tree), T), np.int64) for _ in range(3))
    for n, place in enumerate(tree):
        sent, received = _ago(X[n], 0, T), _ago(X[n], place.lead_time, T)
        gone = place.quantity * _ago(X[place.parent], 0, T) if n else C[1:]
        shipments[n] = sent - _ago(X[n], 1, T)
        in_transit[n] = sent - received
        net[n] = received - gone
    record = StockPath(
        path.states,
        path.demands,
        path.state_names,
        shipments=shipments.T,
        on_hand=np.maximum(net, 0).T,
        in_transit=in_transit.T,
        backorders=np.maximum(-net[0], 0),
        first_period=first,
        system=system,
    )
    pipelines = [np.diff(X[n][T:]) for n in range(len(tree))]
    return record, Stock(system, on_hand=net[:, -1], pipelines=pipelines)


def _sent(
    tree: tuple[Place, ...], policy: Policy, stock: Stock, W: Ints, C: Ints
) -> dict[int, Ints]:
    """X_n(t) for t = -L_n - 1, ..., T - 1. The opening stock gives the values before t = 0."""
    X: dict[int, Ints] = {}
    T = len(W)
    for n, place in reversed(list(enumerate(tree))):
        opening = int(stock.positions[n])
        reach = policy.levels[n][W] + place.units * C
        if policy.reorder_points is not None and not X:
            reach = _reorder(opening, policy.reorder_points[W] + C, reach)
        for j in place.parts:
            reach = np.minimum(reach, _ago(X[j], tree[j].lead_time, T) // tree[j].quantity)
        if place.gap is not None:  # the item keeps pace with the next one
            in_time = _ago(X[n + 1], place.gap, T) // tree[n + 1].units
            reach = np.minimum(reach, place.units * in_time)
        past = np.cumsum([opening - sum(stock.pipelines[n]), *stock.pipelines[n]])
        X[n] = np.maximum.accumulate(np.concatenate([past, reach]))
    return X


def _ago(X: Ints, lag: int, T: int) -> Ints:
    """X(t - lag) for t = 0, ..., T - 1."""
    return X[len(X) - T - lag : len(X) - lag]


def _reorder(x: int, points: Ints, levels: Ints) -> Ints:
    """X_N under an (s, S) policy. Each order decides when the next falls due, so this is a loop."""
    return np.array(
        [x := S if x <= s else x for s, S in zip(points.data, levels.data, strict=True)]
    )
