"""The watcher sees calls of compiled functions, accuses nothing else, and leaves no trace."""

import math
import random
import sys

import numpy as np
import pytest
from scipy import special

from qtlib.check import Key, calls, trials

PDTR = "scipy.special.pdtr"
AT_MOST_ONE = 3 * math.exp(-2)  # for a Poisson count with mean 2


def watch(code, names=(PDTR,)):
    notebook = {"math": math}
    exec(code, notebook)
    with calls.watching(names) as used:
        result = notebook["f"]()
    assert result == pytest.approx(AT_MOST_ONE)
    return used


@pytest.mark.parametrize(
    "code",
    [
        "import scipy.special\ndef f(): return scipy.special.pdtr(1, 2)",
        "from scipy.special import pdtr\ndef f(): return pdtr(1, 2)",
        "from scipy.special import pdtr as cdf\ndef g(): return cdf(1, 2)\ndef f(): return g()",
        "def f():\n from scipy.special import pdtr\n return pdtr(1, 2)",
    ],
)
def test_a_compiled_function_is_seen_however_it_was_imported(code):
    assert watch(code) == {PDTR}


def test_a_built_in_function_is_seen_too():
    assert watch("def f(): return 3 * math.exp(-2)", ["math.exp", PDTR]) == {"math.exp"}


@pytest.mark.parametrize(
    "code",
    [
        "from scipy.special import *\ndef f(): return math.exp(-2) * (1 + 2 / gamma(2))",
        "def pdtr(m): return math.exp(-m) * (1 + m)\ndef f(): return pdtr(2)",
        "from scipy.special import pdtr\n"
        "def f(compare=False): return pdtr(1, 2) if compare else 3 * math.exp(-2)",
    ],
)
def test_a_neighbour_a_namesake_or_a_call_not_made_is_no_offence(code):
    assert watch(code) == set()


def test_everything_is_put_back_even_after_an_error():
    real, profiler = special.pdtr, sys.getprofile()
    notebook = {"early": real}
    with pytest.raises(ZeroDivisionError), calls.watching([PDTR]):
        exec("from scipy.special import pdtr as late\nearly.nin / 0", notebook)
    assert special.pdtr is notebook["early"] is notebook["late"] is real
    assert sys.getprofile() is profiler


def test_a_generator_is_as_new_whatever_was_done_with_the_last():
    for use in (lambda rng: rng.integers(9, dtype="int32"), lambda rng: rng.spawn(1)[0].random()):
        assert [use(calls.generator(77)) for _ in range(3)] == [use(np.random.default_rng(77))] * 3


@pytest.mark.parametrize("draw", [random.random, np.random.random])
@pytest.mark.parametrize("chance", [0.05, 1])
def test_each_run_that_draws_on_a_global_generator_has_its_own_seed(draw, chance):
    def answer(rng):
        return draw() if rng.random() < chance else 7

    expected = []
    for seed in range(4, 104):
        calls.seed_globals(seed)
        expected.append([answer(np.random.default_rng(seed))])
    case = trials.Case("f", Key(0.5, must="").expected([{}])[0], {}, runs=100)
    assert trials.sample(case, answer, range(4, 104)).tolist() == expected != [[7]] * 100
