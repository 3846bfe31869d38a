"""Lecture 14's problems, solved afresh from their text. Each function is named for its kind."""

import numpy as np
from scipy import optimize, stats

import qtlib as qt
from tests.practice.reading import numbers


def second_tries(text):
    lam, size, p = numbers(text)
    return qt.Jackson([lam], [60 / size], [1], [[p]]).utilization[0]


def tandem_snapshot(text):
    lam, first, second, n, k = numbers(text)
    line = qt.Jackson([lam, 0], [60 / first, 60 / second], [1, 1], [[0, 1], [0, 0]])
    return line.node(0).number.pmf(n) * line.node(1).number.sf(k - 1)


def at_the_exit(text):
    lam, c, size, k, minutes = numbers(text)
    # So much room is never full if the servers cope, and never near empty if they do not.
    rate = qt.MMcK(lam / 60, 1 / size, c, K=500).throughput
    return stats.poisson.pmf(k, rate * minutes)


def bottleneck(text):
    p, q, *table = numbers(text)
    servers, sizes = np.reshape(table, (3, 2)).T
    routes = [[0, p, 1 - p], [0, 0, 1], [0, q, 0]]
    return 1 / qt.Jackson([1, 0, 0], 60 / sizes, servers, routes).rho.max()


def whole_trip(text):
    lam0, lam1, size0, size1, p, q = numbers(text)
    lam = np.array([lam0, lam1]) / 60
    network = qt.Jackson(lam, [1 / size0, 1 / size1], [1, 2], [[0, p], [q, 0]])
    # The time to go from a node is one visit, and then the time to go from the next.
    to_go = np.linalg.solve([[1, -p], [-q, 1]], network.W)
    return np.average(to_go, weights=lam)


def fast_enough(text):
    lam, size, p, target = numbers(text)
    line = qt.Jackson([lam / 60, 0], [1 / size, 1000], [1, 1], [[0, 1], [p, 0]])
    flow, room = line.flow[1], target * lam / 60 - line.L[0]
    return optimize.brentq(lambda second: qt.MM1(flow, 1 / second).L - room, 0.01, 0.99 / flow)
