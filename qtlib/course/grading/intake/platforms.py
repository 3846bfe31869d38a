"""Whose a file is, from the name that a platform or the instructor gave it."""

import math
import re
import statistics
import unicodedata
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile

from ... import CourseError
from . import gradescope
from .dates import HandedIn
from .names import akin, plain
from .uploads import Upload

IN_WORKSHEET = HandedIn(None, "Moodle has the times only in its worksheet: give that with --sheet")

_MOODLE = re.compile(r"(?P<name>.*?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+_?(?P<file>.*)")
_BLACKBOARD = re.compile(r"(?P<head>.+)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)")
_LATE = r"(?P<late>(?<![^_])(?:LATE|late)_)?"
_FILE = r"(?:(?P<attachment>\d{3,})_(?P<file>.+)|(?:text|link)\.html)"
_CANVAS = re.compile(rf"(?!\d+-\d+_-_)(?P<name>.*?)_?{_LATE}(?<![^_])(?P<id>\d+)_{_FILE}")
# Canvas takes the underscores from round a number within a name, but a name may end in one.
_NUMBERED = re.compile(rf"(?P<name>(?:.*?_)??\d+)_{_LATE}(?P<id>\d+)_{_FILE}")
_ANONYMOUS = re.compile(rf"(?P<name>){_LATE}(?P<id>anon_[A-Za-z0-9]{{5}})_{_FILE}")
_DATE = re.compile(r"20\d\d(?:[01]\d[0-3]\d)?")
_PIECE = r"(?:(?! - ).)*?"
_BRIGHTSPACE = re.compile(
    rf"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<day>{_PIECE}20\d\d{_PIECE}) "
    r"(?P<hour>\d\d?)(?:[:_.]| ?h ?)?(?P<minute>\d\d)(?P<half>\s?[^\d-]{0,8}?)"
    r"(?: ?- ?(?P<file>.+)|\.zip)?"
)
_INDEXES = ("index.html", gradescope.METADATA)  # They list the download, and are nobody's.
_COPY = re.compile(r"(?: ?\((\d+)\)|-(?:Copy)?(\d{1,2}))$")


@dataclass(frozen=True)
class Owner:
    """A student, with the id by which the platform's sheet knows them."""

    name: str
    platform: str = ""
    id: str = ""
    handles: tuple[str, ...] = ()  # an address and a student number, if the download has them
    members: tuple["Owner", ...] = ()  # of a group, if the download names them

    @property
    def called(self) -> str:
        """The name without the number that follows it."""
        if self.platform == "Canvas" and self.name == self.id:
            return ""
        return self.name.removesuffix(f"_{self.id}") if self.id else self.name

    @property
    def is_anonymous(self) -> bool:
        return self.platform == "Canvas" and not self.id.isdecimal()


@dataclass(frozen=True)
class Label:
    """What the name of a file or folder at the top of the download says."""

    owner: Owner
    file: str  # the student's own name for it
    attempt: int = 0  # larger is later
    receipt: bool = False
    handed_in: HandedIn = field(default_factory=HandedIn)


def labels(tops: Mapping[str, Upload], known: Mapping[str, str] | None = None) -> dict[str, Label]:
    """Read all the names together: one alone may look like a platform's by chance.

    `known` has the class's names by id. It settles a file's name that can be read in two ways.
    """
    found = _canvas(tops, known or {}) | _blackboard(tops, known or {}) | _moodle(tops)
    found |= _brightspace(tops) | _gradescope(tops)
    return {top: found.get(top) or _plain(top, tops[top]) for top in tops if top not in _INDEXES}


def copy_number(file: str) -> tuple[str, int]:
    """Split "07_mm1 (2).ipynb" or "07_mm1-2.ipynb" into "07_mm1" and 2."""
    name = stem(file)
    match = _COPY.search(name)
    return (name[: match.start()], int(match[1] or match[2])) if match else (name, 0)


def stem(file: str) -> str:
    """Return a file's name without its ending, which may be ".ipynb.txt"."""
    return re.sub(r"(?<=.)(\.ipynb[^/]*|\.[^./]*)$", "", file, count=1, flags=re.IGNORECASE)


def _plain(top: str, upload: Upload) -> Label:
    is_file = upload.open is not None and len(upload.parts) == 1
    return Label(_owner(stem(top) if is_file else top), top)


def _moodle(tops: Mapping[str, Upload]) -> dict[str, Label]:
    """The number is a participant's or a group's. The default group has none."""
    return {
        top: Label(_numbered(match, "Moodle"), match["file"], handed_in=IN_WORKSHEET)
        for top, match in _matching(_MOODLE, tops).items()
    }


def _blackboard(tops: Mapping[str, Upload], known: Mapping[str, str]) -> dict[str, Label]:
    matches = _matching(_BLACKBOARD, tops)
    # Both the title and a username may hold underscores, so the sheet and receipts are asked.
    heads = [match["head"] for match in matches.values()]
    columns = zip(*(head.split("_")[:-1] for head in heads), strict=False)
    title = "_".join(words[0] for words in takewhile(lambda words: len(set(words)) == 1, columns))
    users = {head: head.removeprefix(f"{title}_") for head in heads}
    for head, user in users.items():
        ends = [head[cut.end() :] for cut in re.finditer("_", head.removesuffix(user))]
        users[head] = next((end for end in ends if plain(end) in known), user)
    times = {(m["head"], m["time"]): _time_in_name(m["time"]) for m in matches.values()}
    for top, match in matches.items():
        if match["file"] is None:
            user, handed_in = _receipt(tops[top], match["head"])
            users[match["head"]] = user or users[match["head"]]
            times |= {(match["head"], match["time"]): handed_in} if handed_in.time else {}
    return {
        top: Label(
            _owner(users[match["head"]], "Blackboard", users[match["head"]]),
            match["file"] or top,
            attempt=int(match["time"].replace("-", "")),
            receipt=match["file"] is None,
            handed_in=times[match["head"], match["time"]],
        )
        for top, match in matches.items()
    }


def _time_in_name(stamp: str) -> HandedIn:
    return HandedIn.read(f"{stamp[:10]} {stamp[11:].replace('-', ':')}", "Blackboard's file name")


def _receipt(receipt: Upload, head: str) -> tuple[str, HandedIn]:
    """It starts "Name: First Last (username)", and its third line is "Date Submitted: ...".

    The words are in the course's language. Further down is text that the student typed.
    """
    lines = []
    with suppress(CourseError):
        lines = receipt.read()[:2000].decode(errors="replace").splitlines()
    name, _, date, *_ = [*lines, "", "", ""]
    users = [user for user in re.findall(r"\(([^()]+)\)", name) if head.endswith(f"_{user}")]
    return "".join(users[-1:]), HandedIn.read(date.partition(":")[2], "Blackboard's receipt")


def _brightspace(tops: Mapping[str, Upload]) -> dict[str, Label]:
    """The first number is a user's or a group's. A group's name comes before the sender's."""
    found = {}
    for top, match in _matching(_BRIGHTSPACE, tops).items():
        written = "{day} {hour}:{minute}{half}".format(**match.groupdict())
        handed_in = HandedIn.read(written, "Brightspace's folder name")
        attempt = int(f"{handed_in.time:%Y%m%d%H%M}") if handed_in.time else 0
        owner = _numbered(match, "Brightspace")
        found[top] = Label(owner, match["file"] or top, attempt, handed_in=handed_in)
    # One time that cannot be read leaves the order of all that student's attempts in doubt.
    doubtful = {label.owner.id for label in found.values() if not label.attempt}
    return {t: replace(x, attempt=0) if x.owner.id in doubtful else x for t, x in found.items()}


def _gradescope(tops: Mapping[str, Upload]) -> dict[str, Label]:
    if gradescope.METADATA not in tops:
        return {}
    entries = gradescope.read(tops[gradescope.METADATA], list(tops))
    everybody = [person for entry in entries.values() for person in entry.submitters]
    seen = Counter(text for person in everybody for text in {person.sid, person.name})
    found = {}
    for top, (submitters, handed_in) in entries.items():
        number, members = re.sub(r"\D", "", top), []
        for name, email, sid in submitters:
            sid = sid if seen[sid] == 1 else ""  # Students type it in, and some type "none".
            id = email.lower() or sid
            tail = id or (f"submission_{number}" if seen[name] > 1 else "")
            member = _owner("_".join(filter(None, [name, tail])), "Gradescope", id)
            members.append(replace(member, handles=tuple(filter(None, [email, sid]))))
        members.sort(key=lambda member: member.name)
        names, ids = (" + ".join(m.called for m in members), [m.id or m.name for m in members])
        group = Owner(names, "Gradescope", " ".join(ids), members=tuple(members))
        owner = group if members[1:] else members[0]
        found[top] = Label(owner, top, int(number or 0), handed_in=handed_in)
    return found


def _canvas(tops: Mapping[str, Upload], known: Mapping[str, str]) -> dict[str, Label]:
    matches = _matching(_CANVAS, tops)
    others = {
        top: other
        for top, other in _matching(_NUMBERED, tops).items()
        if top in matches and other.start("id") == matches[top].start("attachment")
    }
    sure = [int(m["attachment"]) for top, m in matches.items() if m["file"] and top not in others]
    matches |= {top: _likelier(matches[top], other, known, sure) for top, other in others.items()}
    anonymous = _matching(_ANONYMOUS, tops)
    if any(not match["id"][-5:].isdecimal() for match in anonymous.values()):
        matches |= anonymous
    files = [match for match in matches.values() if match["file"]]
    # Names such as "hw_7_2026_ann" and "hw_7_1002_bo" must not pass for one student's attempts.
    shared = Counter((match["id"], match["attachment"]) for match in files)
    one_user = len({match["id"] for match in matches.values()}) == 1
    names = {copy_number(match["file"])[0] for match in files if ".ipynb" in match["file"]}
    if max(shared.values(), default=1) > 1 or (one_user and len(names) > 1):
        return {}
    return {
        top: Label(
            _numbered(match, "Canvas"),
            match["file"] or top,
            attempt=int(match["attachment"] or 0),
            handed_in=HandedIn(None, "Canvas's download has no times", bool(match["late"])),
        )
        for top, match in matches.items()
    }


def _likelier(
    first: re.Match[str], second: re.Match[str], known: Mapping[str, str], sure: list[int]
) -> re.Match[str]:
    """In "a_2_103_9002_b", either the name ends in a number or the file's own name starts so."""
    if first["id"] in known and akin(first["name"], known[first["id"]]):
        return first
    if len(listed := [match for match in (first, second) if match["id"] in known]) == 1:
        return listed[0]
    if sure and second["file"]:  # Files sent in the same week have ids of about the same size.
        usual = math.log1p(statistics.median(sure))
        return min(first, second, key=lambda m: abs(math.log1p(int(m["attachment"])) - usual))
    return (
        second
        if len(first["id"]) < 3 and not _DATE.fullmatch(second["attachment"] or "")
        else first
    )


def _numbered(match: re.Match[str], platform: str) -> Owner:
    name = "_".join(filter(None, [match["name"], match["id"]]))
    return _owner(name.lstrip("_") if platform == "Canvas" else name, platform, match["id"] or "")


def _matching(pattern: re.Pattern[str], tops: Mapping[str, Upload]) -> dict[str, re.Match[str]]:
    return {top: match for top in tops if (match := pattern.fullmatch(top))}


def _owner(name: str, platform: str = "", id: str = "") -> Owner:
    # macOS and Windows spell the same accented letter in different ways.
    return Owner(unicodedata.normalize("NFC", name), platform, unicodedata.normalize("NFC", id))
