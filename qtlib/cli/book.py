"""Write the course as a website, with working sliders and practice, and as a PDF."""

import argparse
from pathlib import Path

from ..course.notebooks.home import home, nearest
from ._common import report


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="new, or an earlier site")
    add("--through", metavar="NN", help="the last week to publish (default: all)")
    add("--repo", metavar="OWNER/NAME", help="the student edition on GitHub, for Binder and Colab")


def run(arguments: argparse.Namespace) -> int:
    from ..course.publishing import extras

    extras.require("qtlib book")
    from ..course.publishing.book.build import write_book

    root = nearest("lectures/[0-9]*.ipynb") or home()
    changes = write_book(root, arguments.folder, through=arguments.through, repo=arguments.repo)
    report(arguments.folder, changes)
    print(f"Open {(arguments.folder / 'index.html').resolve().as_uri()}")
    return 0
