"""`qtlib exam`: what the papers and schemes say, and what it does to a folder."""

import itertools
import re
import shutil

import pytest

from qtlib import practice
from qtlib.cli import main
from qtlib.course import CourseError
from qtlib.course.authoring.exams import questions
from qtlib.course.authoring.exams.write import SEED, Cover, accepted, documents, write
from qtlib.practice.words import num
from tests.course import printed

pytestmark = pytest.mark.xdist_group("exams")

TITLE = '#panic("x") $5 *a* <b> \\ // @c ]'
SMALL = ["--topics", "07", "--questions", "1"]


def exam(folder, *options):
    return main(["exam", "--out", str(folder), *options])


def everything(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def midterm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("midterm")
    return folder, write(folder, "01-07", 2, None, Cover(TITLE, 90), "spring")


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    assert exam(folder, *SMALL, "--versions", "2") == 0
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "exam")


def test_a_paper_has_its_own_questions_and_gives_nothing_away(midterm):
    folder, versions = midterm
    for letter, problems in versions.items():
        pages = printed.pages((folder / f"paper-{letter}.pdf").read_bytes())
        asked = " ".join(pages).partition("Formula sheet")[0]
        assert TITLE in pages[0] and "Student id" in pages[0] and "90 minutes" in pages[0]
        assert f"5 questions and {sum(len(p.steps) for p in problems)} marks" in pages[0]
        for number, page in enumerate(pages, start=1):
            assert f"Version {letter}" in page and f"Page {number} of {len(pages)}" in page
        for number, problem in enumerate(problems, start=1):
            assert f"Question {number} {len(problem.steps)} marks" in asked
            for words in re.sub(r"\$.*?\$", "\n", problem.text).splitlines():
                assert printed.letters(words) in printed.letters(asked)
            assert num(problem.answer) not in asked.split()
            assert practice.title(problem.kind) not in asked and problem.kind not in asked
        assert "Theorem" not in " ".join(pages) and "spring" not in asked


def test_the_formula_sheet_stops_at_the_last_lecture(midterm):
    sheet = printed.text((midterm[0] / "paper-A.pdf").read_bytes()).partition("Formula sheet")[2]
    assert "PASTA" in sheet and "M/M/1," in sheet and "The offered load" in sheet
    for later in ("M/M/c", "phase-type", "In practice", "Further topics", "glossary"):
        assert later not in sheet


def test_a_scheme_is_for_its_own_paper(midterm):
    folder, versions = midterm
    codes = set()
    for letter, problems in versions.items():
        scheme = printed.text((folder / f"marking-scheme-{letter}.pdf").read_bytes())
        (code,) = re.findall(r"the code (\w+)", scheme)
        assert code in printed.text((folder / f"paper-{letter}.pdf").read_bytes())
        codes.add(code)
        for problem, part in zip(problems, scheme.split("Question ")[1:], strict=True):
            assert part.count("1 mark") == len(problem.steps)
            assert f"Answer: {problem.result}. Accept {' to '.join(accepted(problem))}." in part
            for value, sentence in problem.slips:
                assert printed.letters(num(value) + sentence) in printed.letters(part)
    assert len(codes) == 2


def test_every_kind_is_set_within_the_margins():
    problems = [practice.draw(kind, "print") for kind in practice.kinds()]
    for _, pdf in documents("A", problems, Cover("W" * 200, page="us-letter"), "18"):
        text = printed.text(pdf)
        assert f"Question {len(problems)} " in text and not re.search(r"[$\\]|\|--", text)
        assert not printed.overflowing(pdf, margin=20)


@pytest.mark.parametrize("lecture", practice.lectures())
def test_versions_are_equally_long_and_no_answer_serves_for_another(lecture):
    for kind in practice.kinds(lecture):
        versions = questions.versions(kind, 4, "autumn")
        assert len({len(problem.steps) for problem in versions}) == 1
        for one, other in itertools.permutations(versions, 2):
            assert abs(one.answer / other.answer - 1) > 0.029
        problem = versions[0]
        low, high = map(float, accepted(problem) or [problem.answer] * 2)
        assert low <= float(num(problem.answer, 3)) <= high and high - low < 0.013 * abs(high)
        assert not any(low <= value <= high for value, _ in problem.slips)


def test_all_versions_get_the_same_model_whichever_it_is():
    def is_loss(seed):
        return {"goes elsewhere" in p.text for p in questions.versions("09_all_busy", 4, str(seed))}

    assert {tuple(is_loss(seed)) for seed in range(20)} == {(True,), (False,)}


def test_too_many_versions_of_a_kind_are_refused():
    with pytest.raises(CourseError, match=r"07_mean_wait gives only \d+ versions"):
        questions.versions("07_mean_wait", 500, "autumn")


def test_a_short_question_opens_and_named_kinds_stay():
    papers = [questions.choose("01-07", None, str(seed)) for seed in range(8)]
    for kinds in papers:
        first, *rest = (len(practice.draw(kind).steps) for kind in kinds)
        assert len(set(kinds)) == 5 and first == 2 and min(rest) >= 3 and sum(rest) >= 15
    assert len(set(map(tuple, papers))) > 4
    named = questions.choose("07_more_demand,09_time_inside", None, "any")
    assert named == ["09_time_inside", "07_more_demand"]


def test_a_folder_keeps_its_exam_and_loses_a_stale_version(folder, tmp_path):
    (folder / "notes.txt").write_text("mine")
    before = everything(folder)
    assert exam(folder, *SMALL) == 0
    after = everything(folder)
    assert before.keys() - after.keys() == {"paper-B.pdf", "marking-scheme-B.pdf"}
    assert all(before[name] == after[name] for name in after if name[0] != ".")

    assert exam(folder, *SMALL, "--seed", "another") == 0
    assert (folder / "paper-A.pdf").read_bytes() != before["paper-A.pdf"]
    assert (folder / SEED).read_bytes() == before[SEED]
    assert exam(tmp_path / "next year", *SMALL) == 0
    assert (tmp_path / "next year" / SEED).read_bytes() != before[SEED]


@pytest.mark.parametrize("name", ["paper-A.pdf", "marking-scheme-B.pdf", "paper-F.pdf"])
def test_an_edited_or_foreign_paper_stops_the_run(folder, capsys, name):
    (folder / name).write_bytes(b"annotated")
    before = everything(folder)
    assert exam(folder, "--topics", "08") == 2
    assert name in capsys.readouterr().err and everything(folder) == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--topics", "15"], "Choose from the lectures 01, 02"),
        (["--topics", "07_nothing"], "Choose from 07_long_line"),
        (["--topics", "07", "--questions", "40"], "gives from 1 to"),
        ([*SMALL, "--versions", "27"], "at most 26"),
        ([*SMALL, "--seed", " "], "--seed is empty"),
        ([*SMALL, "--title", "期末"], "fonts have no"),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(tmp_path, capsys, options, message):
    assert exam(tmp_path / "out", *options) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "out").exists()
