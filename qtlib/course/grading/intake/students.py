"""Sorting the files of a download by student, and naming each student safely."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ... import CourseError
from ...notebooks import ipynb
from . import gradescope, names, platforms, unknown
from .platforms import Label, Owner
from .uploads import Upload

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # on Windows
_NAME_BYTES = 120


@dataclass(frozen=True)
class Student:
    """`name` is the student's in the gradebook and in file names."""

    name: str
    owner: Owner
    files: list[tuple[Label, Upload]]

    def ids(self, is_group: bool | None) -> set[str]:
        """Return what marks this student out for certain, whatever becomes of the name.

        `is_group` is None if no sheet has told which kind of number Moodle's is.
        """
        owner = self.owner
        ids = {f"file {printable(upload.parts[0])}" for _, upload in self.files}
        if owner.platform == "Moodle":
            if owner.id and is_group is not None:
                ids.add(f"Moodle {'group' if is_group else 'participant'} {owner.id}")
        elif owner.platform and owner.id:
            ids.add(f"{owner.platform} user {owner.id}")
        # Canvas may file a group's work under another member the next time.
        return ids | self.attachments(owner.called)

    def attachments(self, name: str = "") -> set[str]:
        """Return Canvas's ids for the files, as sent under `name`, or anonymously."""
        numbers = {label.attempt for label, _ in self.files if self.owner.platform == "Canvas"}
        return {f"Canvas attachment {number} {name}".strip() for number in numbers if number}


def group(
    uploads: list[Upload], assignment: str, known: Mapping[str, str] | None = None
) -> list[Student]:
    """Return all who handed something in, in order. `known` has the class's names by id."""
    while _is_wrapped(uploads, assignment):
        uploads = _unwrapped(uploads)
    labels = _labels(uploads, known)
    uploads = [upload for upload in uploads if upload.parts[0] in labels]
    unknown.check([u for u in uploads if not labels[u.parts[0]].owner.platform], assignment)
    owners = _latest_names(list(labels.values()))
    files: dict[Owner, list[tuple[Label, Upload]]] = defaultdict(list)
    for upload in uploads:
        label = labels[upload.parts[0]]
        files[owners[label.owner]].append((label, upload))
    if not files:
        raise CourseError(
            "There are no submissions there. Give the platform's download, or a folder with "
            "<student>.ipynb or <student>/<any name>.ipynb for each student."
        )
    # On Windows and macOS, Ann's folder and ann's would be the same one.
    alike = Counter(file_name(owner.name).casefold() for owner in files)
    students = []
    for owner, own in files.items():
        name = file_name(owner.name)
        if alike[name.casefold()] > 1:
            who = [owner.name, owner.platform, *(member.name for member in owner.members)]
            name += f"~{ipynb.digest(who)[:6]}"
        students.append(Student(name, owner, own))
    return sorted(students, key=lambda student: student.name)


def is_a_class(files: list[str]) -> bool:
    """Whether a platform gave these names to the work of more than one student."""
    labels = _labels([Upload((name,)) for name in files if name != gradescope.METADATA])
    owners = {label.owner for label in labels.values() if label.owner.platform}
    return len(owners) > 1 or len(set(filter(gradescope.FOLDER.fullmatch, files))) > 1


def printable(name: str) -> str:
    """Spell out whatever in a name is not printable text, keeping different names apart."""
    return "".join(c if c.isprintable() else f"%{ord(c):02X}" for c in name)


def _labels(uploads: list[Upload], known: Mapping[str, str] | None = None) -> dict[str, Label]:
    return platforms.labels({upload.parts[0]: upload for upload in uploads}, known)


def _latest_names(labels: list[Label]) -> dict[Owner, Owner]:
    """Two downloads in one folder may have one student under two names."""
    latest: dict[tuple[str, str], Owner] = {}
    owners = {}
    for label in sorted(labels, key=lambda label: -label.attempt):
        owner = label.owner
        other = latest.setdefault((owner.platform, owner.id or owner.name), owner)
        is_one = owner.platform != "Moodle" or names.may_be_one(owner.called, other.called)
        owners[owner] = other if is_one else owner
    return owners


def _unwrapped(uploads: list[Upload]) -> list[Upload]:
    return [replace(upload, parts=upload.parts[1:]) for upload in uploads if upload.parts[1:]]


def _is_wrapped(uploads: list[Upload], assignment: str) -> bool:
    """Whether all is in one folder that holds the class, rather than one student's files."""
    if len({upload.parts[0] for upload in uploads}) != 1:
        return False
    if all(label.owner.platform for label in _labels(uploads).values()):
        return False
    below = _unwrapped(uploads)
    if any(label.owner.platform for label in _labels(below).values()):
        return True
    work = {u.parts[0] for u in below if re.search(r"\.(ipynb|zip)", u.name, re.IGNORECASE)}
    if {platforms.copy_number(name)[0] for name in work} & {assignment, "exercises"}:
        return False
    return len(work) > 1 or _is_wrapped(below, assignment)


def file_name(name: str) -> str:
    """Return a name that is one harmless folder on every system."""
    safe = re.sub(r'[<>:"/\\|?*]|^[. ]|[. ]$', lambda c: f"%{ord(c[0]):02X}", printable(name))
    if len(safe.encode()) > _NAME_BYTES:
        short = safe.encode()[:_NAME_BYTES].decode(errors="ignore")
        return f"{short}~{ipynb.digest(name)[:6]}"
    return f"_{safe}" if _RESERVED.fullmatch(safe) else safe
