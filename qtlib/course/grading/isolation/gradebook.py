"""One open gradebook for all of nbgrader's steps.

Each step opens its own, nine times for a student. Each then compiles its SQL anew, and has a
query and a commit for every cell, which together take longer than most notebooks do to run.
"""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nbgrader.api import BaseCell, Comment, Grade, Gradebook, GradeCell, SourceCell
from nbgrader.converters import autograde
from nbgrader.preprocessors import (
    latesubmissions,
    overwritecells,
    overwritekernelspec,
    saveautogrades,
)

_STEPS: tuple[Any, ...] = (
    autograde,
    overwritekernelspec,
    overwritecells,
    saveautogrades,
    latesubmissions,
)


class _Shared(Gradebook):
    """Each `with` block is one transaction, and fetches the rows of a notebook's cells at once."""

    def __enter__(self) -> "_Shared":
        self.db.commit = lambda: None
        self._rows = functools.cache(self._fetch)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        del self.db.commit, self._rows
        if kind is None:
            self.db.commit()
        self.db.rollback()

    # What is not among the rows is left to nbgrader, to find elsewhere or to report.
    def find_source_cell(self, name: str, *where: str) -> Any:
        return self._rows(SourceCell, *where).get(name) or super().find_source_cell(name, *where)

    def find_graded_cell(self, name: str, *where: str) -> Any:
        return self._rows(GradeCell, *where).get(name) or super().find_graded_cell(name, *where)

    def find_grade(self, name: str, *where: str) -> Any:
        return self._rows(Grade, *where).get(name) or super().find_grade(name, *where)

    def find_comment(self, name: str, *where: str) -> Any:
        return self._rows(Comment, *where).get(name) or super().find_comment(name, *where)

    def _fetch(self, table: Any, notebook: str, assignment: str, *student: str) -> dict[str, Any]:
        if student:
            owner = self.find_submission_notebook(notebook, assignment, *student)
            rows = self.db.query(BaseCell.name, table).join(table, table.cell_id == BaseCell.id)
        else:
            owner = self.find_notebook(notebook, assignment)
            rows = self.db.query(table.name, table)
        return dict(rows.filter(table.notebook_id == owner.id).all())


_opened = functools.lru_cache(1)(_Shared)


@contextmanager
def shared(url: str, course: str) -> Iterator[None]:
    """Have the steps of `nbgrader autograde` use this process's gradebook."""
    gradebook = _opened(url, course)
    try:
        for step in _STEPS:
            step.Gradebook = lambda *_, **__: gradebook
        yield
    finally:
        for step in _STEPS:
            step.Gradebook = Gradebook
        gradebook.close()  # Its connections go, and its compiled SQL stays.
