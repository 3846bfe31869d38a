"""Grade a class, and write its grades, its feedback and a report."""

import argparse
import os
import re
import shlex
from contextlib import suppress
from pathlib import Path

from ..course import CourseError
from ..course.grading.isolation import Limits
from ..course.notebooks import files
from ..course.notebooks.home import BUNDLE, SOLUTIONS, home, nearest
from ._common import count

_REMEMBERED = (
    *("sheet", "column", "scale", "groups"),
    *("due", "late-penalty", "extensions", "timeout", "memory"),
)


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("assignment", metavar="ASSIGNMENT", help="07_mm1, or just 07")
    about = (
        "the zip from Canvas, Moodle, Blackboard, Brightspace or Gradescope, or a folder of "
        "<student>.ipynb or <student>/<any name>.ipynb; leave it out to grade the same ones again"
    )
    # With nargs="?", argparse would not find it after an option, as in `07 --add late.ipynb`.
    add("submissions", type=Path, metavar="SUBMISSIONS", help=about).required = False
    about = "a new folder, or that of an earlier run, whose manual marks are kept"
    add("--out", type=Path, required=True, metavar="DIR", help=about)
    about = "submissions to run at once (default: %(default)s)"
    add("--jobs", type=count, default=min(os.cpu_count() or 1, 4), metavar="N", help=about)
    about = "join SUBMISSIONS, which may be one notebook, to the class that is in --out"
    add("--add", action="store_true", help=about)
    about = "take back what was added for a student, or all that came in one file"
    add("--undo-add", action="append", default=[], metavar="NAME", help=about)
    about = "drop a remembered option, as in --forget late-penalty"
    add("--forget", action="append", default=[], choices=_REMEMBERED, metavar="OPTION", help=about)

    add = command.add_argument_group("options that the folder remembers").add_argument
    add("--sheet", type=Path, metavar="FILE", help="the platform's exported grades, to fill in")
    add("--column", metavar="HEADING", help="of the sheet, if none is named for the assignment")
    about = "fit the scores in upload.csv to the column's maximum"
    add("--scale", action="store_true", default=None, help=about)
    about = "a table of `group` and `member`, so that each member gets the group's score"
    add("--groups", type=Path, metavar="FILE", help=about)
    about = '"2026-10-05 17:00", on the clock that the platform shows you; a zone may follow'
    add("--due", metavar="TIME", help=about)
    about = "the share of the maximum that each day begun costs, such as 10%%/day"
    add("--late-penalty", metavar="RATE", help=about)
    about = "a table of `student` and `due`, for those with their own due time"
    add("--extensions", type=Path, metavar="FILE", help=about)
    about = f"time allowed for each cell (default: {Limits.seconds})"
    add("--timeout", type=count, metavar="SECONDS", help=about)
    about = f"memory allowed for each notebook (default: {Limits.megabytes})"
    add("--memory", type=count, metavar="MB", help=about)


def check_quotes(words: list[str], parser: argparse.ArgumentParser) -> None:
    """Without quotes, the hour of --due would be taken for SUBMISSIONS, or for nothing."""
    for option, date, hour in zip(words, words[1:], words[2:], strict=False):
        if option == "--due" and re.fullmatch(r"\d\d?(:\d\d\S*|[ap]m)", hour, re.IGNORECASE):
            parser.error(f'put the whole due time in quotes, as in --due "{date} {hour}"')


def run(arguments: argparse.Namespace) -> int:
    from ..course.grading import unchanged
    from ..course.grading.choices import Request

    values = {name: getattr(arguments, name.replace("-", "_")) for name in _REMEMBERED}
    given = {name: value for name, value in values.items() if value is not None}
    request = Request(given, arguments.add, tuple(arguments.forget), tuple(arguments.undo_add))
    root, name = _find(arguments.assignment)
    handed_in, out = arguments.submissions, arguments.out.resolve()
    if handed_in and handed_in.suffix == ".ipynb" and handed_in.is_file() and not request.add:
        raise CourseError(
            f"{handed_in} is one notebook. To join it to a class that is graded already, give "
            "--add. Otherwise give the platform's download, or a folder of notebooks."
        )
    if request.add or not handed_in:
        _check_remembers(name, arguments.out)
    if said := unchanged.last_words(root, name, handed_in, out, request):
        print(*said, sep="\n")
        return 0

    from ..course.grading.grade import grade

    grade(root, name, handed_in, out, jobs=arguments.jobs, request=request, say=print)
    return 0


def _check_remembers(name: str, out: Path) -> None:
    """An earlier release kept only mended notebooks, without their senders' ids or their times."""
    from ..course.grading.choices import Choices, check_folder

    if (out / "grades.csv").is_file() and not Choices.load(out).copies:
        from ..course.grading.reports import ledger

        check_folder(out, name)
        words = ["qtlib", "grade", name, "DOWNLOAD", "--out", str(out)]
        words += ["--sheet", "SHEET"] * (out / "upload.csv").is_file()
        words += ["--groups", "GROUPS"] * any(entry.members for entry in ledger.read(out).entries)
        raise CourseError(
            f"{out} is from an earlier release, which kept no copy of the download. Run this "
            f"once, with the class's files in place of the capitals:\n\n  {shlex.join(words)}\n\n"
            "Everybody is graded again, and your marks are kept. Then repeat this command."
        )


def _find(wanted: str) -> tuple[Path, str]:
    """The folder at hand may hold only a quiz, while an installed qtlib carries the rest."""
    root = (nearest(SOLUTIONS) or home()).resolve()
    try:
        return root, files.assignment(root, wanted)
    except CourseError:
        with suppress(CourseError):
            return BUNDLE, files.assignment(BUNDLE, wanted)
        raise
