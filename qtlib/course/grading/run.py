"""The steps of one run of `qtlib grade`: take in, autograde, report, and write the sheets."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, v4
from tqdm import tqdm

from ...practice.quiz import Attempt
from .. import CourseError, reason
from ..authoring import exercises
from ..notebooks import ipynb, tasks
from ..notebooks.home import PACKAGE, lectures, read
from . import folder, marks
from .folder import CourseFolder
from .intake import repair, submissions, times
from .intake.submissions import Submission
from .isolation.launcher import Conditions
from .isolation.workers import Workers
from .joining import Candidate, Say, Work
from .late import Policy
from .marks import Record
from .reports import feedback, ledger, quizzes, results, returns, summary
from .reports.results import Result
from .reports.sections import Lectures
from .reports.sheets import Sheet

# The parts of qtlib on which a test's verdict can depend.
_JUDGES = (
    *("__init__.py", "_args.py", "_tables.py", "check", "data", "distributions", "fitting", "logs"),
    *("markov", "models", "practice", "simulation"),
)


class Run:
    """`scale` is the maximum to which the platform's column is scaled, if it is."""

    def __init__(
        self,
        course: CourseFolder,
        root: Path,
        conditions: Conditions,
        everybody: list[Candidate],
        policy: Policy | None,
        scale: float | None,
        say: Say,
    ) -> None:
        self.course, self.root, self.policy, self.scale, self.say = course, root, policy, scale, say
        self.everybody = {candidate.name: candidate for candidate in everybody}
        self.tests = _tests_digest(root, course.assignment, conditions)
        self.records = course.records()
        self.faults = 0  # of the grader's own, which another run may not have
        self._taken: dict[str, Result] = {}  # each row before it has a score
        self._results: dict[str, Result] = {}
        self._addresses: dict[str, str] = {}
        self._attempts: dict[str, list[Attempt]] = {}
        self._lectures = Lectures(lectures(root))
        self._bar: tqdm[Any] = tqdm(disable=True)
        self._running: dict[str, str] = {}  # student -> digest of the work

    def gone(self) -> list[str]:
        """Return those who have a record, and no submission under that name."""
        return sorted(self.records.keys() - self.everybody.keys())

    def check_download(self, name: str) -> None:
        """Refuse another assignment's download, which would blank every score in the folder."""
        if not (path := self.course.notebook("release")).exists():
            return
        release, faults = ipynb.parse(path.read_bytes()), []
        for work in (w for c in self.everybody.values() for w in c.works if not w.added):
            try:
                submissions.choose(work.student, release)
                return
            except Exception as error:
                faults.append(reason(error))
        if fault := next((text for text in faults if repair.ANOTHER in text), None):
            raise CourseError(
                f"{name} has no work on {self.course.assignment}, so the folder is left as it was. "
                f"Check the download, the assignment and --out. For example, {fault}"
            )

    def grade(self, workers: Workers) -> list[Result]:
        """Grade all that has changed, and write each student's page."""
        course = self.course
        release = self._prepare()
        first_marks = course.hand_marks()
        with ExitStack() as stack:
            waiting = self._waiting(release, stack)
            for name, fault in workers.autograde(waiting, course.assignment, course.config):
                self._bar.update()
                if fault is None:
                    self._finish(name)
                else:
                    self.faults += 1
                    self._refuse(name, fault)
        # Somebody may have been marking all the while.
        self.marks = course.hand_marks()
        scored = [name for name, result in self._results.items() if result.score is not None]
        for name in scored:
            if first_marks.get(name) != self.marks.get(name):
                self._report(name)
        if gone := self.gone():
            self.say(f"No longer among the submissions, so left out: {', '.join(gone)}.")
        if unchanged := len(set(scored) - self._running.keys()):
            self.say(f"Unchanged since the last run, so not run again: {unchanged}.")
        if self.policy:
            found = {name: row.lateness for name, row in self._taken.items() if row.lateness}
            for text in self.policy.account(found):
                self.say(text)
        return self._rows()

    def write(self, sheet: Sheet | None, column: int) -> None:
        """Write what is for the whole class. grades.csv is last, to show that all is there."""
        course, rows = self.course, self._rows()
        matches = {name: candidate.known.match for name, candidate in self.everybody.items()}
        marked = {r.student: self._attempts[r.student] for r in rows if r.score is not None}
        for text in quizzes.shared_ids(marked):
            self.say(text)
        course.write(folder.REPORT, summary.page(rows, quizzes.report(marked)))
        listed = []
        if sheet:
            filled = sheet.filled(column, rows, self.say, matches, scale=self.scale is not None)
            course.write(folder.UPLOAD, filled)
            excused = sheet.excused(column)
            listed = [
                ledger.Listed(p.id, p.student, p.name, sorted(p.handles), p.id in excused)
                for p in sheet.roster.people.values()
            ]
        pages = (
            returns.Return(name, row.owner, matches[name], self._addresses[name], page.read_bytes())
            for row in rows
            for name, page in [(row.student, course.page(row.student))]
        )
        course.write(folder.FEEDBACK, returns.archive(pages, self.say))
        entries = [row.entry(matches[row.student]) for row in rows]
        platform, given = sheet.platform if sheet else "", ledger.digest(self.marks)
        whole = ledger.Ledger(course.assignment, self._total, entries, platform, listed, given)
        course.write(ledger.FILE, whole.serialize())
        course.write(folder.GRADES, results.sheet(rows, with_times=self.policy is not None))

    def _rows(self) -> list[Result]:
        return [self._results[name] for name in self.everybody]

    def _prepare(self) -> NotebookNode:
        """Withdraw the scores that can no longer hold, and return the release."""
        course, name = self.course, self.course.assignment
        kept = course.clear_outputs()
        for edited, copy in kept.items():
            self.say(f"{edited} had been edited, and is written afresh. Yours is kept as {copy}.")
        is_edited = course.notebook("source") in kept
        for record in self.records.values():
            if is_edited or record.tests != self.tests or record.student not in self.everybody:
                course.withdraw(record)
        release = course.install(self.root, afresh=is_edited)
        self._total = course.gradebook.find_assignment(name).max_score
        self._sections = {t.name: self._lectures.linked(t, name) for t in tasks.split(release)}
        return release

    def _waiting(self, release: NotebookNode, stack: ExitStack) -> Iterator[str]:
        """Take in one student at a time, so that the first runs while the others are read."""
        for place, (name, candidate) in enumerate(self.everybody.items()):
            is_first = not self._running
            if not self._take_in(candidate, release):
                if not is_first:
                    self._bar.total -= 1
                continue
            if is_first:
                total = len(self.everybody) - place
                self._bar = stack.enter_context(tqdm(desc="Grading", total=total, unit="notebook"))
            yield name

    def _take_in(self, candidate: Candidate, release: NotebookNode) -> bool:
        """Put new work where nbgrader looks for it. Unchanged work is only reported again."""
        course, name, known = self.course, candidate.name, candidate.known
        record = self.records.setdefault(name, Record(name))
        result = self._taken[name] = Result(
            name, course.assignment, self._total, known.student.owner
        )
        result.members = [person.student for person in known.match.people if known.match.group]
        # Feedback goes to the platform's latest attempt, which --add may have brought.
        platform = known.student.owner.platform
        latest = next(work for work in candidate.works if work.student.owner.platform == platform)
        self._addresses[name] = returns.address(latest.student)
        faults = []
        for work in candidate.works:
            try:
                submission = submissions.choose(work.student, release)
                content = ipynb.serialize(submission.notebook)
                break
            except Exception as error:  # Nothing in one student's file may stop the others.
                faults.append(reason(error))
        else:
            self._refuse(name, " ".join(faults))
            return False
        if work is latest:
            self._addresses[name] = returns.address(latest.student, submission)
        result.repaired = bool(submission.repairs)
        result.notes = [f"passed over {fault.removesuffix('.')}" for fault in faults]
        result.notes += submission.remarks + submission.repairs
        digest = marks.work_digest(submission.notebook)
        versions = marks.answer_versions(submission.notebook, release)
        self._follow(candidate, versions)
        self._time(name, work, submission)
        is_there = course.notebook("autograded", name).exists()
        if record.work == digest and is_there and course.has(name):
            course.save(record)
            self._report(name)
            return False
        course.withdraw(record)
        record.expect(versions)
        course.save(record)
        course.submit(name, content)
        self._running[name] = digest
        return True

    def _follow(self, candidate: Candidate, versions: marks.Versions) -> None:
        """Note who the student is, and gather the marks given under any other name."""
        record = self.records[candidate.name]
        ids = {
            id
            for work in candidate.works
            for id in work.student.ids(work.match.by_group if work.match.people else None)
        } | {f"group {work.match.group}" for work in candidate.works if work.match.group}
        for name in self.gone():
            if self.records[name].is_of(candidate.known.student, ids, versions):
                self.course.hand_on(self.records.pop(name), record)
                self.say(f"{name} is now {candidate.name}, and keeps any marks.")
        record.ids = sorted({*record.ids, *ids})

    def _time(self, name: str, work: Work, submission: Submission) -> None:
        """Judge lateness. Moodle's times and the instructor's come apart from the files."""
        recorded, by_hand = times.handed_in(submission, work.match), False
        if self.policy:
            found = self._taken[name].lateness = self.policy.judge(name, recorded)
            recorded, by_hand = found.handed_in, name in self.policy.times
        if recorded.time and recorded != submission.handed_in:
            time, files = recorded.time.isoformat(), ipynb.digest(sorted(work.digests))
            if not self.records[name].note_time(time, files, by_hand=by_hand) and self.policy:
                self.say(
                    f"Warning: the time of {name} in {recorded.source} may not be that of these "
                    "files, as one has changed without the other. "
                    + ("Check that row." if by_hand else "Download both again.")
                )

    def _finish(self, name: str) -> None:
        course, record = self.course, self.records[name]
        record.restore(course.graded(name))
        course.gradebook.db.commit()
        record.tests, record.work = self.tests, self._running[name]
        course.save(record)
        self._report(name)

    def _refuse(self, name: str, why: str) -> None:
        self.course.withdraw(self.records[name])
        self.course.save(self.records[name])
        result = self._results[name] = replace(self._taken[name], notes=[why])
        self.course.write_page(name, feedback.refusal(result))

    def _report(self, name: str) -> None:
        """Fill in the student's row from the gradebook, and write the page."""
        course, record = self.course, self.records[name]
        graded = course.graded(name)
        record.remember(graded)
        outdated = [f"the mark on {cell} was for an earlier version" for cell in record.outdated()]
        result = replace(self._taken[name], notes=self._taken[name].notes + outdated)
        try:
            # nbgrader has validated it, which takes longer than all the rest.
            raw = json.loads(course.notebook("autograded", name).read_bytes())
            notebook = v4.to_notebook_json(raw)
            result.fill(notebook, graded)
            self._trace(result, notebook)
            page = feedback.page(result, notebook, graded, self.scale)
        except Exception as error:  # A notebook's outputs are the student's too.
            self.faults += 1
            self._refuse(name, reason(error))
        else:
            self._results[name] = result
            course.write_page(name, page)

    def _trace(self, result: Result, notebook: NotebookNode) -> None:
        """Note what each task rests on. In a quiz, that goes by the problem that was drawn."""
        drawn = {task.name: quizzes.attempts(task.cells) for task in tasks.split(notebook)}
        self._attempts[result.student] = [one for found in drawn.values() for one in found]
        result.notes += quizzes.notes(notebook)
        for place, task in enumerate(result.by_task):
            sections, kind = self._sections.get(task.title, []), ""
            for attempt in drawn[task.title][:1]:
                sections, kind = self._lectures.cited(attempt.problem().solution), attempt.kind
            result.by_task[place] = replace(task, sections=sections, kind=kind)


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
