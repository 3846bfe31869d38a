"""What each platform's sheet holds, and what its importer wants and skips.

The sources are Canvas's lib/gradebook_importer.rb, Moodle's mod/assign/feedback/offline and
mod/assign/gradingtable.php, Blackboard's manual for the Grade Center, and Brightspace's article
"Importing grades".
"""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal

from ... import CourseError
from ..intake import tables
from ..intake.names import GROUP, plain
from ..intake.roster import Person

Row = list[str]
Columns = list[tuple[str, int | None]]  # each heading to write, and where the sheet has it

EXCUSED = ("ex", "excused", "exempt")

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_PARTICIPANT = re.compile(r"([^\d@]+)(\d+)")  # Moodle translates "Participant 123"
_WORKSHEET = (
    "Moodle's offline grading worksheet (turn on that feedback type in the assignment's "
    'settings, then choose "Download grading worksheet")'
)


class Layout(ABC):
    """A table whose column `key` holds the students' ids."""

    platform: str
    quoting: Literal[0, 1] = csv.QUOTE_MINIMAL
    blanks: tuple[str, ...] = ("", "-")  # what stands for no grade
    filler = ""  # what goes in a column that is not copied from the sheet

    def __init__(self, rows: tables.Rows, key: int) -> None:
        self.header, *self.rows = rows
        self.headings = [plain(name) for name in self.header]
        self.key = key

    @cached_property
    def students(self) -> tables.Rows:
        return [
            row
            for row in self.rows
            if row[self.key] and plain(row[self.key]) != self.headings[self.key]
        ]

    @abstractmethod
    def person(self, row: Row) -> Person: ...

    @abstractmethod
    def titles(self) -> dict[int, str]:
        """Return the columns that can take scores, each with its assignment's title."""

    @abstractmethod
    def columns(self, column: int) -> Columns:
        """Return the columns to write back."""

    @abstractmethod
    def maximum(self, column: int) -> float | None: ...

    def top(self, column: int, total: float) -> tables.Rows:
        """Return the rows that go above the students'."""
        return [[heading for heading, _ in self.columns(column)]]

    def skips(self, row: Row, column: int) -> str:
        """Return why the platform would take no score in this row, or ""."""
        return ""

    def warnings(self, column: int, scores: Mapping[Person, float]) -> Iterator[str]:
        yield from ()

    def blind(self) -> str:
        """Return the word that stands for a hidden name."""
        return ""

    def _at(self, heading: str) -> int | None:
        return self.headings.index(plain(heading)) if plain(heading) in self.headings else None

    def _cells(self, row: Row, *headings: str) -> list[str]:
        return [row[i] for i in map(self._at, headings) if i is not None and row[i]]


class Canvas(Layout):
    """The gradebook's export."""

    platform = "Canvas"

    def __init__(self, rows: tables.Rows, key: int) -> None:
        super().__init__(rows, key)
        # The importer finds the assignment by the id in plain brackets.
        self.header = [re.sub(r"\uff08(\d+)\uff09$", r"(\1)", name) for name in self.header]

    def person(self, row: Row) -> Person:
        id, name = plain(row[self.key]), ", ".join(self._cells(row, *self._name))
        if not id.isdecimal():
            raise CourseError(
                f"{row[self.key]!r}, in the row of {name}, is not a Canvas ID. "
                "Export the sheet again, and give it as it comes."
            )
        handles = self._cells(row, "ID", "SIS User ID", "SIS Login ID", "Integration ID")
        student = re.sub(r"\W", "", name).lower() + f"_{id}"
        return Person(id, student, name, frozenset(map(plain, handles)))

    def titles(self) -> dict[int, str]:
        found = {i: re.fullmatch(r"(.*?)\s*\(\d+\)", name) for i, name in enumerate(self.header)}
        return {i: m[1] for i, m in found.items() if m and "read only" not in self._points(i)}

    def columns(self, column: int) -> Columns:
        # The importer goes by position, and knows the later ids only after the first two.
        ids = ["SIS User ID", "SIS Login ID", "Integration ID", "Root Account"]
        if None in map(self._at, ids[:2]):
            ids = ["SIS Login ID"]
        names = [*self._name, "ID", *(n for n in ids if self._at(n) is not None), "Section"]
        return [*((name, self._at(name)) for name in names), (self.header[column], column)]

    def maximum(self, column: int) -> float | None:
        return number(self._points(column))

    def top(self, column: int, total: float) -> tables.Rows:
        [header] = super().top(column, total)
        if self.maximum(column) != total:  # This row would undo the mending of the points.
            return [header]
        return [header, ["    Points Possible", *[""] * (len(header) - 2), f"{total:g}"]]

    def skips(self, row: Row, column: int) -> str:
        why = "N/A: the assignment is not set for them, or marking is still anonymous"
        return why if plain(row[column]) == "n/a" else ""

    @cached_property
    def _name(self) -> list[str]:
        return ["Student"] if self._at("LastName") is None else ["LastName", "FirstName"]

    def _points(self, column: int) -> str:
        rows = (row for row in self.rows if not row[self.key])
        return next((row[column] for row in rows if "points possible" in map(plain, row)), "")


class Moodle(Layout):
    """The offline grading worksheet. In other languages, columns are known by their places."""

    platform = "Moodle"

    _NO = re.compile("no|nein?|non|não|nee|nej|nie|nem?|nu|ei|hayır|нет|ні|否|いいえ")
    _TIME = re.compile(r"-|.*\d{4}.*\d[:.]\d\d.*")
    _WHO = re.compile(r"(full |first |last |sur|user)?name|e-?mail.*|id number")

    def __init__(self, rows: tables.Rows, key: int, wanted: str | None) -> None:
        super().__init__(rows, key)
        self.is_english = self.headings[key] == "identifier" and "grade" in self.headings
        self.grade = self._find_grade(wanted)
        if self.is_english:
            self.group = self._at("Group")
            self.who = [i for i, name in enumerate(self.headings) if self._WHO.fullmatch(name)]
            self.name = [i for i in self.who if re.fullmatch("(?!user).*name", self.headings[i])]
        else:  # They stand between the identifier and the status.
            self.group = next((i for i in range(self.grade) if GROUP.match(self.headings[i])), None)
            self.who = list(range(1, (self.group or self.grade) - 1))
            self.name = self.who[:1]

    @cached_property
    def students(self) -> tables.Rows:
        return [row for row in self.rows if re.search(r"\d", row[self.key])]

    def person(self, row: Row) -> Person:
        if not (match := _PARTICIPANT.fullmatch(row[self.key])):
            raise CourseError(
                f"{row[self.key]!r} is not an identifier such as 'Participant 12'. "
                f"Give {_WORKSHEET}."
            )
        id, name = plain(match[2]), " ".join(row[i] for i in self.name)
        handles = frozenset(plain(row[i]) for i in self.who if row[i] and i not in self.name)
        group = "" if self.group is None else row[self.group]
        time = "" if self._handed_in is None else row[self._handed_in]
        return Person(id, f"{name or match[1].strip()}_{id}", name, handles, group, time)

    def blind(self) -> str:
        return self.students[0][self.key].rstrip("0123456789") if self.students else ""

    def titles(self) -> dict[int, str]:
        return {self.grade: self.header[self.grade]}

    def columns(self, column: int) -> Columns:
        # Feedback comments are left out, as the importer would put them back as they were.
        who: Columns = [(self.header[i], i) for i in self.who]
        if self.is_english:
            last = "Last modified (grade)"
            return [("Identifier", self.key), *who, ("Grade", column), (last, self._at(last))]
        return [(self.header[i], i) for i in (self.key, *self.who, column, *self._times)]

    def maximum(self, column: int) -> float | None:
        at = self._at("Maximum grade") if self.is_english else column + 1
        return None if at is None else number("".join(self.students[0][at : at + 1]))

    def skips(self, row: Row, column: int) -> str:
        if self.is_english:
            is_scale, flags = "scale" in self.headings, self._cells(row, "Grade can be changed")
        else:
            is_scale, flags = self.maximum(column) is None, row[column + 2 : column + 4]
        if is_scale:
            return "the assignment is graded on a scale: set its grade type to Point"
        is_locked = any(self._NO.fullmatch(plain(flag)) for flag in flags)
        return "the grade is locked or overridden" if is_locked else ""

    def warnings(self, column: int, scores: Mapping[Person, float]) -> Iterator[str]:
        top = self.maximum(column)
        if top is not None and (outside := [p for p, s in scores.items() if not 0 <= s <= top]):
            yield f"Moodle will skip a score outside 0 to {top:g}: {'; '.join(map(str, outside))}."
        if scores:
            yield (
                "Moodle skips a row whose grade is newer than the sheet's 'Last modified', as it "
                "is after a first upload. To upload again, download the worksheet afresh, or tick "
                "'Allow updating records that have been modified more recently in Moodle'."
            )

    @cached_property
    def _handed_in(self) -> int | None:
        """Where "Last modified (submission)" is. It comes before "Last modified (grade)"."""
        if self.is_english:
            return self._at("Last modified (submission)")
        pair = [i for i in self._times if self.headings[i].endswith(")")]
        pair = pair if pair[1:] else self._times
        return pair[0] if len(pair) == 2 else None

    @cached_property
    def _times(self) -> list[int]:
        """The importer needs "Last modified (grade)", under whatever name."""
        return [
            i
            for i in range(self.grade + 1, len(self.header))
            if self.headings[i].endswith(")")
            or all(self._TIME.fullmatch(row[i]) for row in self.students)
        ]

    def _find_grade(self, wanted: str | None) -> int:
        if self.is_english:
            if wanted is not None and plain(wanted) not in "grade":
                raise CourseError("Moodle imports only the Grade column. Leave --column out.")
            return self.headings.index("grade")
        if wanted is None:  # The grade stands before a maximum or a scale, the same for all.
            values = [{row[i] for row in self.students} for i in range(len(self.header))]
            fixed = {i - 1: min(v) for i, v in enumerate(values) if i > 2 and len(v) == 1}
            found = [i for i, value in fixed.items() if number(value)][-1:]
            found = found or [i for i, value in fixed.items() if "\n" in value][:1]
        else:
            found = [i for i, name in enumerate(self.headings) if plain(wanted) == name]
            found = found or [i for i, name in enumerate(self.headings) if plain(wanted) in name]
        if len(found) != 1 or found == [self.key]:
            names = ", ".join(map(repr, self.header[1:]))
            raise CourseError(f"say with --column which column is for the grade: {names}.")
        return found[0]


class Blackboard(Layout):
    """The Grade Centre's download. A heading is "Title [Total Pts: 20 Score] |id"."""

    platform = "Blackboard"
    quoting = csv.QUOTE_ALL
    blanks = ("", "-", "needs grading", "needs marking", "in progress")

    HEADING = re.compile(
        rf"(?P<title>.*?)\s*(?:\[[^]:]*:\D*(?P<points>{_NUMBER.pattern})\s*(?P<shows>[^]]*)\])?"
        r"\s*\|\s*\d+"
    )

    def person(self, row: Row) -> Person:
        *name, login, student_id = ("" if i is None else row[i] for i in self._who)
        handles = frozenset(plain(text) for text in (login, student_id) if text)
        return Person(plain(login), login, ", ".join(filter(None, name)), handles)

    def titles(self) -> dict[int, str]:
        found = {i: self.HEADING.fullmatch(name) for i, name in enumerate(self.header)}
        return {i: match["title"] for i, match in found.items() if match}

    def columns(self, column: int) -> Columns:
        return [(self.header[i], i) for i in (*self._who, column) if i is not None]

    def maximum(self, column: int) -> float | None:
        return number(self._part(column, "points"))

    def warnings(self, column: int, scores: Mapping[Person, float]) -> Iterator[str]:
        if plain(shows := self._part(column, "shows")) not in ("", "score", "points"):
            yield (
                f"Warning: the column is shown as {shows!r}, and the scores are points, which "
                "Blackboard may read otherwise. Before you upload, see that the column's Primary "
                "Display is Score."
            )
        commas = any(number(cell) and "," in cell for row in self.students for cell in row)
        if commas and any(score % 1 for score in scores.values()):
            yield "The sheet has decimal commas, and upload.csv has points. Check the preview."

    @cached_property
    def _who(self) -> list[int | None]:
        """The last name, first name, username and student id."""
        if self.headings[self.key] == "username":
            return list(map(self._at, ("Last Name", "First Name", "Username", "Student ID")))
        return [0, 1, 2, None if 3 in self.titles() else 3]

    def _part(self, column: int, name: str) -> str:
        match = self.HEADING.fullmatch(self.header[column])
        return (match and match[name]) or ""


class Brightspace(Layout):
    """The export of Grades. A heading is "Title Points Grade <Numeric MaxPoints:20>"."""

    platform = "Brightspace"
    filler = "#"

    KEYS = ("OrgDefinedId", "Org Defined ID", "Username")
    END = "End-of-Line Indicator"
    HEADING = re.compile(r"(?P<title>.+?) Points Grade(?: <(?P<about>.*)>)?", re.IGNORECASE)

    def __init__(self, rows: tables.Rows) -> None:
        super().__init__(rows, 0)
        self.keys = [i for i in map(self._at, self.KEYS) if i is not None]
        if not self.keys:
            raise CourseError(
                "it seems to be Brightspace's, but has no column OrgDefinedId or Username. "
                "Export it again, in English, with the Key Field set to Both."
            )
        # Every row of an export has a #, and a row of totals added later has none.
        self.rows = [r for r in self.rows if any(c.startswith("#") for c in r)] or self.rows
        self.key = max(reversed(self.keys), key=lambda i: sum(bool(_id(r[i])) for r in self.rows))

    @cached_property
    def students(self) -> tables.Rows:
        return [row for row in super().students if _id(row[self.key])]

    def person(self, row: Row) -> Person:
        handles = [*(_id(row[i]) for i in self.keys), *self._cells(row, "Email")]
        id, name = _id(row[self.key]), ", ".join(self._cells(row, "Last Name", "First Name"))
        return Person(plain(id), id, name, frozenset(plain(text) for text in handles if text))

    def titles(self) -> dict[int, str]:
        found = {i: self.HEADING.fullmatch(name) for i, name in enumerate(self.header)}
        return {
            i: match["title"]
            for i, match in found.items()
            if match and plain(match["about"] or "numeric").startswith("numeric")
        }

    def columns(self, column: int) -> Columns:
        # The manual asks that names and addresses be left out.
        return [*((self.header[i], i) for i in (*self.keys, column)), (self.END, None)]

    def maximum(self, column: int) -> float | None:
        match = re.search(rf"<.*?MaxPoints: ?({_NUMBER.pattern})", self.header[column], re.I)
        return number(match[1]) if match else None

    def warnings(self, column: int, scores: Mapping[Person, float]) -> Iterator[str]:
        top = self.maximum(column)
        if top is not None and (above := [p for p, score in scores.items() if score > top]):
            yield (
                f"Brightspace will cut these scores to {top:g}, unless the item has Can Exceed "
                f"set: {'; '.join(map(str, above))}."
            )


def recognise(found: list[tables.Rows], wanted: str | None) -> Layout:
    """Return the first table that is a platform's, or say what to give instead."""
    for rows in found:
        for start in range(min(len(rows), tables.TITLE_ROWS)):
            if layout := _layout(tables.padded(rows[start:]), wanted):
                return layout
    raise CourseError(
        "it is not a sheet of a known form. Give the sheet that the platform exported: Canvas's "
        "gradebook, Blackboard's Grade Centre download, Brightspace's export of Grades, or "
        f"{_WORKSHEET}."
    )


def number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _id(cell: str) -> str:
    """Brightspace puts # before an id, so that a spreadsheet leaves it alone."""
    return cell.removeprefix("#")


def _layout(rows: tables.Rows, wanted: str | None) -> Layout | None:
    names = [plain(name) for name in rows[0]]
    is_ended = len(rows) > 1 and all(row[len(names) - 1] == "#" for row in rows[1:])
    if {"orgdefinedid", plain(Brightspace.END)} & set(names) or is_ended:
        return Brightspace(rows)
    if "username" in names and any(map(Brightspace.HEADING.fullmatch, names)):
        return Brightspace(rows)
    if {"sid", "email"} <= set(names) and any(name.endswith("max points") for name in names):
        raise CourseError(
            "it is Gradescope's, and Gradescope imports no grades. Give the sheet of the platform "
            "that keeps the course's grades, or leave --sheet out."
        )
    if any(name.endswith(("(real)", "downloaded from this course")) for name in names):
        raise CourseError(f"it is an export of Moodle's gradebook. Give {_WORKSHEET}.")
    if "id" in names and {"student", "lastname", "sis login id"} & set(names):
        return Canvas(rows, names.index("id"))
    if "identifier" in names and {"grade", "status", "full name"} & set(names):
        return Moodle(rows, names.index("identifier"), wanted)
    has_ids = any(map(Blackboard.HEADING.fullmatch, names))
    if "username" in names and (has_ids or "last access" in names):
        return Blackboard(rows, names.index("username"))
    # In other languages, only the shape tells.
    if len(names) < 4 or not all(names[:4]) or len(rows) < 2:
        return None
    if has_ids:
        return Blackboard(rows, 2)
    word, *others = {m[1] if (m := _PARTICIPANT.fullmatch(row[0])) else "" for row in rows[1:]}
    # A list of logins, such as s1 and s2, starts so too.
    is_login = word.isascii() and (word.islower() or len(word) < 5 or plain(word) == "student")
    if not others and not is_login:
        return Moodle(rows, 0, wanted)
    return None
