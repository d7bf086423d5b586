"""Optimal policies for multiechelon inventory systems with Markov-modulated demand."""

from mmdemand.model.assembly import AssemblySystem, Item
from mmdemand.model.demand import MarkovDemand
from mmdemand.model.policy import Policy
from mmdemand.model.systems import SerialSystem, SingleLocation
from mmdemand.solvers.evaluation import evaluate
from mmdemand.solvers.solve import solve
from mmdemand.witnesses.brute_force import brute_force

__all__ = [
    "AssemblySystem",
    "Item",
    "MarkovDemand",
    "Policy",
    "SerialSystem",
    "SingleLocation",
    "evaluate",
    "solve",
    "brute_force",
]
