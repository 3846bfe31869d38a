"""Lecture 13's problems, solved afresh from their text. Each function is named for its kind.

No solver has priorities, so waits are built from the work in plain M/G/1 queues. A draw of each
such kind is simulated too, in ../test_scheduling.py.
"""

import functools

import numpy as np
from scipy import integrate, stats

import qtlib as qt
from tests.practice.reading import numbers


def _work(rates, sizes):
    """The mean work in a queue of classes with constant sizes, and whole rates an hour."""
    sample = np.repeat(sizes, rates)
    return qt.MG1(sum(rates) / 60, qt.Empirical(sample)).Wq


def _waits(lam, sizes, squares):
    """Each class waits for the job in service, those queued ahead, and those who overtake."""
    loads = np.tile(lam * sizes, (len(lam), 1))
    ahead, overtaking = np.tril(loads), np.diag(np.tril(loads, -1).sum(axis=1))
    in_service = np.full(len(lam), lam @ squares / 2)
    return np.linalg.solve(np.eye(len(lam)) - ahead - overtaking, in_service)


def interrupted_work(text):
    work, rate, size = numbers(text)
    return work + work * rate / 60 * qt.MG1(rate / 60, qt.Deterministic(size)).busy_period


def best_schedule(text):
    arrivals, sizes = np.reshape(numbers(text)[1:], (4, 2)).T
    return np.mean(qt.simulate(arrivals, sizes, discipline="srpt").departure - arrivals)


@functools.cache
def _uniform_queue(rate, top):
    return qt.MG1(rate / 60, stats.uniform(0, top))


def house_rule(text):
    _, top, rate, size = numbers(text)
    if "at once" in text:
        # The text gives a wait, and not a rate. In M/G/1, 1/Wq is linear in 1/rate.
        slow, fast = (1 / _uniform_queue(r, top).Wq for r in (1, 2))
        rate = 1 / (1 + (1 / rate - slow) / (2 * (slow - fast)))
        return qt.MM1(rate / 60, 2 / top).W * size / (top / 2)
    if "smallest" not in text:
        return size + _uniform_queue(rate, top).Wq
    # Three priority classes: smaller jobs, a vanishing class of this size, and larger jobs.
    bands = [(0, size), (size, size + 1e-9), (size + 1e-9, top)]
    mass, first, second = (
        np.array([integrate.quad(np.power, *band, args=(k,))[0] for band in bands])
        for k in range(3)
    )
    return size + _waits(rate / 60 * mass / top, first / mass, second / mass)[1]


def middle_class(text):
    rates, sizes = np.reshape(numbers(text), (3, 2)).T
    lam = rates / 60
    if "never interrupted" in text:
        return _waits(lam, sizes, 2 * sizes**2)[1] + sizes[1]
    # The work of the top two classes, less that of the top one, is in memoryless standard jobs.
    mixture = qt.PhaseType(lam[:2] / lam[:2].sum(), np.diag(-1 / sizes[:2]))
    work = qt.MG1(lam[:2].sum(), mixture).Wq - qt.MM1(lam[0], 1 / sizes[0]).Wq
    return work / sizes[1] / lam[1]


def who_pays(text):
    *rates, short, long, first = numbers(text)
    # Tossing a coin between FIFO and strict priority in each busy period is such a rule.
    sizes = np.array([short, long])
    fifo, strict = _work(rates, sizes), _waits(np.array(rates) / 60, sizes, sizes**2)
    share = (fifo - first) / (fifo - strict[0])
    assert 0 < share < 1
    return np.average(share * strict + (1 - share) * fifo, weights=rates)


def cheapest_ranking(text):
    def cost(table):
        rates, sizes, euros = table.T
        return euros * rates / 60 @ _waits(rates / 60, sizes, sizes**2)

    table = np.reshape(numbers(text), (2, 3))
    return min(cost(table), cost(table[::-1]))
