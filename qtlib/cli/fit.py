"""Say what a log shows about arrivals and service, and suggest a model."""

import argparse
import re
import sys
from pathlib import Path

from ..course import CourseError
from ._common import count

# The options of `read_log` that take a word, with a name for the word and a line of help.
_LOG_OPTIONS = {
    "arrival": ("COLUMN", "heading of the arrival times"),
    "start": ("COLUMN", "heading of the times at which service began"),
    "departure": ("COLUMN", "heading of the departure times"),
    "service": ("COLUMN", "heading of the lengths of service"),
    "wait": ("COLUMN", "heading of the lengths of the waits"),
    "date": ("COLUMN", "heading of the dates, if they are apart from the times"),
    "gaps": ("COLUMN", "heading of the times between arrivals, in place of --arrival"),
    "outcome": ("COLUMN", "heading of the column that says who was served"),
    "clock": ("FORM", "how moments are written: h:mm, mm:ss, or the unit of plain numbers"),
    "durations": ("FORM", "the same for durations"),
    "day_starts": ("TIME", "when a day that runs past midnight begins, such as 04:00"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "encoding": ("NAME", "the encoding of a text file, such as cp1252"),
    "sheet": ("NAME", "the sheet of a workbook"),
}


def declare(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("log", type=Path, metavar="LOG", help="a CSV, TSV or xlsx file with a row per customer")
    add("--servers", "-c", "--c", type=count, metavar="N", help="predict and replay the waits")
    add("--unit", default="min", help="of results and plain numbers: ms, s, min (default), h or d")
    add("--period", type=float, metavar="LENGTH", help="of the periods in the table of rates")
    add("--closed", type=float, metavar="LENGTH", help="longer gaps are closures; inf for none")
    add = command.add_argument_group("for a file that needs explaining").add_argument
    for name, (metavar, about) in _LOG_OPTIONS.items():
        add(f"--{name.replace('_', '-')}", metavar=metavar, help=about)
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="03/04 is 3 April, or 4 March")
    add("--skip-bad", action="store_true", help="leave out unreadable and impossible rows")


def run(arguments: argparse.Namespace) -> int:
    from ..fitting import fit
    from ..logs import read_log

    names = (*_LOG_OPTIONS, "unit", "dayfirst", "skip_bad")
    try:
        log = read_log(arguments.log, **{name: getattr(arguments, name) for name in names})
        print(_as_flags("\n".join(log.notes)), end="\n\n", file=sys.stderr)
        found = fit(log, arguments.servers, period=arguments.period, closed=arguments.closed)
        print(str(found).replace("servers, c,", "servers (--servers)"))
    except ValueError as error:
        raise CourseError(_as_flags(str(error))) from None
    return 0


def _as_flags(message: str) -> str:
    """Spell the options in a message as they are typed here: unit="s" becomes --unit "s"."""

    def flag(match: re.Match[str]) -> str:
        name, value = match[1].replace("_", "-"), match[2]
        return {"True": f"--{name}", "False": f"--no-{name}"}.get(value, f"--{name} {value}")

    names = "|".join([*_LOG_OPTIONS, "dayfirst", "skip_bad", "closed"])
    return re.sub(rf'\b({names})=(True|False|\d+|"[^"]*")', flag, message)
