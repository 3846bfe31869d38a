"""Problems for lecture 05: birth and death."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, listed, num, percent
from .places import PLACES

_COUNTS = (
    "taxis at a rank",
    "birds at a feeder",
    "jobs on a server",
    "patients in a waiting room",
    "crates beside a packing machine",
)


def _weights(ratios: list[float]) -> list[float]:
    """The product form's weights, from the ratio of the upward to the downward rate at each cut."""
    return [math.prod(ratios[:n]) for n in range(len(ratios) + 1)]


def _added(terms: list[float]) -> str:
    return " + ".join(map(num, terms))


def across_a_cut(dice: Dice) -> Problem:
    """Across one cut."""
    things, n = dice.pick(_COUNTS), dice.whole(2, 6)
    stay, next_stay = dice.sample([2, 3, 4, 5, 6, 10], 2)
    u, next_u = (tenths / 10 for tenths in dice.sample(range(2, 8), 2))
    share = dice.whole(8, 20) / 100
    birth, death = 60 / stay * u, 60 / next_stay * (1 - next_u)
    answer = dice.keep(share * birth / death, 0.03, 0.3)
    return Problem(
        text=f"The number of {things} is a birth-death chain in its steady state. It stays at {n} "
        f"for {stay} minutes on average, and then goes up with probability {num(u)}. It stays at "
        f"{n + 1} for {next_stay} minutes on average, and then goes up with probability "
        f"{num(next_u)}. It is at {n} for {percent(share)} of the time. For what fraction of the "
        f"time is it at {n + 1}?",
        answer=answer,
        unit="fraction",
        hint="Draw the two states, and find the rates of the two arrows that run between them.",
        steps=[
            "An arrow's rate is the holding rate times the jump probability. Per hour, "
            rf"$\lambda_{n} = {frac(60, stay)} \times {num(u)} = {num(birth)}$ and "
            rf"$\mu_{n + 1} = {frac(60, next_stay)} \times (1 - {num(next_u)}) = {num(death)}$.",
            rf"By Theorem 5.1, $\lambda_{n} \pi_{n} = \mu_{n + 1} \pi_{n + 1}$. So $\pi_{n + 1} = "
            rf"{num(share)} \times {frac(birth, death)} = {num(answer)}$.",
        ],
        slips=[
            (
                share * u / (1 - u),
                f"That pairs the two rates that leave state {n}, but only one crosses the cut.",
            ),
            (share * u / (1 - next_u), "That balances the jump chances, and forgets the stays."),
            (share * death / birth, "That has the ratio of the two rates upside down."),
        ],
    )


def mean_number(dice: Dice) -> Problem:
    """The mean number, from the rates."""
    things = dice.pick(_COUNTS)
    births = sorted(dice.sample(range(2, 13), 3), reverse=True)
    deaths = sorted(dice.sample(range(2, 13), 3))
    ratios = [up / down for up, down in zip(births, deaths, strict=True)]
    w = _weights(ratios)
    total, moment = math.fsum(w), math.fsum(n * w[n] for n in range(4))
    unchained = [1, *ratios]
    matched = _weights([births[1] / deaths[0], births[2] / deaths[1]])
    return Problem(
        text=f"The number of {things} is a birth-death chain on the states 0 to 3, with these "
        "rates per hour.\n\n| state | 0 | 1 | 2 | 3 |\n|---|---|---|---|---|\n"
        f"| rate of going up | {' | '.join(map(str, births))} | 0 |\n"
        f"| rate of going down | 0 | {' | '.join(map(str, deaths))} |\n\n"
        "What is the mean number in the steady state?",
        answer=moment / total,
        unit=things.split()[0],
        hint="Give state 0 the weight 1, and walk to the right. Which two rates cross each cut?",
        steps=[
            r"The three cuts have the ratios $\lambda_n/\mu_{n+1}$, which are "
            f"{listed(f'${up}/{down}$' for up, down in zip(births, deaths, strict=True))}.",
            "By Theorem 5.2, each weight is the one before times the next ratio. They add up to "
            rf"${_added(w)} = {num(total)}$, and $\pi_n = w_n/{num(total)}$.",
            rf"So $L = \sum_n n \pi_n = ({num(w[1])} + 2 \times {num(w[2])} + 3 \times "
            f"{num(w[3])})/{num(total)} = {num(moment / total)}$.",
        ],
        slips=[
            (moment, "That uses the weights as chances, without dividing by their sum."),
            (
                math.fsum(n * unchained[n] for n in range(4)) / math.fsum(unchained),
                "That takes each cut's ratio for a weight. A weight is the product of the ratios "
                "so far.",
            ),
            (
                (matched[1] + 2 * matched[2]) / math.fsum(matched),
                "That pairs the two rates that leave a state, and not the two that cross a cut.",
            ),
        ],
    )


def walking_on(dice: Dice) -> Problem:
    """Put off by a crowd."""
    stall, services = dice.pick(
        (
            ("an ice-cream van", (1, 1.2, 1.5, 2)),
            ("a coffee cart", (1.5, 2, 2.5, 3)),
            ("a shoe-shine stand", (4, 5, 6)),
            ("a cash machine", (1, 1.2, 1.5, 2)),
            ("a key-cutting kiosk", (3, 4, 5, 6)),
        )
    )
    service = dice.pick(services)
    mu = round(60 / service)
    lam = dice.whole(3 * mu // 5, 3 * mu)
    a = lam / mu
    busy = 1 - math.exp(-a)
    lost = lam - mu * busy
    return Problem(
        text=f"Would-be customers pass {stall} as a Poisson process, {lam} an hour. It serves one "
        f"at a time, in independent exponential times with a mean of {count(service, 'minutes')}. "
        "Someone who sees $n$ customers there, counting the one being served, joins with "
        "probability $1/(n+1)$, and otherwise walks on. In the steady state, how many walk on in "
        "an hour, on average?",
        answer=lost,
        unit="customers an hour",
        hint="Everyone is either served or walks on. To count those who are served, find the "
        "fraction of time that the server is busy.",
        steps=[
            rf"Per hour, $\lambda_n = {lam}/(n+1)$ and $\mu = 60/{num(service)} = {mu}$. "
            "By Theorem 5.6, the number there is Poisson with the mean "
            rf"$a = {lam}/{mu} = {num(a)}$, so $\pi_0 = e^{{-a}} = {num(1 - busy)}$.",
            rf"By Theorem 5.5, the throughput is $\mu (1 - \pi_0) = {mu} \times {num(busy)} = "
            f"{num(mu * busy)}$ an hour.",
            f"The rest walk on: ${lam} - {num(mu * busy)} = {num(lost)}$ an hour.",
        ],
        slips=[
            (mu * busy, "That is the number who are served in an hour."),
            (lam * busy, "That counts all who find the server busy, but some of them join."),
            (
                lam * a / (a + 1),
                "That puts the mean number into the chance of joining. The chance must be "
                "averaged over the states.",
            ),
            *[(lam - mu, "That takes the server to be busy all the time.")] * (lam > mu),
        ],
    )


def which_clocks(dice: Dice) -> Problem:
    """When all three are broken."""
    where, machine = dice.pick(
        (
            ("A mine", "pump"),
            ("A field hospital", "generator"),
            ("A data centre", "chiller"),
            ("A quarry", "drill"),
        )
    )
    life, repair = dice.whole(10, 40), dice.whole(3, 15)
    r = dice.keep(repair / life, 0.18, 0.55)
    # Each choice: its facts, the same in short, and how many clocks tick at each of the cuts.
    uses = [
        (f"Every {machine} in working order runs.", "every working one runs", (3, 2, 1)),
        (
            "Only one runs at a time, and a spare takes over when it fails. A spare cannot fail "
            "while it waits.",
            "only one runs at a time",
            (1, 1, 1),
        ),
    ]
    crews = [
        ("One mechanic repairs them, one at a time.", "there is one mechanic", (1, 1, 1)),
        (
            f"There are two mechanics, who never work on the same {machine}. Each repairs one at "
            "a time.",
            "there are two mechanics",
            (1, 2, 2),
        ),
    ]
    (use, use_fact, running), (_, other_use, other_running) = dice.sample(uses, 2)
    (crew, crew_fact, mending), (_, other_crew, other_mending) = dice.sample(crews, 2)
    weights = [
        _weights([up[n] * r / down[n] for n in range(3)])
        for up, down in ((running, mending), (other_running, mending), (running, other_mending))
    ]
    answer, if_other_use, if_other_crew = (w[3] / math.fsum(w) for w in weights)
    w = weights[0]
    return Problem(
        text=f"{where} has three {machine}s. {use} {crew} A running {machine} fails after {life} "
        f"days on average, and a repair takes {repair} days on average. All these times are "
        "independent and exponential. In the long run, for what fraction of the time are all "
        "three broken?",
        answer=answer,
        unit="fraction",
        hint="Let the state be the number broken. In each state, ask which clocks are ticking.",
        steps=[
            f"Let $n$ be the number broken. For $n = 0, 1, 2$, the numbers running are "
            f"{listed(running)}. So the birth rates are "
            f"{listed(f'${k}/{life}$' for k in running)} a day.",
            f"For $n = 1, 2, 3$, the numbers being repaired are {listed(mending)}. So the death "
            f"rates are {listed(f'${k}/{repair}$' for k in mending)} a day.",
            r"By Theorem 5.2, $w_0 = 1$ and $w_{n+1} = w_n \lambda_n/\mu_{n+1}$. The weights add "
            f"up to ${_added(w)} = {num(math.fsum(w))}$.",
            rf"So all three are broken for the fraction $\pi_3 = {frac(w[3], math.fsum(w))} = "
            f"{num(answer)}$ of the time.",
        ],
        slips=[
            (w[3], "That is the weight of the last state, before it is divided by the sum."),
            (if_other_use, f"That is the fraction if {other_use}. Here {use_fact}."),
            (if_other_crew, f"That is the fraction if {other_crew}. Here {crew_fact}."),
            (
                (r / (1 + r)) ** 3,
                "That treats the three as independent, as if each had a mechanic of its own and "
                "ran whenever it could.",
            ),
        ],
    )


def speeding_up(dice: Dice) -> Problem:
    """A server who speeds up."""
    place = dice.pick([place for place in PLACES if place.server not in ("bay", "ticket machine")])
    slow, k = round(60 / dice.pick(place.minutes)), dice.whole(2, 4)
    lam = dice.whole(2 * slow // 3, 3 * slow // 2)
    fast = dice.whole(max(lam, slow) + 1, 2 * slow)
    r, last = lam / slow, dice.keep(lam / fast, 0.3, 0.88)
    w = _weights([r] * (k - 1))
    tail = w[-1] * last / (1 - last)
    total = math.fsum(w) + tail
    return Problem(
        text=f"At {place.name} with one {place.server} and unlimited room, {place.customer}s "
        f"arrive as a Poisson process at {lam} an hour. Services are independent and exponential, "
        f"at a rate of {slow} an hour while fewer than {k} are present, counting the one being "
        f"served. Whenever {k} or more are present, the rate is {fast} an hour. In the steady "
        f"state, for what fraction of the time is the {place.server} idle?",
        answer=1 / total,
        unit="fraction",
        hint="Write down the ratio of the upward to the downward rate at each cut. From some cut "
        "onwards, it no longer changes.",
        steps=[
            rf"The number present is a birth-death chain with $\lambda_n = {lam}$. The death rate "
            rf"is $\mu_n = {slow}$ below state {k}, and $\mu_n = {fast}$ from there on.",
            rf"By Theorem 5.2, the weights of the states below {k} start at 1, and each cut "
            f"multiplies by ${lam}/{slow}$. They are {listed(w)}.",
            f"Each later weight is ${lam}/{fast} = {num(last)}$ times the one before. That is "
            "below 1, so by Theorem 5.4 the chain is stable. These weights form a geometric "
            rf"series, with the sum ${num(w[-1])} \times {frac(last, f'1 - {num(last)}')} = "
            f"{num(tail)}$.",
            rf"So $\pi_0 = 1/({_added([*w, tail])}) = {num(1 / total)}$.",
        ],
        slips=[
            (1 - last, "That is the idle fraction if the higher rate were used all the time."),
            (
                1 / (math.fsum(w) + r * (w[-1] + tail)),
                f"That speeds up one state too late. State {k} has the higher rate already.",
            ),
            (
                1 / (math.fsum(w) + w[-1] * last),
                f"That stops the chain at state {k}, but the room is unlimited.",
            ),
            *[(1 - r, "That is the idle fraction if the rate never rose.")] * (lam < slow),
        ],
    )


def one_more_machine(dice: Dice) -> Problem:
    """Is another machine worth it?"""
    worker, machine, job = dice.pick(
        (
            ("An operator", "lathe", "resetting"),
            ("A technician", "laser cutter", "reloading"),
            ("A packer", "labelling machine", "rethreading"),
            ("A baker", "dough mixer", "refilling"),
        )
    )
    M, run, mend = dice.whole(2, 3), dice.whole(20, 90, step=5), dice.whole(5, 25)
    value = dice.whole(20, 80, step=5)
    r = dice.keep(mend / run, 0.15, 0.45)
    before, after = (_weights([(m - n) * r for n in range(m)]) for m in (M, M + 1))
    idle_before, idle_after = 1 / math.fsum(before), 1 / math.fsum(after)
    old, new = (1 - idle_before) / r, (1 - idle_after) / r
    gain = value * dice.keep(new - old, 0.4, 1)
    return Problem(
        text=f"{worker} minds {M} {machine}s alone. Each runs for {run} minutes on average, and "
        f"then stands still until she has seen to it. She deals with one at a time, and {job} "
        f"takes {mend} minutes on average. All these times are independent and exponential. A "
        f"{machine} earns {value} euros for each hour that it runs. In the long run, how many more "
        f"euros an hour would they earn in all if she were given one more {machine} to mind?",
        answer=gain,
        unit="euros an hour",
        hint="Find the mean number running, now and with the extra machine. Each follows from "
        "the fraction of time that she is idle.",
        steps=[
            rf"This is machine repair, with $\lambda/\mu = {mend}/{run} = {num(r)}$. With $n$ of "
            r"$M$ machines stopped, the next cut has the ratio $(M - n) \lambda/\mu$.",
            rf"With $M = {M}$, the weights give $\pi_0 = 1/({_added(before)}) = "
            f"{num(idle_before)}$.",
            r"By Theorem 5.7, the mean number running is $M - L = \frac{\mu}{\lambda} (1 - \pi_0) "
            rf"= {frac(run, mend)} \times (1 - {num(idle_before)}) = {num(old)}$.",
            rf"With $M = {M + 1}$, $\pi_0 = 1/({_added(after)}) = {num(idle_after)}$, and the mean "
            rf"number running is ${frac(run, mend)} \times (1 - {num(idle_after)}) = {num(new)}$.",
            rf"The gain is ${value} \times ({num(new)} - {num(old)}) = {num(gain)}$ euros an hour. "
            "The new machine is worth having only if it costs less than that.",
        ],
        slips=[
            (
                value / (1 + r),
                "That is what a machine would earn if none ever had to wait for her.",
            ),
            (
                value * new / (M + 1),
                "That is what the new machine earns, but it also makes the others wait longer.",
            ),
            (value * new, "That is what all the machines would earn, and not the gain."),
        ],
    )
