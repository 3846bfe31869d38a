"""Write a quiz in which every student has different numbers."""

import argparse
from pathlib import Path

from ..course.notebooks.home import SOLUTIONS, nearest
from ._common import add_topics


def declare(command: argparse.ArgumentParser) -> None:
    command.add_argument("name", metavar="NAME", help="the assignment's name, such as quiz_1")
    add_topics(command)


def run(arguments: argparse.Namespace) -> int:
    from .. import practice
    from ..course.authoring import quizzes

    name, root = arguments.name, nearest(SOLUTIONS, "lectures/*.ipynb") or Path.cwd()
    kinds = quizzes.write(root, name, arguments.topics, arguments.questions)
    for number, kind in enumerate(kinds, start=1):
        print(f"{number:2}. {practice.title(kind)} ({kind})")
    print(f"Give students {root / 'exercises' / name / f'{name}.ipynb'}")
    print(f"To see a sample, run solutions/{name}/{name}.ipynb. Grade with `qtlib grade {name}`.")
    return 0
