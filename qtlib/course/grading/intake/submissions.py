"""Choosing, among one student's files, the notebook that counts."""

from dataclasses import dataclass, field

from nbformat import NotebookNode

from ... import CourseError
from ...notebooks import ipynb
from . import platforms, students, uploads
from .dates import HandedIn
from .platforms import Label
from .repair import lay_in
from .students import Student, printable
from .uploads import Upload

MAX_FILES = 100  # notebooks and zips of one student's
MAX_MEGABYTES = 300  # all of them together

_CLOCK_SECONDS = 2  # files copied together are dated within about this much of each other
_ZIP_DEPTH = 2


@dataclass
class Submission:
    """A notebook that is ready for nbgrader. `remarks` say what is of note but needed no repair."""

    notebook: NotebookNode
    repairs: list[str]
    remarks: list[str] = field(default_factory=list)
    handed_in: HandedIn = field(default_factory=HandedIn)
    top: str = ""  # the file or folder, at the top of the download, that it came in


@dataclass(frozen=True)
class _Version:
    label: Label
    file: str
    time: float
    work: Submission
    is_solution: bool
    parts: tuple[str, ...]  # of the file in the download, which may be a zip that holds it


def choose(student: Student, release: NotebookNode) -> Submission:
    """Return the student's latest notebook with answers, laid into the release."""
    versions, faults = _read_all(student, release)
    if not versions:
        raise CourseError(" ".join(faults[:3]) or "No file was handed in.")
    # A student who zips the whole course hands in its blank exercise, and perhaps its solution.
    own = [version for version in versions if not version.is_solution] or versions
    worked = [version for version in own if _typed(version.work.notebook) != _typed(release)]
    chosen = _latest(worked or own)

    remarks = chosen.work.remarks
    if len(versions) > 1 or faults:
        why = "the latest with answers" if len(versions) > 1 else "the only usable one"
        remarks.append(f"of {len(versions) + len(faults)} files, graded {chosen.file}, {why}")
        remarks += [f"passed over {fault.removesuffix('.')}" for fault in faults[:2]]
    if chosen.label.handed_in.late:
        remarks.append(f"{student.owner.platform} marks it as late")
    if chosen.is_solution:
        remarks.append("it holds the hidden tests, so it is a copy of the instructor's notebook")
    chosen.work.handed_in, chosen.work.top = _handed_in(student, chosen), chosen.parts[0]
    return chosen.work


def _handed_in(student: Student, chosen: _Version) -> HandedIn:
    """nbgrader puts its stamp beside the notebook. In a platform's download, a student did."""
    beside = (*chosen.parts[:-1], "timestamp.txt")
    stamps = [upload for _, upload in student.files if upload.parts == beside]
    if student.owner.platform or not stamps:
        return chosen.label.handed_in
    try:
        text = stamps[0].read()[:200].decode("utf-8-sig", errors="replace")
    except CourseError as why:
        return HandedIn(None, f"timestamp.txt: {why}".removesuffix("."))
    return HandedIn.read(text, "nbgrader's timestamp.txt")


def _read_all(student: Student, release: NotebookNode) -> tuple[list[_Version], list[str]]:
    versions, faults = [], []
    waiting = [
        (label, upload, printable(upload.name if upload.parts[1:] else label.file), 0, upload.parts)
        for label, upload in _likely(student.files, release)
    ]
    count = size = 0
    while waiting:
        label, upload, file, depth, parts = waiting.pop()
        count, size = count + 1, size + min(upload.size, ipynb.MAX_MEGABYTES * 10**6)
        if count + len(waiting) > MAX_FILES or size > MAX_MEGABYTES * 1e6:
            raise CourseError(
                f"There are over {MAX_FILES} notebooks, or over {MAX_MEGABYTES} MB of them. "
                "The one notebook to grade is needed."
            )
        try:
            if _is_zip(upload) and depth < _ZIP_DEPTH:
                inside = _likely([(label, inner) for inner in uploads.inside(upload)], release)
                if not inside:
                    raise CourseError("it is empty.")
                waiting += [
                    (label, u, f"{file}/{printable(u.name)}", depth + 1, parts) for _, u in inside
                ]
            else:
                work = ipynb.parse_work(upload.read())
                is_solution = any("### BEGIN HIDDEN TESTS" in cell.source for cell in work.cells)
                laid = Submission(*lay_in(work, release))
                versions.append(_Version(label, file, upload.time, laid, is_solution, parts))
        except CourseError as error:
            faults.append(f"{file}: {error}")
    return versions, sorted(faults)


def _likely(files: list[tuple[Label, Upload]], release: NotebookNode) -> list[tuple[Label, Upload]]:
    """Return the files that may hold the work: notebooks and zips, or else the first few others."""
    real = [(label, u) for label, u in files if u.open is not None and not label.receipt]
    likely = [(label, u) for label, u in real if ".ipynb" in u.name.lower() or _is_zip(u)]
    if students.is_a_class([part for _, upload in likely for part in upload.parts]):
        raise CourseError("It holds the work of several students. Grade it by itself.")
    # As nbgrader collects it, a student's folder has a folder for each assignment.
    name = ipynb.stamp(release)["assignment"]
    elsewhere = {
        upload.parts[:-1]
        for _, upload in likely
        if upload.parts[1:] and upload.parts[-2] == platforms.stem(upload.name) != name
    }
    ours = [(label, upload) for label, upload in likely if upload.parts[:-1] not in elsewhere]
    return ours or likely or real[:10]


def _latest(versions: list[_Version]) -> _Version:
    """Go by the platform's order of attempts, then by the files' dates, then by their numbers."""
    attempt = max(version.label.attempt for version in versions)
    versions = [version for version in versions if version.label.attempt == attempt]
    time = max(version.time for version in versions)
    if attempt or versions[0].label.owner.platform != "Brightspace":  # Its names alone can tell.
        versions = [version for version in versions if time - version.time <= _CLOCK_SECONDS]
    *others, last = sorted(versions, key=lambda version: platforms.copy_number(version.file)[1])
    name, number = platforms.copy_number(last.file)
    for other in others:
        other_name, other_number = platforms.copy_number(other.file)
        is_earlier = other_name == name and other_number < number
        if not is_earlier and _typed(other.work.notebook) != _typed(last.work.notebook):
            raise CourseError(
                f"{other.file} and {last.file} differ, and neither is clearly the later. "
                "Remove the one that should not count."
            )
    return last


def _is_zip(upload: Upload) -> bool:
    return upload.name.lower().endswith(".zip")


def _typed(notebook: NotebookNode) -> list[str]:
    return [cell.source for cell in notebook.cells if cell.source.strip()]
