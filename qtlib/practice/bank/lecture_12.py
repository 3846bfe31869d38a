"""Problems for lecture 12: simulation, and G/G/1."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import frac, listed, num

# What is simulated, and the unit of its waits.
_STUDIES = (
    ("a canal lock", "minutes"),
    ("an emergency room", "minutes"),
    ("a database", "milliseconds"),
    ("a toll plaza", "seconds"),
    ("a paint shop", "minutes"),
    ("a ferry terminal", "minutes"),
)


def inversion(dice: Dice) -> Problem:
    """From a uniform number to a time."""
    study, unit = dice.pick(_STUDIES)
    u, scale = dice.number(0.11, 0.95, 0.01), dice.whole(3, 20)
    if dice.pick((True, False)):
        law = f"an exponential distribution with a mean of {scale} {unit}"
        tail, undo, solved = f"e^{{-x/{scale}}}", "logarithms", rf"-{scale}\ln({num(1 - u)})"
        answer, mirror = -scale * math.log(1 - u), -scale * math.log(u)
        slip = (answer / scale**2, "That takes the mean for the rate, which is one over the mean.")
    else:
        b = dice.whole(2, 4)
        tail, undo = f"({scale}/x)^{b}", "roots"
        law = rf"the distribution function $F(x) = 1 - {tail}$ for $x \ge {scale}$, in {unit}"
        solved = f"{scale}/{num(1 - u)}^{{1/{b}}}"
        answer, mirror = scale / (1 - u) ** (1 / b), scale / u ** (1 / b)
        slip = (
            scale / (1 - u) ** b,
            "That raises to the power, where a root is needed to undo it.",
        )
    return Problem(
        text=f"In a simulation of {study}, service times have {law}. The generator gives the "
        f"uniform number $U = {num(u)}$. What service time, in {unit}, does inversion make of it, "
        "as $F^{-1}(U)$?",
        answer=answer,
        unit=unit,
        hint="Read $U$ as a rank: find the time that is longer than this fraction of all times.",
        steps=[
            f"By Theorem 12.2 we want the $x$ at which $F(x) = U$, which here is $1 - {tail} = "
            f"{num(u)}$.",
            f"So ${tail} = {num(1 - u)}$, and taking {undo} gives $x = {solved} = {num(answer)}$ "
            f"{unit}.",
        ],
        slips=[
            (
                mirror,
                "That sets the tail equal to U. It is a fair draw too, but inversion sets F "
                "itself equal to U.",
            ),
            slip,
            (scale * u, f"That multiplies {scale} by U, which would make the times uniform."),
        ],
    )


def lindley(dice: Dice) -> Problem:
    """Lindley's recursion by hand."""
    server, item, unit = dice.pick(
        (
            ("lock", "barge", "minutes"),
            ("doctor", "patient", "minutes"),
            ("disk", "request", "milliseconds"),
            ("crane", "truck", "minutes"),
        )
    )
    gaps = [dice.whole(3, 40) for _ in range(4)]
    services = [dice.whole(8, 40) for _ in range(5)]
    waits, unfloored, shifted, working = [0], [0], [0], []
    for n, gap in enumerate(gaps):
        waits.append(max(0, waits[n] + services[n] - gap))
        unfloored.append(unfloored[n] + services[n] - gap)
        shifted.append(max(0, shifted[n] + services[n + 1] - gap))
        working.append(rf"$w_{n + 2} = \max(0, {waits[n]} + {services[n]} - {gap}) = {waits[-1]}$")
    dice.need(waits.count(0) == 2 and min(unfloored[:-1]) < 0 < sum(shifted))
    mean = sum(waits) / 5
    return Problem(
        text=f"One {server}, free at first, takes five {item}s in order of arrival. The gaps "
        f"between their arrivals are {listed(gaps)} {unit}, in that order, and their services "
        f"take {listed(services)} {unit}. What is the mean of their five waits before service, in "
        f"{unit}?",
        answer=mean,
        unit=unit,
        hint="The first does not wait. Each of the others waits for whatever is left of the "
        "previous one's wait and service, if anything is.",
        steps=[
            r"By Theorem 12.1, $w_1 = 0$ and $w_{n+1} = \max(0, w_n + S_n - A_n)$. So "
            f"{listed(working[:2])}.",
            f"In the same way, {listed(working[2:])}.",
            f"The mean is $({' + '.join(map(str, waits))})/5 = {num(mean)}$ {unit}.",
        ],
        slips=[
            (
                sum(unfloored) / 5,
                "That lets a wait be negative. Idle time cannot be saved up for later.",
            ),
            (
                sum(shifted) / 5,
                "That adds each newcomer's own service, in place of the service of the one before.",
            ),
            (sum(waits) / 4, "That averages over four. The first, who does not wait, counts too."),
        ],
    )


def honest_error_bar(dice: Dice) -> Problem:
    """An error bar for correlated waits."""
    study, unit = dice.pick(_STUDIES)
    n, sd, r = dice.whole(10_000, 90_000, 5000), dice.whole(8, 60), dice.number(0.8, 0.94, 0.01)
    tail = r / (1 - r)
    tau = 1 + 2 * tail
    error = sd * math.sqrt(tau / n)
    naive = 1.96 * sd / math.sqrt(n)
    return Problem(
        text=f"A simulation of {study} gives {n} successive waits in the steady state, with a "
        f"standard deviation of {sd} {unit}. Two waits that are $k$ customers apart have the "
        f"correlation ${num(r)}^k$. A 95% interval for the mean wait reaches 1.96 standard errors "
        f"to each side of its centre. How many {unit} is that?",
        answer=1.96 * error,
        unit=unit,
        hint="Add up the correlations, a geometric series, to find how many of these waits are "
        "worth one independent wait.",
        steps=[
            rf"The correlations add up to $\sum_{{k \ge 1}} r_k = {num(r)}/(1 - {num(r)}) = "
            rf"{num(tail)}$, so by Theorem 12.4, $\tau = 1 + 2 \times {num(tail)} = {num(tau)}$.",
            rf"The standard error is $\sigma\sqrt{{\tau/n}} = {sd}\sqrt{{{num(tau)}/{n}}} = "
            f"{num(error)}$.",
            rf"The interval reaches $1.96 \times {num(error)} = {num(1.96 * error)}$ {unit} to "
            f"each side, which is {num(math.sqrt(tau), 2)} times as far as the textbook's.",
        ],
        slips=[
            (naive, "That is the textbook interval, which takes the waits to be independent."),
            (
                naive * tau,
                "That multiplies the standard error by τ, but it is the variance that τ "
                "multiplies.",
            ),
            (
                naive * math.sqrt(1 + tail),
                "That counts each correlation once, but a wait has neighbours on both sides.",
            ),
            (error, "That is one standard error."),
            (
                naive * math.sqrt(tau + 2),
                "That starts the sum of the correlations at k = 0. It starts at k = 1.",
            ),
        ],
    )


def kind_of_arrivals(dice: Dice) -> Problem:
    """Choose the model: what the arrivals are like."""
    server, item, low, high = dice.pick(
        (
            ("inspector", "parcel", 4, 12),
            ("scanner", "patient", 12, 30),
            ("lock", "barge", 15, 30),
            ("grinder", "shaft", 5, 15),
        )
    )
    mean, k = dice.whole(low, high), dice.whole(2, 4)
    gap, sd = dice.whole(mean + 1, 2 * mean), dice.whole(math.ceil(0.4 * mean), mean)
    rho = dice.keep(mean / gap, 0.8, 0.95)
    model = dice.pick(("regular", "Poisson", "Erlang"))
    if model == "regular":
        how = f"come to a fixed timetable, exactly {gap} minutes apart"
        scv, fact = 0.0, "they keep to a timetable"
        which = "The arrivals are like clockwork, so this is D/G/1"
    elif model == "Poisson":
        how = (
            "come singly, independently of each other and as likely at one moment as at another, "
            f"one every {gap} minutes on average"
        )
        scv, fact = 1.0, "they come at random"
        which = "The arrivals are Poisson, so this is M/G/1, for which the estimate is exact"
    else:
        how = (
            f"reach it once every {gap} minutes on average: a Poisson stream is dealt out in "
            f"strict rotation among {k} {server}s, and this is one of them"
        )
        scv, fact = 1 / k, f"the rotation makes each gap a sum of {k} exponential gaps"
        which = (
            f"Each gap is a sum of {k} exponential gaps, which is Erlang (Theorem 1.5), so this "
            "is G/G/1"
        )
    own, scale = (sd / mean) ** 2, rho / (1 - rho) * mean
    wait = dice.keep((scv + own) / 2 * scale, 1, 150)
    slips = [
        ((theirs + own) / 2 * scale, f"That assumes {rival} arrivals, but here {fact}.")
        for rival, theirs in (("regular", 0), ("Poisson", 1))
        if rival != model
    ]
    slips += [
        (
            (scv + sd / mean) / 2 * scale,
            "That forgets to square the services' coefficient of variation.",
        )
    ]
    if model != "regular":  # With a timetable, the bound and the approximation are equal.
        bound = (scv * gap**2 + sd**2) / (2 * (gap - mean))
        slips += [(bound, "That is Kingman's upper bound, and not his approximation.")]
    return Problem(
        text=f"One {server} takes {item}s in order of arrival. They {how}. Service times are "
        f"independent, with a mean of {mean} minutes and a standard deviation of {sd} minutes. "
        "Estimate the steady-state mean wait before service, in minutes. Give the heavy-traffic "
        "approximation, and not an upper bound.",
        answer=wait,
        unit="minutes",
        hint="Both the gaps and the services add to the wait through their SCVs. What does the "
        "story say about the gaps?",
        steps=[
            rf"{which}. The gaps have $\text{{SCV}}_A = {num(scv)}$.",
            rf"The services have $\text{{SCV}}_S = ({sd}/{mean})^2 = {num(own)}$, and the load is "
            rf"$\rho = {mean}/{gap} = {num(rho)}$.",
            r"By Approximation 12.8, $W_q \approx \frac{\text{SCV}_A + \text{SCV}_S}{2} \cdot "
            rf"\frac{{\rho}}{{1 - \rho}} \cdot E[S] = {frac(scv + own, 2)} \times "
            rf"{frac(rho, 1 - rho)} \times {mean} = {num(wait)}$ minutes.",
        ],
        slips=slips,
    )


def batch_means(dice: Dice) -> Problem:
    """An interval from batch means."""
    study, unit = dice.pick(_STUDIES)
    centre, m = dice.whole(50, 95), 5
    offsets = [dice.whole(-14, 14) for _ in range(m - 1)]
    offsets.append(-sum(offsets))
    squares = sum(d * d for d in offsets)
    dice.need(abs(offsets[-1]) <= 14 and squares >= 40)
    means = [centre + d for d in offsets]
    sd = math.sqrt(squares / (m - 1))
    error = sd / math.sqrt(m)
    half, low = 2.776 * error, dice.whole(18, 28)
    with_first = squares + low**2 * m / (m + 1)
    return Problem(
        text=f"A simulation of {study} starts empty, and is cut into {m + 1} long batches of "
        "equal length. The effect of the start lasts for most of the first batch, and no longer. "
        f"In order, the batches' mean waits are {listed([centre - low, *means])} {unit}. The "
        "97.5% points of Student's $t$ with 3, 4 and 5 degrees of freedom are 3.182, 2.776 and "
        f"2.571. How many {unit} does the 95% interval for the steady-state mean wait reach to "
        "each side of its centre?",
        answer=half,
        unit=unit,
        hint="Decide which batches describe the steady state. Treat their means as a small sample "
        "of independent, normal values.",
        steps=[
            "An empty start biases waits low (Theorem 12.3), so drop the first batch as a "
            rf"warm-up. The other $m = {m}$ have the mean $\bar Y = {sum(means)}/{m} = {centre}$.",
            "Their squared distances from it add up to "
            f"${' + '.join(str(d * d) for d in offsets)} = {squares}$, so $s_Y = "
            rf"\sqrt{{{squares}/{m - 1}}} = {num(sd)}$.",
            rf"The standard error is $s_Y/\sqrt{{m}} = {num(sd)}/\sqrt{{{m}}} = {num(error)}$, "
            f"with $m - 1 = {m - 1}$ degrees of freedom.",
            rf"By Approximation 12.5 the interval reaches $2.776 \times {num(error)} = "
            f"{num(half)}$ {unit} to each side of {centre}.",
        ],
        slips=[
            (
                1.96 * error,
                "That uses 1.96, but a spread estimated from so few values calls for Student's t.",
            ),
            (
                half * math.sqrt((m - 1) / m),
                "That divides the squares by m. A sample variance divides them by m − 1.",
            ),
            (
                2.571 * math.sqrt(with_first / m / (m + 1)),
                "That keeps the first batch, which the empty start has pulled down.",
            ),
            (2.776 * sd, "That uses the spread of one batch. Their mean varies less."),
            (2.571 * error, "That takes m degrees of freedom, but m values have only m − 1."),
        ],
    )


def common_numbers(dice: Dice) -> Problem:
    """How many runs to compare two designs?"""
    study, unit = dice.pick(_STUDIES)
    old = dice.whole(8, 25)
    new, r = dice.whole(old - 4, old - 1), dice.number(0.7, 0.95, 0.05)
    half = dice.pick((0.5, 0.8, 1.2, 1.5, 2))
    covariance, apart = r * old * new, old**2 + new**2
    variance = apart - 2 * covariance
    factor = (1.96 / half) ** 2
    exact = dice.keep(factor * variance, 60, 300)  # With more, rounding could change the answer.
    dice.keep(exact % 1, 0.3, 0.7)
    pairs, fresh = math.ceil(exact), math.ceil(round(factor * apart, 6))
    return Problem(
        text=f"Two designs for {study} are compared by independent pairs of runs. The two runs of "
        "a pair share their random numbers. A run's mean wait has a standard deviation of "
        f"{old} {unit} in one design and {new} in the other, with a correlation of {num(r)} "
        "within a pair. How many pairs are needed for a 95% interval for the mean difference "
        f"(1.96 standard errors to each side) to reach at most {num(half)} {unit} to each side?",
        answer=pairs,
        unit="pairs",
        hint="The interval is built from the differences. Find the variance of one difference.",
        steps=[
            rf"Within a pair, $\text{{Cov}}(Y, Y') = {num(r)} \times {old} \times {new} = "
            f"{num(covariance, 6)}$.",
            rf"By Theorem 12.6, $\text{{Var}}(Y - Y') = {old}^2 + {new}^2 - 2 \times "
            f"{num(covariance, 6)} = {num(variance, 6)}$.",
            "The mean of $m$ differences has the standard error "
            rf"$\sqrt{{{num(variance, 6)}/m}}$, and 1.96 times this must be at most ${num(half)}$.",
            rf"So $m \ge {num(variance, 6)} \times (1.96/{num(half)})^2 = {num(exact, 5)}$, which "
            f"rounds up to {pairs}. With separate random numbers it would take {fresh}.",
        ],
        slips=[
            (
                fresh,
                "That is for independent runs. Shared random numbers make much of the noise "
                "cancel.",
            ),
            (
                math.ceil(round(factor * (apart - covariance), 6)),
                "That takes away the covariance once, but it counts twice.",
            ),
            (
                math.ceil(round(variance / half**2, 6)),
                "That lets the interval reach only one standard error to each side.",
            ),
            (
                math.ceil(round(factor * (old - new) ** 2, 6)),
                "That subtracts the standard deviations, which is right only at a correlation of "
                "1.",
            ),
        ],
    )
