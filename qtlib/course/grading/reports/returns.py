"""feedback.zip: each student's page, under the name by which the platform finds its owner.

The sources are `infer_comment_context_from_filename` in Canvas's abstract_assignment.rb, and
Moodle's mod/assign/feedback/file/importziplib.php.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePosixPath
from typing import NamedTuple

from nbformat import v4

from ... import CourseError
from ...notebooks import ipynb
from ..intake.names import GROUP, words
from ..intake.platforms import Owner
from ..intake.roster import Match
from ..intake.students import Student, file_name
from ..intake.submissions import Submission

_PAGE = "feedback.html"
_MATHS = re.compile(r'<math\b[^>]*?\balttext="([^"]*)".*?</math>', re.DOTALL)
_WHERE = {
    "Canvas": 'Upload feedback.zip with "Re-Upload Submissions", on the assignment\'s page. Canvas '
    "hands each file back under the name of the student's own, so the pages are in notebooks, "
    "or in zips for those who sent a zip.",
    "Moodle": 'Upload feedback.zip with "Upload multiple feedback files in a zip". The assignment '
    'needs "Feedback files" among its feedback types.',
    "Brightspace": 'Upload feedback.zip with "Add Feedback Files", on the assignment\'s list of '
    "submissions.",
}


class Return(NamedTuple):
    """A page, and whom it is for."""

    student: str
    owner: Owner
    match: Match
    address: str
    page: bytes


def address(student: Student, submission: Submission | None = None) -> str:
    """Return what the platform wants to see again of the download's names."""
    tops = {upload.parts[0]: label for label, upload in student.files}
    latest = max(tops, key=lambda top: (tops[top].attempt, top))
    label = tops[top := submission.top if submission else latest]
    if student.owner.platform == "Canvas" and label.attempt:
        # Canvas takes only a file of the current attempt, which the latest file is sure to be.
        own = [x for x in tops.values() if x.attempt >= label.attempt and _ending(x.file)]
        label = max(own or [label], key=lambda x: x.attempt)
        return f"{label.attempt}{_ending(label.file)}"
    if student.owner.platform == "Brightspace":
        is_flat = label.file != top
        return top.removesuffix(label.file) if is_flat else f"{top.removesuffix('.zip')}/"
    return ""


def archive(returns: Iterable[Return], say: Callable[[str], object]) -> bytes:
    """Return feedback.zip, and `say` where it goes and whose pages cannot go in it."""
    returns = list(returns)
    platforms = [one.owner.platform for one in returns if one.owner.platform]
    platform = max(dict.fromkeys(platforms), key=platforms.count, default="")
    entries: dict[str, bytes] = {}
    left: dict[str, list[str]] = {}
    for one in returns:
        try:
            entries |= _entries(one, platform)
        except CourseError as why:
            left.setdefault(str(why), []).append(one.student)
    if platform in _WHERE:
        say(_WHERE[platform])
        if platform == "Moodle" and not any(one.match.people for one in returns):
            say("If it was group work, give --sheet first, or pages may reach the wrong students.")
    elif platform:
        say(f"{platform} takes no feedback in bulk, so feedback.zip has the pages by name.")
    for reason, students in left.items():
        say(f"Not in feedback.zip, as {reason}. Send these from feedback/: {'; '.join(students)}.")
    return _zipped(entries)


def _entries(one: Return, platform: str) -> dict[str, bytes]:
    if platform not in _WHERE:
        return {f"{one.student}.html": one.page}
    if platform == "Moodle":
        return _moodle(one)
    if one.owner.platform != platform or not one.address:
        raise CourseError(f"no file of theirs is known from {platform}'s download")
    return _canvas(one) if platform == "Canvas" else {one.address + _PAGE: one.page}


def _canvas(one: Return) -> dict[str, bytes]:
    """The first two numbers in the name are the user's and the file's. A group all get it."""
    file, owner = PurePosixPath(one.address), one.owner
    if not file.suffix:
        raise CourseError("Canvas would hand the page back as a file of the kind that they sent")
    who = "" if owner.is_anonymous else "-".join(["for", *words(owner.called)])[:60] + "_"
    content = _zipped({_PAGE: one.page}) if file.suffix == ".zip" else _notebook(one.page)
    return {f"{who}{owner.id}_{file.stem}_feedback{file.suffix}": content}


def _moodle(one: Return) -> dict[str, bytes]:
    """Moodle reads the number as a participant's, even where its download had a group's."""
    # Only the worksheet tells the two apart, and a mistake would show one student another's marks.
    people = [p for p in one.match.people if p.student.endswith(f"_{p.id}") and p.id.isdecimal()]
    if people:
        folders = [(person.student.removesuffix(f"_{person.id}"), person.id) for person in people]
    elif one.match.group or not one.owner.id or GROUP.search(one.owner.called):
        raise CourseError("Moodle needs each student's number, from the worksheet (--sheet)")
    else:
        folders = [(one.owner.called, one.owner.id)]
    return {
        f"{file_name(name).replace('_', ' ')}_{id}_assignsubmission_file_{_PAGE}": one.page
        for name, id in folders
    }


def _ending(file: str) -> str:
    match = re.search(r"\.(ipynb|zip)$", file.lower())
    return match[0] if match else ""


def _notebook(page: bytes) -> bytes:
    """Return a notebook that shows the page, less the styles, which would spill into JupyterLab."""
    # JupyterLab takes MathML out of a notebook that it does not trust, but it sets TeX.
    text = _MATHS.sub(r"$\1$", page.decode())
    text = text.replace("</span> <span>", ": ")  # between a task's title and its points
    shown = {"text/html": text[max(text.find("<h1"), 0) :].replace("</html>", "")}
    cell = v4.new_code_cell(
        "# Your feedback is below. Running this cell would clear it.", id="page"
    )
    cell.outputs = [v4.new_output("display_data", shown)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return ipynb.serialize(v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}))


def _zipped(entries: Mapping[str, bytes]) -> bytes:
    """The entries have no dates, so the same pages give the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name in sorted(entries):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, entries[name], zipfile.ZIP_DEFLATED)
    return content.getvalue()
