"""Lecture 11's problems, solved afresh from their text. Each function is named for its kind."""

import math

from scipy import stats
from scipy.integrate import quad

import qtlib as qt
from tests.practice.reading import numbers


def number_present(text):
    lam, mean, sd, n = numbers(text)
    return qt.MGInf(lam, qt.two_moment(mean=mean, scv=(sd / mean) ** 2)).number.pmf(n)


def peak_lag(text):
    """The mean age, from the tail of a lognormal stay with these moments."""
    mean, sd = numbers(text)
    spread = math.log(1 + (sd / mean) ** 2)

    def tail(x):
        return math.erfc((math.log(x / mean) + spread / 2) / math.sqrt(2 * spread)) / 2

    return quad(lambda x: x * tail(x), 0, math.inf)[0] / mean


def filling_up(text):
    """Those who came in each unit of time are still there if their stay exceeds their age."""
    lam, *law, t = numbers(text)
    stays = list(zip(law[:3], law[3:], strict=True))
    return sum(lam * chance for age in range(t) for stay, chance in stays if stay > age)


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
    before, quiet, during, rush, mean = numbers(text)
    end = quiet + rush

    def still_there(u):
        return (before if u < quiet else during) / 60 * math.exp((u - end) / mean)

    m = quad(still_there, 0, end, points=[quiet])[0]
    return m + 2 * stats.poisson.std(m)
