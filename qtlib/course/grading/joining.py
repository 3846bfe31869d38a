"""Joining what --add brought to the class's download, so that each student is there once.

A student's added work counts until a later --add or a later download brings something new of
theirs. The folder keeps all of it, so that the next best counts if one cannot be read.
"""

import hashlib
import itertools
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from .. import CourseError
from .choices import Added, Choices
from .intake import platforms, students
from .intake.groups import Groups
from .intake.names import plain
from .intake.roster import Match, Roster, goes_by
from .intake.students import Student
from .intake.uploads import Upload

Say = Callable[[str], object]


@dataclass(frozen=True)
class Work:
    """A student's files in the download, or in what one --add brought."""

    student: Student
    match: Match
    added: Added | None = None

    @cached_property
    def digests(self) -> set[str]:
        """Fingerprints of the notebooks and zips, whatever their names and dates."""
        from .intake import submissions  # It loads nbgrader, which must wait for the workers.

        likely = [u for _, u in self.student.files if ".ipynb" in u.name.lower() or _is_zip(u)]
        found, room = set(), submissions.MAX_MEGABYTES * 1e6
        for upload in itertools.islice(likely, submissions.MAX_FILES):
            with suppress(CourseError):
                if (room := room - upload.size) >= 0:
                    found.add(hashlib.sha256(upload.read()).hexdigest()[:12])
        return found

    def keys(self) -> set[tuple[str, ...]]:
        """Return what two lots of files have in common if they are one student's or group's."""
        owner = self.student.owner
        keys: set[tuple[str, ...]] = {("name", self.student.name.casefold())}
        keys |= {("person", person.id) for person in self.match.people}
        return keys | ({(owner.platform, owner.id)} if owner.platform and owner.id else set())


@dataclass
class Candidate:
    """A student or a group, with their lots of files. The one that should count is first."""

    name: str
    works: list[Work]

    @property
    def known(self) -> Work:
        """The lot that tells most of who this is."""
        return min(self.works, key=lambda w: (not w.student.owner.platform, w.added is not None))


def gather(
    stack: ExitStack,
    out: Path,
    choices: Choices,
    undo: Iterable[str],
    assignment: str,
    roster: Roster,
    groups: Groups | None,
    say: Say,
) -> list[Candidate]:
    """Return the class, in order of name, and note in `choices` what is added or taken back."""
    known = {id: person.name for id, person in roster.people.items()}

    def works(found: list[Student], added: Added | None = None) -> list[Work]:
        matches = roster.match({student.name: student.owner for student in found}, groups)
        return [Work(student, matches[student.name], added) for student in found]

    download = stack.enter_context(choices.copies["download"].opened(out))
    everybody = [
        Candidate(work.student.name, [work])
        for work in works(students.group(download, assignment, known))
    ]
    wanted = {plain(name): name for name in undo}
    for added in choices.added:
        if added.over is None:
            added.over = sorted({d for c in everybody for work in c.works for d in work.digests})
        if plain(added.copy.name) in wanted:
            added.undone = [added.copy.name]
        if added.copy.name in added.undone:
            continue
        files = stack.enter_context(added.copy.opened(out, may_be_alone=True))
        try:
            found = _students(files, added.copy.name, assignment, known)
            added.undone += [student.name for student in found if plain(student.name) in wanted]
            same = 0
            for work in works([s for s in found if s.name not in added.undone], added):
                home = _home(work, everybody)
                if plain(name := home.name if home else _name(work)) in wanted:
                    added.undone += [work.student.name, name]
                elif home:
                    if outcome := _join(work, home, is_bulk=len(found) > 1):
                        say(outcome)
                    same += not outcome
                else:
                    everybody.append(Candidate(name, [work]))
                    say(f"Added: {name}, from {added.copy.name}.")
            if same:
                say(f"Submissions in {added.copy.name} that the folder has already: {same}.")
        except CourseError as error:
            way_out = f'\nTo grade without it, give --undo-add "{added.copy.name}".'
            way_out = "" if added.copy.is_at_hand else way_out
            raise CourseError(f"{added.copy.name} cannot be added. {error}{way_out}") from None
    undone = {plain(name) for added in choices.added for name in added.undone}
    if missing := [name for key, name in wanted.items() if key not in undone]:
        counted = [c.name for c in everybody if any(work.added for work in c.works)]
        raise CourseError(
            f"No work of {missing[0]!r} is added, so there is none to take back. "
            f"Those with added work: {'; '.join(counted) or 'nobody'}."
        )
    return sorted(everybody, key=lambda candidate: candidate.name)


def _students(
    files: list[Upload], name: str, assignment: str, known: dict[str, str]
) -> list[Student]:
    """A folder or a zip may be a small download, or one student's own."""

    def is_nameless(student: Student) -> bool:
        called = platforms.copy_number(student.name)[0].strip()
        return not student.owner.platform and called in (assignment, "exercises")

    if [upload.parts for upload in files] != [(name,)]:
        top = name[:-4] if name.lower().endswith(".zip") else name
        inside = [replace(upload, parts=(top, *upload.parts)) for upload in files]
        with suppress(CourseError):
            as_one = students.group(inside, assignment, known)
            if len(as_one) == 1 and as_one[0].files[0][1].parts[0] == top:
                if as_one[0].owner.platform:
                    return as_one
                if any(map(is_nameless, students.group(files, assignment, known))):
                    files = inside
    found = students.group(files, assignment, known)
    if any(map(is_nameless, found)):
        raise CourseError(
            "Its name does not say whose it is. Name it by the student's login or address, or as "
            "grades.csv names the student."
        )
    return found


def _home(work: Work, everybody: list[Candidate]) -> Candidate | None:
    """Return whoever has handed in already, and is the same student or group."""
    keys = work.keys()
    found = [c for c in everybody if any(keys & other.keys() for other in c.works)]
    if len(found) > 1:
        raise CourseError(f"It may be the work of {found[0].name} or of {found[1].name}.")
    if not (found or work.match.people or work.student.owner.platform):
        for known in (candidate.known.student for candidate in everybody):
            owners = [one for one in (known.owner, *known.owner.members) if one.platform]
            if any(goes_by(owner, plain(work.student.name)) for owner in owners):
                raise CourseError(
                    f"It may be the work of {known.name}. If so, give the file that name; if not, "
                    "a name of its own. With --sheet, a login or an address will do."
                )
    return found[0] if found else None


def _name(work: Work) -> str:
    """Return the name that the student would have had in the download, if the sheet tells."""
    match = work.match
    if work.student.owner.platform or match.group or not match.people:
        return work.student.name
    return students.file_name(match.people[0].student)


def _join(work: Work, home: Candidate, *, is_bulk: bool) -> str:
    """Give added work its place among the student's other files, and say what has changed."""
    assert work.added is not None
    name, best = work.added.copy.name, home.works[0]
    own = next((other for other in home.works if other.added is None), None)
    if own and best is own and own.digests.difference(work.added.over or ()):
        home.works.insert(1, work)
        return f"The download now has work of {home.name}, which counts in place of {name}."
    # One student's files are meant to count. A later download also repeats all the old ones.
    platform = work.student.owner.platform
    seen = {d for w in home.works if w.student.owner.platform == platform for d in w.digests}
    if work.digests <= seen if is_bulk else best is own and work.digests == own.digests:
        home.works.insert(1, work)
        return ""
    home.works.insert(0, work)
    return f"Added: {home.name}, from {name}, in place of earlier work."


def _is_zip(upload: Upload) -> bool:
    return upload.name.lower().endswith(".zip")
