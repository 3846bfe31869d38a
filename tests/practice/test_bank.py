"""Every kind of problem, over hundreds of seeds."""

import importlib
import math
import re

import pytest

from qtlib import practice
from qtlib.practice.words import num
from tests.lectures.reading import NUMBER
from tests.lectures.test_structure import OPTIONAL, RESULTS
from tests.practice import released

SEEDS = 300

each_kind = pytest.mark.parametrize("kind", practice.kinds())


def drawn(kind):
    return [released.draw(kind, seed) for seed in range(SEEDS)]


@pytest.mark.parametrize("lecture", practice.lectures())
def test_a_lecture_has_drills_and_exam_questions(lecture):
    steps = [len(practice.draw(kind).steps) for kind in practice.kinds(lecture)]
    assert len(steps) >= 5
    assert steps[0] <= 2 and max(steps) >= 4


@each_kind
def test_the_answer_is_what_the_solvers_make_of_the_text(kind):
    solve = getattr(importlib.import_module(f"tests.practice.bank.lecture_{kind[:2]}"), kind[3:])
    for problem in {problem.text: problem for problem in drawn(kind)}.values():
        assert problem.answer == pytest.approx(solve(problem.text), rel=1e-6), problem.text


@each_kind
def test_problems_differ_and_none_is_degenerate(kind):
    problems = drawn(kind)
    for start in range(0, SEEDS - 99, 10):
        # With room to spare over the 60 that are promised for any seeds.
        assert len({problem.text for problem in problems[start : start + 100]}) >= 75
    answers = {num(problem.answer) for problem in problems}
    assert len(answers) >= (4 if isinstance(problems[0].answer, int) else 30)
    # Versions of an exam are equally hard only if a kind always takes as many steps.
    assert len({(len(problem.steps), type(problem.answer)) for problem in problems}) == 1
    for problem in problems:
        assert type(problem.answer) in (int, float) and 0.001 <= problem.answer < 1e6, problem.text
        assert problem.unit != "fraction" or problem.answer <= 0.99, problem.text
        assert problem.slips and all(math.isfinite(value) for value, _ in problem.slips)


@each_kind
def test_a_rounded_answer_passes_and_each_slip_is_named(kind):
    for seed, problem in enumerate(drawn(kind)):
        assert all(abs(value / problem.answer - 1) > 0.02 for value, _ in problem.slips)
        if seed % 50:  # Judging is the same for all, and slower than drawing.
            continue
        assert problem.check(num(problem.answer, 3)).right
        assert not problem.check(problem.answer * 1.01).right
        for value, sentence in problem.slips:
            verdict = problem.check(f"{value:.4g}")
            assert not verdict.right and verdict.message.endswith(sentence), problem.text


@each_kind
def test_the_solution_reaches_the_answer_and_cites_its_lecture(kind):
    assert practice.title(kind) != kind
    for problem in drawn(kind):
        steps = " ".join(problem.steps)
        assert num(problem.answer) in problem.steps[-1], problem.text
        cited = re.findall(NUMBER, f"{steps} {problem.hint}")
        lectures = {RESULTS[number][0].name[:2] for number in cited}
        assert max(lectures) == kind[:2] and not OPTIONAL.intersection(cited)


@each_kind
def test_the_writing_is_clean(kind):
    for problem in drawn(kind):
        for part in (problem.text, problem.hint, *problem.steps, problem.result):
            assert part.count("$") % 2 == 0 and "$$" not in part, part
            prose, formulas = "#".join(part.split("$")[::2]), part.split("$")[1::2]
            assert not re.search(r"\d{9}|\de[-+]\d|\b(nan|inf|None)\b|\d\.0\b(?!\.)", part), part
            assert not re.search(r"[\\{}\t]|\w  +\w| [.,?]|\b(\w+) \1\b", prose), part
            assert not re.search(
                r"\b[Aa] ([aeio]\w|hour|8|1[18]\b)|\b[Aa]n [b-df-gj-np-tv-z]", prose
            )
            assert not re.search(
                r"(?<![\d.])\b1 (?!is|was|has|plus|minus|less)[a-z]+[^s]s\b", prose
            )
            for formula in formulas:
                assert formula == formula.strip() and not re.search(r"[%|\n]|[-+] *-", formula), (
                    part
                )
                assert not re.search(r"[_^]\d[\d.]*\d", formula), f"needs braces: {formula}"
        assert not any("\n" in step for step in problem.steps)
        assert not any("$" in sentence for _, sentence in problem.slips)


@pytest.mark.parametrize("kind", sorted({*practice.kinds(), *released.recorded()}))
def test_a_released_kind_keeps_its_numbers(kind):
    assert kind in released.recorded(), "Record it: python tests/practice/released.py"
    assert released.fingerprint(kind) == released.recorded()[kind]
