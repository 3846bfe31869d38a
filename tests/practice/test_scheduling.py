"""No solver of qtlib's has priorities, so lecture 13's answers are also held to simulation."""

import numpy as np
import pytest

import qtlib as qt
from tests.practice.reading import numbers

CUSTOMERS, BATCHES = 200_000, 20


def first(kind, words):
    return next(p for seed in range(100) if words in (p := qt.practice.draw(kind, seed)).text)


def classes(rates, laws, discipline="priority"):
    shares = dict(enumerate(np.divide(rates, sum(rates))))
    gaps, laws = qt.Exponential(rate=sum(rates) / 60), dict(enumerate(laws))
    return qt.simulate(gaps, laws, 1, None, discipline, CUSTOMERS, seed=1, priority=shares)


def assert_agrees(problem, values):
    """The answer is within the run's error, and the run can tell it from the slips."""
    means = [batch.mean() for batch in np.array_split(values, BATCHES)]
    error = 4 * np.std(means, ddof=1) / np.sqrt(BATCHES)
    assert abs(np.mean(means) - problem.answer) < error, problem.text
    assert any(abs(np.mean(means) - slip) > error for slip, _ in problem.slips)


@pytest.mark.parametrize(
    ("words", "discipline"),
    [("never interrupted", "priority"), ("interrupts any", "preemptive-priority")],
)
def test_the_middle_class(words, discipline):
    problem = first("13_middle_class", words)
    rates, sizes = np.reshape(numbers(problem.text), (3, 2)).T
    run = classes(rates, [qt.Exponential(mean=size) for size in sizes], discipline)
    assert_agrees(problem, run.of_class(1).sojourn)


def test_the_cheapest_ranking():
    problem = qt.practice.draw("13_cheapest_ranking")

    def costs(table):
        rates, sizes, euros = table.T
        run = classes(rates, map(qt.Deterministic, sizes))
        return euros[run.priority.astype(int)] * run.wait * rates.sum() / 60

    table = np.reshape(numbers(problem.text), (2, 3))
    assert_agrees(problem, min(costs(table), costs(table[::-1]), key=np.mean))


def test_shortest_job_first():
    problem = first("13_house_rule", "smallest")
    _, top, rate, size = numbers(problem.text)
    sizes = np.random.default_rng(1).uniform(0, top, CUSTOMERS)
    run = qt.simulate(qt.Exponential(rate=rate / 60), sizes, discipline="sjf", seed=2)
    assert_agrees(problem, size + run.wait[abs(sizes - size) < top / 50])
