"""Lecture 06's problems, solved afresh from their text. Each function is named for its kind."""

import itertools

import numpy as np
from scipy import linalg

import qtlib as qt
from tests.practice.reading import numbers


def mean_stay(text):
    per_hour, inside = numbers(text)
    # One in, one out: each entry sends away the earliest, so the number inside never changes.
    entries = np.arange(inside + 10) * 60 / per_hour
    return np.mean(entries[inside:] - entries[:-inside])


def one_area(text):
    start, end, *times = numbers(text)
    came, left = np.reshape(times, (2, 4, 1))
    moments = np.arange(start, end) + 0.5
    return ((came < moments) & (moments < left)).sum(axis=0).mean()


def two_boxes(text):
    _, per_hour, service, wait = numbers(text)
    # Clockwork customers, counted at each tick of one gap. Every stay is a whole number of ticks.
    gap, ticks_a_minute = 1200, 20 * per_hour
    came = -gap * np.arange(100)
    left = came + round(ticks_a_minute * wait) + round(ticks_a_minute * service)
    assert left[-1] < 0
    return (left[:, None] > np.arange(gap)).sum(axis=0).mean()


def just_enough(text):
    per_hour, minutes = numbers(text)
    for c in itertools.count(1):
        queue = qt.MMc(per_hour, round(60 / minutes, 9), c)
        try:
            return (queue.L - queue.Lq) / c
        except qt.UnstableQueueError:
            continue


def what_they_find(text):
    pi = np.array(numbers(text)[4:])
    if "counting those turned away" in text:
        return pi[2:].sum()
    # Build a chain with these shares of time, and count its upward jumps.
    births = np.array([3, 2, 1] if "Only three" in text else [1, 1, 1])
    rates = np.diag(births, 1) + np.diag(births * pi[:-1] / pi[1:], -1)
    jumps = rates / rates.sum(axis=1, keepdims=True)
    visits = linalg.null_space(jumps.T - np.eye(4), rcond=1e-10)[:, 0]
    found = visits[:-1] * np.diag(jumps, 1)
    return found[2] / found.sum()


def unseen_demand(text):
    c, room, minutes, *table = numbers(text)
    states, pi = np.reshape(table, (2, room + 1))
    # Arrivals while there is room must balance the services that end.
    per_hour = pi @ (np.minimum(states, c) * 60 / minutes) / pi[:-1].sum()
    # The table is a real queue's, rounded to hundredths, so that demand must nearly reproduce it.
    queue = qt.MMcK(per_hour, 60 / minutes, c, K=room)
    assert np.allclose(queue.number.pmf(states), pi, rtol=0, atol=0.015), text
    return per_hour * pi[-1]
