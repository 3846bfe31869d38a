"""Problems for lecture 16: transforms, vacations and set-up times."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import PLACES


def undisturbed(dice: Dice) -> Problem:
    """Finishing before the next arrival."""
    task, first, second, event = dice.pick(
        [
            ("A backup", "a check of the disk", "the copying", "write request"),
            ("A nurse's break", "making tea", "drinking it", "call from the ward"),
            ("A runway inspection", "the drive out", "the search", "request to land"),
            ("A telescope's observation", "aiming", "the exposure", "passing cloud"),
            ("A tool change", "cooling down", "the fitting", "rush order"),
        ]
    )
    fixed, mean, rate = dice.whole(2, 10), dice.whole(4, 20), dice.whole(2, 12)
    lam = rate / 60
    one, two = math.exp(-lam * fixed), 1 / (1 + lam * mean)
    chance = dice.keep(one * two, 0.1, 0.8)
    return Problem(
        text=f"{task} has two parts: {first} takes exactly {fixed} minutes, and then {second} "
        f"takes an exponential time with a mean of {mean} minutes. It is disturbed if a {event} "
        f"comes during either part. Such events are an independent Poisson process, at {rate} "
        "an hour. What is the probability that it is not disturbed?",
        answer=chance,
        unit="fraction",
        hint="The next arrival is an exponential clock. Write down the transform of each part.",
        steps=[
            "By Theorem 16.2 the transform of a sum is a product. A constant $d$ has $e^{-sd}$, "
            rf"an exponential of mean $m$ has $1/(1 + ms)$, and so $\tilde X(s) = "
            f"e^{{-{fixed}s}}/(1 + {mean}s)$.",
            r"By Theorem 16.3 with $z = 0$, the chance of no arrival is $\tilde X(\lambda)$. Here "
            rf"$\lambda = {rate}/60 = {num(lam)}$ a minute, which gives "
            f"$e^{{-{num(lam * fixed)}}}/{num(1 + lam * mean)} = {num(chance)}$.",
        ],
        slips=[
            (
                math.exp(-lam * (fixed + mean)),
                "That treats the whole time as a constant, but the second part varies.",
            ),
            (
                1 / (1 + lam * (fixed + mean)),
                "That treats the whole time as exponential, but the first part is constant.",
            ),
            (two, "That is the chance of no arrival during the second part alone."),
        ],
    )


def unbroken_work(dice: Dice) -> Problem:
    """The spread of a busy period."""
    place = dice.pick(PLACES)
    mean = dice.pick(place.minutes)
    sd = round(mean * dice.pick([0.4, 0.6, 0.8, 1.2, 1.6]), 1)
    rate = dice.whole(2, int(60 / mean))
    rho = dice.keep(rate * mean / 60, 0.35, 0.85)
    square = sd**2 + mean**2
    second, busy = square / (1 - rho) ** 3, mean / (1 - rho)
    variance = second - busy**2
    muddled = sd**2 / (1 - rho) ** 3 - busy**2  # sure to be positive only if sd > mean
    muddle = "That puts the variance of a service in the place of its second moment."
    return Problem(
        text=f"At {place.name} with one {place.server}, {place.customer}s arrive as a Poisson "
        f"process at {rate} an hour. Services are independent, with a mean of "
        f"{count(mean, 'minutes')} and a standard deviation of {count(sd, 'minutes')}. A "
        f"{place.customer} arrives to find the {place.server} free. What is the standard "
        f"deviation, in minutes, of the time until the {place.server} is next free?",
        answer=math.sqrt(variance),
        unit="minutes",
        hint="This time is a busy period. You will need the load, and the second moment of a "
        "service.",
        steps=[
            rf"The load is $\rho = \lambda E[S] = {rate} \times {num(mean)}/60 = {num(rho)}$, and "
            rf"$E[S^2] = \operatorname{{Var}}(S) + E[S]^2 = {num(sd)}^2 + {num(mean)}^2 = "
            f"{num(square)}$.",
            r"The time is a busy period. By Theorem 16.7, $\operatorname{Var}(B) = "
            r"\frac{E[S^2]}{(1 - \rho)^3} - \frac{E[S]^2}{(1 - \rho)^2} = "
            f"{frac(square, f'{num(1 - rho)}^3')} - {frac(mean**2, f'{num(1 - rho)}^2')} = "
            f"{num(variance)}$.",
            f"Its square root is {num(math.sqrt(variance))} minutes. Compare that with the mean "
            rf"busy period, $E[S]/(1 - \rho) = {num(busy)}$ minutes.",
        ],
        slips=[
            (variance, "That is the variance, in square minutes."),
            (busy, "That is the mean of the busy period, not its spread."),
            (
                math.sqrt(second),
                "That is the root of the second moment. Take off the squared mean.",
            ),
            (
                sd / (1 - rho),
                "That stretches the spread of one service as if it were a mean. The number of "
                "services varies too.",
            ),
            *([(math.sqrt(muddled), muddle)] if sd > mean else []),
        ],
    )


def beat_the_clock(dice: Dice) -> Problem:
    """A stay that races a clock."""
    place, server, job, work, spoils = dice.pick(
        [
            ("a laboratory", "analyser", "sample", "run", "is spoilt"),
            ("a weather service", "computer", "forecast", "run", "is out of date"),
            ("a bank", "clerk", "quotation", "calculation", "is out of date"),
            ("a forge", "press", "steel bar", "pressing", "is too cold"),
        ]
    )
    size, p = dice.number(1.5, 8, 0.5), dice.number(0.2, 0.8, 0.1)
    rate, life = dice.whole(2, 15), dice.pick([5, 8, 10, 12, 15, 20, 25])
    lam, s = rate / 60, 1 / life
    rho = dice.keep(lam * size * (2 + p), 0.3, 0.75)
    once = 1 / (1 + size * s)
    service = dice.keep((1 - p) * once**2 + p * once**3, 0.25, 0.9)
    below = dice.keep(s - lam * (1 - service), 0.03, 1)  # so that four figures survive
    wait = (1 - rho) * s / below
    stay = size * (2 + p) + lam * size**2 * (3 + 3 * p) / (1 - rho)
    return Problem(
        text=f"At {place}, {job}s reach one {server} as a Poisson process at {rate} an hour, and "
        f"are served in order of arrival. Each needs two {work}s in a row, or with probability "
        f"{num(p)} three. A {work} takes an exponential time with a mean of {num(size)} minutes. "
        f"A {job} {spoils} after an exponential time with a mean of {life} minutes, counted from "
        "its arrival, but is served in full even so. All these times and choices are independent. "
        f"In the steady state, what is the probability that a {job} is finished before it "
        f"{spoils}?",
        answer=wait * service,
        unit="fraction",
        hint="The chance that a time beats an exponential clock is its transform at the clock's "
        "rate. Start with the transform of a whole service.",
        steps=[
            rf"We need $\tilde T(s)$ at the clock's rate, $s = 1/{life} = {num(s)}$. Per minute "
            rf"$\lambda = {rate}/60 = {num(lam)}$, and $E[S] = {num(2 + p)} \times {num(size)} "
            rf"= {num(size * (2 + p))}$, so $\rho = {num(rho)}$.",
            rf"One {work} has $\tilde X(s) = 1/(1 + {num(size)}s) = {num(once)}$. A service is a "
            rf"random sum of them, so by Theorem 16.2, $\tilde S(s) = {num(1 - p)}\,\tilde X(s)^2 "
            rf"+ {num(p)}\,\tilde X(s)^3 = {num(service)}$.",
            r"By Theorem 16.4, $\tilde T_q(s) = \frac{(1 - \rho)s}{s - \lambda + \lambda \tilde "
            "S(s)} = "
            + frac(
                rf"{num(1 - rho)} \times {num(s)}",
                rf"{num(s)} - {num(lam)} + {num(lam)} \times {num(service)}",
            )
            + f" = {num(wait)}$. This includes those who do not wait at all.",
            r"The stay is the wait plus an independent service, so $\tilde T(s) = \tilde T_q(s)\,"
            rf"\tilde S(s) = {num(wait)} \times {num(service)} = {num(wait * service)}$.",
        ],
        slips=[
            (wait, "That is the fraction that are started in time. They must also be finished."),
            (service, "That is the fraction finished in time if there is never a wait."),
            (
                (wait - 1 + rho) / rho * service,
                "That is the fraction among those that have to wait. The question counts them all.",
            ),
            (
                life / (life + stay),
                "That treats the stay as exponential, with the right mean. Here it is not.",
            ),
        ],
    )


def absent_server(dice: Dice) -> Problem:
    """A server with other things to do."""
    place, server, customer, task = dice.pick(
        [
            ("a village shop", "shopkeeper", "customer", "fill shelves in the store room"),
            ("a hospital pharmacy", "pharmacist", "patient", "make up ward orders"),
            ("a tool store", "storekeeper", "fitter", "unpack deliveries"),
            ("a nature reserve", "warden", "visitor", "work in the garden"),
            ("a repair desk", "technician", "student", "work in the machine room"),
        ]
    )
    rate, size = dice.whole(3, 15), dice.number(2, 8, 0.5)
    short, long, p = dice.whole(2, 6), dice.whole(8, 20, step=2), dice.number(0.5, 0.9, 0.1)
    lam = rate / 60
    rho = dice.keep(lam * size, 0.3, 0.75)
    plain = lam * size**2 / (2 * (1 - rho))
    mean, square = p * short + (1 - p) * long, p * short**2 + (1 - p) * long**2
    residual, off = square / (2 * mean), 1 / (1 + lam * mean)
    setup = off * mean + (1 - off) * residual
    if dice.pick([True, False]):
        extra, rival = residual, setup
        story = (
            "She cannot be called back, but looks in after each spell of this work, and starts "
            "another if nobody is there. A spell"
        )
        model = "Her absences run whether or not anyone has come, so they are vacations $V$"
        letter, formula = "V", f"$E[D] = E[V^2]/(2E[V]) = {num(square)}/{num(2 * mean)}"
        slip = "That is the wait with set-ups, but here each spell starts with nobody there."
        guess = mean / 2, "That adds half a mean spell. Arrivals tend to land in the long ones."
    else:
        extra, rival = setup, residual
        story = (
            f"She stays there until the next {customer} comes and rings a bell, and then "
            "returns. Packing up and getting back"
        )
        model = "Her return begins only when someone comes, so it is a set-up $U$"
        letter, formula = (
            "U",
            rf"with $p = 1/(1 + \lambda E[U]) = {num(off)}$, we have $E[D] = p\,E[U] + (1 - p)"
            rf"\frac{{E[U^2]}}{{2E[U]}} = {num(off)} \times {num(mean)} + {num(1 - off)} \times "
            f"{num(residual)}",
        )
        slip = "That is the wait with vacations, but here her return starts only with the bell."
        guess = mean, "That adds a whole return for all, but some arrive when it is under way."
    return Problem(
        text=f"At {place}, {customer}s arrive as a Poisson process at {rate} an hour. The one "
        f"{server} serves them in order, in exactly {num(size)} minutes each. Whenever nobody is "
        f"left, she goes off to {task}. {story} takes {short} minutes in {percent(p)} of cases and "
        f"otherwise {long}, independently of all else. In the steady state, how many minutes does "
        f"a {customer} wait on average before being served?",
        answer=plain + extra,
        unit="minutes",
        hint="Find the wait as if she never left. Then ask what sets the clock of her absence "
        "going: her leaving, or an arrival?",
        steps=[
            rf"Per minute $\lambda = {rate}/60 = {num(lam)}$, so $\rho = {num(rho)}$. If she never "
            r"left, Theorem 10.5 would give a mean wait of $\frac{\lambda E[S^2]}{2(1 - \rho)} = "
            + frac(rf"{num(lam)} \times {num(size)}^2", rf"2 \times {num(1 - rho)}")
            + f" = {num(plain)}$ minutes.",
            rf"{model}, with $E[{letter}] = {num(p)} \times {short} + {num(1 - p)} \times {long} = "
            rf"{num(mean)}$ and $E[{letter}^2] = {num(p)} \times {short}^2 + {num(1 - p)} \times "
            f"{long}^2 = {num(square)}$.",
            f"By Theorem 16.8, {formula} = {num(extra)}$ minutes.",
            f"This delay adds to the plain wait: $W_q = {num(plain)} + {num(extra)} = "
            f"{num(plain + extra)}$ minutes.",
        ],
        slips=[
            (plain + rival, slip),
            (plain, "That is the wait if she is always at hand, but she goes off when idle."),
            (plain + guess[0], guess[1]),
            (extra, f"That is the delay from her absence alone, without the other {customer}s."),
        ],
    )


def spread_of_the_wait(dice: Dice) -> Problem:
    """From a transform to the spread of the wait."""
    place = dice.pick([place for place in PLACES if place.minutes[-1] >= 5])
    a = dice.number(1.5, 5, 0.5)
    b = dice.number(a + 0.5, 9, 0.5)
    mean = dice.keep(a + b, place.minutes[0], 1.5 * place.minutes[-1])
    rate = dice.whole(2, 16)
    lam = rate / 60
    rho = dice.keep(lam * mean, 0.35, 0.88)
    two, three = a**2 + a * b + b**2, a**3 + a**2 * b + a * b**2 + b**3
    wait, term = lam * two / (1 - rho), 2 * lam * three / (1 - rho)
    second, sd = 2 * wait**2 + term, math.sqrt(wait**2 + term)
    return Problem(
        text=f"At {place.name} with one {place.server}, {place.customer}s arrive as a Poisson "
        f"process at {rate} an hour, and are served in order of arrival. Service times, in "
        r"minutes, are independent and have the transform $\tilde S(s) = "
        f"{frac(1, f'(1 + {num(a)}s)(1 + {num(b)}s)')}$. In the steady state, what is the standard "
        f"deviation of the wait before service, in minutes, over all {place.customer}s?",
        answer=sd,
        unit="minutes",
        hint="Expand each factor as a geometric series, and multiply them as far as $s^3$.",
        steps=[
            r"Each factor is a series $1/(1 + ms) = 1 - ms + m^2s^2 - m^3s^3 + \cdots$. Their "
            rf"product is $\tilde S(s) = 1 - {num(mean)}s + {num(two, 7)}s^2 - {num(three, 7)}s^3 "
            r"+ \cdots$.",
            rf"By Theorem 16.2, $E[S] = {num(mean)}$, $E[S^2] = 2! \times {num(two, 7)} = "
            rf"{num(2 * two, 7)}$ and $E[S^3] = 3! \times {num(three, 7)} = {num(6 * three, 7)}$.",
            rf"Per minute $\lambda = {rate}/60 = {num(lam)}$, so $\rho = {num(rho)}$. By Theorem "
            r"10.5, $W_q = \frac{\lambda E[S^2]}{2(1 - \rho)} = "
            f"{frac(2 * lam * two, 2 * (1 - rho))} = {num(wait)}$ minutes.",
            r"By Theorem 16.5, $E[T_q^2] = 2W_q^2 + \frac{\lambda E[S^3]}{3(1 - \rho)} = 2 \times "
            f"{num(wait)}^2 + {frac(6 * lam * three, 3 * (1 - rho))} = {num(second)}$.",
            rf"The standard deviation is $\sqrt{{E[T_q^2] - W_q^2}} = \sqrt{{{num(second)} - "
            f"{num(wait**2)}}} = {num(sd)}$ minutes, which is more than the mean wait.",
        ],
        slips=[
            (wait, "That is the mean wait, not its spread."),
            (sd**2, "That is the variance, in square minutes."),
            (
                math.sqrt(second),
                "That is the root of the second moment. Take off the squared mean.",
            ),
            (
                math.sqrt(wait**2 / 4 + term / 6),
                "That takes the series' coefficients for the moments, and leaves out factorials.",
            ),
        ],
    )


def longest_warm_up(dice: Dice) -> Problem:
    """The longest warm-up that keeps a promise."""
    place, server, job = dice.pick(
        [
            ("a print shop", "laminator", "poster"),
            ("a dental clinic", "steriliser", "tray"),
            ("a data centre", "computer", "job"),
            ("a workshop", "laser cutter", "panel"),
            ("a bakery", "oven", "order"),
        ]
    )
    rate, size, target = dice.whole(3, 15), dice.number(2, 10, 0.5), dice.whole(5, 30)
    lam = rate / 60
    rho = dice.keep(lam * size, 0.3, 0.75)
    plain = rho * size / (1 - rho)
    spare = target - plain
    dice.keep(spare / target, 0.3, 0.8)
    dice.keep(lam * spare, 0.25, 0.9)
    linear = 2 * (1 - lam * spare)

    def longest(delay: float) -> float:
        return (lam * delay - 1 + math.hypot(1, lam * delay)) / lam

    return Problem(
        text=f"At {place}, {job}s reach one {server} as a Poisson process at {rate} an hour. They "
        f"are served in order, in independent exponential times with a mean of {num(size)} "
        f"minutes. To save energy, the {server} is to switch off whenever no {job} is left. The "
        "next arrival switches it on, and service starts after a warm-up of fixed length. The mean "
        f"wait before service must be at most {target} minutes in the steady state. What is the "
        "longest warm-up that will do, in minutes?",
        answer=longest(spare),
        unit="minutes",
        hint=f"Find the mean wait if the {server} stays on. What is left may go on the warm-up's "
        "delay, which is not the same as its length.",
        steps=[
            rf"Per minute $\lambda = {rate}/60 = {num(lam)}$, so $\rho = {num(rho)}$. With no "
            r"warm-up this is M/M/1, and by Theorem 7.2 the mean wait is $\rho E[S]/(1 - \rho) = "
            f"{num(plain)}$ minutes.",
            "The warm-up is a set-up. By Theorem 16.8 it adds a delay $D$ to that wait, so we can "
            f"afford $E[D] = {target} - {num(plain)} = {num(spare)}$ minutes.",
            r"With the chance $p = 1/(1 + \lambda u)$, that delay is a whole set-up $u$. Otherwise "
            "it is the residual of one, whose mean is $u/2$. So "
            r"$E[D] = pu + (1 - p)\frac{u}{2} = \frac{u + \lambda u^2/2}{1 + \lambda u}$.",
            rf"Set this equal to {num(spare)}, and multiply by $2(1 + \lambda u)$. That leaves "
            rf"${num(lam)}\,u^2 + {num(linear)}\,u - {num(2 * spare)} = 0$.",
            "The positive root is $u = "
            + frac(rf"\sqrt{{{num(linear**2 + 8 * lam * spare)}}} - {num(linear)}", 2 * lam)
            + f" = {num(longest(spare))}$ minutes. It exceeds the delay that we can afford, "
            "because some arrivals find the warm-up already under way.",
        ],
        slips=[
            (spare, "That is the mean delay that the warm-up may add, and not its length."),
            (
                2 * spare,
                "That treats the warm-up as a vacation, but the arrival that starts it waits for "
                "all of it.",
            ),
            (
                longest(target),
                "That spends the whole allowance on the warm-up, and none on the ordinary queue.",
            ),
        ],
    )
