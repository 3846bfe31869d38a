"""The site's checker gives the verdicts of `qt.practice`, word for word."""

import os
import random
from pathlib import Path

import pytest

from qtlib import practice
from qtlib.course.publishing.book import problems

SCRIPT = Path(problems.__file__).with_name("theme") / "static" / "answers.js"
WHOLE = os.environ.get("BOOK") == "all"
TYPED = [
    *[
        "2/3",
        "0,25",
        "25%",
        "25 %",
        "1-exp(-2)",
        "1 − e^-2",
        "= .5",
        "5.",
        "1e3",
        "1E-7",
        "2e",
        "-0",
    ],
    *["1,250", "12,500.5", "1,250,000", "1,2,3", "2(1+e)", "3exp(-1)", "(2)(3)", "(2)3", "2 3"],
    *["-2^2", "2^-1", "2^3^2", "2**2", "3²", "6÷4×2", "2pi", "ln(2)", "LOG(e)", "sqrt(2)/2"],
    *[
        "1/0",
        "0^-1",
        "(-8)^(1/3)",
        "sqrt(-1)",
        "ln(0)",
        "9**9**9",
        "exp(1000)",
        "1e999",
        "1e308*10",
    ],
    *["", " ", "exp", "exp()", "()", "1+", "((1)", "1//2", "0x10", "1_000", "constructor", "nan"],
    *["__import__('os')", "alert(1)", "٣", "½", "😀", "1" * 201, "(" * 99 + "1" + ")" * 99],
    *[
        "5 min",
        "5 mins",
        "5 minutes",
        "5 m",
        "5 s",
        "5 hours",
        "0.1015625",
        "1234567",
        "0.00001234",
    ],
    *["W_q ≈ 12 min.", "2/3=", "1 1/2 min", "1\u202f250", "\uff11", "25 per cent", "1.5 x 10⁻³"],
    *[
        "1—e^{-2}",
        "2^3/3!",
        "171!",
        "170!",
        "2.5!",
        "ln 20",
        "log10(9)",
        "np.exp(1)",
        "5 hrs",
        "5ms",
    ],
]
PIECES = [*"0125.,%+-*/^()() !=x√²", "10", "0.5", "e", "pi", "exp(", "sqrt(", "ln(", "min"]


@pytest.fixture
def compare(page):
    page.add_script_tag(path=SCRIPT)

    def both(problem, texts):
        script = "([terms, texts]) => texts.map(text => judge(terms, text))"
        theirs = page.evaluate(script, [problems.terms(problem), texts])
        for text, there in zip(texts, theirs, strict=True):
            here = problem.check(text)
            assert (there["right"], there["message"]) == (here.right, here.message), (problem, text)
            assert there["value"] == (here.value and pytest.approx(here.value, rel=1e-9)), text
        return [verdict["message"] for verdict in theirs]

    return both


def test_the_same_texts_are_read_and_refused(compare):
    problem = practice.Problem(text="", answer=5.0, unit="minutes", hint="", steps=[], slips=[])
    rng = random.Random(1)
    jumbles = ["".join(rng.choices(PIECES, k=rng.randint(1, 7))) for _ in range(3000)]
    said = compare(problem, TYPED + jumbles)
    assert sum(message.startswith("You have") for message in said) > 200


def test_the_same_answers_are_right_and_the_same_slips_are_named(compare):
    rng, said = random.Random(2), []
    for kind in practice.kinds():
        for problem in problems.drawn(kind)[:5] if WHOLE else [practice.draw(kind)]:
            x = problem.answer or 1
            edge = [x * (1 + sign * rng.uniform(0.005, 0.006)) for sign in (-1, 1)]
            kin = [-x, 1 - x, 1 / x, x * x, abs(x) ** 0.5, x * 2, x / 60, x * 100, x * 1.015, x + 1]
            slips = [value for value, _ in problem.slips]
            values = [problem.answer, *edge, *slips, *(kin if WHOLE else rng.sample(kin, 4))]
            said += compare(problem, [f"{v:.{rng.choice([3, 5, 12])}g}" for v in values])
    for words in ("is right", "That ", "constant factor", "Not right yet", "is close"):
        assert any(words in message for message in said), words
