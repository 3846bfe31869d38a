"""Lecture 18's problems, solved afresh from their text. Each function is named for its kind."""

import math

import numpy as np
from scipy import optimize

import qtlib as qt
from tests.practice.reading import numbers

RING = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


def response_time(text):
    users, think, demand, busy = numbers(text)
    rate = optimize.brentq(lambda x: qt.MM1(x, 1 / demand).utilization - busy, 0.01, 0.99 / demand)
    return (users - qt.MMInf(rate, 1 / think).L) / rate


def best_bound(text):
    users, think, a, p, servers, b = numbers(text)
    routes = [[0, 1, 0], [1 - p, 0, p], [0, 1, 0]]
    alone = qt.ClosedNetwork(1, [1 / think, 1000 / a, 1000 / b], [math.inf, 1, servers], routes)
    return alone.throughput[0] * min(users, 1 / alone.utilization[1:].max())


def three_in_a_ring(text):
    crowd, *minutes = numbers(text)
    return qt.ClosedNetwork(crowd, 60 / np.array(minutes), [1, 1, 1], RING).throughput[0]


def loading_point(text):
    servers = [1, math.inf if "room for all" in text else 1, math.inf]
    return qt.ClosedNetwork(3, 1 / np.array(numbers(text)), servers, RING).p_wait[0]


def three_users(text):
    think, visits, a, b = numbers(text)
    routes = [[0, 1, 0], [0, 1 - 1 / visits, 1 / visits], [1, 0, 0]]
    shop = qt.ClosedNetwork(3, [1 / think, 1 / a, 1 / b], [math.inf, 1, 1], routes)
    return shop.visits[1:] @ shop.W[1:]


def after_the_test(text):
    tested, low, high, rate, target = numbers(text)
    other = qt.MM1(rate, tested / low).W

    def excess(factor):
        return other + qt.MM1(rate, factor * tested / high).W - target

    return optimize.brentq(excess, 1.001 * rate * high / tested, 10)
