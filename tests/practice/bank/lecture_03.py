"""Lecture 03's problems, solved afresh from their text. Each function is named for its kind."""

import re

import numpy as np
from scipy import optimize

import qtlib as qt
from tests.practice.reading import numbers


def _cells(text):
    return re.findall(r"^\| \d, (\w+) \| (.+) \| (.+) \| (.+) \|$", text, re.MULTILINE)


def _read(text):
    """The matrix in the table, and the states that the question names, in order."""
    names, *columns = zip(*_cells(text), strict=True)
    asked = [names.index(word) for word in re.findall(r"\w+", text.split("|")[-1]) if word in names]
    return np.array(columns, dtype=float).T, asked


def two_steps(text):
    P, (start, end) = _read(text)
    return qt.DTMC(P).transient(2, start=start)[end]


def close_the_loop(text):
    cells = np.array(_cells(text))[:, 1:]
    unknown, rest = cells == "$x$", cells == "the rest"
    known = np.where(unknown | rest, "0", cells).astype(float)
    room = 1 - known[unknown.any(axis=1)].sum()

    def current(x):
        P = known + x * unknown + (room - x) * rest
        pi = np.linalg.matrix_power(P, 1024)[0]
        return pi[0] * P[0, 1] - pi[1] * P[1, 0]

    return optimize.brentq(current, 0, room)


def settling(text):
    _, _, a, b, n = numbers(text)
    return qt.DTMC([[1 - a, a], [b, 1 - b]]).transient(n, start=0)[1]


def up_and_down(text):
    u, start, level, *_ = numbers(text)
    if "long run" in text:
        # The walk's flows across a cut are those of a queue with these two rates.
        return qt.MM1(u, 1 - u).number.sf(level - 1)
    P = u * np.eye(level + 1, k=1) + (1 - u) * np.eye(level + 1, k=-1)
    P[[0, level]] = np.eye(level + 1)[[0, level]]
    return qt.DTMC(P).hitting_probability(level)[start]


def time_to_reach(text):
    P, (start, end) = _read(text)
    return qt.DTMC(P).hitting_time(end)[start]


def return_time(text):
    P, (home, _) = _read(text)
    # Add up, over n, the chance of not being back after n steps.
    away = P * (np.arange(3) != home)
    return np.linalg.inv(np.eye(3) - away)[home].sum()
