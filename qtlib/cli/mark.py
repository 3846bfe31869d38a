"""Mark written answers, one question at a time, in nbgrader's Formgrader."""

import argparse
from pathlib import Path

from ._common import FOR_JUPYTER


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("folder", type=Path, metavar="DIR", help="the --out of `qtlib grade`")
    command.epilog = FOR_JUPYTER


def run(arguments: argparse.Namespace) -> int:
    from ..course.formgrader import launch

    return launch(arguments.folder, arguments.options)
