"""Lecture 06's problems, solved afresh from their text. Each function is named for its kind."""

import itertools

import numpy as np
from scipy import linalg

import qtlib as qt
from tests.practice.reading import numbers


def mean_stay(text):
    per_hour, inside = numbers(text)
    # With a server for everyone, the number inside is in proportion to the stay.
    return inside / qt.MMInf(per_hour / 60, 1).L


def one_area(text):
    start, end, *times = numbers(text)
    came, left = np.reshape(times, (2, 4, 1))
    moments = np.arange(start, end) + 0.5
    return ((came < moments) & (moments < left)).sum(axis=0).mean()


def two_boxes(text):
    _, per_hour, service, wait = numbers(text)
    return qt.MMInf(per_hour / 60, 1 / (wait + service)).L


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
    return per_hour * pi[-1]
