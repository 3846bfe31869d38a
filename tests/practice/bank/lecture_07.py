"""Lecture 07's problems, solved afresh from their text. Each function is named for its kind."""

from scipy import stats
from scipy.optimize import brentq

import qtlib as qt
from tests.practice.reading import numbers


def long_line(text):
    per_hour, minutes, waiting = numbers(text)
    return 1 - qt.MM1(per_hour / 60, 1 / minutes).number.pmf(range(waiting + 1)).sum()


def mean_wait(text):
    per_hour, minutes = numbers(text)
    return qt.MM1(per_hour / 60, 1 / minutes).Wq


def long_wait(text):
    per_hour, minutes, limit = numbers(text)
    return qt.MM1(per_hour / 60, 1 / minutes).wait.sf(limit)


def settling_time(text):
    """Arrivals less services, with no floor, have Skellam's distribution."""
    lam, minutes = numbers(text)
    pull, variance = stats.skellam.stats(60 / minutes, lam)
    return brentq(lambda t: pull * t / (variance * t) ** 0.5 - 1, 1e-6, 1e3)


def shared_server(text):
    sources, service, gap = numbers(text)
    if "waits until" in text:
        return qt.FiniteSource(1 / gap, 1 / service, 1, sources).L
    return qt.MM1(sources / gap, 1 / service).L


def speed_for_a_promise(text):
    per_hour, level, limit = numbers(text)
    lam = per_hour / 60
    return brentq(lambda s: qt.MM1(lam, 1 / s).sojourn.cdf(limit) - level, 0.1 / lam, 0.99 / lam)


def more_demand(text):
    service, visit, growth, level = numbers(text)
    mu = 1 / service
    lam = brentq(lambda lam: qt.MM1(lam, mu).W - visit, 0.1 * mu, 0.99 * mu)
    return qt.MM1(lam * (1 + growth), mu).wait.ppf(level)
