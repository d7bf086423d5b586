"""The entry point: check the arguments, and choose the algorithm."""

import numpy as np

from mmdemand.model import checks
from mmdemand.model.assembly import AssemblySystem, System
from mmdemand.model.policy import labelled
from mmdemand.model.systems import SerialSystem
from mmdemand.results.solution import Solution
from mmdemand.solvers import paper
from mmdemand.solvers.assembly import solution_by_item
from mmdemand.solvers.fixed_cost import solve_fixed_cost
from mmdemand.solvers.stages import Stages, capped
from mmdemand.solvers.sweep import sweep_stages


def solve(system: System, *, method: str = "sweep") -> Solution:
    """Find the policy with the lowest long-run average cost.

    Parameters
    ----------
    system : SingleLocation, SerialSystem or AssemblySystem
    method : {"sweep", "paper"}, optional
        Both give the same levels and bounds. The sweep is fast. The paper's method keeps every
        iteration in ``trace``, and needs positive echelon holding costs and no fixed cost.

    Returns
    -------
    Solution
        Where several levels are equally good, it has the smallest.

    Examples
    --------
    >>> import mmdemand as mm
    >>> week = mm.MarkovDemand.cyclic([[0.2, 0.3, 0.5], {0: 1}], ["open", "closed"])
    >>> solve(mm.SingleLocation(week, lead_time=0, holding_cost=1, backorder_cost=1.5))
    Optimal levels
             open  closed
    stage 1     1       0
    cost per period: 0.5750
    """
    checks.instance(system, "system", SerialSystem, AssemblySystem)
    method = checks.option(method, "method", ("sweep", "paper"))
    if isinstance(system, AssemblySystem):
        return solution_by_item(system, solve(system.to_serial(), method=method))

    trace = points = None
    if method == "paper":
        trace = paper.trace(system)
        levels = np.array([stage.levels for stage in trace])
        bounds = np.array([stage.bound for stage in trace])
    elif system.fixed_cost:
        levels, bounds, points = solve_fixed_cost(system)
    else:
        levels, bounds, _ = sweep_stages(Stages(system), system.n_stages)
    policy = labelled(system, capped(levels, system), points, name="Optimal levels")
    return Solution(policy, float(bounds.sum()), bounds, trace)
