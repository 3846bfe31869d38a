"""Reading the output folders of `qtlib grade`, of any release, and changing nothing in them."""

import hashlib
import json
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import CourseError
from ...notebooks import ipynb, tasks
from ...notebooks.home import lectures
from ..intake.names import letters, plain
from ..reports import ledger, sections
from ..reports.ledger import Entry, Ledger, Listed, TaskResult
from ..reports.sheets import Sheet

# student -> grade id -> the score, the maximum, and the points that wait for a marker
_Points = dict[str, dict[str, tuple[float, float, float]]]

_POINTS = """
SELECT handed.student_id, cell.name, needs_manual_grade,
    coalesce(manual_score, auto_score, 0) + coalesce(extra_credit, 0),
    coalesce(grade_cells.max_score, task_cells.max_score)
FROM grade
JOIN base_cell AS cell ON cell.id = grade.cell_id
LEFT JOIN grade_cells ON grade_cells.id = cell.id
LEFT JOIN task_cells ON task_cells.id = cell.id
JOIN submitted_notebook AS notebook ON notebook.id = grade.notebook_id
JOIN submitted_assignment AS handed ON handed.id = notebook.assignment_id
"""


def read(folders: Sequence[Path], root: Path) -> tuple[list[Ledger], list[str]]:
    """Return each folder's results, and warnings. `root` has the lectures."""
    weeks, warnings = [], []
    homes: dict[str, Path] = {}
    for folder in folders:
        week = ledger.read(folder)
        if other := homes.get(week.assignment):
            if not other.samefile(folder):
                raise CourseError(
                    f"{other} and {folder} both hold {week.assignment}. Name one of them. To join "
                    "late work or another section to the class, use `qtlib grade --add`."
                )
            warnings.append(f"{folder} is named twice, and counts once.")
            continue
        homes[week.assignment] = folder
        is_old, is_edited = not (folder / ledger.FILE).exists(), _is_edited(folder)
        if is_old:
            points = _points(folder)
            week = _with_tasks(_with_people(week, folder), folder, root, points)
            is_behind = not is_edited and any(_differs(entry, points) for entry in week.entries)
        else:
            is_behind = week.is_behind(folder)
        if is_behind:
            warnings.append(
                f"Marks entered in {folder} since it was last graded are not counted here. "
                "Run `qtlib grade` on it, and then this again."
            )
        if is_edited:
            warnings.append(
                f"{folder / 'grades.csv'} has been edited, and the edits are "
                f"{'counted until it is graded again' if is_old else 'not counted'}. "
                "To change a score for good, use `qtlib mark`."
            )
        weeks.append(week)
    return weeks, warnings


def _is_edited(folder: Path) -> bool:
    with suppress(OSError, ValueError, LookupError, TypeError):
        written = json.loads((folder / "qtlib.json").read_bytes())["written"]["grades.csv"]
        return bool(written != hashlib.sha256((folder / "grades.csv").read_bytes()).hexdigest())
    return False


# An older folder has no results.json, but most of what that holds is somewhere in it.


def _points(folder: Path) -> _Points:
    path = folder.resolve() / "gradebook.db"
    found: _Points = defaultdict(dict)
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True, timeout=60)) as book:
            for student, cell, waits, score, top in book.execute(_POINTS):
                found[student][cell] = score, top, top if waits else 0
    except sqlite3.Error as error:
        raise CourseError(f"{path} cannot be read ({error}). Restore it from a backup.") from None
    return found


def _differs(entry: Entry, points: _Points) -> bool:
    score, _, pending = _sums(list(points[entry.student].values()))
    now = [float(f"{value:g}") for value in (score, pending)]  # as grades.csv has them
    return entry.score is not None and now != [entry.score, entry.pending]


def _sums(cells: list[tuple[float, float, float]]) -> tuple[float, float, float]:
    score, top, pending = (sum(cell[i] for cell in cells) for i in range(3))
    return score, top, pending


def _with_tasks(week: Ledger, folder: Path, root: Path, points: _Points) -> Ledger:
    name, course = week.assignment, sections.Lectures(lectures(root))
    try:
        release = ipynb.parse((folder / "release" / name / f"{name}.ipynb").read_bytes())
    except (OSError, CourseError):
        return week
    linking = tasks.split(release)
    with suppress(OSError, CourseError):  # The first release's tasks had no links to the lectures.
        today = lectures(root).with_name("exercises") / name / f"{name}.ipynb"
        linking += tasks.split(ipynb.parse(today.read_bytes()))
    cited = {task.name: course.linked(task, name) for task in linking}
    ids = [(task.name, list(map(tasks.grade_id, task.cells))) for task in tasks.split(release)]

    def by_task(student: str) -> list[TaskResult]:
        own = points[student]
        sums = [(title, _sums([own[id] for id in cells if id in own])) for title, cells in ids]
        return [TaskResult(title, *found, [], cited[title]) for title, found in sums if found[1]]

    return replace(week, entries=[replace(e, tasks=by_task(e.student)) for e in week.entries])


def _with_people(week: Ledger, folder: Path) -> Ledger:
    """The records may tell the platform, and upload.csv has addresses and who is excused."""
    platform, people = "", []
    with suppress(CourseError, OSError):
        sheet = Sheet.read(folder / "upload.csv")
        titles = list(sheet.layout.titles())
        platform, excused = sheet.platform, set()
        with suppress(CourseError):
            column = titles[0] if len(titles) == 1 else sheet.choose_column(week.assignment)
            excused = sheet.excused(column)
        people = [
            Listed(p.id, p.student, p.name, sorted(p.handles), p.id in excused)
            for p in sheet.roster.people.values()
        ]
    entries = []
    for entry in week.entries:
        owner, ids = _owner(folder, entry.student), []
        for student in entry.members or [entry.student]:
            # Moodle's number may be a group's, so there the name must agree as well.
            number = student.rpartition("_")[2] if platform == "Canvas" else None
            found = [
                p.id
                for p in people
                if p.id == number
                or plain(student) in p.handles
                or letters(student) == letters(p.student)
            ]
            ids += found if len(found) == 1 else []
        entries.append(replace(entry, owner=owner, people=ids))
    return replace(week, entries=entries, platform=platform, people=people)


def _owner(folder: Path, student: str) -> dict[str, Any]:
    ids = []
    with suppress(OSError, ValueError, LookupError, TypeError):
        ids = json.loads((folder / "records" / f"{student}.json").read_bytes())["ids"]
    for platform, _, id in (text.partition(" user ") for text in ids):
        if platform in ("Canvas", "Blackboard"):
            return {"name": student, "platform": platform, "id": id}
    if any("_assignsubmission_" in text for text in ids):
        return {"name": student, "platform": "Moodle", "id": student.rpartition("_")[2]}
    return {"name": student} if ids else {}
