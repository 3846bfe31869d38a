"""The output folder of `qtlib grade`: an ordinary nbgrader course, with a record of each student.

Every file is replaced in one step, and a record calls a score current only once all else is in
place. So a run can be killed at any moment, and the next one carries on.
"""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import nbgrader
from nbformat import NotebookNode
from nbgrader.api import (
    Comment,
    Grade,
    Gradebook,
    MissingEntry,
    Notebook,
    SubmittedAssignment,
    SubmittedNotebook,
)
from nbgrader.utils import rmtree
from sqlalchemy.orm import Query, joinedload, selectinload, undefer

from .. import CourseError
from ..authoring import convert, exercises
from ..notebooks import files, ipynb
from ..notebooks.home import PACKAGE, read
from ..settings import settings
from .choices import STATE, check_folder
from .marks import Record
from .reports import ledger

GRADES, UPLOAD, REPORT, FEEDBACK = "grades.csv", "upload.csv", "report.html", "feedback.zip"

_RECORDS = "records"
_CONFIG = '''\
"""Lets `nbgrader` commands and the Formgrader work from this folder."""

from qtlib.course.settings import settings

c = get_config()
c.merge(settings(seal=False))
c.CourseDirectory.source_directory = "source"
c.CourseDirectory.release_directory = "release"
'''


@contextmanager
def opened(path: Path, assignment: str) -> Iterator["CourseFolder"]:
    """Take a folder that is new, empty, or left by an earlier grading of the same assignment."""
    check_folder(path, assignment)
    path.mkdir(parents=True, exist_ok=True)
    # SQLite's lock works on every system, and goes when its process does.
    with closing(sqlite3.connect(path / ".lock", timeout=0)) as lock:
        try:
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.OperationalError:
            raise CourseError(f"Another `qtlib grade` is at work in {path}. Let it end.") from None
        check_folder(path, assignment)  # Another run may have taken it meanwhile.
        folder = CourseFolder(path, assignment)
        with folder.gradebook:
            yield folder


class CourseFolder:
    """The files and the gradebook of one assignment."""

    def __init__(self, path: Path, assignment: str) -> None:
        self.path, self.assignment = path, assignment
        if not (path / STATE).exists():
            _save(path / STATE, {"assignment": assignment, "written": {}})
        self._state = _load(path / STATE, "assignment", "written")
        if not (path / "nbgrader_config.py").exists():
            files.write(path / "nbgrader_config.py", _CONFIG.encode())
        self.config = settings(seal=False)
        course = self.config.CourseDirectory
        course.source_directory, course.release_directory = "source", "release"
        convert.use_folder(self.config, path)
        self.gradebook = Gradebook(course.db_url, course.course_id)

    def notebook(self, step: str, student: str = ".") -> Path:
        """Return where nbgrader keeps a notebook at one step, such as "submitted"."""
        return self.path / step / student / self.assignment / f"{self.assignment}.ipynb"

    def page(self, student: str) -> Path:
        return self.path / "feedback" / f"{student}.html"

    def records(self) -> dict[str, Record]:
        fields = asdict(Record(""))
        paths = (self.path / _RECORDS).glob("[!.]*.json")
        found = (Record(**_load(path, *fields, ids=[], timed=[])) for path in paths)
        return {record.student: record for record in found}

    def save(self, record: Record) -> None:
        _save(self._record(record), asdict(record))

    def hand_on(self, earlier: Record, record: Record) -> None:
        """Move the marks of a withdrawn record to the student's new name."""
        self.withdraw(record)
        record.inherit(earlier)
        self.save(record)
        with suppress(MissingEntry):
            self.gradebook.remove_student(earlier.student)
        # On Windows and macOS, names that differ only in their capitals are one file.
        if not self._record(earlier).samefile(self._record(record)):
            self._record(earlier).unlink()

    def has(self, student: str) -> bool:
        """Whether the student is in the gradebook."""
        return self._entry(student).with_entities(SubmittedNotebook.id).first() is not None

    def graded(self, student: str) -> SubmittedNotebook | None:
        """Return the student's entry in the gradebook as it is now, if there is one."""
        # Left to itself, nbgrader would make several queries for each cell.
        grades = selectinload(SubmittedNotebook.grades)
        comments = selectinload(SubmittedNotebook.comments)
        whole = self._entry(student).options(
            grades.options(undefer(Grade.max_score), joinedload(Grade.cell)),
            comments.joinedload(Comment.cell),
        )
        return whole.populate_existing().one_or_none()

    def hand_marks(self) -> ledger.HandMarks:
        return ledger.hand_marks(self.path)

    def submit(self, student: str, notebook: bytes) -> None:
        files.write(self.notebook("submitted", student), notebook)

    def write_page(self, student: str, page: bytes) -> None:
        _update(self.page(student), page)

    def withdraw(self, record: Record) -> None:
        """Save the student's manual marks, then remove all that shows a score."""
        if graded := self.graded(record.student):
            record.remember(graded)
        if graded or record.work:
            record.tests = record.work = ""
            self.save(record)
        self.page(record.student).unlink(missing_ok=True)
        with suppress(MissingEntry):
            self.gradebook.remove_submission(self.assignment, record.student)
        for step in ("autograded", "submitted", "feedback"):
            if (folder := self.notebook(step, record.student).parents[1]).is_dir():
                rmtree(str(folder))

    def clear_outputs(self) -> dict[Path, Path]:
        """Remove what the last run ended with. Return the copies kept of files edited since."""
        outputs = [self.path / name for name in (GRADES, UPLOAD, REPORT, FEEDBACK)]
        kept = {
            path: files.keep_copy(path, self.path)
            for path in (*outputs, self.notebook("source"))
            if path.exists() and _digest(path.read_bytes()) != self._state["written"].get(path.name)
        }
        for path in (*outputs, self.path / ledger.FILE, self.notebook("source")):
            path.unlink(missing_ok=True)
        return kept

    def install(self, root: Path, *, afresh: bool = False) -> NotebookNode:
        """Copy in the solution from the course at `root`, and return its clean release."""
        if (source := self.notebook("source")).parent.exists():
            rmtree(str(source.parent))
        self._expect(source.name, exercises.solution(root, self.assignment))
        exercises.copy_solution(root, self.assignment, source.parent)
        # The gradebook itself holds the stamp, in case it is put back from a backup.
        with closing(sqlite3.connect(self.path / "gradebook.db", timeout=60)) as book:
            if afresh or book.execute("PRAGMA user_version").fetchone() != (self._stamp(),):
                book.execute("PRAGMA user_version = 0")
                convert.release(self.assignment, self.config)
                book.execute(f"PRAGMA user_version = {self._stamp()}")
        return ipynb.parse(self.notebook("release").read_bytes())

    def write(self, name: str, content: bytes) -> None:
        """Write one of the outputs."""
        self._expect(name, content)
        files.write(self.path / name, content)

    def _entry(self, student: str) -> Query[SubmittedNotebook]:
        self.gradebook.db.rollback()
        query: Query[SubmittedNotebook] = self.gradebook.db.query(SubmittedNotebook)
        return (
            query.join(
                SubmittedAssignment, SubmittedAssignment.id == SubmittedNotebook.assignment_id
            )
            .join(Notebook, Notebook.id == SubmittedNotebook.notebook_id)
            .filter(SubmittedAssignment.student_id == student, Notebook.name == self.assignment)
        )

    def _stamp(self) -> int:
        """Return a number, not 0, that stands for the source, its release, and what made that."""
        found = read(self.path, "source", "release")
        found |= read(PACKAGE / "course", "settings.py", "notebooks", "authoring/convert.py")
        sums = {name: _digest(content) for name, content in found.items()}
        return zlib.crc32(json.dumps([sums, nbgrader.__version__]).encode()) >> 1 or 1

    def _record(self, record: Record) -> Path:
        return self.path / _RECORDS / f"{record.student}.json"

    def _expect(self, name: str, content: bytes) -> None:
        self._state["written"][name] = _digest(content)
        _save(self.path / STATE, self._state)


def _save(path: Path, content: dict[str, Any]) -> None:
    _update(path, json.dumps(content, indent=1).encode())


def _update(path: Path, content: bytes) -> None:
    """Reading is much quicker than waiting for the disk."""
    if not path.is_file() or path.read_bytes() != content:
        files.write(path, content)


def _load(path: Path, *keys: str, **defaults: object) -> dict[str, Any]:
    try:
        content = defaults | json.loads(path.read_bytes())
        return {key: content[key] for key in keys}
    except (ValueError, TypeError, KeyError):
        raise CourseError(
            f"{path} is damaged. Restore it from a backup, or choose another --out."
        ) from None


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
