"""Lecture 11's problems, solved afresh from their text. Each function is named for its kind."""

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

import qtlib as qt
from tests.practice.reading import numbers


def number_present(text):
    lam, mean, sd, n = numbers(text)
    return qt.MGInf(lam, qt.two_moment(mean=mean, scv=(sd / mean) ** 2)).number.pmf(n)


def peak_lag(text):
    """Under a rate that is a parabola, the crowd peaks when as many leave as come."""
    mean, sd = numbers(text)
    stays = np.array([mean - sd / 4] * 16 + [mean + 4 * sd])
    assert (stays.mean(), stays.var()) == (mean, sd**2)

    def rate(t):
        return 1e4 - t**2

    return brentq(lambda t: rate(t) - rate(t - stays).mean(), 0, 1000)


def filling_up(text):
    lam, *law, t = numbers(text)
    stays = np.repeat(law[:3], [round(10 * chance) for chance in law[3:]])
    return qt.MGInf(lam, qt.Empirical(stays)).mean_at(t)


def nobody_there(text):
    per_hour, mean, sd = numbers(text)
    lam, stay = per_hour / 60, qt.two_moment(mean=mean, scv=(sd / mean) ** 2)
    if "wait their turn" in text:
        return qt.MG1(lam, stay).p0
    return (qt.MGcc(lam, stay, 1) if "leave at once" in text else qt.MGInf(lam, stay)).p0


def long_stayers(text):
    """Integrate over the stay: one of length s is old enough for s - age of its time."""
    lam, _, longest, fewest, age = numbers(text)
    old_enough = quad(lambda s: (s - age) / longest, age, longest)[0]
    return stats.poisson.sf(fewest - 1, lam * old_enough)


def after_a_rush(text):
    """A stream at the rate of the rush throughout, less the part that is missing before it."""
    before, quiet, during, rush, mean = numbers(text)
    throughout, lately = qt.MGInf(1 / 60, qt.Exponential(mean=mean)).mean_at([quiet + rush, rush])
    m = during * throughout - (during - before) * (throughout - lately)
    return m + 2 * stats.poisson.std(m)
