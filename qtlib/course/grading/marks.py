"""What one run of `qtlib grade` leaves for the next about a student, manual marks above all.

A submission leaves the gradebook before it is graded again, so that no score can be stale. Its
marks are saved first, and each is put back whenever the answer that it was given for turns up.
"""

import itertools
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode
from nbgrader.api import SubmittedNotebook

from ..notebooks import ipynb, tasks
from .intake import names
from .intake.students import Student

Versions = dict[str, list[str]]

_FIELDS = {"grades": ("manual_score", "extra_credit"), "comments": ("manual_comment",)}
_MOST_VERSIONS = 256


@dataclass
class Record:
    """One student's record."""

    student: str
    # Digests of the tests and of the work behind the scores; empty until grading has finished.
    tests: str = ""
    work: str = ""
    # grade id -> digest of the answer now in the gradebook
    answers: dict[str, str] = field(default_factory=dict)
    # grade id -> digest of an answer -> the marks given for it
    marks: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    # Those of `Student.ids`. The first format had none.
    ids: list[str] = field(default_factory=list)
    # A time that came apart from the files, and a digest of those that it came with.
    timed: list[str] = field(default_factory=list)

    def note_time(self, time: str, files: str, *, by_hand: bool = False) -> bool:
        """Return whether the two are in step: both as they were, both new, or mended by hand."""
        now = [f"{time} by hand" if by_hand else time, files]
        then = self.timed or ["", ""]
        if now[0] != then[0] and (files != then[1] or by_hand or then[0].endswith("by hand")):
            self.timed = now
        return self.timed == now

    def is_of(self, student: Student, ids: set[str], versions: Versions) -> bool:
        """Whether this is the student's record, kept under another name."""
        if not (ids | student.attachments()).isdisjoint(self.ids):
            return True
        owner, shared = student.owner, self.answers.keys() & versions.keys()
        same_work = bool(shared) and all(self.answers[name] in versions[name] for name in shared)
        if not self.ids and owner.platform == "Canvas":  # It may be named from a misread file.
            starts = (f"{self.student}_", f"{self.student}.")
            if same_work and any(u.parts[0].startswith(starts) for _, u in student.files):
                return True
        # What is left is a number of an unknown kind, which needs something to bear it out.
        name, _, number = self.student.rpartition("_")
        kinds = {id for id in (*self.ids, *ids) if id.startswith("Moodle")}
        from_moodle = owner.platform == "Moodle" and "_assignsubmission_" in "".join(self.ids)
        return (
            bool(number)
            and number == owner.id
            and (not self.ids or (from_moodle and len(kinds) < 2))
            and names.like_a_group(name) == names.like_a_group(owner.called)
            and (same_work or names.may_be_one(name, owner.called))
        )

    def inherit(self, earlier: "Record") -> None:
        """Take over the marks that the student was given under another name."""
        for name, given in earlier.marks.items():
            self.marks[name] = given | self.marks.get(name, {})
        self.ids, self.timed = sorted({*self.ids, *earlier.ids}), self.timed or earlier.timed

    def expect(self, versions: Versions) -> None:
        """Take note of the answers to be graded, and find what an earlier release gave them."""
        self.answers = {name: found[0] for name, found in versions.items()}
        for name, given in self.marks.items():
            if known := [version for version in versions.get(name, []) if version in given]:
                given[self.answers[name]] = given.pop(known[0])

    def remember(self, graded: SubmittedNotebook) -> None:
        """Take note of the marks and comments that the gradebook holds."""
        for name, answer in self.answers.items():
            values = {key: getattr(row, key) for row, key in _entries(graded, name)}
            given = {key: value for key, value in values.items() if value not in (None, "")}
            if given:
                self.marks.setdefault(name, {})[answer] = given
            elif self.work:  # Before the marks have been put back, a blank erases nothing.
                self.marks.get(name, {}).pop(answer, None)

    def restore(self, graded: SubmittedNotebook) -> None:
        """Put back the marks for unchanged answers."""
        for name, answer in self.answers.items():
            if given := self.marks.get(name, {}).get(answer):
                for row, key in _entries(graded, name):
                    setattr(row, key, given.get(key))
        for grade in graded.grades:
            unmarked = grade.manual_score is None and grade.auto_score is None
            grade.needs_manual_grade = unmarked and grade.max_score > 0

    def outdated(self) -> list[str]:
        """Return the cells that have been marked, but only as they were before."""
        marked = [name for name in self.answers if self.marks.get(name)]
        return [name for name in marked if self.answers[name] not in self.marks[name]]


def work_digest(notebook: NotebookNode) -> str:
    """Return a fingerprint of all that the student can change, and of where it stands."""
    own = [None if tasks.is_locked(cell) else _content(cell) for cell in notebook.cells]
    return ipynb.digest(own)


def answer_digests(notebook: NotebookNode) -> dict[str, str]:
    """Return, for each cell that can be marked, a fingerprint of the work that the mark is for."""
    return {name: found[0] for name, found in answer_versions(notebook, notebook).items()}


def answer_versions(notebook: NotebookNode, release: NotebookNode) -> Versions:
    """Return the same fingerprints, each followed by those that earlier releases would give.

    An answer cell that the student has not touched may have been added to the exercise since.
    """
    stubs = {tasks.grade_id(cell): cell.source.strip() for cell in release.cells}
    versions = {}
    for task in tasks.split(notebook):
        for cell in task.cells:
            if tasks.is_answer(cell):
                works = [[cell]]
            elif tasks.is_test(cell) or tasks.is_manual(cell):
                works = _works(task.cells, stubs) or _works(notebook.cells, stubs) or [[]]
            else:
                continue
            points = float(cell.metadata.nbgrader.get("points", 0))
            versions[tasks.grade_id(cell)] = [
                ipynb.digest([[_content(c) for c in work], points]) for work in works
            ]
    return versions


def _works(cells: list[NotebookNode], stubs: dict[str, str]) -> list[list[NotebookNode]]:
    """Return the student's cells, and then the same without some of the untouched ones."""
    own = [cell for cell in cells if tasks.is_answer(cell) or tasks.is_added(cell)]
    blank = [
        i
        for i, cell in enumerate(own)
        if tasks.is_answer(cell) and cell.source.strip() in ("", stubs.get(tasks.grade_id(cell)))
    ]
    choices = (c for size in range(len(blank) + 1) for c in itertools.combinations(blank, size))
    return [
        [cell for i, cell in enumerate(own) if i not in left_out]
        for left_out in itertools.islice(choices, _MOST_VERSIONS)
        if len(left_out) < len(own)
    ]


def _content(cell: NotebookNode) -> object:
    return [cell.cell_type, cell.source.strip(), cell.get("attachments")]


def _entries(graded: SubmittedNotebook, name: str) -> list[tuple[Any, str]]:
    """Return the gradebook's rows for one cell, each with the name of a field marked by hand."""
    return [
        (row, key)
        for table, keys in _FIELDS.items()
        for row in getattr(graded, table)
        if row.name == name
        for key in keys
    ]
