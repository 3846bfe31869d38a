"""Lecture 12's problems, solved afresh from their text. Each function is named for its kind."""

import bisect
import functools
import re

import numpy as np
import pytest
from scipy import signal, stats

import qtlib as qt
from tests.practice.reading import numbers


def inversion(text):
    u = float(re.search(r"U = ([\d.]+)", text)[1])
    if power := re.search(r"\((\d+)/x\)\^(\d)", text):
        return stats.pareto.ppf(u, int(power[2]), scale=int(power[1]))
    return qt.Exponential(mean=numbers(text)[0]).ppf(u)


def lindley(text):
    given = numbers(text)
    arrivals = np.cumsum([0, *given[:4]])
    return np.mean(qt.simulate(arrivals, given[4:]).start - arrivals)


def honest_error_bar(text):
    """Waits that keep r of the last and add a shock. A long run's sum is that of all the echoes."""
    n, sd, r, _, z = numbers(text)
    echo = signal.lfilter([1], [1, -r], signal.unit_impulse(1500))
    return z * sd / np.linalg.norm(echo) * echo.sum() / np.sqrt(n)


@functools.cache
def _heavy(stages):
    """The exact wait over that of M/M/1 as the load tends to 1. No stages means a timetable."""
    gaps = qt.Erlang(k=stages, mean=1) if stages else qt.Deterministic(1)
    near, nearer = (qt.GM1(gaps, mu).Wq / qt.MM1(1, mu).Wq for mu in (1.0002, 1.0001))
    return 2 * nearer - near


def kind_of_arrivals(text):
    """The exact wait with Poisson arrivals, less what steadier ones save in heavy traffic."""
    gap, *stations, mean, sd = numbers(text)
    stages = 0 if "timetable" in text else stations[0] if stations else 1
    poisson = qt.MG1(1 / gap, qt.two_moment(mean=mean, scv=(sd / mean) ** 2)).Wq
    return poisson - (1 - _heavy(stages)) * qt.MM1(1 / gap, 1 / mean).Wq


def batch_means(text):
    batches, _, *rest = numbers(text)
    m = batches - 1
    means, (point, *table, _) = rest[:m], rest[m:]
    t = dict(zip(table[:3], table[3:], strict=True))[m - 1]
    assert t == pytest.approx(stats.t.ppf(point, m - 1), abs=5e-4)
    return t * stats.sem(means)


def common_numbers(text):
    first, second, r, _, z, limit = numbers(text)
    # Four equally likely pairs of runs, with these spreads and this correlation.
    shared, own = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    variance = np.var(first * shared - second * (r * shared + np.sqrt(1 - r**2) * own))
    return bisect.bisect(
        range(10_000), False, lo=1, key=lambda m: z * (variance / m) ** 0.5 <= limit
    )
