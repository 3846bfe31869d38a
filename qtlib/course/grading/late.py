"""The policy on late work: when it is due, for whom, and what each day costs."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from .. import CourseError
from .intake.dates import HandedIn

_DAY = timedelta(days=1)
_END_OF_DAY = "23:59:59"
_PLACE = re.compile(r"(.*?)[\s\[]+([A-Za-z_]+(?:/[\w+-]+)+)\]?")
_ABBREVIATION = re.compile(r", in ([A-Z]+)$")
_RATE = re.compile(r"(\d+(?:[.,]\d+)?) *% *(?:/|per |a ) *d(?:ay)?", re.IGNORECASE)
_FORM = "Write it as 2026-10-05 23:59, or with a zone as 2026-10-05 23:59 Europe/London."
_SUSPECT = 60  # days late, for a whole class: more likely a slip in the due time


@dataclass(frozen=True)
class Lateness:
    """How one submission stands. `days` counts the days begun, and is None with no record."""

    due: datetime
    handed_in: HandedIn
    days: int | None
    rate: float  # the share of the maximum that a day costs
    is_extended: bool = False

    def penalty(self, score: float, maximum: float) -> float:
        """Return the points to take off, which never bring a score below zero."""
        return round(max(0, min(score, (self.days or 0) * self.rate * maximum)), 9)


@dataclass(frozen=True)
class Policy:
    """`extensions` and `times`, the instructor's own record, go by the submission's name."""

    due: datetime
    rate: float = 0
    extensions: Mapping[str, datetime] = field(default_factory=dict)
    times: Mapping[str, datetime] = field(default_factory=dict)

    def judge(self, student: str, recorded: HandedIn) -> Lateness:
        """Return how late a submission is."""
        if student in self.times:
            recorded = HandedIn(self.times[student], "the file of --extensions")
        due = self.extensions.get(student, self.due)
        if due.tzinfo:  # A record with no zone is on the clock of --due, whatever an extension's.
            due = due.astimezone(self.due.tzinfo)
        named = _ABBREVIATION.search(recorded.source)
        if named and recorded.time and due.tzinfo:
            ours = {recorded.time.replace(tzinfo=due.tzinfo, fold=n).tzname() for n in (0, 1)}
            if named[1] not in ours:
                raise CourseError(
                    f"The platform's times are in {named[1]}, and --due is in {due.tzinfo}. Give "
                    "--due as the platform shows it to you, with no zone."
                )
        days = None if recorded.time is None else days_late(recorded.time, due)
        return Lateness(due, recorded, days, self.rate, student in self.extensions)

    def account(self, found: Mapping[str, Lateness]) -> Iterator[str]:
        """Yield what was done, and all that had to be assumed."""
        cost = f"{100 * self.rate:g}% of the maximum" if self.rate else "nothing"
        yield f"Due {show(self.due)}. Each day begun after that costs {cost}."
        if own := [f"{name} ({show(x.due)})" for name, x in found.items() if x.is_extended]:
            yield f"With an extension: {'; '.join(own)}."
        late = {name: x.days for name, x in found.items() if x.days}
        if late:
            yield f"Late: {'; '.join(f'{name} ({in_days(n)})' for name, n in late.items())}."
        timed = [x for x in found.values() if x.days is not None]
        if timed and all((x.days or 0) > _SUSPECT for x in timed):
            yield f"Warning: everybody is over {_SUSPECT} days late. Check the date in --due."
        bare = (x.handed_in for x in timed if x.handed_in.time and not x.handed_in.time.tzinfo)
        for source in dict.fromkeys(_ABBREVIATION.sub("", record.source) for record in bare):
            clock = f"times in {self.due.tzinfo}" if self.due.tzinfo else "on the clock of --due"
            yield f"The times in {source} fix no zone, and are taken to be {clock}."
        unknown: dict[str, list[str]] = {}
        for name, x in found.items():
            if x.days is None:
                unknown.setdefault(x.handed_in.source, []).append(name)
        for why, names in unknown.items():
            who = "anybody" if len(names) == len(found) > 1 else "; ".join(names)
            yield f"No time is known, so nothing is taken off, for {who}: {why}."
        if marked := [name for name, x in found.items() if x.days is None and x.handed_in.late]:
            yield (
                f"Canvas marks these as late: {'; '.join(marked)}. Let its own late policy take "
                "the points off, or give the times in a `handed in` column of --extensions."
            )


def days_late(time: datetime, due: datetime) -> int:
    """Count the days begun since `due`. Each ends at the same time on the clock, as `due` does."""
    if time.tzinfo and not due.tzinfo:
        raise CourseError(
            f"The record of the time, {show(time)}, has a zone, and --due has none. Name yours, "
            f'as in --due "{show(due)} Europe/London".'
        )
    if not time.tzinfo:
        return max(0, -((due.replace(tzinfo=None) - time) // _DAY))
    days = max(0, int((time.timestamp() - instant(due)) // _DAY.total_seconds()) - 1)
    while time.timestamp() > instant(due + days * _DAY):
        days += 1
    return days


def instant(time: datetime) -> float:
    """Return seconds on one line. Of a time that a change of the clocks repeats, take the later."""
    if not time.tzinfo:
        return (time - datetime.min).total_seconds()
    return max(time.replace(fold=fold).timestamp() for fold in (0, 1))


def moment(text: str, zone: tzinfo | None = None) -> datetime:
    """Read a time that the instructor wrote. A date alone is its end; `zone` is the default."""
    rest = text.strip()
    if place := _PLACE.fullmatch(rest):
        try:
            rest, zone = place[1], ZoneInfo(place[2])
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise CourseError(f"no time zone is called {place[2]!r}. {_FORM}") from None
    found = HandedIn.read(rest if ":" in rest else f"{rest} {_END_OF_DAY}", "")
    found = found if found.time else HandedIn.read(rest, "")
    if (time := found.time) is None:
        raise CourseError(f"{text!r} is not a time that has one clear reading. {_FORM}")
    if found.source or (place and time.tzinfo):  # The source names a zone such as IST.
        raise CourseError(f"{text!r} leaves its zone in doubt. {_FORM}")
    return time if time.tzinfo else time.replace(tzinfo=zone)


def rate(text: str) -> float:
    """Read "10%/day" as 0.1."""
    match = _RATE.fullmatch(text.strip())
    if not match or (percent := float(match[1].replace(",", "."))) > 100:
        raise CourseError(
            f"--late-penalty must be a share of the maximum for each day, from 0%/day to 100%/day, "
            f"such as 10%/day. It is {text!r}."
        )
    return percent / 100


def show(time: datetime) -> str:
    """Write a time in a form that `moment` reads."""
    clock = f"{time:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{clock} {time.tzinfo}" if time.tzinfo else clock


def in_days(days: int) -> str:
    return "1 day" if days == 1 else f"{days} days"
