"""A class's answers, marked into one table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from mmdemand.model import checks
from mmdemand.teaching.coursework.draws import is_blank, spelling, student_id
from mmdemand.teaching.coursework.families import FAMILIES, problem

if TYPE_CHECKING:
    import pandas as pd

ID_HEADINGS = "student", "student_id", "student_number", "id"
COLUMNS = ["student", "family", "result", "gap", "feedback"]
UNSORTED = ""  # the key for answers that came without the name of a family
Submission = tuple[Any, dict[str, Any]]  # an id as it was typed, and the answers by family
Verdict = tuple[str, float | None, str]  # the result, the gap and the feedback


def grade(
    answers: Any,
    *,
    family: str | None = None,
    course: Any = "",
    students: Iterable[Any] | None = None,
) -> pd.DataFrame:
    """Mark a class's answers. A fault in one answer is reported in its row, and stops nothing.

    Parameters
    ----------
    answers : DataFrame or mapping
        A DataFrame has a column "student" (or "student id", or "id") and a column named after each
        family that was set; its other columns are ignored. A mapping takes each id to a dict of
        answers by family.
    family : str, optional
        The only family to mark. A mapping or a Series then takes each id straight to its answer,
        and a DataFrame's column may be called "answer".
    course : str, optional
        As it was given to ``problem``.
    students : list, optional
        The ids of the whole class, so that those who sent nothing are listed too.

    Returns
    -------
    DataFrame
        A row for each submission and family, with the columns student, family, result, gap and
        feedback. The result is "correct", "wrong", "malformed", "missing" or "repeated". Of a
        student's answers to one problem, the last that isn't blank counts, and the others are
        "repeated". The gap is a policy's excess cost, as a fraction of the optimal cost.

    Examples
    --------
    >>> right = problem("chain", "ab1").solution()
    >>> marks = grade({"ab1": right, "ab2": "9, 20", "ab3": None}, family="chain")
    >>> marks.result.tolist()
    ['correct', 'malformed', 'missing']
    """
    import pandas as pd

    course = spelling(course, "course")
    family = None if family is None else checks.option(family, "family", FAMILIES)
    read = _from_frame if hasattr(answers, "columns") else _from_mapping
    families, submissions = read(answers, family)
    roster = None if students is None else _roster(students)
    seen = {_id(typed) for typed, _ in submissions}
    submissions += [(student, {}) for student in roster or () if student not in seen]

    table = pd.DataFrame(list(_rows(submissions, families, course, roster)), columns=COLUMNS)
    return table.astype({"gap": "Float64"})


def _rows(
    submissions: list[Submission], families: list[str], course: str, roster: list[str] | None
) -> Iterator[tuple[Any, ...]]:
    counting: dict[tuple[str, str], int] = {}
    for n, (typed, sent) in enumerate(submissions):
        for family in families:
            if not is_blank(sent.get(family)) or (_id(typed), family) not in counting:
                counting[_id(typed), family] = n

    for n, (typed, sent) in enumerate(submissions):
        for family in families:
            student = _id(typed)
            result, gap, feedback = _verdict(family, typed, course, sent)
            if not student:
                feedback = f"In submission {n + 1}: {feedback}"
            elif (other := counting[student, family]) != n:
                result, feedback = "repeated", f"Submission {other + 1} counts instead. {feedback}"
            if student and roster is not None and student not in roster:
                feedback = f"This id is not in the class list. {feedback}"
            yield student, family, result, gap, feedback


def _verdict(family: str, student: Any, course: str, sent: dict[str, Any]) -> Verdict:
    try:
        student_id(student)
        if UNSORTED in sent:
            raise TypeError(
                f"answers go in a dict by family, not as {checks.shown(sent[UNSORTED])}"
            )
        if is_blank(answer := sent.get(family)):
            return "missing", None, "No answer."
        mark = problem(family, student, course=course).check(answer)
    except (TypeError, ValueError) as error:
        return "malformed", None, str(error)[:1].upper() + str(error)[1:]
    return "correct" if mark else "wrong", mark.gap, mark.feedback


def _id(typed: Any) -> str:
    """An id's spelling, or "" if it has none."""
    try:
        return student_id(typed)
    except (TypeError, ValueError):
        return ""


def _roster(students: Any) -> list[str]:
    listed = isinstance(students, Iterable) and not isinstance(students, str)
    if not listed or hasattr(students, "columns"):
        raise TypeError(f"students must be a list of ids, not {checks.shown(students)}")
    return list(dict.fromkeys(student_id(typed) for typed in students if not is_blank(typed)))


def _from_mapping(answers: Any, family: str | None) -> tuple[list[str], list[Submission]]:
    if not hasattr(answers, "items"):
        raise TypeError(f"answers must be a DataFrame or a mapping, not {checks.shown(answers)}")
    submissions = [(typed, _by_family(sent, family)) for typed, sent in answers.items()]
    named = {family, *(name for _, sent in submissions for name in sent)}
    families = [name for name in FAMILIES if name in named]
    if submissions and not families:
        raise ValueError(
            "answers names no family: give family=, or for each student a dict of answers whose "
            f"keys are among {checks.listed(FAMILIES)}"
        )
    return families, submissions


def _by_family(sent: Any, family: str | None) -> dict[str, Any]:
    """One student's answers, from a dict by family or, if the family is known, from one answer."""
    entries = {_heading(key): sent[key] for key in sent} if isinstance(sent, Mapping) else {}
    named = {name: answer for name, answer in entries.items() if name in FAMILIES}
    if family:
        return {family: named.get(family) if named else sent}
    _warn_of_near_misses(entries)
    return named if isinstance(sent, Mapping) or is_blank(sent) else {UNSORTED: sent}


def _from_frame(frame: pd.DataFrame, family: str | None) -> tuple[list[str], list[Submission]]:
    if _heading(frame.index.name) in ID_HEADINGS:
        frame = frame.reset_index(allow_duplicates=True)
    headings = [_heading(column) for column in frame.columns]
    if family and family not in headings:
        headings = [family if heading == "answer" else heading for heading in headings]
    ids = [heading for heading in ID_HEADINGS if heading in headings]
    wanted = [family] if family else FAMILIES
    families = [heading for heading in headings if heading in wanted]
    found = f"answers has the columns {checks.listed(map(str, frame.columns))}"
    if len(ids) != 1 or headings.count(ids[0]) > 1:
        raise ValueError(f"{found}, but needs exactly one of {checks.listed(ID_HEADINGS)}")
    if not families or len(set(families)) < len(families):
        raise ValueError(
            f"{found}, but needs one column for each family that was set, "
            f"named from {checks.listed(wanted)}"
        )
    _warn_of_near_misses(headings)
    rows = [dict(zip(headings, row, strict=True)) for row in frame.itertuples(index=False)]
    return families, [(row[ids[0]], {name: row[name] for name in families}) for row in rows]


def _heading(text: Any) -> str:
    """A form's heading, such as "Lead-time demand:", as a name."""
    return "_".join(re.findall(r"[^\W_]+", str(text).lower()))


def _warn_of_near_misses(headings: Iterable[str]) -> None:
    for heading in headings:
        near = [name for name in FAMILIES if name in heading]
        near += get_close_matches(heading, FAMILIES, cutoff=0.75)
        if near and heading not in FAMILIES:
            checks.warn(f"answers has {heading!r}, which is not marked: should it be {near[0]!r}?")
