"""Problems for lecture 17: stages, batches and G/M/1."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import PLACES


def two_phase_fit(dice: Dice) -> Problem:
    """Fitting two phases to a variable time."""
    times, low, high = dice.pick(
        [
            ("Calls to a help line", 3, 12),
            ("Jobs on a computing cluster", 10, 40),
            ("Repairs of a packing machine", 15, 45),
            ("Visits to an emergency dentist", 12, 30),
            ("Searches at a customs post", 5, 20),
        ]
    )
    mean, scv = dice.whole(low, high), dice.number(1.5, 6, 0.5)
    product = 1 / (2 * (1 + scv))
    p = (1 - math.sqrt(1 - 4 * product)) / 2
    return Problem(
        text=f"{times} last {mean} minutes on average, with an SCV of {num(scv)}. You model such a "
        "time as a random choice between two exponential phases, with this mean and SCV. Each "
        "phase is to supply half of the mean: its probability times its own mean is the same for "
        "both. What is the mean of the slower phase, in minutes?",
        answer=mean / (2 * p),
        unit="minutes",
        hint="The SCV alone fixes the probabilities of the two phases, through a quadratic.",
        steps=[
            rf"By Theorem 17.2, $1 + \text{{SCV}} = \frac{{1}}{{2p(1 - p)}}$, so $p(1 - p) = "
            rf"1/{num(2 * (1 + scv))}$. The roots are $p = (1 \pm \sqrt{{1 - 4/"
            f"{num(2 * (1 + scv))}}})/2$, which are {num(p)} and {num(1 - p)}.",
            "The phases supply equal shares of the mean, so the rarer is the slower. Its mean is "
            rf"$m/(2p) = {mean}/(2 \times {num(p)}) = {num(mean / (2 * p))}$ minutes.",
        ],
        slips=[
            (mean / (2 * (1 - p)), "That is the mean of the quicker and more common phase."),
            (mean / p, "That makes the slower phase supply the whole mean, and not half of it."),
            (p, "That is the probability of the slower phase, and not its mean."),
        ],
    )


def two_speeds(dice: Dice) -> Problem:
    """The limit of a server with two speeds."""
    place, server, jobs, good, bad = dice.pick(
        [
            ("an airport", "runway", "aircraft", "clear weather", "fog"),
            ("a port", "crane", "trucks", "calm weather", "high wind"),
            ("a field station", "satellite link", "files", "good reception", "poor reception"),
            ("a sawmill", "saw", "logs", "full power", "reduced power"),
        ]
    )
    quick, slow = dice.pick([1.5, 2, 2.5, 3]), dice.pick([4, 5, 6, 7.5, 10])
    long, short = dice.whole(5, 20), dice.whole(2, 4)
    p = long / (long + short)
    limit = p * 60 / quick + (1 - p) * 60 / slow
    return Problem(
        text=f"At {place}, {jobs} come to one {server} as a Poisson process, and room is "
        f"unlimited. Spells of {good} and of {bad} alternate, whatever the queue is doing. They "
        f"last independent exponential times, with means of {long} and {short} hours. Service is "
        f"exponential, at a rate that changes as soon as the spell does: its mean is {num(quick)} "
        f"minutes at the rate for {good}, and {num(slow)} minutes at the rate for {bad}. "
        f"Below what arrival rate, in {jobs} an hour, is the queue stable?",
        answer=limit,
        unit=f"{jobs} an hour",
        hint="Take the number present as the level and the kind of spell as the phase. What share "
        "of the time goes to each phase?",
        steps=[
            "This is a quasi-birth-death chain whose phase is the kind of spell. The phase process "
            rf"leaves its two states at the rates $1/{long}$ and $1/{short}$, so $\mathbf p = "
            f"({long}/{long + short}, {short}/{long + short}) = ({num(p)}, {num(1 - p)})$.",
            r"In both phases the level rises at the rate $\lambda$. It falls at "
            f"$60/{num(quick)} = {num(60 / quick)}$ an hour in the first, and at $60/{num(slow)} = "
            f"{num(60 / slow)}$ in the second.",
            r"By Theorem 17.6 the chain is stable exactly when it drifts down: $\lambda < \mathbf "
            rf"p\,Q_{{-}}\mathbf 1 = {num(p)} \times {num(60 / quick)} + {num(1 - p)} \times "
            f"{num(60 / slow)} = {num(limit)}$ an hour.",
        ],
        slips=[
            (
                60 / (p * quick + (1 - p) * slow),
                "That averages the service times over the phases. It is the rates that hold for "
                "those shares of the time.",
            ),
            (30 / quick + 30 / slow, "That weights the two spells equally, but one lasts longer."),
            (
                60 / slow,
                "That is the rate in a bad spell. The queue may grow then, if it shrinks later.",
            ),
        ],
    )


def in_batches(dice: Dice) -> Problem:
    """Customers who come in batches."""
    place, batch, customer, server, minutes = dice.pick(
        [
            ("a border post", "vehicle", "traveller", "guard", (0.5, 0.75, 1.2, 1.5)),
            ("a laboratory", "courier", "sample", "analyser", (1.5, 2, 2.5, 3)),
            ("an office", "email", "document", "printer", (0.4, 0.5, 0.8, 1.2)),
            ("a warehouse", "van", "pallet", "forklift", (2, 2.5, 3, 4)),
            ("a wildlife hospital", "rescue team", "bird", "vet", (3, 4, 5, 6)),
        ]
    )
    small, large, p = dice.whole(1, 3), dice.whole(4, 10), dice.number(0.4, 0.9, 0.1)
    size = dice.pick(minutes)
    mean, square = p * small + (1 - p) * large, p * small**2 + (1 - p) * large**2
    rate = dice.whole(2, int(60 / size))
    rho = dice.keep(rate * mean * size / 60, 0.4, 0.88)
    seen, single = square / mean, size / (1 - rho)
    time = (seen + 1) / 2 * single
    return Problem(
        text=f"At {place}, {batch}s arrive as a Poisson process at {rate} an hour. Independently, "
        f"{percent(p)} of them bring {count(small, customer)} and the rest bring {large}. One "
        f"{server} takes the {customer}s one at a time, in order of arrival, and needs an "
        f"exponential time with a mean of {num(size)} minutes for each. In the steady state, how "
        f"many minutes pass on average from a {customer}'s arrival until the end of that "
        f"{customer}'s own service?",
        answer=time,
        unit="minutes",
        hint="Find the first two moments of the size of a batch. The load counts customers, and "
        "not batches.",
        steps=[
            rf"A batch has $E[Y] = {num(p)} \times {small} + {num(1 - p)} \times {large} = "
            rf"{num(mean)}$ and $E[Y^2] = {num(p)} \times {small}^2 + {num(1 - p)} \times "
            f"{large}^2 = {num(square)}$.",
            rf"The load is $\rho = \lambda E[Y]/\mu = {rate} \times {num(mean)} \times {num(size)}"
            rf"/60 = {num(rho)}$. Single arrivals at this load would stay $1/(\mu(1 - \rho)) = "
            f"{num(size)}/{num(1 - rho)} = {num(single)}$ minutes.",
            f"A random {customer} comes in a batch of mean size $E[Y^2]/E[Y] = {num(seen)}$, which "
            "is larger than a random batch.",
            rf"By Theorem 17.3, $W = {frac(f'{num(seen)} + 1', 2)} \times {num(single)} = "
            f"{num(time)}$ minutes.",
        ],
        slips=[
            (single, "That is the time if they came singly, at the same load."),
            (
                (mean + 1) / 2 * single,
                f"That uses the mean batch, but a random {customer} is likelier to be in a large "
                "one.",
            ),
            (time - size, f"That is the wait, without the {customer}'s own service."),
            (
                time * (1 - rho) / (1 - rho / mean),
                f"That counts only one service for each {batch} in the load.",
            ),
        ],
    )


def round_and_round(dice: Dice) -> Problem:
    """The spread of a phase-type time."""
    whole, first, second = dice.pick(
        [
            ("Commissioning a boiler", "test", "repair"),
            ("Getting a program to work", "test run", "correction"),
            ("Fitting a hearing aid", "hearing check", "retuning"),
            ("Clearing a lorry for the road", "brake test", "repair"),
            ("Finishing a lens", "measurement", "polishing"),
        ]
    )
    a, b, p = dice.whole(2, 12), dice.whole(4, 30, step=2), dice.number(0.2, 0.7, 0.1)
    checks, fixes = a / (1 - p), p * b / (1 - p)
    mean = checks + fixes
    second_moment = 2 * (checks * mean + fixes * (mean + b))
    variance = second_moment - mean**2
    return Problem(
        text=f"{whole} starts with a {first}, which takes {a} minutes on average. With probability "
        f"{num(1 - p)} the result is good and the work is over. Otherwise a {second} follows, "
        f"which takes {b} minutes on average, and then it all starts again with another {first}. "
        "The times are exponential, and all times and results are independent. What is the "
        "standard deviation of the total time, in minutes?",
        answer=math.sqrt(variance),
        unit="minutes",
        hint="The total is phase-type. Write down the rates between its two phases as a matrix, "
        "with minus the total rate out of each on the diagonal.",
        steps=[
            rf"With the {first} as the first phase, $\boldsymbol\alpha = (1, 0)$ and $\mathbf T = "
            rf"\begin{{pmatrix}} -1/{a} & {num(p)}/{a} \\ 1/{b} & -1/{b} \end{{pmatrix}}$.",
            rf"The determinant of $-\mathbf T$ is ${num(1 - p)}/{a * b}$, and "
            rf"inverting gives $(-\mathbf T)^{{-1}} = \begin{{pmatrix}} {num(checks)} & "
            rf"{num(fixes)} \\ {num(checks)} & {num(fixes + b)} \end{{pmatrix}}$. Its row sums, "
            f"{num(mean)} and {num(mean + b)}, are the mean times to finish from each phase, so "
            f"$E[S] = {num(mean)}$ minutes.",
            r"By Theorem 17.1, $E[S^2] = 2\,\boldsymbol\alpha\,(-\mathbf T)^{-2}\,\mathbf 1$. That "
            rf"is twice the first row times the row sums: $2({num(checks)} \times {num(mean)} + "
            rf"{num(fixes)} \times {num(mean + b)}) = {num(second_moment)}$.",
            rf"The standard deviation is $\sqrt{{{num(second_moment)} - {num(mean)}^2}} = "
            f"{num(math.sqrt(variance))}$ minutes. It exceeds the mean, so this time is more "
            "variable than an exponential.",
        ],
        slips=[
            (mean, "That is the mean. It would equal the spread only if the SCV were 1."),
            (variance, "That is the variance, in square minutes."),
            (
                math.sqrt(checks * a + fixes * b),
                "That treats the number of rounds as fixed at its mean, but that number varies "
                "too.",
            ),
            (
                math.sqrt(second_moment),
                "That is the root of the second moment. Take off the squared mean.",
            ),
        ],
    )


def two_servers(dice: Dice) -> Problem:
    """Two queues behind one door."""
    place = dice.pick(PLACES)
    size = dice.pick(place.minutes)
    rate = dice.whole(4, int(120 / size), step=2)
    rho = dice.keep(rate * size / 120, 0.4, 0.85)
    sigma = (4 * rho + 1 - math.sqrt(8 * rho + 1)) / 2
    by_lot = size * rho / (1 - rho)
    load = (
        f"Each {place.server} gets {rate // 2} {place.customer}s an hour, so the load is "
        rf"$\rho = {rate // 2} \times {num(size)}/60 = {num(rho)}$."
    )
    if dice.pick([True, False]):
        wait, rival = size * sigma / (1 - sigma), 0.75 * by_lot
        story = (
            f"singly, as a Poisson process at {rate} an hour. They are sent to the two queues "
            "strictly in turn"
        )
        fact = "here each queue gets every second arrival, which makes its gaps steadier"
        other = "That is Kingman's approximation. This queue can be solved exactly."
        steps = [
            "One queue gets every second arrival, so it is G/M/1, and its gap $A$ is two "
            r"independent exponential stages of rate $\nu = 2\rho\mu$. Each stage brings a factor "
            r"$\nu/(\nu + \mu(1 - \sigma))$, so by Theorem 17.4, "
            r"$\sigma = E[e^{-\mu(1 - \sigma)A}] = "
            r"\left(\frac{2\rho}{2\rho + 1 - \sigma}\right)^2$.",
            r"Multiply out, and divide by $\sigma - 1$ to remove the useless root. That leaves "
            rf"$\sigma^2 - (4\rho + 1)\sigma + 4\rho^2 = 0$, whose root below 1 is $\sigma = "
            rf"({num(4 * rho + 1)} - \sqrt{{{num(8 * rho + 1)}}})/2 = {num(sigma)}$.",
            r"So $W_q = \frac{\sigma}{\mu(1 - \sigma)} = "
            + frac(rf"{num(sigma)} \times {num(size)}", 1 - sigma)
            + f" = {num(wait)}$ minutes.",
        ]
    else:
        wait, rival = (factor * size / (1 - rho) - size for factor in (1.25, 1.5))
        story = (
            f"two at a time, the pairs as a Poisson process at {rate // 2} an hour. Each of the "
            "two is sent to a queue by a separate toss of a fair coin"
        )
        fact = "here two can join a queue at once"
        other = "That keeps every pair together, but each of the two has a toss of its own."
        steps = [
            "A pair sends a given queue 0, 1 or 2, with the chances 1/4, 1/2 and 1/4. By Theorem "
            "2.4 the pairs that send it any are Poisson, and these batches have size 1 or 2, with "
            "the chances 2/3 and 1/3. So $E[Y] = 4/3$, $E[Y^2] = 2$ and $E[Y^2]/E[Y] = 1.5$.",
            r"By Theorem 17.3, $W = \frac{1.5 + 1}{2} \cdot \frac{1}{\mu(1 - \rho)} = 1.25 \times "
            f"{frac(size, 1 - rho)} = {num(wait + size)}$ minutes.",
            f"Without the service, $W_q = {num(wait + size)} - {num(size)} = {num(wait)}$ minutes.",
        ]
    return Problem(
        text=f"At {place.name}, two {place.server}s each have a queue of their own, served in "
        f"order of arrival. A {place.service} takes an independent exponential time with a mean of "
        f"{count(size, 'minutes')}. The {place.customer}s come {story}. Nobody changes queue. In "
        f"the steady state, how many minutes does a {place.customer} wait on average before being "
        "served?",
        answer=wait,
        unit="minutes",
        hint="Look at one of the two queues alone. What kind of stream does it receive?",
        steps=[load, *steps],
        slips=[
            (by_lot, f"That is M/M/1, with single Poisson arrivals at each queue, but {fact}."),
            (rival, other),
            (
                by_lot * rho / (1 + rho),
                "That is M/M/2, with single arrivals to one shared queue, but here there are two "
                "queues.",
            ),
            (wait + size, "That is the time in the system, which includes the service."),
        ],
    )


def timetable(dice: Dice) -> Problem:
    """A timetable for a promised wait."""
    place, customer, server, low, high = dice.pick(
        [
            ("a clinic", "patient", "doctor", 8, 20),
            ("a depot", "truck", "loading bay", 15, 40),
            ("a factory", "motor", "inspector", 4, 12),
            ("a consulate", "visitor", "clerk", 6, 15),
            ("an observatory", "data file", "computer", 2, 10),
        ]
    )
    size, k = dice.whole(low, high), dice.whole(2, 4)
    wait = dice.whole(2, 2 * high)
    sigma = dice.keep(wait / (wait + size), 0.3, 0.75)
    gap = -math.log(sigma) * size / (1 - sigma)
    rho = size / gap
    share = rho * sigma ** (k - 1)
    return Problem(
        text=f"At {place} with one {server}, {customer}s arrive one at a time by a timetable, at "
        f"exactly equal gaps. Services are in order of arrival, and take independent exponential "
        f"times with a mean of {size} minutes. The gap has been chosen so that, in the steady "
        f"state, the mean wait before service is {wait} minutes. For what fraction of the time are "
        f"{k} or more {customer}s present, counting the one in service?",
        answer=share,
        unit="fraction",
        hint=r"Work backwards. The mean wait gives $\sigma$, and $\sigma$ gives the gap with no "
        "search for a root.",
        steps=[
            r"This is D/M/1. By Theorem 17.4, $W_q = \frac{\sigma}{\mu(1 - \sigma)}$, so $\sigma = "
            rf"\frac{{W_q}}{{W_q + 1/\mu}} = {frac(wait, wait + size)} = {num(sigma)}$.",
            r"With a constant gap $A$, the root satisfies $\sigma = e^{-\mu(1 - \sigma)A}$. So $A "
            r"= \frac{\ln(1/\sigma)}{\mu(1 - \sigma)} = "
            + frac(rf"{num(-math.log(sigma))} \times {size}", 1 - sigma)
            + f" = {num(gap)}$ minutes.",
            rf"The load is $\rho = 1/(\mu A) = {size}/{num(gap)} = {num(rho)}$. It is above "
            r"$\sigma$: punctual arrivals find the server busy less often than the clock does.",
            r"By Theorem 17.5, $\pi_n = \rho(1 - \sigma)\sigma^{n-1}$ over time. Adding from $n = "
            rf"{k}$ gives $\rho\,\sigma^{k - 1} = {num(rho)} \times {num(sigma)}^{k - 1} = "
            f"{num(share)}$.",
        ],
        slips=[
            (
                sigma**k,
                "That is the fraction of arrivals that find so many. They are not Poisson, so it "
                "is not the fraction of time.",
            ),
            (rho**k, "That is M/M/1 at this load, but these arrivals are evenly spaced."),
            (share * (1 - sigma), f"That is the fraction of time with exactly {k} present."),
            (share * sigma, f"That has more than {k} present, but {k} itself counts too."),
        ],
    )
