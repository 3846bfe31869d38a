"""`qtlib grade`: from a folder or zip of submissions to grades and feedback, through nbgrader."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from .. import CourseError
from ..notebooks import files
from . import extensions, joining, late, unchanged
from .choices import Choices, Request, check_folder
from .intake import groups as group_files
from .intake.groups import Groups
from .intake.roster import Roster
from .isolation import Limits, launcher, sandbox
from .isolation.launcher import Conditions
from .isolation.workers import Workers
from .joining import Candidate, Say
from .late import Policy
from .reports.results import Result
from .reports.sheets import Sheet


def grade(
    root: Path,
    assignment: str,
    handed_in: Path | None,
    out: Path,
    *,
    jobs: int,
    limits: Limits | None = None,
    sheet: Sheet | None = None,
    groups: Groups | None = None,
    request: Request | None = None,
    say: Say,
) -> list[Result]:
    """Grade what has changed in `handed_in` against the course at `root`, and fill `out`.

    The folder remembers `handed_in` and the `request`. `limits`, `sheet` and `groups` are for
    this run alone, and take the place of what it remembers.
    """
    name = files.assignment(root, assignment)
    root, out, request = root.resolve(), out.resolve(), request or Request()
    handed_in = handed_in and handed_in.resolve()
    if handed_in and (out.is_relative_to(handed_in) or handed_in.is_relative_to(out)):
        raise CourseError("The submissions and --out must be apart, neither inside the other.")
    check_folder(out, name)
    is_repeatable = limits is None and sheet is None and groups is None
    inputs, before = unchanged.inputs(root, name), Choices.load(out)
    choices = before.updated(handed_in, request)
    options, copies = choices.options, choices.copies
    if sheet is None and "sheet" in copies:
        sheet = Sheet.read(copies["sheet"].path(out), options.get("column"))
    if groups is None and "groups" in copies:
        groups = group_files.read(copies["groups"].path(out))
    limits = limits or Limits(
        options.get("timeout", Limits.seconds), options.get("memory", Limits.megabytes)
    )
    column = sheet.choose_column(name) if sheet else 0
    scale = sheet.maximum(column) if sheet and "scale" in options else None
    if sheet:
        sheet.check_download(copies["download"].path(out))
    roster = sheet.roster if sheet else Roster()

    said: list[str] = []

    def tell(text: str) -> None:
        said.append(text)
        say(text)

    with ExitStack() as stack:
        everybody = joining.gather(
            stack, out, choices, request.undo_add, name, roster, groups, said.append
        )
        policy = _policy(choices, out, everybody, roster, groups or {})
        for text in [*choices.reminders(), *said]:
            say(text)
        given = [*copies.values(), *(added.copy for added in choices.added)]
        private = [root, root / "solutions", out, *(Path(copy.original) for copy in given)]
        conditions = _conditions(limits, private, tell)
        workers = stack.enter_context(closing(Workers(conditions, min(jobs, len(everybody)))))
        # Only now, so that the workers warm up while nbgrader loads.
        from . import folder
        from .run import Run

        course = stack.enter_context(folder.opened(out, name))
        if Choices.load(out) != before:
            raise CourseError(f"Another `qtlib grade` has just changed {out}. Run this one again.")
        run = Run(course, root, conditions, everybody, policy, scale, tell)
        earlier = before.copies.get("download")
        # A fresh download has most of those who were there, where another section has none.
        stayed = sum(c.name in run.records and any(not w.added for w in c.works) for c in everybody)
        if earlier and earlier != copies["download"] and not request.add:
            run.check_download(copies["download"].name)
            if len(run.gone()) < max(stayed, 1):
                copies.pop("earlier", None)
            else:
                copies.setdefault("earlier", earlier)
        choices.save(out)
        rows = run.grade(workers)
        if "earlier" in copies and len(run.gone()) >= max(stayed, 1):
            tell("If these submissions were to join the others, run this again with --add.")
        for text in _whose(everybody, groups or {}):
            tell(text)
        run.write(sheet, column)
        for text in _closing_words(rows, out, sheet):
            tell(text)
        outputs = unchanged.outputs(out)
        if is_repeatable and not run.faults and course.hand_marks() == run.marks:
            unchanged.note(out, inputs, outputs, said)
    return rows


def _policy(
    choices: Choices, out: Path, everybody: list[Candidate], roster: Roster, groups: Groups
) -> Policy | None:
    options = choices.options
    if "due" not in options:
        return None
    try:
        due = late.moment(options["due"])
    except CourseError as why:
        raise CourseError(f"--due: {why}") from None
    policy = Policy(due, late.rate(options["late-penalty"]) if "late-penalty" in options else 0)
    if "extensions" in choices.copies:
        whole = {c.name: (c.known.student.owner, c.known.match) for c in everybody}
        with choices.table("extensions", out) as path:
            policy = extensions.applied(policy, path, whole, roster, groups)
    for candidate in everybody:  # A zone that is wanting should stop the run before it starts.
        for label, _ in candidate.works[0].student.files:
            policy.judge(candidate.name, label.handed_in)
    return policy


def _whose(everybody: list[Candidate], groups: Groups) -> Iterator[str]:
    matches = {candidate.name: candidate.known.match for candidate in everybody}
    if any(candidate.known.student.owner.is_anonymous for candidate in everybody):
        yield (
            "The download is anonymous, and Canvas imports no grades while marking is anonymous. "
            "Mark here, then post the grades or turn anonymous grading off in Canvas, and grade a "
            "new download into the same --out. Your marks will be kept."
        )
    for student, match in matches.items():
        if match.is_stranger:
            yield (
                f"By its id, the score of {student} goes to {match.people[0]} alone. "
                "If it is a group's work, name the members with --groups."
            )
    if idle := groups.keys() - {match.group for match in matches.values()}:
        yield f"Groups with no submission: {'; '.join(sorted(idle))}."
    if groups and (alone := [student for student, match in matches.items() if not match.group]):
        yield f"In no group: {'; '.join(alone)}."


def _closing_words(rows: list[Result], out: Path, sheet: Sheet | None) -> Iterator[str]:
    yield from (f"{row.student} ({row.status}): {row.note}" for row in rows if row.notes)
    graded = sum(row.score is not None for row in rows)
    made = f"grades.csv, {'upload.csv, ' if sheet else ''}feedback.zip and report.html"
    yield f"Graded {graded} of {len(rows)}. See {made} in {out}."
    if waiting := sum(bool(row.manual_pending) for row in rows):
        yield f"Submissions with written answers still to be marked: {waiting}."
        yield "Mark them with `qtlib mark` on that folder, then run this command again."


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
