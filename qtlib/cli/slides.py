"""Write a lecture as slides to teach from."""

import argparse
import sys
from pathlib import Path

from ..course.notebooks import files
from ..course.notebooks.home import home, nearest
from ..course.publishing import extras


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("names", nargs="+", metavar="NN", help="07_mm1, or just 07; one lecture or several")
    add("--out", type=Path, required=True, metavar="DIR", help="new, or with earlier slides")


def run(arguments: argparse.Namespace) -> int:
    folder = (nearest("lectures/*.ipynb") or home()) / "lectures"
    taught = [path.stem for path in folder.glob("[!.]*.ipynb")]
    chosen = sorted({found for name in arguments.names for found in files.select(name, taught)})
    extras.require("qtlib slides")
    from ..course.publishing.slides.deck import write_deck

    failed = False
    for name in chosen:
        changes = write_deck(folder / f"{name}.ipynb", arguments.out)
        if f"{name}.html" not in changes.kept:
            print(f"Open {arguments.out / name}.html in a browser. Keep {name}_files beside it.")
        for kept in changes.kept:
            failed = True
            print(
                f"{arguments.out / kept} holds changes of yours, so it is left alone. "
                "To get the new one, move yours away and run this again.",
                file=sys.stderr,
            )
    return 1 if failed else 0
