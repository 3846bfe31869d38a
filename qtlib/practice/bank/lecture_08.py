"""Problems for lecture 08: M/M/c."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num
from .places import PLACES, Place

_TEAMS = (
    Place("a bank", "customer", "cashier", "transaction", (2, 2.5, 3, 3.5, 4, 4.5, 5.5)),
    Place("a blood centre", "donor", "nurse", "donation", (9, 10, 11, 12, 13, 14)),
    Place("a film studio", "frame", "computer", "rendering", (3, 4, 6, 7, 8, 9, 11)),
    Place("a warehouse", "truck", "dock", "loading", (12, 14, 16, 18, 21)),
    Place("a help line", "caller", "technician", "call", (3, 4, 5, 6, 7.5, 9)),
    Place("a factory", "pump", "test rig", "test", (4, 5, 6, 8, 9, 12)),
)

_RECURSION = r"By Theorem 8.5, $B_n = \frac{aB_{n-1}}{n + aB_{n-1}}$ with $B_0 = 1$, so"


def _team(dice: Dice, c: int) -> tuple[Place, int, float, str]:
    """Return a place, its arrivals an hour, its minutes a service, and a story that gives them."""
    place = dice.pick(_TEAMS)
    service = dice.pick(place.minutes)
    lam = dice.whole(3, round(60 * c / service))
    dice.keep(lam * service / 60 / c, 0.45, 0.9)
    story = (
        f"At {place.name}, {place.customer}s arrive as a Poisson process at {lam} an hour, and "
        f"wait in one line, in order of arrival, for one of {c} {place.server}s. There is room "
        f"for all. Each {place.service} takes an independent exponential time with a mean of "
        f"{num(service)} minutes."
    )
    return place, lam, service, story


def _loads(lam: int, service: float, c: int) -> str:
    a = lam * service / 60
    return (
        rf"This is M/M/{c}. The offered load is $a = \lambda/\mu = {lam} \times {num(service)}/60 "
        rf"= {num(a)}$, and the load is $\rho = a/c = {num(a)}/{c} = {num(a / c)}$."
    )


def _erlang(a: float, c: int) -> tuple[float, float, str, str]:
    """Return B and C by Theorem 8.5, and the working for each as mathematics."""
    b, shares, rho = 1.0, [], a / c
    for n in range(1, c + 1):
        product = a * b
        b = product / (n + product)
        shares.append(f"$B_{n} = {num(product)}/{num(n + product)} = {num(b)}$")
    wait = b / (1 - rho + rho * b)
    below = rf"1 - {num(rho)} + {num(rho)} \times {num(b)}"
    return (
        b,
        wait,
        ", ".join(shares),
        rf"$C = \frac{{B_c}}{{1 - \rho + \rho B_c}} = {frac(b, below)} = {num(wait)}$",
    )


def idle_share(dice: Dice) -> Problem:
    """How busy is each server?"""
    c = dice.whole(3, 9)
    place, lam, service, story = _team(dice, c)
    a = lam * service / 60
    idle = 1 - a / c
    terms = [a**n / math.factorial(n) for n in range(c + 1)]
    total = math.fsum([*terms[:c], terms[c] / idle])
    return Problem(
        text=f"{story} The {place.server}s share the work evenly. In the steady state, for what "
        f"fraction of the time is a given {place.server} idle?",
        answer=idle,
        unit="fraction",
        hint="How many servers' worth of work arrives?",
        steps=[
            _loads(lam, service, c),
            r"By Theorem 8.1 the utilization is $\rho$, so each is idle for a fraction $1 - "
            f"{num(a / c)} = {num(idle)}$ of the time.",
        ],
        slips=[
            (a / c, "That is the fraction of time that a server is busy."),
            (c - a, "That is the mean number of idle servers, and not the share of one."),
            (1 / total, "That is the fraction of time that all the servers are idle at once."),
            (
                math.fsum(terms[:c]) / total,
                "That is the fraction of time that at least one of the servers is idle.",
            ),
        ],
    )


def your_turn(dice: Dice) -> Problem:
    """The time to get through a line that you can see."""
    place = dice.pick(PLACES)
    service, c, k = dice.pick(place.minutes), dice.whole(3, 7), dice.whole(2, 12)
    gap = service / c
    answer = (k + 1) * gap + service
    return Problem(
        text=f"At {place.name}, {c} {place.server}s take {place.customer}s from one line, in "
        f"order of arrival. Each {place.service} takes an independent exponential time with a "
        f"mean of {count(service, 'minutes')}. A {place.customer} arrives to find all the "
        f"{place.server}s busy and {k} others waiting. How many minutes pass, on average, until "
        f"this newcomer's own {place.service} ends?",
        answer=answer,
        unit="minutes",
        hint="Split the time into the wait and the service. How many services must end before the "
        "newcomer's can start?",
        steps=[
            r"While every server is busy, services end at the rate $c\mu$: one every "
            f"${num(service)}/{c} = {num(gap)}$ minutes on average.",
            f"As in the proof of Theorem 8.3, it takes {k} completions to clear the line and one "
            rf"more to free a server. The mean wait is ${k + 1} \times {num(gap)} = "
            f"{num((k + 1) * gap)}$ minutes.",
            "Only one server works for the newcomer, so add a whole mean service: "
            f"${num((k + 1) * gap)} + {num(service)} = {num(answer)}$ minutes.",
        ],
        slips=[
            (
                k * gap + service,
                "That waits for one completion too few. When the line has gone, every server is "
                "still busy.",
            ),
            (
                (k + 1) * service + service,
                "That lets services end at the pace of one server, but all of them are working.",
            ),
            ((k + 1) * gap, "That is the wait alone, without the newcomer's own service."),
            (
                (k + 2) * gap,
                "That counts the newcomer's own service as one more completion at the pace of "
                "the whole team. Only one server works on it.",
            ),
        ],
    )


def chance_of_waiting(dice: Dice) -> Problem:
    """The chance of having to wait."""
    c = dice.whole(2, 4)
    place, lam, service, story = _team(dice, c)
    a = lam * service / 60
    rho = a / c
    free = [a**n / math.factorial(n) for n in range(c)]
    tail = a**c / math.factorial(c) / (1 - rho)
    total = math.fsum([*free, tail])
    wait = tail / total
    return Problem(
        text=f"{story} In the steady state, what fraction of {place.customer}s have to wait?",
        answer=wait,
        unit="fraction",
        hint=f"An arrival waits if it finds {c} or more present. Start from the offered load and "
        "the chance of an empty system.",
        steps=[
            _loads(lam, service, c),
            f"By Theorem 8.1, the states below {c} have the weights $a^n/n!$, which are "
            rf"${', '.join(map(num, free))}$. The rest together weigh $\frac{{a^c}}{{c!\,(1 - "
            rf"\rho)}} = {frac(a**c, f'{math.factorial(c)}(1 - {num(rho)})')} = {num(tail)}$.",
            rf"All the weights add up to ${num(total)}$, so $\pi_0 = 1/{num(total)} = "
            rf"{num(1 / total)}$. By Theorem 8.2, $C = \frac{{a^c}}{{c!\,(1 - \rho)}}\pi_0 = "
            rf"{num(tail)} \times {num(1 / total)} = {num(wait)}$.",
        ],
        slips=[
            (rho, "That is the load, which is the chance of waiting only with a single server."),
            (
                wait * (1 - rho),
                f"That is the chance of finding exactly {c} present. Those who find more wait too.",
            ),
            (
                1 - 1 / total,
                "That is the chance that somebody is present, but an arrival waits only if every "
                "server is busy.",
            ),
            (tail * total, "That takes π₀ to be the sum of the weights, and not its reciprocal."),
            (
                rho**c,
                "That takes the servers to be busy independently, but a rush occupies them all "
                "together.",
            ),
        ],
    )


def square_root_staffing(dice: Dice) -> Problem:
    """Staffing a service that grows."""
    name, customers, servers = dice.pick(
        (
            ("An airline's call centre", "calls", "agents"),
            ("A tax office's help line", "calls", "advisers"),
            ("A video encoding service", "clips", "processors"),
            ("An online shop's help desk", "chats", "assistants"),
        )
    )
    service, a, spare = dice.pick((2, 3, 4, 5, 6, 10, 12)), dice.whole(20, 90, 5), dice.whole(3, 16)
    grown = dice.whole(2 * a, 8 * a, 10)
    beta = dice.keep(spare / math.sqrt(a), 0.5, 2)
    exact = grown + beta * math.sqrt(grown)
    dice.keep(exact % 1, 0.15, 0.85)
    lam, new = 60 * a // service, 60 * grown // service
    return Problem(
        text=f"{name} is an M/M/c queue with {a + spare} {servers}. It gets {lam} {customers} an "
        f"hour, which take {service} minutes each on average. Demand will grow to {new} an hour. "
        f"By the square-root rule, how many {servers} will keep the chance of waiting about the "
        "same? Round up.",
        answer=math.ceil(exact),
        unit=servers,
        hint="Find today's offered load, and count the spare servers in standard deviations of "
        "demand.",
        steps=[
            rf"The offered load $a = \lambda/\mu$ is ${lam} \times {service}/60 = {a}$ today, and "
            rf"will be ${new} \times {service}/60 = {grown}$.",
            rf"Today's margin is $\beta = (c - a)/\sqrt{{a}} = {spare}/\sqrt{{{a}}} = "
            f"{num(beta)}$.",
            "By Approximation 8.7 the same margin gives about the same chance of waiting, so $c = "
            rf"{grown} + {num(beta)}\sqrt{{{grown}}} = {num(exact, 5)}$. Rounded up, that is "
            f"{math.ceil(exact)}.",
        ],
        slips=[
            (
                -(-(a + spare) * grown // a),
                "That keeps the utilization the same. A larger team can be busier, for the same "
                "chance of waiting.",
            ),
            (
                grown + spare,
                "That keeps the number of spare servers the same, but the swings in demand grow.",
            ),
        ],
    )


def several_servers(dice: Dice) -> Problem:
    """Choose the model: who takes the next job?"""
    name, item, server, minutes = dice.pick(
        (
            ("A data centre", "job", "machine", (2, 2.5, 3, 3.5, 4, 5, 7)),
            ("A hospital", "scan", "radiologist", (6, 7, 8, 9, 10, 11)),
            ("A law firm", "letter", "translator", (11, 12, 13, 14, 16, 17)),
        )
    )
    c, service = dice.whole(2, 3), dice.pick(minutes)
    lam = dice.whole(4, round(60 * c / service))
    a = lam * service / 60
    rho = dice.keep(a / c, 0.52, 0.9)
    _, wait, shares, working = _erlang(a, c)
    pooled, apart = a + wait * rho / (1 - rho), c * rho / (1 - rho)
    load = rf"The offered load is $a = {lam} \times {service}/60 = {num(a)}$"
    if dice.pick((True, False)):
        rule = (
            f"A {item} that finds them all busy waits its turn, and goes to whichever is free "
            "first."
        )
        fact, answer = f"a waiting {item} goes to whichever {server} comes free", pooled
        rival = (apart, f"That assumes {c} separate M/M/1 queues, but here {fact}.")
        steps = [
            rf"One line feeds the {c} servers, so this is M/M/{c}. {load}, and $\rho = a/c = "
            f"{num(rho)}$.",
            f"{_RECURSION} {shares}. Then {working}.",
            rf"By Theorem 8.2, $L = a + C\rho/(1 - \rho) = {num(a)} + {num(wait)} \times "
            f"{num(rho)}/{num(1 - rho)} = {num(answer)}$.",
        ]
    else:
        rule = (
            f"Each {item} is given on arrival to one of them, chosen at random with equal "
            "chances, and is never passed to another."
        )
        fact, answer = f"a {item} waits for its own {server}, even if another is free", apart
        rival = (pooled, f"That assumes M/M/{c}, with one shared line, but here {fact}.")
        steps = [
            "There is no shared line, so Theorem 8.2 does not apply. The random choice splits the "
            f"arrivals into Poisson streams (Theorem 2.4), which feed {c} queues, each M/M/1.",
            rf"{load}, so each queue has the load $\rho = {num(a)}/{c} = {num(rho)}$.",
            rf"By Theorem 7.2 each holds $\rho/(1 - \rho)$ on average, so the total is ${c} "
            rf"\times {num(rho)}/{num(1 - rho)} = {num(answer)}$.",
        ]
    return Problem(
        text=f"{name} has {c} {server}s to deal with {item}s, which come as a Poisson process at "
        f"{lam} an hour. Each {item} needs one {server} for an independent exponential time with "
        f"a mean of {service} minutes. {rule} In the long run, how many {item}s have arrived and "
        "are not yet finished, on average?",
        answer=answer,
        unit=f"{item}s",
        hint="Can anything be left waiting while a server is idle? That tells you how many lines "
        "there are.",
        steps=steps,
        slips=[
            rival,
            (a, f"That assumes M/M/∞, with a server for everyone, but here a {item} may wait."),
            (
                rho / (1 - rho),
                f"That is the mean number in a single M/M/1 queue at this load, but there are {c} "
                f"{server}s.",
            ),
        ],
    )


def service_level(dice: Dice) -> Problem:
    """The service level."""
    c = dice.whole(3, 5)
    place, lam, service, story = _team(dice, c)
    a, t = lam * service / 60, dice.whole(2, 10)
    b, wait, shares, working = _erlang(a, c)
    spare = (c - a) / service
    decay = dice.keep(math.exp(-spare * t), 0.15, 0.85)
    level = 1 - wait * decay
    return Problem(
        text=f"{story} In the steady state, what fraction of all {place.customer}s start their "
        f"{place.service} within {t} minutes of arriving?",
        answer=level,
        unit="fraction",
        hint="Find the chance of having to wait at all, by the recursion. A wait that does happen "
        "is exponential.",
        steps=[
            _loads(lam, service, c),
            f"{_RECURSION} {shares}.",
            f"So the chance of waiting is {working}.",
            rf"The spare capacity is $c\mu - \lambda = {c}/{num(service)} - {lam}/60 = "
            f"{num(spare)}$ a minute.",
            r"By Theorem 8.3, the service level is $1 - Ce^{-(c\mu - \lambda)t} = 1 - "
            rf"{num(wait)} \times e^{{-{num(spare)} \times {t}}} = {num(level)}$.",
        ],
        slips=[
            (
                1 - decay,
                "That is the fraction among those who have to wait. Those who start at once count "
                "too.",
            ),
            (
                1 - b * decay,
                "That stops at the last B of the recursion, which must still be turned into "
                "Erlang C.",
            ),
            (wait * decay, f"That is the fraction who wait longer than {t} minutes."),
        ],
    )


def pooling(dice: Dice) -> Problem:
    """What merging two teams saves."""
    owner, team, server, customer, minutes = dice.pick(
        (
            ("A council", "help desk", "clerk", "caller", (3.5, 4, 4.5, 5, 5.5, 6, 7, 8)),
            ("A hospital", "blood-test room", "nurse", "patient", (4, 4.5, 5, 5.5, 6, 6.5, 7)),
            ("A factory", "tool store", "storekeeper", "worker", (2, 2.5, 3, 3.5, 4, 5)),
            ("A ferry port", "check-in area", "booth", "driver", (1.2, 1.5, 1.8, 2, 2.4)),
        )
    )
    service = dice.pick(minutes)
    lam = dice.whole(5, 100)
    a = lam * service / 60
    rho = dice.keep(a / 2, 0.5, 0.9)
    _, apart, shares, working = _erlang(a, 2)
    _, merged, more_shares, more_working = _erlang(2 * a, 4)
    before, after = apart * service / (2 - a), merged * service / (4 - 2 * a)
    return Problem(
        text=f"{owner} has two {team}s, each with 2 {server}s and a line of its own. Each gets an "
        f"independent Poisson stream of {lam} {customer}s an hour, and service times are "
        f"independent and exponential with a mean of {num(service)} minutes. The plan is to put "
        f"all the {server}s behind a single line. By how many minutes will the steady-state mean "
        "wait before service fall?",
        answer=before - after,
        unit="minutes",
        hint="Merging doubles both the offered load and the servers. Find Erlang C before and "
        "after.",
        steps=[
            rf"Each {team} is M/M/2, with $a = {lam} \times {num(service)}/60 = {num(a)}$ and "
            rf"$\rho = {num(rho)}$. {_RECURSION} {shares}. Then {working}.",
            r"By Theorem 8.2, $W_q = \frac{C}{c\mu - \lambda} = C \times \frac{1/\mu}{c - a} = "
            rf"{num(apart)} \times {num(service)}/{num(2 - a)} = {num(before)}$ minutes.",
            rf"The merged system is M/M/4, with $a = {num(2 * a)}$ and the same $\rho$. Now "
            f"{more_shares}. Then {more_working}.",
            rf"Its mean wait is $W_q = {num(merged)} \times {num(service)}/{num(4 - 2 * a)} = "
            f"{num(after)}$ minutes.",
            f"The saving is ${num(before)} - {num(after)} = {num(before - after)}$ minutes. The "
            "servers are no busier, but none is now idle while somebody waits.",
        ],
        slips=[
            (after, "That is the mean wait after merging, and not the fall in it."),
            (before, "That is the mean wait before merging. Some wait remains afterwards."),
            (
                before / 2,
                "That doubles the spare capacity but keeps the old chance of waiting, which falls "
                "too.",
            ),
        ],
    )
