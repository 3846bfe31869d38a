"""Finding which seats are one student's. What is not certain is said, and never merged."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..intake.names import akin, letters, spellings
from ..reports.ledger import Ledger
from . import seats
from .seats import Seat


@dataclass(eq=False)
class Student:
    """One row. In the weeks of `doubtful`, this student's work may be in another row."""

    seats: dict[int, Seat]
    label: str = ""
    by_name: bool = False  # Nothing but the name ties some of the seats together.
    may_be: list["Student"] = field(default_factory=list)
    doubtful: set[int] = field(default_factory=set)

    @property
    def latest(self) -> Seat:
        return self.seats[max(self.seats)]

    @property
    def name(self) -> str:
        """The fullest form of it: Canvas's download runs the words together."""
        names = (self.seats[week].name for week in sorted(self.seats, reverse=True))
        return max(names, key=lambda name: (" " in name, bool(name)))

    @property
    def addresses(self) -> set[str]:
        return {text for seat in self.seats.values() for text in seat.handles if "@" in text}

    def spellings(self) -> set[str]:
        names = {seat.name for seat in self.seats.values() if seat.name and not seat.is_hidden}
        logins = {address.partition("@")[0] for address in self.addresses}
        return {*(s for name in names for s in spellings(name)), *map(letters, {*names, *logins})}

    def is_not(self, other: "Student") -> bool:
        """Whether they are surely two: both were there in one week, or their ids differ."""
        for week in self.seats.keys() & other.seats.keys():
            if not _halves(self.seats[week], other.seats[week]):
                return True
        ours = {kind: id for seat in self.seats.values() for kind, id in seat.ids.items()}
        theirs = (pair for seat in other.seats.values() for pair in seat.ids.items())
        return any(ours.get(kind, id) != id for kind, id in theirs)

    def take(self, other: "Student") -> None:
        for week in self.seats.keys() & other.seats.keys():
            listed, sent = _halves(self.seats[week], other.seats[week])
            listed.entry = sent.entry
            listed.ids, listed.handles = sent.ids | listed.ids, sent.handles | listed.handles
            other.seats[week] = listed
        self.seats |= other.seats
        self.by_name |= other.by_name
        other.seats = {}


def join(weeks: Sequence[Ledger]) -> tuple[list[Student], list[str]]:
    """Return the class in order, and a sentence for each doubt."""
    everybody = [seat for place, week in enumerate(weeks) for seat in seats.of(place, week)]
    students = _by_name(_by_key(everybody))
    _label(students)
    students.sort(key=lambda student: student.label.casefold())
    doubts = [*_unnamed(students, weeks), *_look_alikes(students, weeks)]
    return students, doubts


def _halves(one: Seat, other: Seat) -> tuple[Seat, ...]:
    """Return a row of the sheet that got no work, and work that found no row, if they are so."""
    listed, sent = (other, one) if one.entry else (one, other)
    # Within one assignment, Moodle's numbers leave no room for that.
    is_apart = listed.entry or sent.is_listed or sent.platform == "Moodle"
    return () if is_apart else (listed, sent)


def _by_key(everybody: list[Seat]) -> list[Student]:
    holders = defaultdict(list)
    for seat in everybody:
        for key in seat.keys():  # noqa: SIM118
            holders[key].append(seat)
    owners = {seat: Student({seat.week: seat}) for seat in everybody}
    held = {student: [seat] for seat, student in owners.items()}
    for key in sorted(holders):
        first, *others = found = holders[key]
        if len({seat.week for seat in found}) < len(found):
            continue  # Two students share it, as they might a department.
        for seat in others:
            one, other = owners[first], owners[seat]
            if one is not other and not one.is_not(other):
                one.take(other)
                held[one] += held.pop(other)
                owners |= dict.fromkeys(held[one], one)
    return list(held)


def _by_name(students: list[Student]) -> list[Student]:
    """Join those of one name, unless two people are known to bear it."""
    bearers = defaultdict(list)
    for student in students:
        for spelling in student.spellings():
            bearers[spelling].append(student)
    shared = {
        student
        for found in bearers.values()
        if any(_may_be_two(*pair) for pair in itertools.combinations(found, 2))
        for student in found
    }
    for spelling in sorted(bearers):
        if left := [s for s in bearers[spelling] if s.seats and s not in shared]:
            for other in left[1:]:
                if not _may_be_two(left[0], other):
                    left[0].take(other)
                    left[0].by_name = True
    return [student for student in students if student.seats]


def _may_be_two(one: Student, other: Student) -> bool:
    ours, theirs = one.addresses, other.addresses
    return one.is_not(other) or (bool(ours and theirs) and ours.isdisjoint(theirs))


def _label(students: list[Student]) -> None:
    """Call each as grades.csv does, less Moodle's number. No two rows are called the same."""
    for student in students:
        seat = student.latest
        is_passing = seat.platform == "Moodle" and not seat.is_hidden
        student.label = (is_passing and student.name) or seat.label
    taken = Counter(student.label for student in students)
    for student in students:
        if taken[student.label] > 1:
            address = min(student.addresses, default="")
            student.label = f"{student.label} ({address})" if address else student.latest.label
    taken = Counter(student.label for student in students)
    for student in students:
        if taken[student.label] > 1:
            student.label += f" (folder {max(student.seats) + 1})"


def _unnamed(students: list[Student], weeks: Sequence[Ledger]) -> list[str]:
    """Work with no student's name on it may be that of anyone who seems to have sent none."""
    doubts = []
    for place, week in enumerate(weeks):
        present = [s.seats[place] for s in students if place in s.seats]
        hidden = [seat for seat in present if seat.is_hidden]
        teams = [seat.entry.student for seat in present if seat.is_team and seat.entry]
        if hidden:
            doubts.append(
                f"In {week.assignment} the names are hidden, so {len(hidden)} rows stand alone. "
                "Once the platform shows them, grade a new download into the same folder."
            )
        if teams:
            doubts.append(
                f"In {week.assignment} these seem to be groups whose members are not known: "
                f"{'; '.join(teams)}. Grade it again with --groups, or with Moodle's worksheet."
            )
        for student in students:
            is_hidden, is_team = student.latest.is_hidden, student.latest.is_team
            if hidden or is_hidden or bool(teams) != is_team:
                student.doubtful.add(place)
    return doubts


def _look_alikes(students: list[Student], weeks: Sequence[Ledger]) -> list[str]:
    """Two rows that never meet in one week, and have like names, may be one student."""
    named = [student for student in students if not student.latest.is_hidden]
    names = {student: student.spellings() for student in named}
    for one, other in itertools.combinations(named, 2):
        if one.is_not(other):
            continue
        both_known = all(s.latest.handles for s in (one, other))
        is_comparable = both_known and one.latest.platform == other.latest.platform
        is_akin = akin(one.name, other.name) or akin(other.name, one.name)
        if names[one] & names[other] or (is_akin and not is_comparable):
            for student, rival in ((one, other), (other, one)):
                student.may_be.append(rival)
                student.doubtful |= {week for week, seat in rival.seats.items() if seat.entry}

    def where(student: Student) -> str:
        first, *others = (weeks[place].assignment for place in sorted(student.seats))
        return f"{student.label}, of {first}{f' and {len(others)} more' if others else ''},"

    doubts, told = [], set()
    for student in named:
        if rivals := [rival for rival in student.may_be if rival not in told]:
            doubts.append(f"{where(student)} may be {' or '.join(map(where, rivals))[:-1]}.")
        told.add(student)
    return doubts
