"""Lecture 04's problems, solved afresh from their text. Each function is named for its kind."""

import functools
import re

import numpy as np
from scipy import linalg, optimize, stats

import qtlib as qt
from tests.practice.reading import numbers


def _split(text):
    """The names of the three states, and what follows them."""
    *names, rest = re.search(
        r"it is (.+) \(state 0\), (.+) \(state 1\) or (.+) \(state 2\)\.(.*)", text, re.DOTALL
    ).groups()
    return names, rest


def _rates(text):
    rates = np.zeros((3, 3))
    for i, j, rate in re.findall(r"q_\{(\d)(\d)\} = ([\d.]+)", text):
        rates[int(i), int(j)] = float(rate)
    return rates


def _generator(rates):
    return rates - np.diag(rates.sum(axis=1))


def _time_in_states(rates):
    weights = linalg.null_space(_generator(rates).T)[:, 0]
    return weights / weights.sum()


@functools.cache
def _race(p):
    """The rate that beats a rate of 1 with the chance p, and how long that race lasts."""

    def race(rate):
        return qt.CTMC([[-rate - 1, rate, 1], [0, 0, 0], [0, 0, 0]])

    rate = optimize.brentq(lambda rate: race(rate).hitting_probability(1)[0] - p, 0.01, 100)
    return rate, race(rate).hitting_time([1, 2])[0]


def rate_of_an_arrow(text):
    hours, p, _ = numbers(_split(text)[1])
    assert f"Then it is {re.search(r' to (.+), per day', text)[1]} with" in text
    rate, days = _race(p)
    # Speed up both clocks until the race lasts as long as the stay.
    return rate * days / (hours / 24)


def visits_and_hours(text):
    names, rest = _split(text)
    lines, stays = np.reshape(numbers(rest), (3, 2)).T
    # A chain with these shares of the lines, whose jumps each way are equally many.
    jumps = (lines[:, None] + lines - 0.5) * (1 - np.eye(3))
    time = _time_in_states(jumps / (lines * stays)[:, None])
    return time[names.index(re.search(r"is it (.+)\?", rest)[1])]


def on_and_off(text):
    up, down, first, last = numbers(text)
    Q = _generator(np.array([[0, 1 / up], [1 / down, 0]]))
    working = linalg.expm(Q * first)[int("It is broken now" in text), 0]
    if "without a break" in text:
        Q[1] = 0
    return working * qt.CTMC(Q).transient(last - first, start=0)[0]


def one_clock(text):
    names, rest = _split(text)
    *entries, minutes, r = map(int, re.findall(r"-?\d+", rest))
    Q = np.reshape(entries, (3, 3))
    start = names.index(re.search(r"It is (.+?) now", rest)[1])
    end = names.index(re.search(r"that it is (.+?) \d", rest)[1])
    ticks, R = stats.poisson.pmf(range(3), r * minutes / 60), np.eye(3) + Q / r
    estimate = ticks @ [np.linalg.matrix_power(R, n)[start, end] for n in range(3)]
    assert 0 < linalg.expm(Q * minutes / 60)[start, end] - estimate < 1 - ticks.sum()
    return estimate


def breakdowns(text):
    rates = _rates(text)
    life = qt.PhaseType([1, 0], _generator(rates)[:2, :2])
    return 365 / (life.mean() + 1 / rates[2, 0])


def repair_contract(text):
    rates, allowed = _rates(text), numbers(text)[-1]
    # Time down over time up is in proportion to the repair time, so try repairs of an hour.
    rates[2, 0] = 24
    down = _time_in_states(rates)[2]
    return allowed / (1 - allowed) / (down / (1 - down))
