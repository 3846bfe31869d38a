"""Who gets each submission's score. A match that could be a coincidence stops the command."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ... import CourseError
from .groups import Groups
from .names import akin, letters, like_a_group, plain, spellings, words
from .platforms import Owner

_LONG = 5  # A number with fewer digits may be a seat's, a group's or a place in a list.
_SHOWN = 10
_AFRESH = "Download the submissions and the sheet again, from the same assignment."
_GROUPS = "For group work, name the members with --groups."


@dataclass(frozen=True)
class Person:
    """Somebody in the class. `student` is what they are called when they hand in alone."""

    id: str
    student: str
    name: str = ""
    handles: frozenset[str] = frozenset()  # logins, addresses and student numbers
    group: str = ""
    handed_in: str = field(default="", compare=False)  # as Moodle's worksheet has it

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.student


@dataclass(frozen=True)
class Match:
    """Those whom one submission is from; nobody, if the class does not have them."""

    people: tuple[Person, ...] = ()
    group: str = ""
    by_group: bool = False  # The files bear the group's name, and not a member's.
    is_stranger: bool = False  # The id is the person's, but the name is not.


@dataclass(frozen=True)
class Roster:
    """The class, as a platform's sheet lists it. `blind` stands for names that Moodle hides."""

    platform: str = ""
    people: dict[str, Person] = field(default_factory=dict)
    blind: str = ""

    def match(self, owners: Mapping[str, Owner], groups: Groups | None = None) -> dict[str, Match]:
        """Return whom each submission is from, or say all that stands in the way."""
        teams = self._teams(groups or {})
        matches, doubts = {}, []
        for student, owner in owners.items():
            try:
                matches[student] = self._match(owner, teams)
            except CourseError as doubt:
                doubts.append(f"{student}: {doubt}")
        claims = defaultdict(list)
        for student, match in matches.items():
            for person in match.people:
                claims[person].append(student)
        twice = {tuple(found): person for person, found in claims.items() if len(found) > 1}
        doubts += [
            f"{' and '.join(found)} would each give a score to {person}. "
            "Keep only the submission that should count."
            for found, person in twice.items()
        ]
        _stop("It is not certain who should get these scores.", doubts)
        if self.platform:
            self._check_class({s: o for s, o in owners.items() if not o.is_anonymous}, matches)
        return matches

    def _check_class(self, owners: Mapping[str, Owner], matches: Mapping[str, Match]) -> None:
        """If most of the class does not fit the sheet, those who do may fit by chance."""
        unfit = [
            student
            for student, owner in owners.items()
            if not matches[student].people
            or (matches[student].is_stranger and not like_a_group(owner.called))
        ]
        if len(unfit) <= len(owners) / 2:
            return
        source = owners[unfit[0]].platform
        if len(owners) == 1 and not source:
            raise CourseError(
                f"{unfit[0]} is not in this {self.platform} sheet. Name the file by the student's "
                "login, address or full name. For one who has just joined, give a fresh --sheet."
            )
        if not source:
            fix = "Name each file or folder by the student's login, address or full name."
        elif source == "Gradescope" or source == self.platform == "Brightspace":
            fix = "Export this course's sheet again, with the students' names and addresses."
        elif source != self.platform:
            fix = f"The submissions are from {source}, so give {source}'s sheet."
        else:
            fix = f"It may be another assignment's or another course's. {_AFRESH}"
        _stop(f"Most submissions are not in this {self.platform} sheet. {fix} {_GROUPS}", unfit)

    def _match(self, owner: Owner, teams: Mapping[str, tuple[Person, ...]]) -> Match:
        if owner.is_anonymous:
            return Match()
        if owner.members:
            return Match(tuple(map(self._member, owner.members)), owner.name, by_group=True)
        if owner.platform == "Brightspace":
            heads = (owner.called[: cut.start()] for cut in re.finditer(" - ", owner.called))
            if name := next(filter(None, (_among(head, teams) for head in heads)), ""):
                return Match(teams[name], name, by_group=True)
        if name := _among(owner.called, teams):
            # Canvas files a group's work under one of its members.
            sender = self.people.get(owner.id) if owner.platform == "Canvas" else None
            if sender and sender not in teams[name]:
                raise CourseError(f"it is from {sender}, whom --groups does not put in {name}.")
            return Match(teams[name], name, by_group=True)
        if owner.platform == "Moodle" and (name := _among(owner.called, self._groups)):
            return Match(self._groups[name], name, by_group=True)
        match = self._alone(owner)
        homes = [
            name
            for name, members in teams.items()
            if any(m in match.people if self.platform else goes_by(owner, m.id) for m in members)
        ]
        if len(homes) > 1:
            raise CourseError(f"--groups puts them in both {homes[0]} and {homes[1]}. Keep one.")
        return Match(teams[homes[0]], homes[0]) if homes else match

    def _alone(self, owner: Owner) -> Match:
        if not self.platform:
            return Match()
        if owner.platform == "Gradescope" or owner.platform == self.platform == "Brightspace":
            return self._by_details(owner)
        if owner.platform != self.platform:  # Another platform's numbers mean nothing here.
            return self._by_name(owner)
        person, name = self.people.get(plain(owner.id)), owner.called
        if self.platform == "Blackboard":
            return Match((person,) if person else ())
        others = self._names.get(letters(name), [])
        if person and (person in others if others else self._is_called(person, name)):
            return Match((person,))
        if others and (person or self.platform == "Moodle"):
            raise CourseError(f"the sheet has another number for {others[0]}. {_AFRESH}")
        if person is None:
            return Match()
        has_name = bool(words(person.name))
        differs = has_name and not akin(name, person.name)
        if self.platform == "Canvas":
            return Match((person,), is_stranger=differs)
        # Moodle numbers groups and participants separately, so the name must bear the number out.
        if person.group or like_a_group(name) or differs:
            raise CourseError(
                f"in the sheet, that number is {person}, and no group has that name. "
                f"{_AFRESH} {_GROUPS}"
            )
        return Match((person,), is_stranger=has_name)

    def _member(self, owner: Owner) -> Person:
        """One whom the sheet lacks still gets a row in grades.csv."""
        handles = frozenset(map(plain, owner.handles))
        unlisted = Person(owner.id or owner.name, owner.name, owner.called, handles)
        return next(iter(self._alone(owner).people), unlisted)

    def _by_details(self, owner: Owner) -> Match:
        """No sheet has Brightspace's or Gradescope's own numbers, so go by what else is known."""
        name, handles = owner.called, [plain(handle) for handle in owner.handles]
        found = [p for handle in handles for p in self._handles.get(handle, [])]
        login, _, rest = name.partition(" ")  # Some Brightspace sites put the login first.
        logins = [(plain(login), rest), *((handle.split("@")[0], name) for handle in handles)]
        found = found or [
            p for key, name in logins for p in self._handles.get(key, []) if _fits(name, p)
        ]
        named = self._names.get(letters(name), [])
        if not found:  # Another address, under the same name, may be another person's.
            found = [p for p in named if not (_address(p.handles) and _address(handles))]
        elif named and set(named).isdisjoint(found):
            found += named
        sender = name.rpartition(" - ")[2]
        if not found and sender != name:
            people = self._by_details(Owner(sender, owner.platform)).people
            return Match(people, is_stranger=bool(people))
        if len(found := list(dict.fromkeys(found))) > 1:
            fix = (
                "In the folder's name, put the student's username and a space before the name."
                if owner.platform == "Brightspace"
                else "Mend the student's number or address in Gradescope's roster."
            )
            raise CourseError(f"it may be {' or '.join(map(str, found[:3]))}. {fix}")
        return Match(tuple(found))

    def _is_called(self, person: Person, name: str) -> bool:
        """Moodle may put a group's name or a login, and a dash or space, before the person's."""
        found = words(name)
        ends = {"".join(found[i:]) for i in range(len(found) or 1)}
        return not ends.isdisjoint({*spellings(person.name), letters(self.blind)})

    def _by_name(self, owner: Owner) -> Match:
        text = plain(owner.name)
        name, _, number = text.rpartition("_")
        person = self.people.get(number) if name and not owner.platform else None
        if person and self._is_called(person, name):
            return Match((person,))
        found = self.named(text)
        is_weak = text.isdecimal() and (len(text) < _LONG or text not in self._handles)
        if len(found) == 1 and not is_weak:
            return Match(tuple(found))
        found = found or [p for p in self.people.values() if akin(text, p.name)]
        if found and not owner.platform:
            raise CourseError(
                f"it may be {' or '.join(map(str, found[:3]))}. Name it by the student's login or "
                f"address, or by name and id, as in {found[0].student!r}."
            )
        return Match()

    def named(self, text: str) -> list[Person]:
        """Return all who go by this id, login, address or full name, and any that it may mean."""
        text = plain(text)
        found = [*self._handles.get(text, []), *self._names.get(letters(text), [])]
        found += [self.people[text]] if text in self.people else []
        if found:  # One Ada's login is another's first name.
            found += [p for p in self.people.values() if text in words(p.name)]
        return list(dict.fromkeys(found))

    def _teams(self, groups: Groups) -> dict[str, tuple[Person, ...]]:
        """Find the members that a file names. With no sheet, they are taken as they are written."""
        homes: dict[str, tuple[Person, str]] = {}
        faults = []
        for name, members in groups.items():
            for text in members:
                found = self.named(text) if self.platform else [Person(plain(text), text)]
                if len(found) != 1:
                    who = " or ".join(map(str, found[:3])) or "nobody in the sheet"
                    faults.append(f"{text!r}, in {name}, may be {who}. Give an id or an address.")
                elif (home := homes.setdefault(found[0].id, (found[0], name))[1]) != name:
                    faults.append(f"{found[0]} is in both {home} and {name}. Keep one.")
        _stop("The file of --groups needs mending, and giving again.", faults)
        return {name: tuple(p for p, home in homes.values() if home == name) for name in groups}

    @cached_property
    def _groups(self) -> dict[str, tuple[Person, ...]]:
        everybody = self.people.values()
        names = {person.group for person in everybody if person.group}
        return {name: tuple(p for p in everybody if p.group == name) for name in names}

    @cached_property
    def _names(self) -> dict[str, list[Person]]:
        return _index((name, p) for p in self.people.values() for name in spellings(p.name))

    @cached_property
    def _handles(self) -> dict[str, list[Person]]:
        pairs = ((handle, p) for p in self.people.values() for handle in p.handles)
        return _index((key, p) for handle, p in pairs for key in {handle, handle.split("@")[0]})


def _fits(name: str, person: Person) -> bool:
    return bool(name) and (not person.name or letters(name) in spellings(person.name))


def _address(handles: Iterable[str]) -> bool:
    return any("@" in handle for handle in handles)


def _among(name: str, groups: Iterable[str]) -> str:
    """Return the group that a file's name stands for, or ""."""
    found = sorted(group for group in groups if letters(group) == letters(name))
    found = [group for group in found if plain(group) == plain(name)] or found
    if len(found) > 1:
        raise CourseError(f"it may be {' or '.join(found)}. Give the groups more distinct names.")
    return found[0] if found else ""


def goes_by(owner: Owner, text: str) -> bool:
    """Whether the download alone calls the student so. Moodle's number may be a group's."""
    ids = [owner.name, *owner.handles, *([] if owner.platform == "Moodle" else [owner.id])]
    return text in map(plain, ids) or letters(owner.called) in spellings(text)


def _index(pairs: Iterable[tuple[str, Person]]) -> dict[str, list[Person]]:
    index: dict[str, list[Person]] = {}
    for key, person in pairs:
        index.setdefault(key, []).append(person)
    return index


def _stop(why: str, cases: list[str]) -> None:
    if cases:
        more = [f"and {len(cases) - _SHOWN} more"] if cases[_SHOWN:] else []
        raise CourseError("\n  ".join([f"Nothing was graded. {why}", *cases[:_SHOWN], *more]))
