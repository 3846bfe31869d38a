"""Lecture 08's problems, solved afresh from their text. Each function is named for its kind."""

import functools
import itertools

import numpy as np

import qtlib as qt
from tests.practice.reading import numbers


def idle_share(text):
    per_hour, c, minutes = numbers(text)
    present = qt.MMc(per_hour / 60, 1 / minutes, c).number.pmf(range(c))
    return sum(p * (c - n) / c for n, p in enumerate(present))


@functools.cache
def services_until_done(c):
    """A chain counts down the completions. State 1 is the newcomer's service, and 0 its end."""
    rates = np.array([0, 1] + [c] * 20)
    return qt.CTMC(np.diag(rates[1:], -1) - np.diag(rates)).hitting_time(0)


def your_turn(text):
    c, minutes, waiting = numbers(text)
    return minutes * services_until_done(c)[waiting + 2]


def chance_of_waiting(text):
    per_hour, c, minutes = numbers(text)
    return qt.MMc(per_hour / 60, 1 / minutes, c).p_wait


def square_root_staffing(text):
    c, today, minutes, later = numbers(text)

    def margin(servers, per_hour):
        demand = qt.MMInf(per_hour / 60, 1 / minutes).number
        return (servers - demand.mean()) / demand.var() ** 0.5

    wanted, fewest = margin(c, today), later * minutes // 60
    needed = next(n for n in itertools.count(fewest) if margin(n, later) >= wanted)
    # By Erlang's exact formula, the rule errs on the safe side, and by less than a third.
    old, new = (qt.MMc(lam, 60 / minutes, n).p_wait for lam, n in ((today, c), (later, needed)))
    assert 2 / 3 < new / old <= 1, text
    return needed


def several_servers(text):
    c, per_hour, minutes = numbers(text)
    lam, mu = per_hour / 60, 1 / minutes
    if "at random" in text:
        return c * qt.MM1(lam / c, mu).L
    return qt.MMc(lam, mu, c).L


def service_level(text):
    per_hour, c, minutes, limit = numbers(text)
    return qt.MMc(per_hour / 60, 1 / minutes, c).service_level(limit)


def pooling(text):
    c, per_hour, minutes = numbers(text)
    lam, mu = per_hour / 60, 1 / minutes
    return qt.MMc(lam, mu, c).Wq - qt.MMc(2 * lam, mu, 2 * c).Wq
