"""Write a repository for students, without any answers."""

import argparse
from pathlib import Path

from ..course.notebooks.home import home, nearest
from ._common import report


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="new, or an earlier edition")
    add("--through", metavar="NN", help="the last week to release (default: all)")
    add("--repo", metavar="OWNER/NAME", help="on GitHub, for Binder and Colab")


def run(arguments: argparse.Namespace) -> int:
    from ..course.publishing.edition import write_edition

    root = nearest("solutions/[0-9]*/*.ipynb") or home()  # A quiz alone makes no course.
    changes = write_edition(root, arguments.folder, through=arguments.through, repo=arguments.repo)
    report(arguments.folder, changes)
    return 0
