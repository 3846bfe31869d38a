"""The `qtlib` command: arguments and messages only."""

# A command is a module with `declare` and `run`, whose docstring is its help. `run` imports its
# own part of `course`, since nbgrader takes seconds to load.

import argparse
import io
import itertools
import sys
from collections.abc import Sequence

from ..course import CourseError
from . import (
    book,
    build,
    exam,
    fit,
    grade,
    lab,
    mark,
    quiz,
    slides,
    student_edition,
    term,
    validate,
)

# Options that take no value, so that a word after one of them is the folder.
_LAB_FLAGS = ("--no-launch", "--no-browser", "--allow-root", "--debug", "-y")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 for success, 1 if a check failed, and 2 if it could not be run."""
    ours, for_jupyter = _split(list(sys.argv[1:] if argv is None else argv))
    grade.check_quotes(ours, parser := _parser())
    arguments = parser.parse_args(ours, argparse.Namespace(options=for_jupyter))
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name or a tick that the terminal cannot show must not end the run.
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    # jsonschema would take a second to load this, for a format that no notebook's schema has.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    try:
        return int(arguments.run(arguments))
    except (CourseError, OSError) as error:
        print(f"qtlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("qtlib: interrupted. Run the same command to start again.", file=sys.stderr)
        return 130


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """Set aside the options that `qtlib lab` and `mark` pass on, such as `--port 9000`."""
    if words[:1] not in (["lab"], ["mark"]):
        return words, []
    ours = words[:1]
    theirs: list[str] = []
    for before, word in itertools.pairwise(words):
        is_value = before.startswith("-") and "=" not in before and before not in _LAB_FLAGS
        is_folder = not word.startswith("-") and not is_value
        (ours if is_folder or word in ("-h", "--help", "--no-launch") else theirs).append(word)
    return ours, theirs


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="qtlib", description="Tools for the queueing course.")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (
        lab,
        student_edition,
        book,
        slides,
        validate,
        build,
        quiz,
        exam,
        grade,
        mark,
        term,
        fit,
    ):
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.declare(command)
        command.set_defaults(run=module.run)
    return parser
