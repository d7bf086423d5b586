"""Solve a catalogue of systems, here or on any executor."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, as_completed
from typing import Any

from mmdemand.model import checks
from mmdemand.model.assembly import System
from mmdemand.results.solution import Solution
from mmdemand.solvers.solve import solve

LARGEST_BATCH = 50  # systems in one task: enough to hide the cost of sending it


def solve_many(
    systems: Iterable[System], executor: Executor | None = None, *, progress: bool | None = None
) -> list[Solution | Exception]:
    """Solve many systems. One that fails costs no other its result.

    Parameters
    ----------
    systems : iterable of systems
    executor : concurrent.futures.Executor, optional
        Where to do the work: a ``ProcessPoolExecutor``, say, or a Dask client's
        ``get_executor()``. It is left running. By default the work is done in this process.
    progress : bool, optional
        Whether to show a progress bar. By default one appears after a second.

    Returns
    -------
    list
        In the order of ``systems``: each one's ``Solution``, or else the exception that it raised.
        If there are any of those, a warning says so.

    Examples
    --------
    >>> from mmdemand.teaching import examples
    >>> shops = [examples.shop().replace(backorder_cost=p) for p in (4, 9)]
    >>> [best.levels.tolist() for best in solve_many(shops)]
    [[[5, 16, 22]], [[7, 18, 26]]]
    """
    from tqdm import tqdm

    if isinstance(systems, Mapping | str) or not isinstance(systems, Iterable):
        raise TypeError(
            "systems must be a list of systems (of a dict, pass its values), "
            f"not a {type(systems).__name__}"
        )
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()  # type: ignore[union-attr]
    if executor is not None:
        checks.instance(executor, "executor", Executor)
    systems = list(systems)

    results: dict[int, Solution | Exception] = {}
    with tqdm(total=len(systems), unit=" systems", disable=progress is False,
              delay=0 if progress else 1) as bar:  # fmt: skip
        for i, result in _outcomes(dict(enumerate(systems)), executor):
            results[i] = result
            bar.update()
    if failed := sorted(i for i, result in results.items() if isinstance(result, Exception)):
        checks.warn(
            f"{len(failed)} of {len(systems)} systems failed, and have an exception in place of a "
            f"solution. The first is at position {failed[0]}: {results[failed[0]]}"
        )
    return [results[i] for i in range(len(systems))]


def _outcomes(
    systems: Mapping[int, Any], executor: Executor | None, size: int | None = None
) -> Iterable[tuple[int, Solution | Exception]]:
    """Each system's position and outcome, as they come."""
    if executor is None:
        yield from ((i, _solve_each([system])[0]) for i, system in systems.items())
        return
    places, size = list(systems), size or min(LARGEST_BATCH, 1 + len(systems) // 64)
    tasks = {}
    lost: dict[int, Exception] = {}
    try:
        for batch in (places[i : i + size] for i in range(0, len(places), size)):
            try:
                tasks[executor.submit(_solve_each, [systems[i] for i in batch])] = batch
            except Exception as error:
                lost |= dict.fromkeys(batch, error)
        for task in as_completed(tasks):
            try:
                yield from zip(tasks[task], task.result(), strict=True)
            except Exception as error:
                lost |= dict.fromkeys(tasks[task], error)
    finally:
        for task in tasks:  # after an interrupt, leave no work queued
            task.cancel()
    if size > 1:  # a batch couldn't be sent or run: find which of its systems is to blame
        yield from _outcomes({i: systems[i] for i in lost}, executor, size=1)
    else:
        yield from lost.items()


def _solve_each(systems: list[Any]) -> list[Solution | Exception]:
    outcomes: list[Solution | Exception] = []
    for system in systems:
        try:
            outcomes.append(solve(system))
        except Exception as error:
            outcomes.append(error.with_traceback(None))  # a traceback would keep large arrays alive
    return outcomes
