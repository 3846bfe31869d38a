"""Reading the sheet that a platform exported, and writing the scores in the form that it imports.

Only the rows that get a score go back, with no other assignment's column: a platform would take
anything else for a change, and undo what was entered there since the export.
"""

import csv
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ... import CourseError
from ..intake import tables
from ..intake.names import letters, plain
from ..intake.roster import Match, Person, Roster
from . import layouts
from .layouts import EXCUSED, Layout, Row, number
from .results import Result, cell_text

_FORMULA = re.compile(r"=|[-+@].*[(|!]", re.DOTALL)
# Moodle's own names: Grades-<course>-<title>-<id>.csv and <course>-<title>-<id>.zip
_WORKSHEET = re.compile(r"[^-]+-([^-]*[^-\d][^-]*)-.+-(\d+)(?: ?\(\d+\))?")


@dataclass(frozen=True)
class Sheet:
    """An exported sheet. `wanted` is the heading to fill in, or a part of it."""

    layout: Layout
    path: Path
    wanted: str | None = None

    @classmethod
    def read(cls, path: Path, column: str | None = None) -> "Sheet":
        with tables.reading(path) as found:
            sheet = cls(layouts.recognise(found, column), path, column)
            if not sheet.roster.people:
                raise CourseError("it lists no students. Export it again, with no filter set.")
            return sheet

    @property
    def platform(self) -> str:
        return self.layout.platform

    @cached_property
    def roster(self) -> Roster:
        layout = self.layout
        people: dict[str, Person] = {}
        for row in layout.students:
            person = layout.person(row)
            if any(row[len(layout.header) :]):
                raise CourseError(
                    f"the row of {person} is longer than the header. Export it again."
                )
            if people.setdefault(person.id, person) != person:
                raise CourseError(f"two different rows have the id {person.id}. Export it again.")
        return Roster(self.platform, people, layout.blind())

    def check_download(self, download: Path) -> None:
        """Groups last all term, so only the files' names tell one week's worksheet from another."""
        if self.platform == "Moodle" and (ours := _WORKSHEET.fullmatch(self.path.stem)):
            pattern = rf"{re.escape(ours[1])}-.+-(\d+)(?: ?\(\d+\))?(?:\.zip)?"
            if (theirs := re.fullmatch(pattern, download.name)) and theirs[1] != ours[2]:
                raise CourseError(
                    f"By their names, {self.path.name} and {download.name} are from different "
                    "assignments in Moodle. Download both from the same one."
                )

    def choose_column(self, assignment: str) -> int:
        """Return the column for the scores, or say how to choose it."""
        header, titles = self.layout.header, self.layout.titles()
        if not titles:
            raise CourseError(
                f"The sheet has no column for an assignment. Add one in {self.platform}, "
                "and export the sheet again."
            )
        if self.platform == "Moodle":  # A worksheet is for one assignment.
            likely = list(titles)
        elif self.wanted is None:
            spaced = r"[\W_]*".join(map(re.escape, letters(assignment).lstrip("0")))
            named = re.compile(rf"(?<!\d)0*{spaced}(?![^\W_])")
            likely = [i for i, title in titles.items() if named.search(plain(title))]
        else:
            wanted = " ".join(self.wanted.casefold().split())
            part = re.compile(rf"(?<!\d){re.escape(wanted)}(?!\d)")
            likely = [i for i in titles if plain(wanted) in (plain(header[i]), plain(titles[i]))]
            likely = likely or [i for i in titles if part.search(plain(header[i]))]
        if len(likely) == 1:
            return likely[0]
        raise CourseError(
            f"{'More than one' if likely else 'No'} column of the sheet is named for "
            f"{self.wanted or assignment}. Say with --column which to fill in: "
            f"{', '.join(repr(header[i]) for i in likely or titles)}."
        )

    def maximum(self, column: int) -> float:
        """Return the points that the column is out of, to which scores can be scaled."""
        if maximum := self.layout.maximum(column):
            return maximum
        raise CourseError(
            f"--scale needs the points that {self.layout.header[column]!r} is out of, and the "
            f"sheet states none. Set them in {self.platform} and export the sheet again, or "
            "leave --scale out."
        )

    def excused(self, column: int) -> set[str]:
        """Return the ids of those whom the sheet excuses."""
        layout = self.layout
        return {layout.person(row).id for row in layout.students if plain(row[column]) in EXCUSED}

    def filled(
        self,
        column: int,
        results: list[Result],
        say: Callable[[str], object],
        matches: Mapping[str, Match] | None = None,
        scale: bool = False,
    ) -> bytes:
        """Return the file to upload, and `say` all that needs the instructor's eye."""
        layout, points = self.layout, results[0].max_score
        total = self.maximum(column) if scale else points
        matches = matches or self.roster.match({r.student: r.owner for r in results})
        earned = {person.id: r for r in results for person in matches[r.student].people}
        lost = [r for r in results if not matches[r.student].people]
        lists = {"Not found in the sheet": [r.student for r in lost if not r.owner.is_anonymous]}
        everybody = (person for r in results for person in matches[r.student].people)
        lists["Not found in the sheet"] += [
            person.student for person in everybody if person.id not in self.roster.people
        ]
        rows, entered = [], {}
        for row in layout.students:
            person, before = layout.person(row), row[column]
            result = earned.get(person.id)
            if plain(before) in EXCUSED:
                title = f"Excused in the sheet ({before}), and left so"
                rows.append(self._row(row, column, before))
            elif result is None:
                title = "In the sheet, with no submission"
            elif result.score is None:
                title = "Not graded, so left as they were"
            elif why := layout.skips(row, column):
                title = f"Left out, as {self.platform} would skip them ({why})"
            else:
                score = entered[person] = _scaled(result.score, points, total)
                rows.append(self._row(row, column, cell_text(score)))
                if plain(before) in layout.blanks or number(before) == score:
                    continue
                title = "Had another grade in the sheet"
            lists.setdefault(title, []).append(str(person))
        say(f"Scores entered under {layout.header[column]!r} for {self.platform}: {len(entered)}.")
        if any(result.owner.is_anonymous for result in lost):
            lists.pop("In the sheet, with no submission", None)
        for title, names in lists.items():
            if names:
                say(f"{title}: {'; '.join(dict.fromkeys(names))}.")
        if any(earned[person.id].manual_pending for person in entered):
            say("Do not upload it yet: written answers that are still to be marked count as 0.")
        if total != points:
            say(f"In upload.csv, scores are scaled from {points:g} points to {total:g}.")
        if (maximum := layout.maximum(column)) not in (None, total):
            say(
                f"The sheet's column is out of {maximum:g}, but the scores are out of {total:g}. "
                f"Give --scale, or change the points in {self.platform}, before you upload."
            )
        for warning in layout.warnings(column, entered):
            say(warning)
        text = io.StringIO()
        csv.writer(text, quoting=layout.quoting).writerows([*layout.top(column, total), *rows])
        return text.getvalue().encode()

    def _row(self, row: Row, column: int, score: str) -> Row:
        def cell(i: int | None) -> str:
            if i is None or i == column:
                return self.layout.filler if i is None else score
            # No platform reads a name back, so one that is a formula can safely be made text.
            return f"'{row[i]}" if i != self.layout.key and _FORMULA.match(row[i]) else row[i]

        return [cell(i) for _, i in self.layout.columns(column)]


def _scaled(score: float, points: float, total: float) -> float:
    """Round to the two decimals that platforms show, but never past the maximum."""
    if total == points:
        return score
    scaled = round(score * total / points, 2)
    return min(scaled, total) if score <= points else scaled
