"""`qtlib grade`: from a folder or zip of submissions to grades and feedback, through nbgrader."""

import hashlib
from collections.abc import Callable
from contextlib import closing
from dataclasses import astuple
from pathlib import Path

from nbformat import NotebookNode
from tqdm import tqdm

from .. import CourseError, reason
from ..authoring import exercises
from ..notebooks import files, ipynb, tasks
from ..notebooks.home import PACKAGE, read
from . import folder, marks
from .folder import CourseFolder
from .intake import students, submissions, uploads
from .intake.groups import Groups
from .intake.roster import Match, Roster
from .intake.students import Student
from .isolation import Limits, launcher, sandbox
from .isolation.launcher import Conditions
from .isolation.workers import Workers
from .marks import Record
from .reports import feedback, ledger, results, sections, summary
from .reports.results import Result
from .reports.sheets import Sheet

Say = Callable[[str], object]

# The parts of qtlib on which a test's verdict can depend.
_JUDGES = ("check", "data", "distributions", "fitting", "logs", "markov", "models", "simulation")


def grade(
    root: Path,
    assignment: str,
    handed_in: Path,
    out: Path,
    *,
    jobs: int,
    limits: Limits,
    sheet: Sheet | None = None,
    groups: Groups | None = None,
    say: Say,
) -> list[Result]:
    """Grade what has changed in `handed_in` against the course at `root`, and fill `out`."""
    name = _assignment(root, assignment)
    root, handed_in, out = root.resolve(), handed_in.resolve(), out.resolve()
    column = sheet.choose_column(name) if sheet else 0
    with uploads.opened(handed_in) as found:
        if out.is_relative_to(handed_in) or handed_in.is_relative_to(out):
            raise CourseError("The submissions and --out must be apart, neither inside the other.")
        if sheet:
            sheet.check_download(handed_in)
        roster = sheet.roster if sheet else Roster()
        everybody = students.group(found, name, {id: p.name for id, p in roster.people.items()})
        matches = roster.match({student.name: student.owner for student in everybody}, groups)
        conditions = _conditions(limits, [root, root / "solutions", handed_in, out], say)
        with (
            closing(Workers(conditions, min(jobs, len(everybody)))) as workers,
            folder.opened(out, name) as course,
        ):
            run = _Run(course, _tests_digest(root, name, conditions), say)
            release = run.prepare(root, everybody)
            for student in everybody:
                run.take_in(student, matches[student.name], release)
            if gone := sorted(run.records.keys() - run.results.keys()):
                say(f"No longer among the submissions, so left out: {', '.join(gone)}.")
            run.autograde(workers)
            rows = list(run.results.values())
            _say_whose(everybody, matches, groups or {}, say)
            course.write(folder.REPORT, summary.page(rows))
            if sheet:
                course.write(folder.UPLOAD, sheet.filled(column, rows, say, matches))
            course.write(folder.GRADES, results.sheet(rows))
            people = [
                ledger.Listed(p.id, p.student, p.name, sorted(p.handles), False)
                for p in roster.people.values()
            ]
            entries = [row.entry(matches[row.student]) for row in rows]
            given = ledger.digest(ledger.hand_marks(out))
            whole = ledger.Ledger(name, rows[0].max_score, entries, roster.platform, people, given)
            course.write(ledger.FILE, whole.serialize())
    return rows


class _Run:
    """The steps of one run, in order."""

    def __init__(self, course: CourseFolder, tests: str, say: Say) -> None:
        self.course, self.tests, self.say = course, tests, say
        self.records = course.records()
        self.results: dict[str, Result] = {}
        self.waiting: dict[str, str] = {}  # student -> digest of the work to grade

    def prepare(self, root: Path, everybody: list[Student]) -> NotebookNode:
        """Withdraw the scores that can no longer hold, and return the release."""
        course, name = self.course, self.course.assignment
        kept = course.clear_outputs()
        for edited, copy in kept.items():
            self.say(f"{edited} had been edited, and is written afresh. Yours is kept as {copy}.")
        present = {student.name for student in everybody}
        for record in self.records.values():
            other_tests = record.tests != self.tests or course.notebook("source") in kept
            if other_tests or record.student not in present:
                course.withdraw(record)
        release = course.install(root)
        self.sections = sections.by_task(root, name, release)
        total = course.gradebook.find_assignment(name).max_score
        self.results = {s.name: Result(s.name, name, total, s.owner) for s in everybody}
        return release

    def take_in(self, student: Student, match: Match, release: NotebookNode) -> None:
        """Put new work where nbgrader looks for it. Unchanged work is only reported again."""
        course, name = self.course, student.name
        record, result = self.records.setdefault(name, Record(name)), self.results[name]
        result.members = [person.student for person in match.people if match.group]
        try:
            submission = submissions.choose(student, release)
            content = ipynb.serialize(submission.notebook)
        except Exception as error:  # Nothing in one student's file may stop the others.
            self._refuse(name, reason(error))
            return
        result.repaired = bool(submission.repairs)
        result.notes = submission.remarks + submission.repairs
        work = marks.work_digest(submission.notebook)
        versions = marks.answer_versions(submission.notebook, release)
        self._follow(student, match, versions)
        is_there = course.notebook("autograded", name).exists() and course.graded(name)
        if record.work == work and is_there:
            self._report(name)
            return
        course.withdraw(record)
        record.expect(versions)
        course.save(record)
        files.write(course.notebook("submitted", name), content)
        self.waiting[name] = work

    def autograde(self, workers: Workers) -> None:
        course = self.course
        if unchanged := sum(result.score is not None for result in self.results.values()):
            self.say(f"Unchanged since the last run, so not run again: {unchanged}.")
        todo = list(self.waiting)
        done = workers.autograde(todo, course.assignment, course.config)
        for name, fault in tqdm(done, "Grading", len(todo), unit="notebook", disable=not todo):
            if fault is not None:
                self._refuse(name, fault)
                continue
            record = self.records[name]
            record.restore(course.graded(name))
            course.gradebook.db.commit()
            record.tests, record.work = self.tests, self.waiting[name]
            course.save(record)
            self._report(name)

    def _follow(self, student: Student, match: Match, versions: marks.Versions) -> None:
        """Note who the student is, and gather the marks given under any other name."""
        record = self.records[student.name]
        ids = student.ids(match.by_group if match.people else None)
        for name in sorted(self.records.keys() - self.results.keys()):
            if self.records[name].is_of(student, ids, versions):
                self.course.hand_on(self.records.pop(name), record)
                self.say(f"{name} is now {student.name}, and keeps any marks.")
        if not ids <= set(record.ids):
            record.ids = sorted({*record.ids, *ids})
            self.course.save(record)

    def _refuse(self, name: str, why: str) -> None:
        self.course.withdraw(self.records[name])
        self.results[name].notes = [why]
        files.write(self.course.page(name), feedback.refusal(self.results[name]))

    def _report(self, name: str) -> None:
        """Fill in the student's row from the gradebook, and write the page."""
        course, record, result = self.course, self.records[name], self.results[name]
        graded = course.graded(name)
        record.remember(graded)
        result.notes += [
            f"the mark on {cell} was for an earlier version" for cell in record.outdated()
        ]
        try:
            notebook = ipynb.parse(course.notebook("autograded", name).read_bytes())
            result.fill(notebook, graded, self.sections)
            page = feedback.page(result, notebook, graded)
        except Exception as error:  # A notebook's outputs are the student's too.
            result.score = result.manual_pending = None
            self._refuse(name, reason(error))
        else:
            files.write(course.page(name), page)


def _say_whose(
    everybody: list[Student], matches: dict[str, Match], groups: Groups, say: Say
) -> None:
    if any(student.owner.is_anonymous for student in everybody):
        say(
            "The download is anonymous, and Canvas imports no grades while marking is anonymous. "
            "Mark here, then post the grades or turn anonymous grading off in Canvas, and grade a "
            "new download into the same --out. Your marks will be kept."
        )
    for student, match in matches.items():
        if match.is_stranger:
            say(
                f"By its id, the score of {student} goes to {match.people[0]} alone. "
                "If it is a group's work, name the members with --groups."
            )
    if idle := groups.keys() - {match.group for match in matches.values()}:
        say(f"Groups with no submission: {'; '.join(sorted(idle))}.")
    if groups and (alone := [student for student, match in matches.items() if not match.group]):
        say(f"In no group: {'; '.join(alone)}.")


def _assignment(root: Path, wanted: str) -> str:
    name, *others = files.select(wanted, files.assignments(root / "solutions"))
    if others:
        raise CourseError(f"{wanted!r} could be {name} or {others[0]}. Give the whole name.")
    return name


def _conditions(limits: Limits, private: list[Path], say: Say) -> Conditions:
    try:
        box = sandbox.find(private)
    except sandbox.Unavailable as why:
        box = None
        say(
            f"Warning: there is no sandbox ({why}), so students' code can read and change your "
            "files and use the network. On Linux, install bubblewrap to prevent that."
        )
    return Conditions(limits, box, launcher.CAN_FORK)


def _tests_digest(root: Path, name: str, conditions: Conditions) -> str:
    """Return a fingerprint of all that decides a score, beside the work. Prose does not."""
    cells = [
        [cell.source if cell.cell_type == "code" else None, cell.metadata.get("nbgrader")]
        for cell in ipynb.parse(exercises.solution(root, name)).cells
        if cell.cell_type == "code" or tasks.grade_id(cell)
    ]
    others = read(root, f"solutions/{name}") | read(PACKAGE, *_JUDGES)
    sums = {k: hashlib.sha256(v).hexdigest() for k, v in others.items() if not k.endswith(".ipynb")}
    return ipynb.digest([cells, sums, astuple(conditions.limits), conditions.sandbox is None])
