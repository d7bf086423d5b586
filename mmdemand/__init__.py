"""Optimal policies for multiechelon inventory systems with Markov-modulated demand."""

from mmdemand.model.assembly import AssemblySystem, Item
from mmdemand.model.demand import MarkovDemand
from mmdemand.model.policy import Policy
from mmdemand.model.systems import SerialSystem, SingleLocation

__all__ = ["AssemblySystem", "Item", "MarkovDemand", "Policy", "SerialSystem", "SingleLocation"]
