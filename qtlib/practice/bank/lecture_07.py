"""Problems for lecture 07: M/M/1."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import PLACES, Place

_WORKS = (
    Place("a machine shop", "part", "lathe", "cut", (2, 2.5, 3, 4, 5, 6)),
    Place("a computing centre", "job", "processor", "run", (0.5, 0.6, 0.75, 1, 1.2, 1.5)),
    Place("a hospital laboratory", "sample", "centrifuge", "spin", (2, 2.5, 3, 4, 5)),
    Place("a motorway exit", "driver", "toll booth", "payment", (0.25, 0.3, 0.4, 0.5)),
)


def _queue(dice: Dice, places: tuple[Place, ...]) -> tuple[Place, int, float, str]:
    """Return a place, its arrivals an hour, its minutes a service, and a story that gives them."""
    place = dice.pick(places)
    service = dice.pick(place.minutes)
    lam = dice.whole(3, round(60 / service))
    dice.keep(lam * service / 60, 0.3, 0.93)
    story = (
        f"At {place.name} with one {place.server}, {place.customer}s arrive as a Poisson process "
        f"at {lam} an hour and are taken in order of arrival, with room for all to wait. Each "
        f"{place.service} takes an independent exponential time with a mean of "
        f"{count(service, 'minutes')}."
    )
    return place, lam, service, story


def _rates(lam: int, service: float) -> str:
    return (
        rf"This is M/M/1. Per hour, $\lambda = {lam}$ and $\mu = 60/{num(service)} = "
        rf"{num(60 / service)}$, so the load is $\rho = \lambda/\mu = {num(lam * service / 60)}$, "
        "which is below 1."
    )


def long_line(dice: Dice) -> Problem:
    """How often the line is long."""
    place, lam, service, story = _queue(dice, PLACES + _WORKS)
    rho, k = lam * service / 60, dice.whole(2, 6)
    share = dice.keep(rho ** (k + 1), 0.01, 0.9)
    return Problem(
        text=f"{story} In the steady state, for what fraction of the time are at least {k} "
        f"{place.customer}s waiting, not counting the one in service?",
        answer=share,
        unit="fraction",
        hint=f"Find the load. Then ask how many are in the whole system when {k} are waiting.",
        steps=[
            _rates(lam, service),
            f"With {k} waiting and one in service, the system holds {k + 1}. By Theorem 7.1, $P(N "
            rf"\ge {k + 1}) = \rho^{{{k + 1}}} = {num(rho)}^{{{k + 1}}} = {num(share)}$.",
        ],
        slips=[
            (rho**k, f"That is P(N ≥ {k}), but N also counts the one in service."),
            (
                (1 - rho) * share,
                f"That is the chance of exactly {k} waiting. Longer lines count too.",
            ),
            (rho * share, f"That is the chance of more than {k} waiting. Exactly {k} counts too."),
            (
                (1 - rho) * rho**k,
                f"That is the chance of exactly {k} in the system, the one in service included.",
            ),
        ],
    )


def mean_wait(dice: Dice) -> Problem:
    """The mean wait."""
    place, lam, service, story = _queue(dice, PLACES + _WORKS)
    mu = 60 / service
    rho = lam / mu
    wait = rho / (mu - lam)
    return Problem(
        text=f"{story} In the steady state, how many minutes does a {place.customer} wait on "
        f"average before the {place.service} starts?",
        answer=60 * wait,
        unit="minutes",
        hint="Turn the mean service time into a rate per hour, so that both rates share a unit.",
        steps=[
            _rates(lam, service),
            r"By Theorem 7.2, $W_q = \frac{\rho}{\mu - \lambda} = "
            f"{frac(rho, f'{num(mu)} - {lam}')} = {num(wait)}$ hours.",
            rf"In minutes that is $60 \times {num(wait)} = {num(60 * wait)}$.",
        ],
        slips=[
            (60 / (mu - lam), "That is the time in the system, which includes the service."),
            (lam * wait, "That is the mean number waiting, which is not a time."),
            (
                service * rho,
                "That counts only the service under way, and not those who are waiting ahead.",
            ),
        ],
    )


def long_wait(dice: Dice) -> Problem:
    """The chance of a long wait."""
    place, lam, service, story = _queue(dice, PLACES)
    mu, t = 60 / service, dice.pick((2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 45))
    rho, exponent = lam / mu, (mu - lam) * t / 60
    chance = dice.keep(rho * math.exp(-exponent), 0.02, 0.7)
    return Problem(
        text=f"{story} In the steady state, what fraction of {place.customer}s wait more than {t} "
        f"minutes before their {place.service} starts?",
        answer=chance,
        unit="fraction",
        hint="Some do not wait at all. Find the chance of having to wait, and then the spare "
        "capacity, which sets how long a wait lasts.",
        steps=[
            _rates(lam, service),
            rf"The spare capacity is $\mu - \lambda = {num(mu - lam)}$ an hour. With $t$ in hours "
            rf"too, $(\mu - \lambda)t = {num(mu - lam)} \times {t}/60 = {num(exponent)}$.",
            r"A fraction $\rho$ have to wait, and their wait is exponential. By Theorem 7.4, "
            rf"$P(T_q > t) = \rho e^{{-(\mu - \lambda)t}} = {num(rho)} \times "
            f"e^{{-{num(exponent)}}} = {num(chance)}$.",
        ],
        slips=[
            (
                chance / rho,
                "That is the chance for the whole visit, or for someone who is known to wait. "
                "Some do not wait at all.",
            ),
            (
                math.exp(-exponent / rho),
                "That treats the wait as exponential with mean Wq, but the wait has an atom at "
                "zero.",
            ),
            (1 - chance, f"That is the fraction who start within {t} minutes."),
            (
                rho * math.exp(-mu * t / 60),
                "That has the service rate in the exponent, where the spare capacity belongs.",
            ),
        ],
    )


def settling_time(dice: Dice) -> Problem:
    """How long is the long run?"""
    _, lam, service, story = _queue(dice, PLACES + _WORKS)
    mu = 60 / service
    dice.keep(lam / mu, 0.6, 0.93)
    hours = dice.keep((lam + mu) / (mu - lam) ** 2, 0.2, 30)
    return Problem(
        text=f"{story} The system starts empty. Estimate its settling time, in hours. Take it to "
        "be the time at which the steady pull downwards equals the random spread (one standard "
        "deviation), ignoring the floor at zero.",
        answer=hours,
        unit="hours",
        hint="With no floor, in a time $t$, arrivals and services are independent Poisson counts. "
        "What are the mean and the variance of their difference?",
        steps=[
            _rates(lam, service),
            rf"In $t$ hours the pull is $(\mu - \lambda)t = {num(mu - lam)} \times t$. Variances "
            rf"add, so the spread is $\sqrt{{(\lambda + \mu)t}} = \sqrt{{{num(lam + mu)} \times "
            "t}$.",
            r"Setting them equal gives Approximation 7.5. In hours, $t = \frac{\lambda + "
            rf"\mu}}{{(\mu - \lambda)^2}} = {frac(lam + mu, f'{num(mu - lam)}^2')} = "
            f"{num(hours)}$. Steady-state formulas suit only a run that is much longer than this.",
        ],
        slips=[
            (
                1 / (mu - lam),
                "That is the mean time of one visit. The queue takes far longer to settle.",
            ),
            (
                hours * (mu - lam),
                "That leaves the spare capacity unsquared, and so has no unit of time.",
            ),
        ],
    )


def shared_server(dice: Dice) -> Problem:
    """Choose the model: several sources, one server."""
    source, item, server, minutes = dice.pick(
        (
            ("programmer", "build", "build server", (2, 3, 4, 5, 6)),
            ("dentist", "X-ray", "radiographer", (3, 4, 5, 6, 8)),
            ("designer", "drawing", "plotter", (3, 4, 5, 6, 8, 10)),
            ("chemist", "sample", "spectrometer", (4, 5, 6, 8, 10, 12)),
        )
    )
    n, service, gap = 3, dice.pick(minutes), dice.whole(12, 90)
    r = service / gap
    rho = dice.keep(n * r, 0.52, 0.9)
    weights = [math.perm(n, k) * r**k for k in range(n + 1)]
    total, moment = math.fsum(weights), math.fsum(k * w for k, w in enumerate(weights))
    endless, finite = rho / (1 - rho), moment / total
    if dice.pick((True, False)):
        habit = (
            f"After sending one {item}, each {source} sends another after an exponential gap, "
            "whether or not the first is finished."
        )
        answer = endless
        rival = (
            finite,
            "That is what machine repair gives, where a source falls silent until it is served. "
            f"These {source}s keep sending.",
        )
        steps = [
            f"The {source}s never pause, so each sends a Poisson stream, and by Theorem 2.4 the "
            "streams merge into one. The model is M/M/1, although the sources are few.",
            rf"Per minute, $\lambda = {n}/{gap}$ and $\mu = 1/{service}$, so $\rho = {n} \times "
            f"{service}/{gap} = {num(rho)}$.",
            rf"By Theorem 7.2, $L = \frac{{\rho}}{{1 - \rho}} = {frac(rho, 1 - rho)} = "
            f"{num(answer)}$.",
        ]
    else:
        habit = (
            f"After sending one {item}, each {source} waits until it is finished, and then sends "
            "another after an exponential gap."
        )
        answer = finite
        rival = (
            endless,
            f"That is what M/M/1 gives, whose arrivals never slacken. Here a {source} who is "
            "waiting sends nothing.",
        )
        terms = " + ".join(rf"{k} \times {num(weights[k])}" for k in range(1, n + 1))
        steps = [
            f"A waiting {source} sends nothing, so arrivals slow down as the queue grows. That "
            "rules out M/M/1 and Theorem 7.2. The model is machine repair (Theorem 5.7).",
            f"With $n$ present, ${n} - n$ can send, so state $n + 1$ has the weight of state $n$ "
            rf"times $({n} - n) \times {service}/{gap}$. The weights of states 0 to {n} are "
            f"${', '.join(map(num, weights))}$, with sum ${num(total)}$.",
            rf"So $L = \sum n \pi_n = ({terms})/{num(total)} = {num(answer)}$.",
        ]
    return Problem(
        text=f"A team of {n} {source}s shares one {server}, which deals with one {item} at a "
        f"time, in an exponential time with a mean of {service} minutes. {habit} The gaps have a "
        f"mean of {gap} minutes, and all times are independent. In the long run, how many {item}s "
        f"are with the {server} on average, waiting or in service?",
        answer=answer,
        unit=f"{item}s",
        hint="Does the rate of arrivals depend on how many are already there?",
        steps=steps,
        slips=[
            rival,
            (
                r / (1 - r),
                f"That is what M/M/1 gives for a single {source}, but {n} of them share the "
                f"{server}.",
            ),
            (
                n * r / (1 + r),
                f"That lets each {source} use a separate {server}, and pause while it works. They "
                "share one.",
            ),
        ],
    )


def speed_for_a_promise(dice: Dice) -> Problem:
    """The speed that keeps a promise."""
    place = dice.pick(PLACES)
    usual = dice.pick(place.minutes)
    lam, t = dice.whole(3, round(60 / usual)), dice.pick((5, 6, 10, 12, 15, 20, 30, 40, 45))
    level = dice.pick((0.8, 0.85, 0.9, 0.95, 0.98, 0.99))
    log = -math.log(1 - level)
    spare = 60 * log / t
    mu = lam + spare
    dice.keep(lam / mu, 0.4, 0.9)
    service = dice.keep(60 / mu, place.minutes[0], place.minutes[-1])
    return Problem(
        text=f"At {place.name} with one {place.server}, {place.customer}s arrive as a Poisson "
        f"process at {lam} an hour and are taken in order of arrival, with room for all to wait. "
        f"Each {place.service} takes an independent exponential time. The manager wants "
        f"{percent(level)} of {place.customer}s to be finished within {t} minutes of arriving, in "
        "the steady state. What is the longest mean service time, in minutes, that keeps this "
        "promise?",
        answer=service,
        unit="minutes",
        hint="The promise is about the whole time in the system. Write down its tail, and solve "
        "for the spare capacity.",
        steps=[
            "This is M/M/1, and the promise is about the time in the system. By Theorem 7.3 it is "
            rf"just kept when $P(T > t) = e^{{-(\mu - \lambda)t}} = {num(1 - level)}$.",
            rf"Take logarithms: $(\mu - \lambda)t = \ln(1/{num(1 - level)}) = {num(log)}$. With "
            rf"$t = {t}/60$ hours, the spare capacity must be $\mu - \lambda = {num(log)} \times "
            f"60/{t} = {num(spare)}$ an hour.",
            rf"The server must cover the demand as well: $\mu = {lam} + {num(spare)} = {num(mu)}$ "
            "an hour.",
            f"So the mean service may last $60/{num(mu)} = {num(service)}$ minutes. The price of "
            rf"the promise is a {place.server} standing idle for a fraction $1 - \lambda/\mu = "
            f"{num(spare / mu, 2)}$ of the time.",
        ],
        slips=[
            (
                60 / (lam + 60 / t),
                f"That makes the mean visit {t} minutes, which far too many visits would exceed.",
            ),
            (
                60 / spare,
                "That is the mean visit that keeps the promise. A visit includes the wait as well "
                "as the service.",
            ),
            (
                60 / (lam - 60 * math.log(level) / t),
                f"That lets {percent(level)} of visits run over the limit, instead of ending "
                "within it.",
            ),
        ],
    )


def more_demand(dice: Dice) -> Problem:
    """Waits after demand grows."""
    place = dice.pick(PLACES + _WORKS)
    service, visit = dice.pick(place.minutes), dice.whole(2, 40)
    growth, level = dice.number(0.05, 0.4, 0.05), dice.pick((0.75, 0.8, 0.9, 0.95))
    mu = 60 / service
    lam = mu - 60 / visit
    dice.keep(lam / mu, 0.45, 0.85)
    new = lam * (1 + growth)
    rho = dice.keep(new / mu, 0.6, 0.9)
    mean, log = 60 / (mu - new), math.log(rho / (1 - level))
    answer = dice.keep(mean * log, 1, 120)
    return Problem(
        text=f"At {place.name}, one {place.server} takes {place.customer}s in order of arrival, "
        f"as an M/M/1 queue. A {place.service} lasts {count(service, 'minutes')} on average, and "
        f"a {place.customer} spends {visit} minutes there on average, waiting included. The "
        f"arrival rate is about to rise by {percent(growth)}. In the new steady state, within how "
        f"many minutes of arriving will {percent(level)} of all {place.customer}s have started "
        f"their {place.service}?",
        answer=answer,
        unit="minutes",
        hint="Today's mean time in the system tells you today's spare capacity, and so the "
        "arrival rate.",
        steps=[
            rf"Per hour, $\mu = 60/{num(service)} = {num(mu)}$. By Theorem 7.2, $W = 1/(\mu - "
            rf"\lambda)$, so today $\lambda = \mu - 1/W = {num(mu)} - 60/{visit} = {num(lam, 5)}$.",
            rf"After the rise, $\lambda = {num(1 + growth)} \times {num(lam, 5)} = {num(new, 5)}$ "
            rf"and $\rho = \lambda/\mu = {num(rho)}$, still below 1.",
            f"The new mean time in the system is $W = 60/({num(mu)} - {num(new, 5)}) = "
            f"{num(mean)}$ minutes.",
            r"By Theorem 7.4, $P(T_q > t) = \rho e^{-t/W}$, and we want the $t$ at which this "
            f"equals ${num(1 - level)}$.",
            rf"Taking logarithms, $t = W \ln\frac{{\rho}}{{{num(1 - level)}}} = {num(mean)} "
            rf"\times {num(log)} = {num(answer)}$ minutes.",
        ],
        slips=[
            (
                -mean * math.log(1 - level),
                "That is the percentile of the whole visit. The question stops the clock when "
                "service starts.",
            ),
            (
                visit * (1 + growth) * log,
                "That lets the mean visit grow in proportion to demand. It depends on the spare "
                "capacity, and grows faster.",
            ),
            (rho * mean, "That is the new mean wait, and not a percentile."),
            (
                -rho * mean * math.log(1 - level),
                "That treats the wait as exponential with mean Wq, but some do not wait at all.",
            ),
        ],
    )
