"""Lecture 02's problems, solved afresh from their text. Each function is named for its kind."""

import functools

import numpy as np
from scipy import integrate, linalg, stats

import qtlib as qt
from tests.practice.reading import numbers


def merge_and_split(text):
    first, second, p, minutes = numbers(text)
    n = np.arange(150)
    none = [stats.poisson.pmf(n, rate * minutes / 60) @ (1 - p) ** n for rate in (first, second)]
    return np.prod(none)


def changing_rate(text):
    first, start, last, end, a, b = numbers(text)
    return integrate.quad(np.interp, a, b, args=([start, end], [first, last]))[0]


def what_is_known(text):
    per_hour, span, n, k, t = numbers(text)
    counts, minutes = ([n, k], [span, t]) if "next" in text else ([k, n - k], [t, span - t])
    both = stats.poisson.pmf(counts, np.multiply(minutes, per_hour / 60)).prod()
    return both / stats.poisson.pmf(n, span * per_hour / 60)


def wait_at_the_stop(text):
    mean, sd = numbers(text)
    # A timetable with these moments. Passengers come in the middle of every half minute.
    gaps = np.array([mean - sd / 2] * 4 + [mean + 2 * sd])
    assert (gaps.mean(), gaps.var()) == (mean, sd**2)
    buses = gaps.cumsum()
    passengers = np.arange(0.25, buses[-1], 0.5)
    return np.mean(buses[np.searchsorted(buses, passengers)] - passengers)


def long_run_earnings(text):
    idle, p, short, low, long, high = numbers(text)
    # Only the means count, so exponential times will do.
    rates = np.array([[0, p / idle, (1 - p) / idle], [1 / short, 0, 0], [1 / long, 0, 0]])
    time = linalg.null_space(rates.T - np.diag(rates.sum(axis=1)))[:, 0]
    return 60 * np.average([0, low / short, high / long], weights=time)


@functools.cache
def _still_to_come(k):
    """She finds from 0 to k - 1 gathered, and waits for the rest."""
    gathered = qt.CTMC(np.roll(np.eye(k), 1, axis=1) - np.eye(k)).stationary()
    return gathered @ (k - np.arange(k))


def full_loads(text):
    first, second, p, k = numbers(text)
    return 60 * _still_to_come(k) / (p * (first + second))
