"""Problems for lecture 01: the exponential and Poisson distributions."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import frac, num, percent

_EVENTS = (  # what happens, one such event, and the highest believable rate per hour
    ("Calls reach a fire brigade", "call", 15),
    ("Ambulances reach a hospital", "ambulance", 12),
    ("Bats fly past a detector", "bat", 40),
    ("Cars pass a farm gate", "car", 30),
    ("Orders reach an online bookshop", "order", 50),
    ("Errors appear in a server's log", "error", 25),
)


def next_arrival(dice: Dice) -> Problem:
    """The wait for the next event."""
    story, event, most = dice.pick(_EVENTS)
    rate, t = dice.whole(3, most), dice.whole(2, 25)
    m = dice.keep(rate * t / 60, 0.15, 3)
    tail, muddled = math.exp(-m), math.exp(-t / rate)
    soon = dice.pick([True, False])
    answer = 1 - tail if soon else tail
    return Problem(
        text=f"{story} at random, like the clicks of a Geiger counter, {rate} an hour on average. "
        f"What is the chance that the wait for the next {event} is "
        f"{'shorter' if soon else 'longer'} than {t} minutes?",
        answer=answer,
        unit="fraction",
        hint="The wait is exponential. First put its rate and the time in the same unit.",
        steps=[
            rf"The rate is $\lambda = {rate}/60$ a minute, and $t = {t}$ minutes, so "
            rf"$\lambda t = {rate} \times {t}/60 = {num(m)}$.",
            rf"By Theorem 1.2, the wait $X$ has $P(X > t) = e^{{-\lambda t}} = e^{{-{num(m)}}} = "
            f"{num(tail)}$."
            + f" A shorter wait has the chance $1 - {num(tail)} = {num(answer)}$."
            * soon,
        ],
        slips=[
            (1 - answer, f"That is the chance that the wait is {'longer' if soon else 'shorter'}."),
            (m, f"That is λt, the mean number of {event}s in that time, which is not a chance."),
            (
                1 - muddled if soon else muddled,
                f"That takes {rate} for the mean wait in minutes, but it is a rate per hour.",
            ),
        ],
    )


def exact_count(dice: Dice) -> Problem:
    """The chance of a count."""
    story, event, most = dice.pick(_EVENTS)
    rate, t, k = dice.whole(3, most), dice.whole(5, 45, step=5), dice.whole(2, 6)
    m = dice.keep(rate * t / 60, k / 3, k + 3)
    chances = [math.exp(-m) * m**j / math.factorial(j) for j in range(k + 1)]
    hourly = math.exp(-rate) * rate**k / math.factorial(k)
    return Problem(
        text=f"{story} at random, like the clicks of a Geiger counter, {rate} an hour on average. "
        f"What is the chance of exactly {k} {event}s in the next {t} minutes?",
        answer=chances[k],
        unit="fraction",
        hint=f"The count is Poisson. Start with the mean number of {event}s in {t} minutes.",
        steps=[
            rf"The mean count in {t} minutes is $m = \lambda t = {rate} \times {t}/60 = {num(m)}$.",
            rf"By Theorem 1.1, $P(N = k) = e^{{-m}} \frac{{m^k}}{{k!}}$, so $P(N = {k}) = "
            rf"e^{{-{num(m)}}} \times {frac(f'{num(m)}^{k}', math.factorial(k))} = "
            f"{num(chances[k])}$.",
        ],
        slips=[
            (math.fsum(chances), f"That is the chance of at most {k}, and not of exactly {k}."),
            (math.exp(-m) * m**k, "That is the Poisson formula with no division by the factorial."),
            (m, "That is the mean count, which is not a chance."),
            # At a higher rate this is nearly 0, which nobody would hand in.
            *[(hourly, f"That is the chance for a whole hour, not {t} minutes.")] * (rate <= 15),
        ],
    )


def time_left(dice: Dice) -> Problem:
    """A time that is under way."""
    what, unit, least, most = dice.pick(
        (
            ("a call to a tax office", "minutes", 4, 15),
            ("a bird's visit to a feeder", "seconds", 10, 40),
            ("a job on a supercomputer", "hours", 3, 12),
            ("a patient's stay on a ward", "days", 3, 10),
            ("a power cut in a village", "minutes", 20, 50),
        )
    )
    mean = dice.whole(least, most)
    past, left = dice.whole(2, 2 * mean), dice.whole(2, 2 * mean)
    answer = math.exp(-dice.keep(left / mean, 0.15, 2))
    return Problem(
        text=f"The length of {what} is exponential, with a mean of {mean} {unit}. One has lasted "
        f"{past} {unit} so far, and is still going on. What is the chance that it lasts more "
        f"than {past + left} {unit} in all?",
        answer=answer,
        unit="fraction",
        hint="Ask how much longer it must last. What distribution does the time left have?",
        steps=[
            f"The time left must exceed $t = {past + left} - {past} = {left}$ {unit}.",
            "By Theorem 1.3, the time left is exponential with the same rate as a fresh one, "
            rf"$\lambda = 1/{mean}$, however long it has lasted already.",
            rf"So the chance is $e^{{-\lambda t}} = e^{{-{left}/{mean}}} = {num(answer)}$.",
        ],
        slips=[
            (
                math.exp(-(past + left) / mean),
                f"That is the chance for one that has only just begun. This one is known to have "
                f"lasted {past} {unit} already.",
            ),
            (1 - answer, "That is the chance that it is over by then."),
            (math.exp(-past / mean), "That is the chance of lasting as long as it already has."),
        ],
    )


def mixed_jobs(dice: Dice) -> Problem:
    """The variability of a mix."""
    where, job, slow, unit = dice.pick(
        (
            ("a database server", "request", "reports", "milliseconds"),
            ("a help desk", "call", "complaints", "minutes"),
            ("an office printer", "job", "booklets", "seconds"),
            ("a garage", "repair", "overhauls", "hours"),
        )
    )
    p, short = dice.number(0.05, 0.4, step=0.05), dice.whole(2, 6)
    long = dice.whole(3 * short, 8 * short)
    q = 1 - p
    mean = p * long + q * short
    square = 2 * (p * long**2 + q * short**2)
    scv = square / mean**2 - 1
    return Problem(
        text=f"At {where}, {percent(p)} of the {job}s are {slow}, which take an exponential "
        f"time with a mean of {long} {unit}. The rest take an exponential time with a mean of "
        f"{short} {unit}. What is the squared coefficient of variation (SCV) of the time taken by "
        f"a {job} picked at random?",
        answer=scv,
        hint="Means and mean squares can be averaged over the two kinds, but variances cannot.",
        steps=[
            rf"Averaging over the two kinds, $E[X] = {num(p)} \times {long} + {num(q)} \times "
            f"{short} = {num(mean)}$.",
            "By Theorem 1.2, the mean square of an exponential time is twice the square of its "
            rf"mean. So $E[X^2] = {num(p)} \times 2 \times {long}^2 + {num(q)} \times 2 \times "
            f"{short}^2 = {num(square, 5)}$.",
            r"By Definition 1.6, $\text{SCV} = \frac{E[X^2]}{E[X]^2} - 1 = "
            f"{frac(num(square, 5), f'{num(mean)}^2')} - 1 = {num(scv)}$. The mix is more "
            "variable than either kind alone, whose SCV is 1.",
        ],
        slips=[
            (1, "That is the SCV of each kind alone. A mix of exponentials is not exponential."),
            (scv + 1, "That has the mean square on top, where the SCV has the variance."),
            (
                square / 2 / mean**2,
                "That averages the two variances, and misses the spread between the two kinds.",
            ),
            (
                square / 2 / mean**2 - 1,
                "That is the SCV if each kind took exactly its mean. Each kind varies too.",
            ),
        ],
    )


def mission(dice: Dice) -> Problem:
    """Will it last?"""
    thing, part, unit, step = dice.pick(
        (
            ("A weather buoy's radio system", "transmitter", "days", 20),
            ("A satellite's pointing system", "gyroscope", "months", 5),
            ("A polar station's heating system", "burner", "weeks", 4),
            ("A mine's drainage system", "pump", "days", 10),
        )
    )
    n, life, t = dice.whole(2, 3), step * dice.whole(4, 20), step * dice.whole(2, 20)
    m = dice.keep(t / life, 0.3, 1.3)
    one = math.exp(-m)
    terms = ["1", num(m), frac(f"{num(m)}^2", 2)][:n]
    every = "Both" if n == 2 else "All of them"
    # Each design: how the story tells it, the same in short, its chance, and how to find that.
    designs = [
        (
            f"{every} run from the start, and the system stops as soon as one fails.",
            "the first failure is the end",
            math.exp(-n * m),
            f"The first failure is the end, so this is a race of {n} clocks. By Theorem 1.4 their "
            rf"rates add, and the chance is $e^{{-{n} \lambda t}}$.",
            rf"e^{{-{n} \times {num(m)}}}",
        ),
        (
            "Only one runs at a time, and the next takes over when it fails, until none is left. "
            "A spare cannot fail while it waits.",
            "the spares wait their turn",
            one * math.fsum(m**j / math.factorial(j) for j in range(n)),
            "The lives follow one another, so they add up to an Erlang time. By Theorem 1.5, the "
            rf"chance is $\sum_{{j=0}}^{n - 1} e^{{-\lambda t}} (\lambda t)^j / j!$.",
            rf"e^{{-{num(m)}}} \times \left({' + '.join(terms)}\right)",
        ),
        (
            f"{every} run from the start, and the system works while at least one does.",
            "all run at once and any one is enough",
            1 - (1 - one) ** n,
            "The system stops only when all have failed. By Theorem 1.2, each has failed by time "
            r"$t$ with the chance $1 - e^{-\lambda t}$. By independence, the system is still "
            rf"working with the chance $1 - (1 - e^{{-\lambda t}})^{n}$.",
            f"1 - (1 - e^{{-{num(m)}}})^{n}",
        ),
    ]
    (story, fact, answer, reason, working), *rivals = dice.sample(designs, 3)
    return Problem(
        text=f"{thing} has {n} {part}s, which cannot be repaired. Their running lives are "
        f"independent and exponential, each with a mean of {life} {unit}. {story} What is the "
        f"chance that the system is still working after {t} {unit}?",
        answer=dice.keep(answer, 0.02, 0.97),
        unit="fraction",
        hint="Is the life of the whole the shortest of the lives, the longest, or their sum?",
        steps=[
            rf"A running {part} fails at the rate $\lambda = 1/{life}$, so "
            rf"$\lambda t = {t}/{life} = {num(m)}$.",
            reason,
            f"That comes to ${working} = {num(answer)}$, against {num(one)} for a single {part}.",
        ],
        slips=[
            (one, f"That is the chance for a single {part}, but there are {n}."),
            (
                math.exp(-m / n),
                f"That takes the system's life to be exponential with {n} times the mean, but it "
                "is not.",
            ),
            *((x, f"That is the chance if {case}. Here {fact}.") for _, case, x, _, _ in rivals),
        ],
    )


def next_in_line(dice: Dice) -> Problem:
    """Next in line for two servers."""
    where, server, least, most = dice.pick(
        (
            ("a barber's shop", "barber", 10, 22),
            ("a bank", "adviser", 6, 18),
            ("a phone shop", "assistant", 5, 15),
            ("an airline's desk", "agent", 3, 9),
            ("a clinic", "doctor", 7, 16),
        )
    )
    quick = dice.whole(least, most)
    slow, past = dice.whole(quick + 2, 5 * quick // 2), dice.whole(2, quick - 1)
    total = 1 / quick + 1 / slow
    wait, p = 1 / total, slow / (quick + slow)
    service = p * quick + (1 - p) * slow
    return Problem(
        text=f"At {where}, one {server} takes {quick} minutes on average to see a person, and the "
        f"other takes {slow} minutes. All these times are independent and exponential. Each has "
        f"been seeing someone for the last {past} minutes. You are next, and will go to "
        "whichever is free first. On average, how many minutes from now will you be finished?",
        answer=wait + service,
        unit="minutes",
        hint="Your time is a wait and then a service. A race decides how long the wait is, and "
        "whose service you get.",
        steps=[
            f"By Theorem 1.3, the past {past} minutes do not matter. The two times left are "
            rf"exponential, with the rates $\lambda_1 = 1/{quick}$ and $\lambda_2 = 1/{slow}$ a "
            "minute.",
            r"By Theorem 1.4, the first of them ends at the rate $\lambda_1 + \lambda_2 = "
            f"{num(total)}$ a minute, so you wait $1/{num(total)} = {num(wait)}$ minutes on "
            "average.",
            rf"You get the quicker {server} with the chance $\frac{{\lambda_1}}{{\lambda_1 + "
            rf"\lambda_2}} = {frac(1 / quick, total)} = {num(p)}$.",
            rf"So your own service has the mean ${num(p)} \times {quick} + {num(1 - p)} \times "
            f"{slow} = {num(service)}$ minutes.",
            f"The wait and the service add up to ${num(wait)} + {num(service)} = "
            f"{num(wait + service)}$ minutes.",
        ],
        slips=[
            (wait, "That is your wait alone, without your own service."),
            (service, "That is your own service alone, without the wait before it."),
            (
                wait + (quick + slow) / 2,
                f"That gives you each {server} half the time, but the quicker one is more often "
                "free first.",
            ),
            (
                wait + service - past,
                "That takes off the time already spent, but an exponential time has no memory.",
            ),
        ],
    )
