"""Write versions of an exam paper, each with its marking scheme, to print."""

import argparse
from pathlib import Path

from ._common import add_topics, count


def declare(command: argparse.ArgumentParser) -> None:
    add_topics(command)
    add = command.add_argument
    add("--versions", type=count, default=1, metavar="N", help="how many papers (default: 1)")
    add("--out", type=Path, required=True, metavar="DIR", help="a folder for this exam alone")
    add("--title", default="Queueing theory: exam", help="the heading of each paper")
    add("--minutes", type=count, metavar="N", help="the time allowed, to print on the paper")
    add("--letter", action="store_true", help="US Letter pages, in place of A4")
    add("--seed", help="words that fix the questions (default: a secret, which is kept in DIR)")


def run(arguments: argparse.Namespace) -> int:
    from ..course.publishing import extras

    extras.require("qtlib exam")
    from .. import practice
    from ..course.authoring.exams.write import SEED, Cover, write

    folder, seed = arguments.out, arguments.seed
    again = (folder / SEED).exists()
    cover = Cover(arguments.title, arguments.minutes, "us-letter" if arguments.letter else "a4")
    exam = write(folder, arguments.topics, arguments.versions, arguments.questions, cover, seed)
    for number, problem in enumerate(exam["A"], start=1):
        marks = len(problem.steps)
        print(f"{number:2}. {practice.title(problem.kind)} ({problem.kind}), {marks} marks")
    total = sum(len(problem.steps) for problem in exam["A"])
    print(f"{total} marks in all. In {folder}:")
    print(*(f"  paper-{v}.pdf, marking-scheme-{v}.pdf" for v in exam), sep="\n")
    if seed is not None:
        print("Anyone who knows or guesses the seed can print these papers and their answers.")
    elif again:
        print(f"These come from the seed already in {SEED}. For a new exam, use a new folder.")
    else:
        print(f"The seed is in {SEED}. Keep the folder private, and out of any public repository.")
    return 0
