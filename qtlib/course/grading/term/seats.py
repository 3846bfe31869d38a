"""A seat is one student in one assignment, with all that is known there of who they are."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..intake.names import GROUP, akin, letters, plain, spellings
from ..intake.platforms import Owner
from ..reports.ledger import Entry, Ledger, Listed

# Moodle's numbers are not among these: its table assign_user_mapping gives a student a new one for
# each assignment. Gradescope's students are known by addresses, which can change.
_LASTING = ("Canvas", "Blackboard", "Brightspace")
_LONG = 5  # A number with fewer digits means something only on its own platform.


@dataclass(eq=False)
class Seat:
    """`ids` last all term, by their kind. `handles` are logins, addresses and student numbers."""

    week: int
    label: str  # as in that week's grades.csv
    name: str
    entry: Entry | None = None
    excused: bool = False
    platform: str = ""
    ids: dict[str, str] = field(default_factory=dict)
    handles: set[str] = field(default_factory=set)
    is_hidden: bool = False  # by anonymous marking
    is_team: bool = False  # a group whose members were never named
    is_listed: bool = False  # in that week's sheet

    def keys(self) -> list[str]:
        """Return what makes two seats one student's, the surest first."""
        if self.is_hidden:
            return []
        short = {text for text in self.handles if text.isdecimal() and len(text) < _LONG}
        return [
            *(f"0 {kind} {id}" for kind, id in self.ids.items()),
            *([] if self.platform == "Moodle" else [f"1 {self.label}"]),
            *(f"2 {text}" for text in self.handles - short),
            *(f"2 {text} {self.platform}" for text in short),
        ]


def of(place: int, week: Ledger) -> list[Seat]:
    """Return a seat for each student who handed in, alone or in a group, or is in the sheet."""
    seats = [seat for entry in week.entries for seat in _present(place, week, entry)]
    seats += [_listed(place, week, person) for person in week.absent()]
    # Moodle's word for a hidden name is translated, but is the same for all.
    names = {seat.name for seat in seats}
    if len(seats) > 2 and len(names) == 1:
        for seat in seats:
            seat.is_hidden |= seat.platform == "Moodle" and not seat.handles
    return [seat for seat in seats if seat.entry or not seat.is_hidden]


def _present(place: int, week: Ledger, entry: Entry) -> Iterator[Seat]:
    people = [person for person in week.people if person.id in entry.people]
    if entry.members:
        yield from (_listed(place, week, person, entry) for person in people)
        owners = {member["name"]: member for member in entry.owner.get("members", [])}
        platform = entry.owner.get("platform", "")
        for member in entry.members:
            if member not in [person.student for person in people]:
                seat = _named(place, member, owners.get(member, entry.owner and {"name": member}))
                seat.entry, seat.platform = entry, seat.platform or platform
                yield seat
        return
    seat = _named(place, entry.student, entry.owner)
    seat.entry = entry
    is_platforms = not seat.handles or (not entry.owner and seat.name != seat.label)
    seat.is_team = is_platforms and _is_like_a_team(seat.name)
    if seat.platform == "Brightspace" and " - " in seat.name:
        seat.is_team |= not any(letters(seat.name) in spellings(p.name) for p in people)
    elif any(akin(seat.name, person.name) for person in people):
        seat.is_team = False
    if seat.is_team and seat.platform == "Brightspace":
        seat.ids = {}  # The number is the group's.
    if people:
        known = _listed(place, week, people[0])
        if not entry.owner.get("platform") or seat.is_team:  # A file's name says less.
            seat.label, seat.handles = known.label, set()
        seat.name, seat.excused, seat.platform = (
            known.name or seat.name,
            known.excused,
            week.platform,
        )
        seat.ids, seat.handles = seat.ids | known.ids, seat.handles | known.handles
        seat.is_hidden, seat.is_listed = seat.is_hidden and known.is_hidden, True
    yield seat


def _is_like_a_team(name: str) -> bool:
    is_numbered = bool(GROUP.search(name) and re.search(r"\d", name))
    return is_numbered or any(GROUP.match(word) for word in name.split())


def _listed(place: int, week: Ledger, person: Listed, entry: Entry | None = None) -> Seat:
    seat = Seat(place, person.student, person.name, entry, person.excused, week.platform)
    seat.handles, seat.is_listed = set(person.handles), True
    seat.ids = {f"{week.platform} sheet": person.id} if week.platform in _LASTING else {}
    if week.platform != "Brightspace":  # Its sheet and its download know a student differently.
        seat.ids = {week.platform: person.id} if seat.ids else {}
    seat.is_hidden = not (seat.name or seat.handles)
    return seat


def _named(place: int, label: str, stored: dict[str, Any]) -> Seat:
    """Make a seat from what the download said. The oldest folders kept only the label."""
    if not stored:
        return Seat(place, label, re.sub(r"_\d+$", "", label), handles={plain(label)})
    owner = Owner(stored["name"], stored.get("platform", ""), stored.get("id", ""))
    seat = Seat(place, label, owner.called, platform=owner.platform)
    seat.handles = set(map(plain, stored.get("handles", [])))
    if owner.platform in ("", "Blackboard"):
        seat.handles.add(plain(owner.name))
    if owner.platform in _LASTING:
        seat.ids = {owner.platform: plain(owner.id)}
    seat.is_hidden = owner.is_anonymous or letters(owner.called) == "participant"
    return seat
