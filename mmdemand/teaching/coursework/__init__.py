"""Coursework: a problem of their own for each student, and exact marking.

``problem`` sets one problem from a family in ``FAMILIES``, and ``grade`` marks a whole class.
"""

from mmdemand.teaching.coursework.families import FAMILIES, problem
from mmdemand.teaching.coursework.grading import grade

__all__ = ["FAMILIES", "grade", "problem"]
