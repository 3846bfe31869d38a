"""Problems for lecture 14: open networks."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, listed, num, percent
from .places import PLACES

# A place, what passes through it, and two stations in the order that they are met.
_LINES = (
    ("a furniture factory", "panel", "saw", "sander"),
    ("a visa office", "form", "registrar", "caseworker"),
    ("a hospital laboratory", "sample", "centrifuge", "microscope"),
    ("a recycling yard", "skip", "sorter", "baler"),
    ("a software firm", "commit", "build machine", "test machine"),
    ("a parcel depot", "pallet", "wrapper", "scanner"),
)
_JACKSON = (
    "Service times are exponential, all times and routes are independent, and room is unlimited."
)


def second_tries(dice: Dice) -> Problem:
    """The load of a server with feedback."""
    place, server, job, service, minutes = dice.pick(
        [
            ("a car factory", "paint booth", "door", "paint job", (2, 2.5, 3, 4, 5)),
            ("a hospital", "scanner", "patient", "scan", (6, 8, 10, 12)),
            ("a ground station", "radio link", "file", "transmission", (0.5, 0.8, 1.5, 2)),
            ("a vehicle testing centre", "test lane", "van", "test", (8, 10, 12, 15)),
            ("a passport office", "camera booth", "customer", "photo session", (1.5, 2, 2.5, 3)),
        ]
    )
    size, p = dice.pick(minutes), dice.number(0.1, 0.4, 0.02)
    lam = dice.whole(2, int(60 / size))
    flow = lam / (1 - p)
    rho = dice.keep(flow * size / 60, 0.4, 0.95)
    return Problem(
        text=f"At {place}, new {job}s reach one {server} as a Poisson process at {lam} an hour. A "
        f"{service} takes {count(size, 'minutes')} on average. Each {service} fails with "
        f"probability {num(p)}, whatever happened before, and the {job} then rejoins the queue "
        f"for another. For what fraction of the time is the {server} busy, in the long run?",
        answer=rho,
        unit="fraction",
        hint=f"The flow into the {server} is the new {job}s plus a share of that same flow.",
        steps=[
            rf"By Theorem 14.4, the flow satisfies $\Lambda = \lambda + p\Lambda$, so $\Lambda = "
            f"{frac(lam, f'1 - {num(p)}')} = {num(flow)}$ an hour.",
            rf"Every visit needs a service, so the {server} is busy for a fraction $\rho = "
            rf"\Lambda/\mu = {num(flow)} \times {num(size)}/60 = {num(rho)}$ of the time.",
        ],
        slips=[
            (lam * size / 60, "That is the load of the first tries alone."),
            (
                lam * (1 + p) * size / 60,
                "That allows for one repeat at most, but a repeat can fail as well.",
            ),
            (rho * p, "That is the load of the repeats alone, without the first tries."),
        ],
    )


def tandem_snapshot(dice: Dice) -> Problem:
    """A snapshot of two queues in a row."""
    place, job, first, second = dice.pick(_LINES)
    lam = dice.whole(4, 20)
    sizes = dice.sample([2, 2.5, 3, 4, 5, 6, 8, 10], 2)
    rho0, rho1 = (dice.keep(lam * size / 60, 0.3, 0.9) for size in sizes)
    n, k = dice.whole(1, 3), dice.whole(2, 4)
    exactly, at_least = (1 - rho0) * rho0**n, rho1**k
    chance = dice.keep(exactly * at_least, 0.01, 1)
    return Problem(
        text=f"At {place}, {job}s arrive as a Poisson process at {lam} an hour. Each "
        f"goes to the {first} and then to the {second}. Both serve one at a time, with mean "
        f"service times of {listed(sizes)} minutes, in that order. These times are independent "
        "and exponential, and room is unlimited. In the steady state, what is the probability that "
        f"the {first} has exactly {count(n, job)} while the {second} has at least {k}? Count "
        "both those waiting and those in service.",
        answer=chance,
        unit="fraction",
        hint=f"At what rate do {job}s reach the {second}? Then treat each station on its own.",
        steps=[
            rf"By Burke's theorem, Theorem 14.1, the {second} also gets a Poisson stream of {lam} "
            rf"an hour. So the loads are $\rho_0 = {lam} \times {num(sizes[0])}/60 = {num(rho0)}$ "
            rf"and $\rho_1 = {lam} \times {num(sizes[1])}/60 = {num(rho1)}$.",
            rf"Each station is M/M/1, so by Theorem 7.1, $P(N_0 = {n}) = (1 - \rho_0)\rho_0^{n} = "
            rf"{num(exactly)}$ and $P(N_1 \ge {k}) = \rho_1^{k} = {num(at_least)}$.",
            "By Theorem 14.2 the two numbers are independent at any one moment, so the "
            rf"probability is ${num(exactly)} \times {num(at_least)} = {num(chance)}$.",
        ],
        slips=[
            (chance * (1 - rho1), f"That has exactly {k} at the {second}, and not {k} or more."),
            (chance * rho1, f"That has more than {k} at the {second}, but {k} itself counts too."),
            (exactly + at_least, "That adds the two chances. Both things must happen at once."),
        ],
    )


def at_the_exit(dice: Dice) -> Problem:
    """Watching the way out."""
    place = dice.pick(PLACES)
    size, c = dice.pick(place.minutes), dice.whole(2, 4)
    mu, copes = 60 / size, dice.pick([True, True, False])
    lam = dice.whole(int(0.5 * c * mu), int(1.6 * c * mu), step=1 if mu < 20 else 5)
    dice.keep(lam / (c * mu), *((0.55, 0.9) if copes else (1.15, 1.6)))
    rate, rival = (lam, c * mu) if copes else (c * mu, lam)
    minutes, k = dice.pick([1, 2, 3, 4, 5, 6, 10, 12, 15, 20]), dice.whole(1, 4)
    mean = dice.keep(rate * minutes / 60, 1, 5)

    def chance(per_hour: float) -> float:
        m = per_hour * minutes / 60
        return math.exp(-m) * m**k / math.factorial(k)

    if copes:
        reason = (
            "That is more than arrives, so this is an M/M/c queue in its steady state. By Burke's "
            f"theorem, Theorem 14.1, departures are Poisson at the arrival rate, {lam} an hour."
        )
        slip = "That has every server busy all the time, but they can serve more than arrives."
    else:
        reason = (
            "That is less than arrives, so there is no steady state and Theorem 14.1 does not "
            "apply. The queue grows and no server ever rests, so departures are Poisson at "
            f"{num(rate)} an hour."
        )
        slip = "That uses Burke's theorem, but more arrive than the servers can handle."
    return Problem(
        text=f"At {place.name}, {place.customer}s arrive as a Poisson process at {lam} an hour, "
        f"and form one queue for {c} {place.server}s. A {place.service} takes an independent "
        f"exponential time with a mean of {count(size, 'minutes')}. Nobody gives up or is turned "
        "away, and it has been like this for a very long time. You can see who leaves, but nothing "
        f"else. What is the probability that you count exactly {count(k, 'departure')} in a period "
        f"of {count(minutes, 'minutes')}?",
        answer=dice.keep(chance(rate), 0.03, 1),
        unit="fraction",
        hint="Compare the rate of arrivals with the most that the servers can handle.",
        steps=[
            rf"Working without a rest, the {place.server}s could serve $c\mu = {c} \times 60/"
            f"{num(size)} = {num(c * mu)}$ an hour.",
            reason,
            rf"So the count is Poisson with mean $m = {num(rate)} \times {minutes}/60 = "
            rf"{num(mean)}$, and the probability is $e^{{-m}} m^{k}/{k}! = {num(chance(rate))}$.",
        ],
        slips=[
            (chance(rival), slip),
            (chance(mu), f"That takes the rate of one busy server, but there are {c}."),
        ],
    )


def bottleneck(dice: Dice) -> Problem:
    """The most that a network can take."""
    place, jobs, names = dice.pick(
        [
            ("a minor injuries unit", "patients", ("triage", "X-ray", "treatment")),
            ("a circuit board factory", "boards", ("assembly", "rework", "testing")),
            ("a customs shed", "consignments", ("paperwork", "search", "clearance")),
            ("a bank", "loan requests", ("screening", "research", "approval")),
        ]
    )
    p, q = dice.number(0.2, 0.8, 0.1), dice.number(0.1, 0.4, 0.05)
    servers = [dice.whole(1, 3) for _ in range(3)]
    sizes = [dice.whole(3, 10), dice.whole(8, 25), dice.whole(4, 15)]
    last = 1 / (1 - q)
    visits = [1, p + q * last, last]
    capacity = [60 * c / size for c, size in zip(servers, sizes, strict=True)]
    limits = [most / v for most, v in zip(capacity, visits, strict=True)]
    least, runner_up, _ = sorted(limits)
    dice.keep(runner_up / least, 1.05, 3)
    neck = limits.index(least)
    return Problem(
        text=f"At {place}, {jobs} arrive as a Poisson process, and all start at {names[0]}. From "
        f"there {percent(p)} go to {names[1]}, and the rest straight to {names[2]}. From "
        f"{names[1]} all go to {names[2]}. After each visit to {names[2]}, {percent(q)} are sent "
        f"to {names[1]} and the rest leave. {_JACKSON} Below what arrival rate, in {jobs} an hour, "
        "is there a steady state?\n\n| station | servers | mean minutes of service |\n"
        "|---|---|---|\n"
        + "\n".join(f"| {names[j]} | {servers[j]} | {sizes[j]} |" for j in range(3)),
        answer=least,
        unit=f"{jobs} an hour",
        hint="Solve the traffic equations with an arrival rate of 1. That gives the mean number of "
        "visits to each station.",
        steps=[
            "Number the stations 0 to 2 down the table. By Theorem 14.4, the visits satisfy $v_0 = "
            rf"1$, $v_1 = {num(p)} + {num(q)}\,v_2$ and $v_2 = {num(1 - p)} + v_1$.",
            rf"Put the second into the third: $v_2 = 1 + {num(q)}\,v_2$. So $v_2 = {num(last)}$ "
            f"and $v_1 = {num(visits[1])}$.",
            r"The stations can serve $c_j\mu_j$ visits an hour: "
            + listed(rf"${servers[j]} \times 60/{sizes[j]} = {num(capacity[j])}$" for j in range(3))
            + ".",
            rf"By Theorem 14.7, $\lambda$ must be below every $c_j\mu_j/v_j$, and these are "
            f"{listed(limits)}. So {names[neck]} is the bottleneck, and the limit is {num(least)} "
            "an hour.",
        ],
        slips=[
            (min(capacity), "That is the limit if every station is visited exactly once."),
            (
                min(capacity[0], capacity[1] / p, capacity[2]),
                f"That is the limit if all leave after their first visit to {names[2]}.",
            ),
            (
                min(capacity[0], capacity[1] / (p + q), capacity[2] / (1 + q)),
                f"That lets {names[2]} send each one back once at most, but it can happen again.",
            ),
            (max(limits), "That is the limit of the least loaded station. All must keep up."),
        ],
    )


def whole_trip(dice: Dice) -> Problem:
    """The time to get through a network."""
    place, job, first, second = dice.pick(
        [
            ("a town hall", "visitor", "the enquiry desk", "the permits counter"),
            ("a day clinic", "patient", "the blood test room", "the consulting area"),
            ("a help desk", "ticket", "the software team", "the hardware team"),
            ("a garage", "car", "the testing bay", "the repair shop"),
        ]
    )
    lam0, lam1 = dice.whole(2, 8), dice.whole(1, 4)
    p, q = dice.number(0.4, 0.8, 0.1), dice.number(0.1, 0.5, 0.1)
    size0, size1 = dice.whole(4, 12), dice.whole(10, 30, step=2)
    flow0 = (lam0 + q * lam1) / (1 - p * q)
    flow1 = lam1 + p * flow0
    rho0, rho1 = dice.keep(flow0 * size0 / 60, 0.4, 0.85), dice.keep(flow1 * size1 / 120, 0.4, 0.85)
    waits = 2 * rho1**2 / (1 + rho1)
    number0, number1 = rho0 / (1 - rho0), 2 * rho1 + waits * rho1 / (1 - rho1)
    time = 60 * (number0 + number1) / (lam0 + lam1)
    return Problem(
        text=f"At {place}, {job}s come from outside to {first} at {lam0} an hour, and to {second} "
        f"at {lam1} an hour, as Poisson processes. The first has one server, with a mean service "
        f"time of {size0} minutes. The second has two servers and one queue, and each takes "
        f"{size1} minutes on average. After each visit to {first}, a {job} goes to {second} with "
        f"probability {num(p)}, and otherwise leaves. After each visit to {second}, the chance of "
        f"going to {first} is {num(q)}, and the rest leave. {_JACKSON} In the steady state, how "
        f"many minutes does a {job} spend in the whole system, on average over all {job}s?",
        answer=time,
        unit="minutes",
        hint="Write one traffic equation for each station: its flow is what comes from outside "
        "plus what the other sends it.",
        steps=[
            rf"Call {first} node 0. By Theorem 14.4, the hourly flows satisfy $\Lambda_0 = {lam0} "
            rf"+ {num(q)}\,\Lambda_1$ and $\Lambda_1 = {lam1} + {num(p)}\,\Lambda_0$. So "
            rf"$\Lambda_0 = {num(lam0 + q * lam1)}/{num(1 - p * q)} = {num(flow0)}$ and "
            rf"$\Lambda_1 = {num(flow1)}$.",
            rf"The loads $\Lambda_j/(c_j\mu_j)$ are $\rho_0 = {num(flow0)} \times {size0}/60 = "
            rf"{num(rho0)}$ and $\rho_1 = {num(flow1)} \times {size1}/(2 \times 60) = {num(rho1)}$."
            " Both are below 1, so by Theorem 14.5 each node can be treated as a queue on its own.",
            rf"Node 0 is treated as M/M/1, so $L_0 = \rho_0/(1 - \rho_0) = {num(number0)}$.",
            r"Node 1 is treated as M/M/2, with $a = 2\rho_1$ and $\pi_0 = (1 - \rho_1)/(1 + "
            r"\rho_1)$. So Theorem 8.2 gives $C = 2\rho_1^2/(1 + "
            rf"\rho_1) = {num(waits)}$, and $L_1 = a + C\rho_1/(1 - \rho_1) = "
            f"{num(number1)}$.",
            rf"By Theorem 14.6, divide by the whole rate from outside: $W = ({num(number0)} + "
            f"{num(number1)})/{lam0 + lam1} = {num(time / 60)}$ hours, or {num(time)} minutes.",
        ],
        slips=[
            (
                60 * (number0 / flow0 + number1 / flow1),
                "That adds the times of one visit to each station, but the mean numbers of visits "
                "are not 1.",
            ),
            (
                60 * (number0 + number1) / (flow0 + flow1),
                "That is the mean time of one visit. For the whole trip, Little's law takes the "
                "rate from outside.",
            ),
            (
                60 * (number0 + rho1 / (1 - rho1)) / (lam0 + lam1),
                "That treats the two servers as one that is twice as fast.",
            ),
        ],
    )


def fast_enough(dice: Dice) -> Problem:
    """How fast must a station be?"""
    place, job, first, second = dice.pick(_LINES)
    lam, size = dice.whole(3, 12), dice.number(2, 10, 0.5)
    p, target = dice.number(0.1, 0.4, 0.05), dice.whole(20, 120, step=5)
    flow, visits = lam / (1 - p), 1 / (1 - p)
    rho = dice.keep(flow * size / 60, 0.4, 0.8)
    visit = size / (1 - rho)
    dice.keep(visits * visit / target, 0.25, 0.65)
    left = target / visits - visit
    mu = flow + 60 / left
    return Problem(
        text=f"At {place}, {job}s arrive as a Poisson process at {lam} an hour. Each "
        f"goes to the {first}, with a mean service time of {num(size)} minutes, and then to "
        f"the {second}. After each visit there, the {job} is sent back to the {first} with "
        f"probability {num(p)}, and otherwise leaves. Both stations serve one at a time. "
        f"{_JACKSON} The mean time from first arriving to leaving must be at most {target} minutes "
        f"in the steady state. What is the longest mean service time, in minutes, that the "
        f"{second} may have?",
        answer=60 / mu,
        unit="minutes",
        hint=f"Find the flows, and how much of the {target} minutes goes on the {first}.",
        steps=[
            rf"By Theorem 14.4, both stations have the flow $\Lambda = {lam} + {num(p)}\,\Lambda$. "
            rf"So $\Lambda = {num(flow)}$ an hour, and each is visited $v = \Lambda/\lambda = "
            f"{num(visits)}$ times on average.",
            rf"By Theorem 14.5 the {first} counts as M/M/1, with the load $\rho_0 = {num(flow)} "
            rf"\times {num(size)}/60 = {num(rho)}$. One visit takes $W_0 = E[S]/(1 - \rho_0) = "
            f"{num(visit)}$ minutes.",
            f"By Theorem 14.6, $W = v(W_0 + W_1)$. So a visit to the {second} may take $W_1 = "
            f"{target}/{num(visits)} - {num(visit)} = {num(left)}$ minutes.",
            rf"There too $W_1 = 1/(\mu_1 - \Lambda)$, so it must serve at $\mu_1 = \Lambda + 1/W_1 "
            f"= {num(flow)} + 60/{num(left)} = {num(mu)}$ an hour.",
            f"That is a mean service time of $60/{num(mu)} = {num(60 / mu)}$ minutes. The rest of "
            "each visit is spent in the queue.",
        ],
        slips=[
            (left, "That is the time allowed for a whole visit, which includes the wait."),
            (60 / flow, "That only just keeps up with the flow, so the wait would have no limit."),
            (
                60 / (flow + 60 / (target - visit)),
                f"That allows for one visit to each station, but some {job}s go round again.",
            ),
            (
                60 / (lam + 60 / left),
                f"That feeds the station at the rate from outside, without the {job}s sent back.",
            ),
        ],
    )
