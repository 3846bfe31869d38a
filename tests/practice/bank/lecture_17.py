"""Lecture 17's problems, solved afresh from their text. Each function is named for its kind."""

import functools
import math

import numpy as np
from scipy import optimize, stats

import qtlib as qt
from tests.practice.reading import numbers


def two_phase_fit(text):
    mean, scv = numbers(text)
    return -1 / np.diag(qt.PhaseType.fit(mean=mean, scv=scv).T).max()


def two_speeds(text):
    good, bad, quick, slow = numbers(text)
    # A server that never rests: the time from one departure to the next, by the spell at each.
    mu = np.diag([60 / quick, 60 / slow])
    time = np.linalg.inv(mu - [[-1 / good, 1 / good], [1 / bad, -1 / bad]])
    return 1 / (qt.DTMC(time @ mu).stationary() @ time).sum()


def in_batches(text):
    rate, p, small, large, size = numbers(text)
    sizes = np.zeros(large)
    sizes[[small - 1, large - 1]] = p, 1 - p
    return qt.BatchMM1(rate / 60, 1 / size, sizes).W


def round_and_round(text):
    a, good, b = numbers(text)
    # One check, and then a geometric number of rounds of two exponential steps.
    rounds = qt.MM1(1 - good, 1).number
    return math.sqrt(a**2 + rounds.mean() * (a**2 + b**2) + rounds.var() * (a + b) ** 2)


def two_servers(text):
    size, rate = numbers(text)
    if "in turn" in text:
        return qt.PHPH1(qt.Erlang(2, mean=120 / rate), qt.Exponential(mean=size)).Wq
    joining = stats.binom.pmf([1, 2], 2, 0.5)
    return qt.BatchMM1(rate / 60 * joining.sum(), 1 / size, joining / joining.sum()).Wq


@functools.cache
def _timetabled(wait):
    """The D/M/1 queue with this mean wait, in mean services."""

    def queue(gap):
        return qt.GM1(qt.Deterministic(gap), 1)

    return queue(optimize.brentq(lambda gap: 1 / queue(gap).Wq - 1 / wait, 1.1, 1.8, rtol=1e-9))


def timetable(text):
    size, wait, k = numbers(text)
    return _timetabled(wait / size).number.sf(k - 1)
