"""Lecture 12's problems, solved afresh from their text. Each function is named for its kind."""

import bisect
import re

import numpy as np
import pytest
from scipy import stats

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
    """Add up one wait's covariances with its neighbours on both sides, and with itself."""
    n, sd, r, _, z = numbers(text)
    covariances = sd**2 * r ** np.abs(np.arange(-1500, 1501))
    return z * np.sqrt(covariances.sum() / n)


def kind_of_arrivals(text):
    """Kingman's approximation scales the wait of the M/M/1 queue with the same means."""
    gap, *stations, mean, sd = numbers(text)
    if "timetable" in text:
        gaps = qt.Deterministic(gap)
    else:
        gaps = qt.Erlang(k=stations[0] if "rotation" in text else 1, mean=gap)
    return (gaps.var() / gap**2 + sd**2 / mean**2) / 2 * qt.MM1(1 / gap, 1 / mean).Wq


def batch_means(text):
    batches, _, *rest = numbers(text)
    m = batches - 1
    means, (point, *table, _) = rest[:m], rest[m:]
    t = dict(zip(table[:3], table[3:], strict=True))[m - 1]
    assert t == pytest.approx(stats.t.ppf(point, m - 1), abs=5e-4)
    return t * np.std(means, ddof=1) / np.sqrt(m)


def common_numbers(text):
    first, second, r, _, z, limit = numbers(text)
    contrast = np.array([first, -second])
    variance = contrast @ [[1, r], [r, 1]] @ contrast
    return bisect.bisect(
        range(10_000), False, lo=1, key=lambda m: z * (variance / m) ** 0.5 <= limit
    )
