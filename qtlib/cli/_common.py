"""Options and messages that several commands share."""

import argparse
from pathlib import Path

from ..course.grading.isolation import Limits
from ..course.notebooks import copies

FOR_JUPYTER = "Other options go to JupyterLab."


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number, 1 or more, not {text!r}")
    return int(text)


def add_timeout(command: argparse.ArgumentParser) -> None:
    about = "time allowed for each cell (default: %(default)s)"
    command.add_argument(
        "--timeout", type=count, default=Limits.seconds, metavar="SECONDS", help=about
    )


def add_topics(command: argparse.ArgumentParser) -> None:
    about = "lectures or kinds of problem, such as 07, 01-07 or 05-06,07_mean_wait"
    command.add_argument("--topics", required=True, help=about)
    command.add_argument("--questions", type=count, metavar="N", help="how many (default: 5)")


def report(folder: Path, changes: copies.Changes) -> None:
    counts = [f"{len(names)} {what}" for what, names in vars(changes).items() if names]
    print(f"The course is in {folder}." + (f" Files: {', '.join(counts)}." if counts else ""))
    if changes.kept:
        print("These differ from the course, and hold changes of yours, so they are left alone:")
        print(*(f"  {name}" for name in changes.kept), sep="\n")
        print("To get the course's version of one, move yours away and run this again.")
