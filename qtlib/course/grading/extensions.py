"""The file of --extensions: students' own due times, and times that no platform recorded."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from .. import CourseError
from . import late
from .intake import tables
from .intake.groups import Groups
from .intake.names import letters, plain
from .intake.platforms import Owner
from .intake.roster import Match, Roster, goes_by
from .late import Policy

_FORM = "Head one column `student` and another `due`, and give each student or group a row."
# Headings, the most telling first.
_WHO = (
    *("username", "login", "loginid", "sisloginid", "email", "emailaddress", "studentid", "id"),
    *("student", "name", "fullname", "member", "group", "team"),
)
_DUE = (
    *("newdue", "newduedate", "newdeadline", "extendedto", "extension", "extensionduedate"),
    *("until", "due", "duedate", "duetime", "deadline", "date"),
)
_HANDED_IN = ("handedin", "submitted", "received")

Class = Mapping[str, tuple[Owner, Match]]  # by the submission's name


def applied(policy: Policy, path: Path, everybody: Class, roster: Roster, teams: Groups) -> Policy:
    """Return the policy with the file's times. A group has the latest of its members'."""
    own: dict[str, dict[str, datetime]] = {"due": {}, "handed in": {}}
    given: dict[tuple[str, str], datetime] = {}
    dated: dict[str, str] = {}  # by submission, who has a day of handing in but no time
    with tables.reading(path) as found:
        for who, texts in _rows(found):
            person, submission = _find(who, everybody, roster, teams)
            for what, text in texts.items():
                time = _time(who, text, policy.due, path)
                if given.setdefault((person, what), time) != time:
                    raise CourseError(f"{who} has two different times under `{what}`. Keep one.")
                if what == "due" and late.instant(time) < late.instant(policy.due):
                    raise CourseError(
                        f"the extension of {who}, to {late.show(time)}, ends before --due, which "
                        f"is {late.show(policy.due)}. Mend that row, or remove it."
                    )
                if submission:
                    own[what][submission] = max(
                        own[what].get(submission, time), time, key=late.instant
                    )
                    if what == "handed in" and _is_a_day(text, time):
                        dated[submission] = who
        for submission, who in dated.items():
            end, due = own["handed in"][submission], own["due"].get(submission, policy.due)
            if late.days_late(end.replace(hour=0, minute=0), due) != late.days_late(end, due):
                raise CourseError(
                    f"the work of {who} was due at {late.show(due)}, so how late it is depends on "
                    f"the hour. Add that under `handed in`, as in {end:%Y-%m-%d} 09:30."
                )
    return replace(policy, extensions=own["due"], times=own["handed in"])


def _rows(found: list[tables.Rows]) -> list[tuple[str, dict[str, str]]]:
    """Return whom each row names, and the times in it."""
    for rows in found:
        for start, header in enumerate(rows[: tables.TITLE_ROWS]):
            names = [letters(name) for name in header]
            who, due, handed_in = (
                [names.index(name) for name in known if name in names]
                for known in (_WHO, _DUE, _HANDED_IN)
            )
            columns = {what: at[0] for what, at in (("due", due), ("handed in", handed_in)) if at}
            if who and columns:
                below = tables.padded(rows[start:])[1:]
                return [_row(row, header, who, columns) for row in below if row != header]
    raise CourseError(f"it has no headings that are known. {_FORM}")


def _row(
    row: list[str], header: list[str], who: list[int], columns: dict[str, int]
) -> tuple[str, dict[str, str]]:
    name = next((row[i] for i in who if row[i]), "")
    texts = {what: row[i] for what, i in columns.items() if row[i]}
    if any(row[len(header) :]) or any(row[i] for i, text in enumerate(header) if not text):
        raise CourseError(f"the row {', '.join(row)!r} has a cell with no heading. {_FORM}")
    if not name or not texts:
        raise CourseError(f"the row {', '.join(row)!r} lacks a student or a time. {_FORM}")
    return name, texts


def _time(who: str, text: str, due: datetime, path: Path) -> datetime:
    if path.suffix.lower() == ".xlsx":  # A workbook holds a date alone as the midnight before it.
        text = text.removesuffix(" 00:00:00")
    try:
        time = late.moment(text, due.tzinfo)
    except CourseError as why:
        fix = " If a spreadsheet rewrites dates so, save the file as .xlsx." * ("/" in text[:3])
        raise CourseError(f"in the row of {who}, {why}{fix}") from None
    if time.tzinfo and not due.tzinfo:
        raise CourseError(f"the time of {who} has a zone, and --due has none. Give both one.")
    return time


def _is_a_day(text: str, time: datetime) -> bool:
    """Whether `time` is the end of a day only because `text` gives no hour."""
    return f"{time:%H%M%S}" == "235959" and "59:59" not in text


def _find(who: str, everybody: Class, roster: Roster, teams: Groups) -> tuple[str, str]:
    """Return a key for the one student or group that `who` means, and any submission of theirs."""
    text = plain(who.removeprefix("'"))
    homes = {person.id: name for name, (_, match) in everybody.items() for person in match.people}
    people = roster.named(text) or [p for p in roster.people.values() if plain(p.student) == text]
    found = {str(person): homes.get(person.id, "") for person in people}
    groups = dict.fromkeys([*teams, *(p.group for p in roster.people.values() if p.group)], "")
    groups |= {match.group: name for name, (_, match) in everybody.items() if match.group}
    found |= {group: name for group, name in groups.items() if plain(group) == text}
    found = found or {name: name for name in everybody if plain(name) == text}
    for name, (owner, match) in {} if found else everybody.items():
        for person in match.people:
            if text in (person.id, plain(person.student), *person.handles):
                found[str(person)] = name
        if not match.people and goes_by(owner, text):
            found[name] = name
    if len(found) > 1:
        raise CourseError(f"{who!r} may be {' or '.join(found)}. Give a login or an address.")
    if not found and roster.platform:
        raise CourseError(
            f"{who!r} is nobody in the class. Give the login, address, id or full name that the "
            "sheet has, or remove the row."
        )
    if not found:
        raise CourseError(
            f"{who!r} is nobody who handed in. Spell the name as grades.csv does. For one who has "
            "yet to hand in, give --sheet as well, so that the whole class is known."
        )
    return next(iter(found.items()))
