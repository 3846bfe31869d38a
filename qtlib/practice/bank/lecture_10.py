"""Problems for lecture 10: M/G/1."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import PLACES, Place

_MACHINES = (
    Place("a garage", "car", "washing tunnel", "wash", (3, 3.5, 4, 4.5, 5, 7)),
    Place("a foundry", "casting", "robot", "polish", (1.5, 2, 2.5, 3, 3.5, 4)),
    Place("a laboratory", "sample", "scanner", "scan", (1.2, 1.8, 2, 2.4, 3, 4.5)),
    Place("a quarry", "truck", "weighbridge", "weighing", (0.8, 1, 1.2, 1.4, 1.6, 2)),
    Place("a canal", "boat", "lock", "passage", (7, 8, 9, 11, 12, 14)),
)


def _queue(dice: Dice, place: Place, mean: float) -> tuple[int, float, str]:
    """Return arrivals an hour, the load that they make, and a story that gives them."""
    lam = dice.whole(2, round(60 / mean))
    rho = dice.keep(lam * mean / 60, 0.35, 0.9)
    story = (
        f"At {place.name}, {place.customer}s arrive as a Poisson process at {lam} an hour. One "
        f"{place.server} takes them in order of arrival, and there is room for all to wait."
    )
    return lam, rho, story


def _load(lam: int, mean: float) -> str:
    return rf"$\rho = \lambda E[S] = {lam} \times {num(mean)}/60 = {num(lam * mean / 60)}$"


def clearing_a_backlog(dice: Dice) -> Problem:
    """The time to clear a backlog."""
    place = dice.pick(PLACES)
    mean = dice.pick(place.minutes)
    lam, rho, story = _queue(dice, place, mean)
    work = dice.whole(math.ceil(3 * mean), math.ceil(10 * mean))
    answer = dice.keep(work / (1 - rho), 1, 360)
    return Problem(
        text=f"{story} Service times are independent, though not exponential, with a mean of "
        f"{count(mean, 'minutes')}. Those present just now need exactly {work} more minutes of "
        "service in all. How many minutes will pass, on average, until the system is next empty?",
        answer=answer,
        unit="minutes",
        hint="More work arrives while the backlog is being cleared. How much does each minute "
        "bring?",
        steps=[
            f"This is M/G/1. Each minute brings {_load(lam, mean)} minutes of new work on average.",
            "By Theorem 10.1, a busy period that begins with $s$ minutes of work has mean $s/(1 - "
            rf"\rho) = {work}/{num(1 - rho)} = {num(answer)}$ minutes, whatever the shape of the "
            "service times.",
        ],
        slips=[
            (
                work * (1 + rho),
                "That serves those who come during the backlog, but not those who come during "
                "their services.",
            ),
            (work, "That is the backlog alone, but more work arrives while it is being cleared."),
            (mean / (1 - rho), "That is a busy period that begins with one ordinary service."),
            (
                work / rho,
                "That divides by the load. It is the spare fraction of time that clears a backlog.",
            ),
        ],
    )


def time_left(dice: Dice) -> Problem:
    """What is left of the service under way."""
    server, item, unit = dice.pick(
        (
            ("A database", "request", "milliseconds"),
            ("A customs lane", "truck", "minutes"),
            ("A shared printer", "document", "seconds"),
            ("A pharmacist", "prescription", "minutes"),
        )
    )
    short, p = dice.whole(2, 8), dice.number(0.05, 0.4, 0.05)
    long = dice.whole(3 * short, 8 * short)
    mean, square = (1 - p) * short + p * long, (1 - p) * short**2 + p * long**2
    left = square / (2 * mean)
    return Problem(
        text=f"{server} deals with one {item} at a time, as an M/G/1 queue in its steady state. "
        f"Independently of the rest, a {item} takes {long} {unit} with probability {num(p)}, and "
        f"otherwise {short} {unit}. A new {item} arrives to find one in service. How many {unit} "
        "are left of that service, on average?",
        answer=left,
        unit=unit,
        hint="An arrival is more likely to land in a long service. You will need the mean square "
        "of a service time.",
        steps=[
            rf"The mean service is $E[S] = {num(p)} \times {long} + {num(1 - p)} \times {short} = "
            f"{num(mean)}$.",
            rf"The mean square is $E[S^2] = {num(p)} \times {long}^2 + {num(1 - p)} \times "
            f"{short}^2 = {num(square)}$.",
            rf"By Theorem 10.4, $E[R] = \frac{{E[S^2]}}{{2E[S]}} = {frac(square, 2 * mean)} = "
            f"{num(left)}$ {unit}. This is more than half a mean service, because long services "
            "fill more of the time.",
        ],
        slips=[
            (
                mean / 2,
                "That is half a mean service, but an arrival is more likely to land in a long one.",
            ),
            (
                2 * left,
                "That is the whole length of the service that the arrival lands in. Part of it is "
                "over.",
            ),
            (
                mean,
                "That is a whole mean service, as if services were exponential and had no memory.",
            ),
        ],
    )


def next_departure(dice: Dice) -> Problem:
    """One step of the chain at departures."""
    place = dice.pick(_MACHINES)
    service = dice.number(min(place.minutes), max(place.minutes), 0.1)
    lam, rho, story = _queue(dice, place, service)
    i, k = dice.whole(2, 6), dice.whole(1, 3)
    j = i - 1 + k
    alpha = [math.exp(-rho) * rho**n / math.factorial(n) for n in range(k + 1)]
    return Problem(
        text=f"{story} Every {place.service} takes exactly {count(service, 'minutes')}. A "
        f"{place.customer} has just left, and {i} remain in the system. What is the probability "
        f"that the next departure leaves exactly {j} behind?",
        answer=alpha[k],
        unit="fraction",
        hint="Between the two departures there is one service. How many must arrive during it?",
        steps=[
            f"If $k$ arrive during the service, its end leaves ${i} - 1 + k$ behind. For that to "
            f"be {j}, we need $k = {k}$.",
            "The service time is constant, so the number of arrivals is Poisson with mean "
            f"{_load(lam, service)}.",
            rf"By Theorem 10.2, $P_{{{i},{j}}} = \alpha_{k} = e^{{-\rho}}\rho^k/k! = "
            rf"e^{{-{num(rho)}}} \times {num(rho)}^{k}/{math.factorial(k)} = {num(alpha[k])}$.",
        ],
        slips=[
            (
                alpha[k - 1],
                "That counts one arrival too few. It takes one just to replace the one who leaves.",
            ),
            (
                (rho / (1 + rho)) ** k / (1 + rho),
                "That is for exponential services, but these are constant.",
            ),
            (
                math.exp(-rho) * rho**j / math.factorial(j),
                f"That is the chance of {j} arrivals, but those already waiting are left behind "
                "too.",
            ),
        ],
    )


def kind_of_service(dice: Dice) -> Problem:
    """Choose the model: what a service is like."""
    place = dice.pick(_MACHINES)
    mean, k = dice.pick(place.minutes), dice.whole(2, 4)
    lam, rho, story = _queue(dice, place, mean)
    sd = dice.number(0.5, 3 * mean, 0.5)
    dice.keep(sd / mean, 0.3, 2)
    lasts = count(mean, "minutes")
    law, fact, scv, why = dice.pick(
        (
            (
                f"is automatic, and always lasts {lasts}",
                "every service lasts the same time",
                0.0,
                r"The services are constant, so this is M/D/1, and $\text{SCV} = 0$.",
            ),
            (
                f"lasts {lasts} on average, and consists of {k} steps in a row, whose times are "
                "independent and exponential with equal means",
                f"a service is a sum of {k} exponential steps",
                1 / k,
                f"A sum of {k} such steps has an Erlang distribution (Theorem 1.5), so this is "
                rf"M/G/1 with $\text{{SCV}} = 1/{k} = {num(1 / k)}$.",
            ),
            (
                f"lasts an independent time with a mean of {lasts} and a standard deviation of "
                f"{count(sd, 'minutes')}",
                "the standard deviation is neither zero nor equal to the mean",
                (sd / mean) ** 2,
                r"This is M/G/1, for which two moments are enough. Here $\text{SCV} = "
                f"({num(sd)}/{num(mean)})^2 = {num((sd / mean) ** 2)}$.",
            ),
        )
    )
    usual = rho / (1 - rho) * mean
    wait, square = usual * (1 + scv) / 2, mean**2 * (1 + scv)
    slips = [(usual, f"That is what M/M/1 gives, with exponential services, but here {fact}.")]
    slips += [(wait + mean, "That is the time in the system, which includes the service.")]
    if scv:
        slips += [
            (usual / 2, f"That is what M/D/1 gives, with constant services, but here {fact}."),
            (usual * scv / 2, "That puts the variance of a service where its mean square belongs."),
        ]
    else:
        slips += [
            (0, "That would need regular arrivals too. Random ones still run into each other.")
        ]
    return Problem(
        text=f"{story} Each {place.service} {law}. In the long run, how many minutes does a "
        f"{place.customer} wait on average before the {place.service} starts?",
        answer=wait,
        unit="minutes",
        hint="How variable is a service? Find its SCV from the story.",
        steps=[
            why,
            f"The load is {_load(lam, mean)}, and the mean square of a service is $E[S^2] = "
            rf"E[S]^2(1 + \text{{SCV}}) = {num(mean)}^2 \times {num(1 + scv)} = {num(square)}$.",
            rf"Per minute, $\lambda = {lam}/60 = {num(lam / 60)}$. By Theorem 10.5, $W_q = "
            rf"\frac{{\lambda E[S^2]}}{{2(1 - \rho)}} = \frac{{{num(lam / 60)} \times "
            f"{num(square)}}}{{2(1 - {num(rho)})}} = {num(wait)}$ minutes.",
        ],
        slips=slips,
    )


def someone_waiting(dice: Dice) -> Problem:
    """From departures to fractions of time."""
    place = dice.pick(_MACHINES)
    service = dice.number(min(place.minutes), max(place.minutes), 0.1)
    lam, rho, story = _queue(dice, place, service)
    none = math.exp(-rho)
    one = (1 - rho) * (1 - none) / none
    return Problem(
        text=f"{story} Every {place.service} takes exactly {count(service, 'minutes')}. In the "
        f"steady state, for what fraction of the time is at least one {place.customer} waiting, "
        "besides the one in service?",
        answer=rho - one,
        unit="fraction",
        hint="You know the fraction of time empty. In the chain at departures, the balance "
        "equation of state 0 then gives the chance of state 1.",
        steps=[
            rf"The load is {_load(lam, service)}, so by Theorem 10.1, $\pi_0 = 1 - \rho = "
            f"{num(1 - rho)}$.",
            r"By Theorem 10.2, the chance of no arrival during a service is $\alpha_0 = "
            f"e^{{-{num(rho)}}} = {num(none)}$.",
            "A departure leaves nobody only if the one before left 0 or 1 and nobody came during "
            r"the service, so $\pi_0^D = (\pi_0^D + \pi_1^D)\alpha_0$. By Theorem 10.3 the "
            "fractions of time obey the same equation.",
            rf"Hence $\pi_1 = \pi_0(1 - \alpha_0)/\alpha_0 = {num(1 - rho)} \times "
            f"{num(1 - none)}/{num(none)} = {num(one)}$.",
            rf"Somebody waits when 2 or more are present: $1 - \pi_0 - \pi_1 = 1 - {num(1 - rho)} "
            f"- {num(one)} = {num(rho - one)}$.",
        ],
        slips=[
            (
                rho**2,
                "That is what M/M/1 gives. With constant services the count is not geometric.",
            ),
            (rho, "That is the fraction of time that the server is busy, with or without a line."),
            (one, "That is the fraction of time with one in service and nobody waiting."),
        ],
    )


def most_traffic(dice: Dice) -> Problem:
    """The most traffic that keeps a promise."""
    server, place, item, quick, slow = dice.pick(
        (
            ("technician", "a help desk", "ticket", "a password reset", "a repair"),
            ("nurse", "a clinic", "patient", "an injection", "a dressing"),
            ("mechanic", "a bicycle shop", "bicycle", "an adjustment", "a new chain"),
            ("inspector", "a port", "container", "a check of its papers", "a search"),
        )
    )
    short, p = dice.whole(2, 6), dice.number(0.1, 0.4, 0.05)
    long, limit = dice.whole(3 * short, 7 * short), dice.whole(10, 45, 5)
    mean, square = (1 - p) * short + p * long, (1 - p) * short**2 + p * long**2
    lam = 2 * limit / (square + 2 * limit * mean)
    rho = dice.keep(lam * mean, 0.4, 0.9)
    return Problem(
        text=f"At {place}, {item}s come as a Poisson process, and one {server} takes them in "
        f"order of arrival. Each independently has a {percent(p)} chance of needing {slow}, which "
        f"takes {long} minutes, and otherwise needs {quick}, which takes {short}. The "
        f"steady-state mean wait before service must not exceed {limit} minutes. What is the "
        f"highest arrival rate allowed, in {item}s an hour? It need not be a whole number.",
        answer=60 * lam,
        unit=f"{item}s an hour",
        hint="Write the mean wait with the arrival rate as the unknown. It appears twice, once "
        "inside the load.",
        steps=[
            rf"This is M/G/1. In minutes, $E[S] = {num(p)} \times {long} + {num(1 - p)} \times "
            f"{short} = {num(mean)}$.",
            rf"The mean square is $E[S^2] = {num(p)} \times {long}^2 + {num(1 - p)} \times "
            f"{short}^2 = {num(square)}$.",
            r"By Theorem 10.5 the wait $\frac{\lambda E[S^2]}{2(1 - \lambda E[S])}$ rises with "
            rf"$\lambda$, so set it to the limit: ${num(square)}\lambda = {2 * limit}(1 - "
            rf"{num(mean)}\lambda)$.",
            rf"Collecting terms, $\lambda = {2 * limit}/({num(square)} + {num(2 * limit * mean)}) "
            f"= {num(lam)}$ a minute.",
            rf"That is $60 \times {num(lam)} = {num(60 * lam)}$ an hour, a load of "
            f"${num(rho, 2)}$.",
        ],
        slips=[
            (
                60 / mean,
                "That is the rate at which the load reaches 1. The wait passes the limit well "
                "before.",
            ),
            (
                120 * limit / (mean**2 + 2 * limit * mean),
                "That uses the square of the mean service in place of the mean of its square.",
            ),
            (
                120 * limit / (square - mean**2 + 2 * limit * mean),
                "That puts the variance of a service where its mean square belongs.",
            ),
            (
                60 * limit / (mean**2 + limit * mean),
                "That is what M/M/1 gives, but these services are not exponential.",
            ),
        ],
    )
