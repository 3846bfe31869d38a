"""Lecture 05's problems, solved afresh from their text. Each function is named for its kind."""

import numpy as np
from scipy import linalg

import qtlib as qt
from tests.practice.reading import numbers


def across_a_cut(text):
    _, stay, u, _, next_stay, next_u, _, share, _ = numbers(text)
    # Any chain that has these two states in it gives them the same ratio.
    births, deaths = (
        [1, u / stay, next_u / next_stay],
        [(1 - u) / stay, (1 - next_u) / next_stay, 1],
    )
    pi = qt.BirthDeath(births, deaths).stationary()
    return share * pi[2] / pi[1]


def mean_number(text):
    states, up, down = np.reshape(numbers(text)[2:], (3, 4))
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    time = linalg.null_space(rates.T - np.diag(rates.sum(axis=1)))[:, 0]
    return np.average(states, weights=time)


def walking_on(text):
    per_hour, minutes, *_ = numbers(text)
    joins = 1 / np.arange(1, 41)
    pi = qt.BirthDeath(per_hour * joins[:-1], [60 / minutes] * 39).stationary()
    return per_hour * pi @ (1 - joins)


def which_clocks(text):
    life, repair = numbers(text)
    c = 2 if "two mechanics" in text else 1
    if "A spare cannot fail" in text:
        return qt.MMcK(1 / life, 1 / repair, c, K=3).number.pmf(3)
    return qt.FiniteSource(1 / life, 1 / repair, c, N=3).number.pmf(3)


def speeding_up(text):
    per_hour, slow, k, _, fast = numbers(text)
    deaths = np.where(np.arange(1, 201) < k, slow, fast)
    return qt.BirthDeath([per_hour] * 200, deaths).stationary()[0]


def one_more_machine(text):
    machines, run, mend, value = numbers(text)
    old, new = (n - qt.FiniteSource(1 / run, 1 / mend, 1, n).L for n in (machines, machines + 1))
    return value * (new - old)
