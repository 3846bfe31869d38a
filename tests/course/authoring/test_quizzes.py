"""A quiz is an ordinary assignment, with each student's own numbers."""

import csv
import html
import random
import re
import shutil

import pytest

from qtlib import practice
from qtlib.check import CheckFailed
from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.authoring import exercises, papers, quizzes
from qtlib.course.grading.reports import quizzes as reports
from qtlib.course.publishing import edition
from qtlib.practice.quiz import Attempt
from qtlib.practice.words import num
from tests.course import manual, tiny

pytestmark = pytest.mark.xdist_group("quiz")

NAME = "quiz_1"
KINDS = ["07_long_line", "07_mean_wait", "07_long_wait"]


def problems(student_id, name=NAME):
    return practice.Quiz(name, KINDS, {"student_id": student_id}).problems


def answers(student_id):
    return [num(problem.answer, 3) for problem in problems(student_id)]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("quiz")
    quizzes.write(root, NAME, ",".join(KINDS))
    return root


def filled(root, student_id, given):
    notebook = tiny.load(root / "exercises" / NAME / f"{NAME}.ipynb")
    if student_id is not None:
        tiny.cell(notebook, "student").source = f"student_id = {student_id!r}"
    for n, answer in enumerate(given, start=1):
        tiny.cell(notebook, f"answer_{n}").source = f"answer_{n} = {answer}"
    return notebook


@pytest.fixture(scope="module")
def work(root):
    slip = problems("bo")[1].slips[0][0]
    return {
        "ada": filled(root, "  ADA ", answers("ada")),
        "bo": filled(root, "bo", [f'"{100 * problems("bo")[0].answer:.2f}%"', slip, "..."]),
        "copier": filled(root, "cy<b>", answers("ada")),
        "nameless": filled(root, None, answers("ada")),
        "twin_1": filled(root, 12345, answers("12345")),
        "twin_2": filled(root, "12345", answers("12345")),
    }


SCORES = dict(ada=3, bo=1, copier=0, nameless=0, twin_1=3, twin_2=3)


@pytest.fixture(scope="module")
def out(root, work, tmp_path_factory):
    folder = tmp_path_factory.mktemp("graded")
    for student, notebook in work.items():
        tiny.dump(folder / "in" / f"{student}.ipynb", notebook)
    for _ in range(2):  # What is reported must outlast a run that has nothing to grade.
        (folder / "out" / "report.html").unlink(missing_ok=True)
        manual.run(f"qtlib grade {NAME} '{folder}/in' --out '{folder}/out'", root)
    return folder / "out"


def test_each_student_is_graded_by_their_own_numbers(out):
    rows = tiny.rows(out)
    assert {student: float(row["score"]) for student, row in rows.items()} == SCORES
    assert "no student id" in rows["nameless"]["note"] and not rows["ada"]["note"]


def test_feedback_has_the_students_own_problems_slip_and_solutions(out):
    page = html.unescape(tiny.page(out, "bo"))
    for problem in problems("bo"):
        assert problem.text in page and f"Answer: {problem.result}." in page
    assert problems("bo")[1].slips[0][1] in page
    assert "<mfrac>" in page and "$" not in page and "start(" in page
    assert "There is no student id" in tiny.page(out, "nameless")
    assert "cy<b>" not in tiny.page(out, "copier")
    assert not re.search(r"\bada\b", tiny.page(out, "copier"))


def test_the_report_points_to_copying_and_to_nobody_else(out):
    report = (out / "report.html").read_text("utf-8")
    assert re.findall(r'<p class="fail">(.*?)</p>', report) == [
        "twin_1 and twin_2 gave one and the same id, '12345'.",
        "copier: answers 1, 2 and 3 are wrong for this student's numbers, but right for those of "
        "ada.",
    ]


def test_plain_nbgrader_gives_the_same_scores_and_the_solutions(root, work, tmp_path):
    shutil.copytree(root / "solutions", tmp_path / "source")
    students = ["bo", "nameless"]
    for student in students:
        tiny.dump(tmp_path / "submitted" / student / NAME / f"{NAME}.ipynb", work[student])
    steps = [f"generate_assignment {NAME}", f"autograde {NAME} --Execute.timeout=300"]
    steps += [f"generate_feedback {NAME}", "export"]
    manual.run(" && ".join(f"nbgrader {step}" for step in steps), tmp_path)
    with (tmp_path / "grades.csv").open(encoding="utf-8") as file:
        scores = {row["student_id"]: float(row["score"]) for row in csv.DictReader(file)}
    assert scores == {student: SCORES[student] for student in students}
    page = (tmp_path / "feedback" / "bo" / NAME / f"{NAME}.html").read_text("utf-8")
    assert all(f"Answer: {problem.result}." in page for problem in problems("bo"))


def test_the_release_confirms_only_the_form_of_an_answer(root, capsys):
    exercises.check(root, NAME)
    notebook = filled(root, "ada", ["123", "0,25", '"twelve"'])
    assert not re.search(r"\.answer|quiz\.mark", str(notebook))
    names, failures = {}, []
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        try:
            exec(cell.source, names)
        except CheckFailed as failure:
            failures.append(str(failure))
    said = capsys.readouterr().out
    assert "✓ `answer_1` is read as 123." in said
    assert all(problem.text in said for problem in problems("ada"))
    assert len(failures) == 2 and "takes a point" in failures[0] and "`twelve`" in failures[1]


def test_numbers_depend_on_the_name_and_the_id_but_not_on_how_it_is_typed():
    assert problems(" Zoë\t") == problems("ZOE\u0308") != problems("zoe")
    assert problems("zoe") != problems("zoe", "quiz_2")
    for missing in ("...", "", "  ", ..., None, True, 1.5):
        with pytest.raises(CheckFailed, match="no student id"):
            problems(missing)


@pytest.mark.parametrize("seed", range(3))
def test_in_a_class_of_200_copiers_stand_out_from_honest_mistakes(seed):
    rng, marked = random.Random(seed), {}
    for student in (f"s{seed}_{i}" for i in range(200)):
        own = [
            rng.choice([p.answer, p.answer, rng.choice(p.slips)[0], p.answer * rng.uniform(0.3, 2)])
            for p in problems(student)
        ]
        marked[student] = [Attempt(NAME, n + 1, KINDS[n], student, [own[n]]) for n in range(3)]
    marked["copier"] = [
        Attempt(NAME, n + 1, KINDS[n], "copier", [problem.answer])
        for n, problem in enumerate(problems(f"s{seed}_7"))
    ]
    first, *others = reports.likenesses(marked)
    assert (first.student, first.others) == ("copier", [f"s{seed}_7"])
    assert len(others) > 20 and all(other.by_chance > 0.1 for other in others)


def test_questions_are_spread_over_the_lectures_and_named_kinds_are_taken():
    def chosen(topics, count):
        return papers.choose(topics, count, 5, "seed", list)

    assert [kind[:2] for kind in chosen("01-07", 7)] == practice.lectures("01-07")
    assert [kind[:2] for kind in chosen("01-06", 3)] == ["02", "04", "06"]
    assert len(set(chosen("07", None))) == 5
    assert chosen("07_mean_wait", None) == ["07_mean_wait"]
    assert "07_mean_wait" in chosen("01-07,07_mean_wait", 2)
    assert chosen("06-07", len(practice.kinds("06-07"))) == practice.kinds("06-07")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("q --topics 15", "lectures 01, 02"),
        ("q --topics 07_nothing", "07_mean_wait"),
        ("q --topics 07 --questions 50", "Change --questions"),
        ("q --topics 07_mean_wait --questions 3", "gives 1 question, not 3"),
        ("07 --topics 07", "Say quiz_07"),
        ("../q --topics 07", "cannot be called"),
        ('q"+x --topics 07', "cannot be called"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(
    arguments, said, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    assert main(["quiz", *arguments.split()]) == 2
    assert said in capsys.readouterr().err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("part", ["solutions", "exercises"])
def test_nothing_is_overwritten(root, part, tmp_path):
    shutil.copytree(root, tmp_path, dirs_exist_ok=True)
    before = tiny.snapshot(tmp_path)
    assert quizzes.write(tmp_path, NAME, ",".join(KINDS)) == KINDS
    for name in (NAME, NAME.upper()):
        with pytest.raises(CourseError, match="left as it is"):
            quizzes.write(tmp_path, name, "07")
    assert tiny.snapshot(tmp_path) == before
    path = tmp_path / part / NAME / f"{NAME}.ipynb"
    path.write_text(path.read_text("utf-8").replace("Who you are", "Your login"), "utf-8")
    before = tiny.snapshot(tmp_path)
    with pytest.raises(CourseError, match="left as it is"):
        quizzes.write(tmp_path, NAME, ",".join(KINDS))
    assert tiny.snapshot(tmp_path) == before


def test_a_quiz_does_not_hide_the_course_from_other_commands(root, tmp_path, monkeypatch):
    here = shutil.copytree(root, tmp_path / "here")
    monkeypatch.chdir(here)
    assert main(["student-edition", str(tmp_path / "edition"), "--through", "00"]) == 0
    for part in ("lectures", "exercises"):
        shutil.copytree(tmp_path / "edition" / part, here / part, dirs_exist_ok=True)
    wanted = {f"exercises/{name}/{name}.ipynb" for name in ("00_welcome", NAME)}
    assert wanted <= edition.released(here).keys()
