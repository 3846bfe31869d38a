"""Take a made-up class through four weeks, and check the term's totals against the plan.

    python benchmarks/term_walk.py 200            assignments 01, 02 and 07, and a quiz
    python benchmarks/term_walk.py 200 --tiny     the tests' tiny assignment in their place

The class is on Moodle, whose participant numbers change each week. Some work is late, some has an
extension, and some comes by e-mail. At the end the first week is graded again with other points,
and that run is killed half-way. What each student should get is worked out here, in fractions,
from what was typed into the notebooks, and not from anything that `qtlib grade` wrote.
"""

import argparse
import csv
import json
import random
import re
import runpy
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.api import Gradebook

from qtlib import practice
from qtlib.course.authoring import exercises, quizzes
from qtlib.course.notebooks import tasks

ROOT = Path(__file__).parents[1]
REAL = ("01_exponential_and_poisson", "02_poisson_process", "07_mm1")
QUIZ, KINDS = "quiz_1", ("07_mean_wait", "07_long_line")
# Minutes after the due time, and the days that they cost.
LATE = {-600: 0, 0: 0, 1: 1, 1440: 1, 1441: 2, 6000: 5, 20000: 14}

Command = Callable[..., object]


@dataclass
class Paper:
    """What one student did in one week."""

    right: list[str] = field(default_factory=list)  # the tests that it should pass
    marks: dict[str, Fraction] = field(default_factory=dict)  # for its written answers
    minutes: int = -600
    is_extended: bool = False
    is_mailed: bool = False


@dataclass
class Week:
    name: str
    due: datetime
    course: Path
    papers: dict[str, Paper] = field(default_factory=dict)  # by login
    called: dict[str, str] = field(default_factory=dict)  # login -> name in the gradebook

    @property
    def out(self) -> Path:
        return self.course.parent / "graded" / self.name

    def path(self, kind: str) -> Path:
        return self.course / kind / self.name / f"{self.name}.ipynb"

    def points(self) -> dict[str, Fraction]:
        cells = nbformat.read(self.path("solutions"), 4).cells
        labels = [cell.metadata.get("nbgrader", {}) for cell in cells]
        return {x["grade_id"]: Fraction(x["points"]) for x in labels if x.get("points")}

    def scores(self) -> dict[str, Fraction]:
        points, scores = self.points(), {}
        for login, paper in self.papers.items():
            earned = sum(points[test] for test in paper.right) + sum(paper.marks.values())
            days = 0 if paper.is_extended else LATE[paper.minutes]
            scores[login] = max(Fraction(0), earned - Fraction(days, 10) * sum(points.values()))
        return scores


def walk(folder: Path, size: int, qtlib: Command, *, tiny: bool, jobs: int = 2) -> list[str]:
    """Return all that is wrong at the end. `qtlib` runs a command in `folder`/course."""
    rng, logins = random.Random(size), [f"s{number:04}" for number in range(size)]
    course = folder / "course"
    names = _make_course(course, tiny)
    first_due = datetime(2026, 10, 5, 17)
    weeks = [Week(name, first_due + timedelta(weeks=n), course) for n, name in enumerate(names)]
    for number, week in enumerate(weeks):
        desk = folder / "desk"
        _hand_in(week, desk, logins, number, rng)
        grade = ("grade", week.name, "--out", week.out, "--jobs", jobs)
        policy = ("--due", week.due, "--late-penalty", "10%/day", "--extensions", desk / "more.csv")
        download, sheet = desk / "download.zip", desk / "worksheet.csv"
        qtlib(*grade[:2], download, *grade[2:], "--sheet", sheet, "--scale", *policy)
        if (desk / "mail").exists():
            qtlib(*grade[:2], desk / "mail", *grade[2:], "--add")
        shutil.rmtree(desk)
        _mark(week)
        if number:  # The first week's marks are in the gradebook alone when its run is killed.
            qtlib(*grade)

    first = weeks[0]
    solution = nbformat.read(first.path("solutions"), 4)
    next(filter(tasks.is_test, solution.cells)).metadata.nbgrader.points += 2
    nbformat.write(solution, first.path("solutions"))
    grade = ("grade", first.name, "--out", first.out, "--jobs", jobs)
    print(f"Killed the regrade after {_kill_half_way(first, grade)} of {len(first.papers)}.")
    qtlib(*grade)
    qtlib(*grade)
    qtlib("term", *(week.out for week in weeks), "--out", folder / "term.csv", "--drop-lowest", 1)
    faults = [fault for week in weeks for fault in _check_week(week)]
    return faults + _check_term(folder / "term.csv", weeks, logins)


def _make_course(course: Path, tiny: bool) -> list[str]:
    for name in REAL:
        if tiny:
            cheap = runpy.run_path(str(ROOT / "tests" / "course" / "tiny.py"))
            cheap["save"](course / "solutions" / name / f"{name}.ipynb", cheap["solution_cells"]())
        else:
            shutil.copytree(ROOT / "solutions" / name, course / "solutions" / name)
        exercises.build(course, name)
    quizzes.write(course, QUIZ, ",".join(KINDS), len(KINDS))
    return [*REAL[:2], QUIZ, REAL[2]]


def _hand_in(week: Week, desk: Path, logins: list[str], number: int, rng: random.Random) -> None:
    """Write Moodle's download and worksheet, the e-mailed notebooks, and the extensions."""
    desk.mkdir()
    sheet = [["Identifier", "Full name", "Email address", "Status", "Grade", "Maximum Grade"]]
    sheet[0] += ["Last modified (submission)", "Last modified (grade)"]
    more: list[list[object]] = [["student", "due", "handed in"]]
    ids = rng.sample(range(1000, 1000 + len(logins)), len(logins))
    blank, solution = (week.path(kind).read_text("utf-8") for kind in ("exercises", "solutions"))
    answers = {tasks.grade_id(c): c.source for c in nbformat.reads(solution, 4).cells}
    with zipfile.ZipFile(desk / "download.zip", "w", zipfile.ZIP_DEFLATED) as download:
        for place, (login, id) in enumerate(zip(logins, ids, strict=True)):
            # Made-up names, with no digit, which would make them look like a group's.
            name = f"Madeup {login.translate(str.maketrans('0123456789', 'abcdefghij')).title()}"
            address, when = f"{login}@example.edu", "-"
            role = (place + number) % 12  # In turn, so that even a class of six has each.
            if role != 5:
                paper = Paper(is_extended=role == 2, is_mailed=role == 3)
                paper.minutes = {1: 0, 2: 1441, 3: 1, 4: 1441}.get(role, -600)
                paper.minutes = rng.choice(list(LATE)) if role in (6, 7) else paper.minutes
                week.papers[login], week.called[login] = paper, f"{name}_{id}"
                notebook = nbformat.v4.to_notebook_json(json.loads(blank))
                _answer(notebook, answers, login, paper, rng)
                handed_in = week.due + timedelta(minutes=paper.minutes)
                if paper.is_extended:
                    more.append([address, handed_in, ""])
                if paper.is_mailed:
                    more.append([name, "", handed_in])
                    (desk / "mail").mkdir(exist_ok=True)
                    (desk / "mail" / f"{address}.ipynb").write_text(json.dumps(notebook))
                else:
                    when = f"{handed_in:%A, %d %B %Y, %I:%M %p}"
                    file = f"{name}_{id}_assignsubmission_file/{week.name}.ipynb"
                    download.writestr(file, json.dumps(notebook))
            sheet.append([f"Participant {id}", name, address, "", "", "100.00", when, "-"])
    for file, rows in (("worksheet.csv", sheet), ("more.csv", more)):
        with (desk / file).open("w", newline="", encoding="utf-8") as table:
            csv.writer(table).writerows(rows)


def _answer(
    notebook: Any, answers: dict[str, str], login: str, paper: Paper, rng: random.Random
) -> None:
    """Do about four tasks in five, rightly, and leave the others untouched."""
    if notebook.metadata.qtlib["assignment"] == QUIZ:
        setup = next(cell.source for cell in notebook.cells if tasks.grade_id(cell) == "setup")
        kinds = sorted(KINDS, key=setup.index)
        problems = practice.Quiz(QUIZ, kinds, {"student_id": login}).problems
        answers = {f"answer_{n}": f"answer_{n} = {p.answer}" for n, p in enumerate(problems, 1)}
        answers["student"] = f"student_id = {login!r}"
    for task in tasks.split(notebook):
        cells = [cell for cell in task.cells if not tasks.is_unscored(cell)]
        if any(tasks.is_test(c) or tasks.is_manual(c) for c in cells) and rng.random() < 0.2:
            continue
        for cell in cells:
            name = tasks.grade_id(cell)
            if tasks.is_test(cell):
                paper.right.append(name)
            elif tasks.is_manual(cell):
                cell.source = f"The thoughts of {login}."
                paper.marks[name] = Fraction(
                    rng.randint(1, int(2 * cell.metadata.nbgrader.points)), 2
                )
            elif tasks.is_answer(cell):
                cell.source = re.sub(r".*### (BEGIN|END) SOLUTION\n?", "", answers[name])


def _mark(week: Week) -> None:
    with Gradebook(f"sqlite:///{week.out / 'gradebook.db'}") as gradebook:
        for login, paper in week.papers.items():
            for cell, mark in paper.marks.items():
                where = (cell, week.name, week.name, week.called[login])
                grade = gradebook.find_grade(*where)
                grade.manual_score, grade.needs_manual_grade = float(mark), False
                gradebook.find_comment(*where).manual_comment = f"On {cell}, for {login}."
        gradebook.db.commit()


def _kill_half_way(week: Week, command: tuple[object, ...]) -> int:
    """Return how many students had their new page by then."""

    def done() -> int:
        return len(list(pages.glob("*.html")))

    shutil.rmtree(pages := week.out / "feedback")
    words = [sys.executable, "-m", "qtlib", *map(str, command)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(words, cwd=week.course, stdout=quiet, stderr=quiet) as process:
        while process.poll() is None and done() < len(week.papers) // 2:
            time.sleep(0.02)
        process.kill()
    return done()


def _table(path: Path, key: str) -> dict[str, dict[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def _differs(text: str, value: Fraction, within: float = 1e-6) -> bool:
    return not re.fullmatch(r"[\d.]+", text) or abs(float(text) - value) > within


def _check_week(week: Week) -> list[str]:
    grades = _table(week.out / "grades.csv", "student")
    upload = _table(week.out / "upload.csv", "Email address")
    faults = [f"{week.name}: {name} has a row" for name in grades.keys() - week.called.values()]
    top = sum(week.points().values())
    with zipfile.ZipFile(week.out / "feedback.zip") as archive:
        pages = {name.partition("_assign")[0]: archive.read(name) for name in archive.namelist()}
    for login, score in week.scores().items():
        name, paper = week.called[login], week.papers[login]
        if _differs(found := grades[name]["score"], score):
            faults.append(f"{week.name}: {name} has {found}, and not {float(score):g}")
        if _differs(found := upload[f"{login}@example.edu"]["Grade"], 100 * score / top, 0.0051):
            faults.append(f"{week.name}: {name} has {found} in upload.csv")
        page = pages.get(name) or (week.out / "feedback" / f"{name}.html").read_bytes()
        if not (name in pages or paper.is_mailed):
            faults.append(f"{week.name}: {name} is not in feedback.zip")
        if any(f"On {cell}, for {login}.".encode() not in page for cell in paper.marks):
            faults.append(f"{week.name}: {name} has lost a comment")
    return faults


def _check_term(path: Path, weeks: list[Week], logins: list[str]) -> list[str]:
    rows = _table(path, "address")
    faults = [] if len(rows) == len(logins) else [f"the term has {len(rows)} rows"]
    results = [(week.scores(), sum(week.points().values())) for week in weeks]
    for login in logins:
        row = rows[f"{login}@example.edu"]
        own = [(scores.get(login, Fraction(0)), top) for scores, top in results]
        own.remove(min(own, key=lambda pair: (pair[0] / pair[1], -pair[1])))
        total, top = (sum(column, Fraction(0)) for column in zip(*own, strict=True))
        if _differs(row["total"], total) or _differs(row["max_total"], top):
            faults.append(f"{login} has {row['total']} of {row['max_total']}, not {total} of {top}")
        absent = [week.name for week in weeks if login not in week.papers]
        if row["status"] != "final" or any(row[name] != "not handed in" for name in absent):
            faults.append(f"{login} has the row {row}")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("size", type=int, help="students in the class, 6 or more")
    parser.add_argument("--tiny", action="store_true", help="cheap assignments")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="a new folder to work in, and keep"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (arguments.keep or Path(scratch)).resolve()

        def qtlib(*words: object) -> None:
            began, command = time.perf_counter(), [sys.executable, "-m", "qtlib", *map(str, words)]
            done = subprocess.run(command, cwd=folder / "course", capture_output=True, text=True)
            if done.returncode:
                sys.exit(f"This failed: {command}\n{done.stdout}{done.stderr}")
            flags = [word for word in command if word in ("--sheet", "--add", "--drop-lowest")]
            what = " ".join([command[3], Path(command[4]).name, *flags])
            print(f"{time.perf_counter() - began:7.1f} s  {what}", flush=True)

        faults = walk(folder, arguments.size, qtlib, tiny=arguments.tiny)
    if faults:
        sys.exit("\n".join(faults))
    print(f"Every score, comment and total of the {arguments.size} students is as planned.")


if __name__ == "__main__":
    main()
