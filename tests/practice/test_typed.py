"""What students type is read as they meant it, and never run."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qtlib.check.answers import Unreadable
from qtlib.practice import Problem
from qtlib.practice.typed import readings


def problem(answer, unit="", slips=()):
    return Problem(text="?", answer=answer, unit=unit, hint="", steps=["Add."], slips=slips)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2/3", 2 / 3),
        ("0,25", 0.25),
        ("0,250", 0.25),
        ("25%", 0.25),
        ("12,5 %", 0.125),
        ("1-exp(-2)", 1 - math.exp(-2)),
        (" = 1 − e^−2 ", 1 - math.exp(-2)),
        ("3e^-2", 3 * math.exp(-2)),
        ("3e-2", 0.03),
        ("1,5E3", 1500),
        ("2(1+3)(5)", 40),
        ("0.8²/(1-0.8)", 3.2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("6÷4×2", 3),
        ("LN(100)/sqrt(4)", math.log(10)),
        ("1-5%", 0.95),
        ("007", 7),
        (".5", 0.5),
        ("1,250,000", 1250000),
        ("1,250.5", 1250.5),
        ("12 minutes", 12),
        ("12min", 12),
        ("12 mins.", 12),
        ("W_q ≈ 12 min", 12),
        ("2/3 = 0.667", 0.667),
        ("2/3=", 2 / 3),
        ("1 1/2 minutes", 1.5),
        ("1\u202f250", 1250),
        (",5", 0.5),
        ("\uff11\uff12", 12),
        ("25 per cent", 0.25),
        ("1.5 x 10⁻³", 0.0015),
        ("1—e^{-2}", 1 - math.exp(-2)),
        ("e^-2*2^3/3!", math.exp(-2) * 8 / 6),
        ("sqrt2/2", 0.5**0.5),
        ("3√2", 18**0.5),
        ("ln 20 min", math.log(20)),
        ("2e min", 2 * math.e),
        ("np.exp(-2)", math.exp(-2)),
    ],
)
def test_a_form_is_read(text, value):
    assert readings(text, "minutes") == [pytest.approx(value)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("  ", "empty"),
        ("9**9**9", "too large"),
        ("9^9^9^9^9", "too large"),
        ("1e999", "too large"),
        ("1e300*1e300", "too large"),
        ("exp(1000)", "too large"),
        ("1/0", "divides by zero"),
        ("(-8)^0.5", "no real value"),
        ("ln(0)", "no real value"),
        ("99999999!", "too large"),
        ("12 hrs", "ends in `hours`. The unit is minutes"),
        ("12 ms", "The unit is minutes"),
        ("nan", "word `nan`"),
        ("1½", "cannot be read"),
        ("2.5!", "cannot be read"),
        ("log10(100)", "cannot be read"),
        ("ln2^3", "cannot be read"),
        ("1,2,3", "cannot be read"),
        ("7//2", "cannot be read"),
        ("exp", "cannot be read"),
        ("exp(*2)", "cannot be read"),
        ("()", "cannot be read"),
        ("(" * 99 + "1", "cannot be read"),
        ("1" + "+1" * 5000, "over 200 characters"),
        ("().__class__", "cannot be read"),
    ],
)
def test_anything_else_is_refused_with_its_cause(text, cause):
    verdict = problem(1.0, "minutes").check(text)
    assert (verdict.right, verdict.value) == (False, None) and cause in verdict.message


@pytest.mark.parametrize("text", ["5 euros per hour", "5 €/h", "€5 an hr.", "5/hour"])
def test_a_rate_may_have_its_unit(text):
    assert readings(text, "euros an hour") == [5]


def test_text_is_never_run(tmp_path):
    assert not problem(1.0).check(f"open('{tmp_path}/x', 'w').write('1')").right
    assert not list(tmp_path.iterdir())


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"0129.,%+-*/^() e\0\n²٣!=x√", "exp(", "ln(", "**"])).map("".join))
def test_any_text_gives_a_finite_number_or_a_message(text):
    try:
        assert all(map(math.isfinite, readings(text)))
    except Unreadable as fault:
        assert str(fault)


def test_a_comma_before_three_digits_may_be_either_kind():
    assert problem(1.25).check("1,250").right and problem(1250.0).check("1,250").right
    assert not problem(12.5).check("1,250").right


@pytest.mark.parametrize("answer", [0.25, np.float32(0.25), Fraction(1, 4), np.array([0.25])])
def test_a_number_of_any_type_is_taken(answer):
    assert problem(0.25).check(answer).right is True


@pytest.mark.parametrize("answer", [True, None, math.nan, math.inf, [1, 1], ..., 1j, 10**400, {}])
def test_no_other_object_is_right_or_raises(answer):
    assert problem(1.0).check(answer).right is False


def test_wrong_answers_are_told_what_the_exercises_would_say():
    wait = problem(12.0, "minutes", [(15.0, "That is W.")])
    assert wait.check("15").message == "You have 15. That is W."
    assert "looks like hours" in wait.check("0.2").message
    assert "close" in wait.check("12.2").message
    assert "percentage" in problem(0.3, "fraction").check("30").message
    assert "opposite event" in problem(0.3, "fraction").check("70%").message
    assert "takes a point" in wait.check((0, 25)).message
    assert not problem(1000).check(1001).right
