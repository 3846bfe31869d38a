"""Lecture 10's problems, solved afresh from their text. Each function is named for its kind."""

import numpy as np
from scipy import stats
from scipy.optimize import brentq

import qtlib as qt
from tests.practice.reading import numbers


def two_times(long, chance, short):
    """The chance is a whole number of twentieths."""
    return qt.Empirical([long] * round(20 * chance) + [short] * round(20 * (1 - chance)))


def clearing_a_backlog(text):
    """Each arrival during the backlog starts a busy period of its own."""
    per_hour, minutes, work = numbers(text)
    lam = per_hour / 60
    return work + lam * work * qt.MG1(lam, qt.Erlang(k=2, mean=minutes)).busy_period


def time_left(text):
    """Lay twenty typical services end to end, and look at the middle of each unit of time."""
    long, chance, short = numbers(text)
    services = [long] * round(20 * chance) + [short] * round(20 * (1 - chance))
    return np.mean([s - t - 0.5 for s in services for t in range(s)])


def next_departure(text):
    """During a service the number present only rises. Then one leaves."""
    per_hour, minutes, before, after = numbers(text)
    up = per_hour / 60 * np.eye(12, k=1)
    return qt.CTMC(up - np.diag(up.sum(axis=1))).transient(minutes, start=max(before, 1))[after + 1]


def kind_of_service(text):
    per_hour, minutes, *more = numbers(text)
    if "automatic" in text:
        service = qt.Deterministic(minutes)
    elif "steps in a row" in text:
        service = qt.Erlang(k=more[0], mean=minutes)
    else:
        service = qt.two_moment(mean=minutes, scv=(more[0] / minutes) ** 2)
    return qt.MG1(per_hour / 60, service).Wq


def someone_waiting(text):
    """Solve the whole chain at departures. It assumes nothing of the fraction of time empty."""
    per_hour, minutes = numbers(text)
    n = np.arange(100)
    alpha = np.append(stats.poisson.pmf(n, per_hour / 60 * minutes), np.zeros(len(n)))
    balance = alpha[n[:, None] - np.maximum(n - 1, 0)] - np.eye(len(n))
    balance[-1] = 1
    return np.linalg.solve(balance, n == n[-1])[2:].sum()


def most_traffic(text):
    chance, long, short, limit = numbers(text)
    service = two_times(long, chance, short)
    full = 1 / service.mean()
    return 60 * brentq(lambda lam: qt.MG1(lam, service).Wq - limit, 0.3 * full, 0.95 * full)
