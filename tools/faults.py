"""Check that the chapters alone notice when the library's mathematics is wrong.

Each fault is put into a copy of the package, and the chapters are run against the copy until an
assertion fails or an output changes. Any other exception is a crash, and doesn't count.
"""

import functools
import os
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from nbclient.exceptions import CellExecutionError

from tools.notebooks import CHAPTERS, ROOT, execute, read, stored_form


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    right: str
    wrong: str
    likeliest: int  # the chapter to try first

    def apply(self, source):
        if (count := source.count(self.right)) != 1:
            raise ValueError(f"{self.file} must hold {self.right!r} once, not {count} times")
        return source.replace(self.right, self.wrong)


FAULTS = [
    Fault(
        "L periods of demand in place of L + 1",
        "mmdemand/solvers/paper.py",
        right="demand.lead_time_demand(L, size=top), mean_demand(demand, L + 1)",
        wrong="demand.joint_lead_time_demand(L, size=top).sum(axis=1), mean_demand(demand, L)",
        likeliest=4,
    ),
    Fault(
        "The largest minimiser chosen for i*",
        "mmdemand/solvers/reduction.py",
        right="i_star = min(",
        wrong="i_star = max(",
        likeliest=4,
    ),
    Fault(
        "The P(D = 0) term dropped",
        "mmdemand/solvers/reduction.py",
        right=" - f[:, :1] * P_UU",
        wrong="",
        likeliest=5,
    ),
    Fault(
        "The penalty taken at the ordering state",
        "mmdemand/solvers/paper.py",
        right="H = expected_penalty(demand, penalty, L)",
        wrong="H = [expected_penalty(demand, [g] * len(penalty), L)[k] "
        "for k, g in enumerate(penalty)]",
        likeliest=10,
    ),
    Fault(
        "p in place of p + H1",
        "mmdemand/solvers/paper.py",
        right="(p + H) * backorders",
        wrong="p * backorders",
        likeliest=10,
    ),
]


def objection(chapter, folder):
    """Run a chapter against the package in `folder`. Say how it objects, or return None."""
    notebook = read(chapter)
    try:
        execute(notebook, env=os.environ | {"PYTHONPATH": str(folder)})
    except CellExecutionError as error:
        if error.ename == "AssertionError":
            return "an assertion fails"
        print(f"{chapter.name} crashes: {error.ename}: {error.evalue}", flush=True)
    for old, new in zip(read(chapter).cells, stored_form(notebook).cells, strict=True):
        if any(output.output_type == "error" for output in new.get("outputs", [])):
            break
        if old.get("outputs") != new.get("outputs"):
            return f"the output of cell {new.execution_count} changes"
    return None


@functools.cache
def require_sound(chapter):
    """A chapter that objects to the right library proves nothing by objecting to a wrong one."""
    if reason := objection(chapter, ROOT):
        raise SystemExit(f"{chapter.name} fails with no fault put in: {reason}")


def is_caught(fault):
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "mmdemand", Path(folder, "mmdemand"))
        file = Path(folder, fault.file)
        file.write_text(fault.apply(file.read_text(encoding="utf-8")), encoding="utf-8")
        for chapter in sorted(CHAPTERS, key=lambda path: abs(int(path.name[:2]) - fault.likeliest)):
            if reason := objection(chapter, folder):
                require_sound(chapter)
                print(f"{fault.name}: caught by {chapter.name}, where {reason}.", flush=True)
                return True
    return False


def main():
    if missed := [fault.name for fault in FAULTS if not is_caught(fault)]:
        raise SystemExit("No chapter catches: " + "; ".join(missed))


if __name__ == "__main__":
    main()
