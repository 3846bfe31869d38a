"""Problems for lecture 02: the Poisson process."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import frac, num


def merge_and_split(dice: Dice) -> Problem:
    """Streams that join and part."""
    story, one_way, other_way, thing, special = dice.pick(
        (
            ("Patients reach a hospital", "by ambulance", "on foot", "patient", "elderly"),
            ("Cars reach a junction", "from the north", "from the east", "car", "electric"),
            ("Parcels reach a depot", "from shops", "from homes", "parcel", "fragile"),
            ("Reports reach a help desk", "by phone", "by email", "report", "urgent"),
        )
    )
    first, second = dice.sample(range(4, 31), 2)
    p, t = dice.number(0.1, 0.4, step=0.05), dice.whole(5, 30, step=5)
    rate = p * (first + second)
    m = dice.keep(rate * t / 60, 0.2, 2.5)
    answer = math.exp(-m)
    return Problem(
        text=f"{story} as two independent Poisson processes, {first} an hour {one_way} and "
        f"{second} an hour {other_way}. Each {thing} is {special} with probability {num(p)}, "
        f"independently of everything else. What is the chance that no {special} {thing} comes "
        f"in the next {t} minutes?",
        answer=answer,
        unit="fraction",
        hint=f"Find the rate at which {special} {thing}s come. What kind of stream do they form?",
        steps=[
            f"By Theorem 2.4, the two streams merge into a Poisson process, and the {special} "
            rf"{thing}s split off as another, with the rate $p(\lambda_1 + \lambda_2) = {num(p)} "
            rf"\times ({first} + {second}) = {num(rate)}$ an hour.",
            rf"Their count in {t} minutes is Poisson with the mean $m = {num(rate)} \times {t}/60 "
            f"= {num(m)}$, so the chance of none is $e^{{-m}} = {num(answer)}$.",
        ],
        slips=[
            (math.exp(-m / p), f"That is the chance of no {thing} at all, {special} or not."),
            (math.exp(-p * first * t / 60), f"That counts only those that come {one_way}."),
            (1 - answer, "That is the chance that at least one does come."),
            (
                (1 - p) ** (m / p),
                f"That supposes that exactly the mean number of {thing}s come, but the number is "
                "random.",
            ),
        ],
    )


def changing_rate(dice: Dice) -> Problem:
    """A rate that changes."""
    story, things, step = dice.pick(
        (
            ("Voters reach a polling station", "voters", 5),
            ("Orders reach a pizza kitchen", "orders", 2),
            ("Bees return to a hive", "bees", 10),
            ("Students log in to a course's website", "logins", 3),
        )
    )
    hours, low, slope = dice.whole(4, 8), step * dice.whole(2, 12), step * dice.whole(1, 5)
    first, last = dice.sample([low, low + slope * hours], 2)
    a = dice.whole(1, hours - 2)
    b = dice.whole(a + 2, hours)
    at_a, at_b = (first + (last - first) * t // hours for t in (a, b))
    answer = (at_a + at_b) / 2 * (b - a)
    moves = "rises" if last > first else "falls"
    return Problem(
        text=f"{story} as a Poisson process whose rate {moves} along a straight line, from "
        f"{first} an hour at $t = 0$ to {last} an hour at $t = {hours}$ hours. What is the mean "
        f"number of {things} between $t = {a}$ and $t = {b}$ hours?",
        answer=answer,
        unit=things,
        hint="Sketch the rate against time, and find its height at each end of the interval.",
        steps=[
            f"The rate {moves} by ${slope * hours}/{hours} = {slope}$ in each hour, so "
            rf"$\lambda(t) = {first} {'+' if last > first else '-'} {slope}t$. Then "
            rf"$\lambda({a}) = {at_a}$ and $\lambda({b}) = {at_b}$.",
            r"By Theorem 2.5, the mean count is $\int_a^b \lambda(u)\,du$, the area under the "
            rf"rate. This is a trapezium, of area ${frac(f'{at_a} + {at_b}', 2)} \times "
            f"({b} - {a}) = {num(answer)}$.",
        ],
        slips=[
            (at_a * (b - a), "That holds the rate at its value at the start of the interval."),
            (
                (first + last) / 2 * (b - a),
                f"That uses the mean rate over all {hours} hours, and not over this interval.",
            ),
            ((first + at_b) / 2 * b, f"That is the mean count from time 0, and not from time {a}."),
            ((at_a + at_b) / 2, "That is the mean rate in the interval, which is for one hour."),
        ],
    )


def what_is_known(dice: Dice) -> Problem:
    """Using what is known."""
    story, things = dice.pick(
        (
            ("Meteors cross the sky", "meteors"),
            ("Lorries reach a weighbridge", "lorries"),
            ("Calls reach a night doctor", "calls"),
            ("Jobs reach a shared printer", "jobs"),
        )
    )
    rate, span, n = dice.whole(3, 15), dice.whole(30, 90, step=10), dice.whole(4, 9)
    dice.keep(rate * span / 60 / n, 0.5, 1.8)
    t, k = dice.whole(10, span - 10, step=5), dice.whole(2, n - 1)
    p, m = t / span, rate * t / 60
    binomial = dice.keep(math.comb(n, k) * p**k * (1 - p) ** (n - k), 0.02, 1)
    poisson = dice.keep(math.exp(-m) * m**k / math.factorial(k), 0.02, 1)
    guessed = math.exp(-n * p) * (n * p) ** k / math.factorial(k)
    if dice.pick([True, False]):
        question, answer = f"exactly {k} of them came in the first {t} of those minutes", binomial
        steps = [
            "The question is about a part of the interval whose count we know. By Theorem 2.3, "
            f"the {n} times are independent uniform points of it, and the rate plays no part.",
            f"Each falls in the first {t} minutes with the chance $p = {t}/{span} = {num(p)}$.",
            r"So their number is binomial, and the chance is $\binom{n}{k} p^k (1 - p)^{n-k} = "
            rf"{math.comb(n, k)} \times {num(p)}^{k} \times {num(1 - p)}^{n - k} = {num(answer)}$.",
        ]
        slips = [
            (poisson, f"That is the chance if nothing were known, but we know that {n} came."),
            (
                p**k * (1 - p) ** (n - k),
                f"That is the chance for one choice of which {k} came early. There are several.",
            ),
            (guessed, f"That takes the count to be Poisson, but it cannot be more than {n}."),
        ]
    else:
        question, answer = f"exactly {k} more come in the next {t} minutes", poisson
        steps = [
            "The question is about an interval that does not overlap the one whose count we know. "
            "By Theorem 2.2, the two counts are independent, so what was seen plays no part.",
            rf"The new count is Poisson with the mean $m = \lambda t = {rate} \times {t}/60 = "
            f"{num(m)}$.",
            rf"So the chance is $e^{{-m}} \frac{{m^k}}{{k!}} = e^{{-{num(m)}}} \times "
            f"{frac(f'{num(m)}^{k}', math.factorial(k))} = {num(answer)}$.",
        ]
        slips = [
            (binomial, f"That shares out the {n} already seen, but these minutes come after them."),
            (
                guessed,
                "That estimates the rate from the count. The rate is known, and luck does not "
                "change it.",
            ),
        ]
    return Problem(
        text=f"{story} as a Poisson process, at a known rate of {rate} an hour. In the last "
        f"{span} minutes there were exactly {n} {things}. Given this, what is the chance that "
        f"{question}?",
        answer=answer,
        unit="fraction",
        hint="Draw both intervals on a time line. Does one lie inside the other?",
        steps=steps,
        slips=slips,
    )


def wait_at_the_stop(dice: Dice) -> Problem:
    """Turning up at a random moment."""
    vehicles, where, least, most = dice.pick(
        (
            ("buses", "a stop", 8, 30),
            ("trams", "a stop", 5, 15),
            ("ferries", "a river crossing", 15, 40),
            ("shuttles", "an airport car park", 6, 20),
        )
    )
    mean = dice.whole(least, most)
    sd = dice.whole(2, 5 * mean // 4)
    scv = (sd / mean) ** 2
    wait = mean / 2 * (1 + scv)
    return Problem(
        text=f"The gaps between {vehicles} at {where} are independent and share one distribution, "
        f"with a mean of {mean} minutes and a standard deviation of {sd} minutes. You turn up at "
        "a random moment. How many minutes do you wait for the next one, on average?",
        answer=wait,
        unit="minutes",
        hint="You are more likely to land in a long gap than in a short one, so the variability "
        "of the gaps matters. Find their SCV.",
        steps=[
            r"The gaps have $\text{SCV} = \frac{\text{Var}(X)}{E[X]^2} = "
            f"{frac(f'{sd}^2', f'{mean}^2')} = {num(scv)}$.",
            r"By Theorem 2.7, $E[R] = \frac{E[X]}{2} (1 + \text{SCV}) = "
            rf"{frac(mean, 2)} \times (1 + {num(scv)}) = {num(wait)}$ minutes. With equal gaps "
            f"you would wait only {num(mean / 2)} minutes.",
        ],
        slips=[
            (mean / 2, "That is half the mean gap, which is the wait only if all gaps are equal."),
            (mean, "That is the mean gap, which is the wait only if the SCV of the gaps is 1."),
            (2 * wait, "That is the whole of the gap in which you land. You wait for part of it."),
            ((mean + sd) / 2, "That uses the coefficient of variation without squaring it."),
        ],
    )


def long_run_earnings(dice: Dice) -> Problem:
    """Earnings in the long run."""
    worker, job = dice.pick(
        (
            ("A locksmith", "call-out"),
            ("A van driver", "trip"),
            ("An interpreter", "booking"),
            ("A computer technician", "repair"),
        )
    )
    idle, p = dice.whole(10, 40, step=5), dice.number(0.4, 0.8, step=0.1)
    short, low = dice.whole(15, 40, step=5), dice.whole(20, 45, step=5)
    long, high = dice.whole(60, 150, step=10), dice.whole(55, 120, step=5)
    q = 1 - p
    reward, work = p * low + q * high, p * short + q * long
    answer = 60 * reward / (idle + work)
    return Problem(
        text=f"{worker} waits {idle} minutes on average for a {job}, does it, and then starts to "
        f"wait again. With probability {num(p)} a {job} takes {short} minutes and pays {low} "
        f"euros. Otherwise it takes {long} minutes and pays {high} euros. All the waits and "
        f"{job}s are independent. In the long run, how many "
        "euros does she earn in an hour, counting the time that she waits?",
        answer=answer,
        unit="euros an hour",
        hint="Choose a cycle after which everything starts afresh, and find its mean length.",
        steps=[
            f"A cycle is a wait and the {job} that follows it. Its mean length is $E[X] = {idle} + "
            rf"{num(p)} \times {short} + {num(q)} \times {long} = {num(idle + work)}$ minutes.",
            rf"Its mean reward is $E[Y] = {num(p)} \times {low} + {num(q)} \times {high} = "
            f"{num(reward)}$ euros.",
            f"By Theorem 2.6, she earns $E[Y]/E[X] = {num(reward)}/{num(idle + work)} = "
            f"{num(answer / 60)}$ euros a minute in the long run.",
            rf"That is $60 \times {num(answer / 60)} = {num(answer)}$ euros an hour.",
        ],
        slips=[
            (
                60 * (p * low / (idle + short) + q * high / (idle + long)),
                "That averages the rates of pay of the two kinds of cycle, and so forgets that a "
                "long one fills more of her time.",
            ),
            (60 * reward / work, "That is her pay for an hour of work, without the waits."),
            (reward, f"That is her mean pay for a {job}, and not for an hour."),
        ],
    )


def full_loads(dice: Dice) -> Problem:
    """Leaving when full."""
    thing, where, special, vehicle = dice.pick(
        (
            ("traveller", "a station", "is bound for the airport", "minibus"),
            ("parcel", "a sorting office", "is going abroad", "van"),
            ("sample", "a laboratory", "must go to cold storage", "trolley"),
            ("casting", "an inspection bench", "needs polishing", "cart"),
        )
    )
    first, second = dice.sample(range(10, 61, 2), 2)
    p, k = dice.number(0.15, 0.45, step=0.05), dice.whole(3, 10)
    rate = p * (first + second)
    gap = dice.keep(60 * k / rate, 6, 60)
    wait = gap / 2 * (1 + 1 / k)
    return Problem(
        text=f"Two independent Poisson streams of {thing}s reach {where}, at {first} and {second} "
        f"an hour. Each {thing} {special} with probability {num(p)}, independently of everything "
        f"else. As soon as {k} such {thing}s have gathered, a {vehicle} leaves with them, and an "
        "empty one takes its place. "
        "A supervisor turns up at a random moment, after this has gone on for a long time. On "
        f"average, how many minutes pass before she sees a {vehicle} leave?",
        answer=wait,
        unit="minutes",
        hint="Find the distribution of the gap between two departures. Then remember that she "
        "lands in a gap that is already under way.",
        steps=[
            f"By Theorem 2.4, the arrivals for the {vehicle} are a Poisson process with the rate "
            rf"$\lambda = {num(p)} \times ({first} + {second}) = {num(rate)}$ an hour.",
            f"By Theorem 2.2, their gaps are independent and exponential. A gap $X$ between "
            f"departures is the sum of $k = {k}$ of them, so it is an Erlang time.",
            rf"By Theorem 1.5, $E[X] = k/\lambda = {k}/{num(rate)}$ hours, or {num(gap)} minutes. "
            rf"The variance is $k/\lambda^2$, so $\text{{SCV}} = 1/k = 1/{k}$.",
            r"By Theorem 2.7, she waits $E[R] = \frac{E[X]}{2} (1 + \text{SCV}) = "
            rf"{frac(gap, 2)} \times (1 + 1/{k}) = {num(wait)}$ minutes on average.",
        ],
        slips=[
            (gap / 2, "That is half the mean gap, but she is more likely to land in a long gap."),
            (
                gap,
                "That is the mean gap between departures. It would be her wait if they were a "
                "Poisson process, but they are more regular.",
            ),
            (2 * wait, "That is the whole of the gap in which she lands, part of which is over."),
            (p * wait, f"That sends every arrival to the {vehicle}, but only some are for it."),
        ],
    )
