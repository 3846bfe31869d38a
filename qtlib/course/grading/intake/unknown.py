"""Refusing a download of no known form, where taking its names for students' would be wrong."""

import re
from collections import Counter

from ... import CourseError
from . import gradescope, platforms
from .uploads import Upload

_KNOWN = (
    "Give the zip from Canvas, Moodle, Blackboard, Brightspace or Gradescope as it comes, or put "
    "each student's notebook in a folder named after the student."
)
# Paths that no platform's reader has taken, and that no instructor would have typed.
_SIGNS = {
    r".+/Submission attachment\(s\)(/.*)?": "from Sakai",
    r"(Submitted|Working) files/.+|[^/]+/[^/]+/Version \d+/.+": "from Microsoft Teams",
    r"[^/]+/Revision \d+ - [^/]+/.+": "from Schoology",
    r"[^/+]+\+[^/+]+\+\d{4}-\d\d-\d\d .*": "from nbgrader's exchange, before `nbgrader collect`",
    rf"{gradescope.FOLDER.pattern}/.+": f"from Gradescope, without {gradescope.METADATA}",
    r"\d+-\d+[ _]-[ _].+[ _]-[ _].*": "like Brightspace's, but altered",
    r"[^/]*[ _-]attempt[ _-]\d{4}-?\d\d-?\d\d.*": "like Blackboard's, but altered",
    r"[^/]*assignsubmission.*": "like Moodle's, but altered",
}
_PART = re.compile(r"(section|class|cohort|tutorial|seminar|lab)[ _-]+\w{1,3}|late", re.IGNORECASE)
_STAMP = re.compile(r"(?<!\d)20\d\d([-_.])[01]\d\1[0-3]\d(?:[T _-]+[\d:._-]{4,}Z?)?")


def check(uploads: list[Upload], assignment: str) -> None:
    """Raise unless these files, which no platform has named, can be named after students."""
    for upload in uploads:
        path = "/".join(upload.parts)
        for sign, what in _SIGNS.items():
            if re.fullmatch(sign, path):
                _refuse(f"{path!r} seems to be {what}")
    paths = [u.parts for u in uploads if re.search(r"\.(ipynb|zip)", u.name, re.IGNORECASE)]
    work = {parts[0] for parts in paths}
    for top in sorted(filter(_PART.fullmatch, work)):
        inside = {platforms.copy_number(p[1])[0].strip() for p in paths if p[0] == top and p[1:]}
        if len(inside) > 1 and assignment not in inside:
            raise CourseError(
                f"{top!r} seems to hold the work of several students, and would be taken for one. "
                "Put all the students in one folder, or grade one part and --add the others."
            )
    stems = Counter(_STAMP.sub("", top) for top in work)
    if twice := sorted(top for top in work if stems[_STAMP.sub("", top)] > 1):
        _refuse(f"{twice[0]!r} and {twice[1]!r} seem to be attempts, and not students")
    if len(work) > 1 and {platforms.copy_number(top)[0].strip() for top in work} == {assignment}:
        _refuse(f"its files are all called {assignment}, and do not say whose they are")


def _refuse(why: str) -> None:
    raise CourseError(f"The download is of no known form: {why}. {_KNOWN}")
