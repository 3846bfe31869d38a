"""Problems for lecture 06: Little's law and PASTA."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import PLACES


def _table(pi: list[float]) -> str:
    return (
        f"\n\n| number present | {' | '.join(map(str, range(len(pi))))} |\n"
        f"|{'---|' * (len(pi) + 1)}\n| share of the time | {' | '.join(map(percent, pi))} |\n\n"
    )


def mean_stay(dice: Dice) -> Problem:
    """From a head count to a stay."""
    where, thing, step, shortest, longest = dice.pick(
        (
            ("a supermarket", "shopper", 20, 15, 45),
            ("a museum", "visitor", 10, 70, 150),
            ("a car park", "car", 5, 70, 200),
            ("an emergency department", "patient", 1, 90, 300),
            ("a paint shop", "panel", 2, 20, 50),
        )
    )
    lam = step * dice.whole(5, 25)
    L = dice.whole(lam * shortest // 60 + 1, lam * longest // 60)
    return Problem(
        text=f"In the long run, {lam} {thing}s an hour enter {where}, and the number inside "
        f"averages {L} over time. How many minutes does a {thing} stay, on average?",
        answer=60 * L / lam,
        unit="minutes",
        hint="Little's law links the number inside, the rate and the stay. Mind the units.",
        steps=[
            rf"By Theorem 6.1, $L = \lambda W$, so $W = L/\lambda = {L}/{lam} = {num(L / lam)}$ "
            "hours. No assumption about the arrivals or the stays is needed.",
            rf"In minutes that is $60 \times {num(L / lam)} = {num(60 * L / lam)}$.",
        ],
        slips=[
            (lam * L, "That multiplies the number inside by the rate, where it should divide."),
            (lam / L, "That divides the hourly rate by the number inside, the wrong way up."),
            (60 * lam / L, "That turns λ/L into minutes, but that ratio is upside down."),
            (60 / lam, "That is the mean gap between one entry and the next."),
        ],
    )


def one_area(dice: Dice) -> Problem:
    """The mean number, from a record."""
    where, thing = dice.pick(
        (
            ("a reading room", "reader"),
            ("a charging station", "van"),
            ("a recovery room", "patient"),
            ("a computer cluster", "job"),
            ("a waterhole", "elephant"),
        )
    )
    span = dice.whole(40, 90, step=10)
    came = sorted(dice.sample(range(2, span - 10), 4))
    left = [dice.whole(t + 5, span - 2) for t in came]
    stays = [b - a for a, b in zip(came, left, strict=True)]
    area = sum(stays)
    dice.need(area != span)
    return Problem(
        text=f"A record of {where} runs from minute 0 to minute {span}, and lists every {thing} "
        f"that was there in that time.\n\n| {thing} | A | B | C | D |\n|---|---|---|---|---|\n"
        f"| came at minute | {' | '.join(map(str, came))} |\n"
        f"| left at minute | {' | '.join(map(str, left))} |\n\n"
        f"What is the time-average number of {thing}s present over the whole record?",
        answer=area / span,
        unit=f"{thing}s",
        hint="You need not draw the number present. The area under it is the total of the stays.",
        steps=[
            f"The stays add up to ${' + '.join(map(str, stays))} = {area}$ minutes, so their mean "
            f"is $W = {area}/4 = {num(area / 4, 5)}$ minutes.",
            rf"Over the record, the arrival rate is $\lambda = 4/{span}$ a minute.",
            r"The place is empty at both ends, so by Theorem 6.1, $L = \lambda W$ holds exactly: "
            rf"$L = {frac(4, span)} \times {num(area / 4, 5)} = {num(area / span)}$.",
        ],
        slips=[
            (area / 4, "That is the mean stay in minutes, and not the mean number present."),
            (
                area / (max(left) - came[0]),
                "That averages from the first arrival to the last departure. The empty minutes at "
                "both ends count too.",
            ),
            (4 / span, "That is the arrival rate per minute."),
        ],
    )


def two_boxes(dice: Dice) -> Problem:
    """The line and the servers."""
    place = dice.pick(PLACES)
    service, c = dice.pick(place.minutes), dice.whole(2, 5)
    lam = dice.whole(4, int(60 * c / service))
    a = lam * service / 60
    dice.keep(a / c, 0.6, 0.95)
    wait = dice.whole(2, max(4, int(2 * service)))
    Lq = lam * wait / 60
    return Problem(
        text=f"At {place.name} with {c} {place.server}s, {lam} {place.customer}s arrive in an hour "
        f"on average, and all are served. A {place.service} takes {count(service, 'minutes')} on "
        f"average. The mean wait before it, over all {place.customer}s, is {wait} minutes. In the "
        f"long run, what is the mean number of {place.customer}s there, waiting or being served?",
        answer=Lq + a,
        unit=f"{place.customer}s",
        hint="Draw one box round the waiting line and another round the servers, and use Little's "
        "law on each.",
        steps=[
            r"By Theorem 6.2, the mean number waiting is $L_q = \lambda W_q = "
            rf"{frac(lam, 60)} \times {wait} = {num(Lq)}$.",
            r"The mean number being served is $a = \lambda E[S] = "
            rf"{frac(lam, 60)} \times {num(service)} = {num(a)}$.",
            f"Together they make $L = L_q + a = {num(Lq)} + {num(a)} = {num(Lq + a)}$.",
        ],
        slips=[
            (Lq, "That is the mean number waiting, without those being served."),
            (Lq + a / c, f"That adds the utilization of one {place.server}, but there are {c}."),
            (Lq + c, f"That takes every {place.server} to be busy all the time."),
            (
                wait + service,
                "That is the mean time spent there in minutes, and not a number there.",
            ),
        ],
    )


def just_enough(dice: Dice) -> Problem:
    """Just enough servers."""
    place = dice.pick(PLACES)
    service = dice.pick(place.minutes)
    mu = round(60 / service)
    lam = dice.pick([mu * dice.whole(2, 6), *(dice.whole(mu + 1, 6 * mu) for _ in range(5))])
    a, c = lam / mu, lam // mu + 1
    rho = dice.keep(a / c, 0, 0.96)
    return Problem(
        text=f"At {place.name} with unlimited room, {lam} {place.customer}s an hour arrive at "
        f"random, and are served in order. A {place.service} takes {count(service, 'minutes')} on "
        f"average, and all gaps and services are independent. The manager provides the fewest "
        f"{place.server}s that keep the queue stable. In the long run, for what fraction of the "
        f"time is a {place.server} busy, on average?",
        answer=rho,
        unit="fraction",
        hint="Find the offered load, which is the mean number of servers that the work keeps busy.",
        steps=[
            rf"One {place.server} can serve $\mu = 60/{num(service)} = {mu}$ an hour, so the "
            rf"offered load is $a = \lambda/\mu = {lam}/{mu} = {num(a)}$.",
            r"By Theorem 6.4, stability needs $\lambda < c\mu$, so $c$ must be strictly more than "
            f"$a$. The fewest is $c = {c}$.",
            rf"By Theorem 6.2, the utilization is $\rho = a/c = {num(a)}/{c} = {num(rho)}$.",
        ],
        slips=[
            (a, f"That is the offered load, the mean number of busy {place.server}s."),
            (1 - rho, "That is the fraction of the time spent idle."),
            (
                a / (c - 1),
                f"That is the load with one {place.server} too few. Stability needs it below 1.",
            ),
        ],
    )


def what_they_find(dice: Dice) -> Problem:
    """What is found on arrival."""
    where, thing = dice.pick(
        (
            ("a repair shop", "van"),
            ("a tool store", "fitter"),
            ("a charging station", "robot"),
            ("a loading dock", "truck"),
        )
    )
    percents = [dice.whole(10, 30), dice.whole(25, 40), dice.whole(20, 35)]
    dice.need(70 <= sum(percents) <= 92 and 100 - sum(percents) < percents[2])
    pi = [x / 100 for x in (*percents, 100 - sum(percents))]
    poisson = f"The {thing}s come as a Poisson process, and are turned away if it is full."
    fleet = (
        f"Only three {thing}s use it. Each comes back after an exponential time away, with the "
        "same mean for all, independently of everything else."
    )
    # Each case: its facts, who is counted, the same in short, their relative rates, and why.
    cases = [
        (
            poisson,
            "all arrivals, counting those turned away,",
            "arrivals are Poisson and all are counted",
            (1, 1, 1, 1),
            "All arrivals are counted, and they are Poisson, so they come at the same rate in "
            "every state. They will see the time averages, as Theorem 6.6 says.",
        ),
        (
            poisson,
            "the arrivals that get in",
            "arrivals are Poisson and only those that get in are counted",
            (1, 1, 1, 0),
            "Those that get in come at the same rate in states 0 to 2, but never in state 3. So "
            "they are not a Poisson process, and PASTA does not apply to them.",
        ),
        (
            fleet,
            "the arrivals",
            f"there are only three {thing}s",
            (3, 2, 1, 0),
            "With $n$ present, only $3 - n$ are away and able to come. So the arrival rate falls "
            "as the place fills, and PASTA does not apply.",
        ),
    ]
    (story, who, fact, rates, reason), *rivals = cases = dice.sample(cases, 3)
    flows = [[rate * share for rate, share in zip(case[3], pi, strict=True)] for case in cases]
    answer, *others = ((flow[2] + flow[3]) / math.fsum(flow) for flow in flows)
    dice.need(num(answer) not in map(num, pi))
    terms = [rf"{rate} \times {num(share)}" for rate, share in zip(rates, pi, strict=True)]
    total = math.fsum(flows[0])
    return Problem(
        text=f"A sensor counts the {thing}s at {where}, which has room for three in all. Over a "
        f"long time it gives this table.{_table(pi)}{story} What fraction of {who} find at least "
        "two others there?",
        answer=answer,
        unit="fraction",
        hint="The table averages over time, and the question over arrivals. Do the arrivals that "
        "it counts come at the same rate in every state?",
        steps=[
            reason,
            r"By Theorem 6.5, arrivals find state $n$ in proportion to $\lambda_n \pi_n$. The "
            f"rates are in the ratio ${' : '.join(map(str, rates))}$, so these weights add up to "
            f"${' + '.join(terms)} = {num(total)}$.",
            f"The share of states 2 and 3 is $({' + '.join(terms[2:])})/{num(total)} = "
            f"{num(answer)}$.",
        ],
        slips=[
            (1 - answer, "That is the fraction that find fewer than two."),
            (pi[2], "That is the share of the time with exactly two present."),
            *(
                (other, f"That is the fraction if {case[2]}. Here {fact}.")
                for other, case in zip(others, rivals, strict=True)
            ),
        ],
    )


def unseen_demand(dice: Dice) -> Problem:
    """The customers whom nobody counted."""
    place = dice.pick(PLACES)
    service, c = dice.pick(place.minutes), dice.whole(2, 3)
    # The shares are a real queue's, rounded. Its offered load is in twentieths.
    load = dice.whole(12 * c, 26 * c)
    w = [load**n * math.prod(20 * min(k, c) for k in range(n + 1, 5)) for n in range(5)]
    percents = [(200 * x + sum(w)) // (2 * sum(w)) for x in w]
    dice.need(sum(percents) == 100)
    pi = [x / 100 for x in percents]
    mu = 60 / service
    busy = math.fsum(min(n, c) * pi[n] for n in range(5))
    L = math.fsum(n * pi[n] for n in range(5))
    admitted = mu * busy
    lam = admitted / (1 - pi[4])
    terms = " + ".join(rf"{min(n, c)} \times {num(pi[n])}" for n in range(1, 5))
    return Problem(
        text=f"At {place.name} with {c} {place.server}s, there is room for 4 {place.customer}s, "
        f"counting those being served. A {place.service} takes {count(service, 'minutes')} on "
        f"average, with an unknown distribution. No {place.server} is idle while a "
        f"{place.customer} waits. Arrivals are a Poisson process of unknown rate, and those who "
        f"find no room are lost. A sensor gives this long-run table.{_table(pi)}How many "
        f"{place.customer}s are lost in an hour, on average?",
        answer=lam * pi[4],
        unit=f"{place.customer}s an hour",
        hint="Work backwards. The table gives the mean number of busy servers, and that tells you "
        "how many get in.",
        steps=[
            rf"With $n$ present, $\min(n, {c})$ {place.server}s are busy. The mean number busy is "
            f"${terms} = {num(busy)}$.",
            r"By Theorem 6.3, that number is $\lambda_{\text{in}}/\mu$. Here $\mu = "
            rf"60/{num(service)} = {num(mu)}$ an hour, so $\lambda_{{\text{{in}}}} = {num(mu)} "
            rf"\times {num(busy)} = {num(admitted)}$ an hour.",
            "By Theorem 6.6, Poisson arrivals see time averages, so the fraction of them lost "
            rf"is $p_{{\text{{block}}}} = \pi_4 = {num(pi[4])}$.",
            r"Since $\lambda_{\text{in}} = \lambda (1 - p_{\text{block}})$, the full arrival rate "
            rf"is $\lambda = {num(admitted)}/{num(1 - pi[4])} = {num(lam)}$ an hour.",
            rf"Of those, $\lambda p_{{\text{{block}}}} = {num(lam)} \times {num(pi[4])} = "
            f"{num(lam * pi[4])}$ an hour are lost.",
        ],
        slips=[
            (
                admitted * pi[4],
                "That takes the lost share of those who get in, but it is a share of all who come.",
            ),
            (lam, "That is the rate of all arrivals, most of whom get in."),
            (lam * pi[4] * c / busy, f"That takes every {place.server} to be busy all the time."),
            (
                lam * pi[4] * L / busy,
                "That counts everyone present as being served, but some of them are waiting.",
            ),
        ],
    )
