"""Join a term's grades into one sheet of totals, and a page on who and what needs attention."""

import argparse
from pathlib import Path

from ..course.notebooks.home import SOLUTIONS, home, nearest
from ._common import count


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    about = "the --out of each `qtlib grade`, in the order of the term"
    add("folders", type=Path, nargs="+", metavar="DIR", help=about)
    about = "the sheet, such as term.csv; the page goes beside it, as term.html"
    add("--out", type=Path, required=True, metavar="FILE", help=about)
    about = "leave out each student's N lowest assignments, by share of the maximum"
    add("--drop-lowest", type=_none_or_more, default=0, metavar="N", help=about)


def run(arguments: argparse.Namespace) -> int:
    from ..course.grading.term import report

    root = nearest(SOLUTIONS) or home()
    report.write(
        root, arguments.folders, arguments.out, drop_lowest=arguments.drop_lowest, say=print
    )
    return 0


def _none_or_more(text: str) -> int:
    return 0 if text == "0" else count(text)
