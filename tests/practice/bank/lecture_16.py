"""Lecture 16's problems, solved afresh from their text. Each function is named for its kind."""

import math

import numpy as np
from scipy import integrate, optimize

import qtlib as qt
from tests.practice.reading import numbers


def undisturbed(text):
    fixed, mean, rate = numbers(text)

    def quiet(x):
        return math.exp(-rate / 60 * (fixed + x)) * math.exp(-x / mean) / mean

    return integrate.quad(quiet, 0, math.inf)[0]


def unbroken_work(text):
    rate, mean, sd = numbers(text)
    lam = rate / 60
    # Given a first service S, the rest is a Poisson(lam S) number of busy periods.
    busy = qt.MG1(lam, qt.two_moment(mean=mean, scv=(sd / mean) ** 2)).busy_period
    between = (1 + lam * busy) ** 2 * sd**2
    return math.sqrt(optimize.brentq(lambda v: lam * mean * (v + busy**2) + between - v, 0, 1e7))


def beat_the_clock(text):
    rate, p, size, life = numbers(text)
    # An arrival finds j runs to be done, and stays for those and its own.
    runs = qt.BatchMM1(rate / 60, 1 / size, [0, 1 - p, p]).number.pmf(np.arange(300))
    stay = np.convolve(runs, [0, 0, 1 - p, p])
    return np.polynomial.polynomial.polyval(qt.Exponential(mean=size).lst(1 / life), stay)


def absent_server(text):
    rate, size, short, p, long = numbers(text)
    away = qt.Empirical([short] * round(10 * p) + [long] * round(10 * (1 - p)))
    kind = "setup" if "bell" in text else "vacation"
    return qt.MG1(rate / 60, qt.Deterministic(size), **{kind: away}).Wq


def spread_of_the_wait(text):
    rate, _, _, a, _, b = numbers(text)
    # The work runs down through the phases, and at each end another residual may follow.
    T = np.array([[-1 / a, 1 / a], [0, -1 / b]])
    start = rate / 60 * np.array([a, b])
    rho = start.sum()
    waited = qt.PhaseType(start / rho, T + np.outer(-T.sum(axis=1), start))
    return math.sqrt(rho * waited.var() + rho * (1 - rho) * waited.mean() ** 2)


def longest_warm_up(text):
    rate, size, target = numbers(text)
    service = qt.Exponential(mean=size)

    def excess(u):
        return qt.MG1(rate / 60, service, setup=qt.Deterministic(u)).Wq - target

    return optimize.brentq(excess, 0.1, 2 * target)
