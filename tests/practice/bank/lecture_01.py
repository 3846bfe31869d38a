"""Lecture 01's problems, solved afresh from their text. Each function is named for its kind."""

import numpy as np
from scipy import stats

import qtlib as qt
from tests.practice.reading import numbers


def next_arrival(text):
    per_hour, minutes = numbers(text)
    none = stats.poisson.pmf(0, per_hour * minutes / 60)
    return 1 - none if "shorter" in text else none


def exact_count(text):
    per_hour, k, minutes = numbers(text)
    kth_by_then, next_by_then = stats.gamma.cdf(minutes, [k, k + 1], scale=60 / per_hour)
    return kth_by_then - next_by_then


def time_left(text):
    mean, past, whole = numbers(text)
    length = qt.Exponential(mean=mean)
    return length.sf(whole) / length.sf(past)


def mixed_jobs(text):
    p, long, short = numbers(text)
    time = qt.PhaseType([p, 1 - p], np.diag([-1 / long, -1 / short]))
    return time.var() / time.mean() ** 2


def mission(text):
    n, life, t = numbers(text)
    running = {
        "as soon as one fails": [n],
        "one runs at a time": [1] * n,
        "at least one does": range(n, 0, -1),
    }
    (rates,) = (np.array(stages) / life for words, stages in running.items() if words in text)
    up = np.diag(rates, 1)
    return 1 - qt.CTMC(up - np.diag(up.sum(axis=1))).transient(t, start=0)[-1]


def next_in_line(text):
    quick, slow, _ = numbers(text)
    a, b = 1 / quick, 1 / slow
    # You are waiting, with the quicker server, or with the slower.
    return qt.PhaseType([1, 0, 0], [[-a - b, a, b], [0, -a, 0], [0, 0, -b]]).mean()
