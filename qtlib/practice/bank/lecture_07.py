"""Problems for lecture 07: M/M/1."""

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num
from .places import PLACES


def mean_wait(dice: Dice) -> Problem:
    """The mean wait."""
    place = dice.pick(PLACES)
    service = dice.pick(place.minutes)
    mu = 60 / service
    lam = dice.whole(2, int(mu))
    rho = dice.keep(lam / mu, 0.3, 0.93)
    wait = rho / (mu - lam)
    return Problem(
        text=f"At {place.name} with one {place.server}, {place.customer}s arrive as a Poisson "
        f"process at {lam} an hour. A {place.service} takes an exponential time with a mean of "
        f"{count(service, 'minutes')}. In the steady state, how many minutes does a "
        f"{place.customer} wait on average before the {place.service} starts?",
        answer=60 * wait,
        unit="minutes",
        hint="Turn the mean service time into a rate per hour, so that both rates share a unit.",
        steps=[
            rf"This is M/M/1. Per hour, $\lambda = {lam}$ and $\mu = 60/{num(service)} = "
            rf"{num(mu)}$, so the load is $\rho = \lambda/\mu = {num(rho)}$, which is below 1.",
            rf"By Theorem 7.2, $W_q = \frac{{\rho}}{{\mu - \lambda}} = "
            f"{frac(rho, f'{num(mu)} - {lam}')} = {num(wait)}$ hours.",
            rf"In minutes that is $60 \times {num(wait)} = {num(60 * wait)}$.",
        ],
        slips=[
            (60 / (mu - lam), "That is the time in the system, which includes the service."),
            (lam * wait, "That is the mean number waiting, which is not a time."),
        ],
    )
