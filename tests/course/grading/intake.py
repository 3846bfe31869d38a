"""A made-up download, taken in as `qtlib grade` does before it runs anything."""

from qtlib.course import CourseError
from qtlib.course.grading.intake import students, submissions, uploads
from qtlib.course.grading.intake.roster import Roster
from qtlib.course.grading.reports.sheets import Sheet
from tests.course.tiny import NAME, zipped


def taken_in(folder, work, entries, sheet=""):
    """Return each student, submission and match. Text in `entries` is a notebook's answer."""
    entries = {k: work(wait=v) if isinstance(v, str) else v for k, v in entries.items()}
    (folder / "download.zip").write_bytes(zipped(entries))
    (folder / "sheet.csv").write_text(sheet, encoding="utf-8")
    roster = Sheet.read(folder / "sheet.csv").roster if sheet else Roster()

    def chosen(student):
        try:
            return submissions.choose(student, work())
        except CourseError:
            return None

    with uploads.opened(folder / "download.zip") as found:
        everybody = students.group(found, NAME)
        matches = roster.match({student.name: student.owner for student in everybody})
        return [(student, chosen(student), matches[student.name]) for student in everybody]
