"""Problems for lecture 09: finite room and loss systems."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent
from .places import Place

_SMALL = (
    Place("a drive-through café", "car", "window", "service", (1.5, 2, 2.4, 3, 4)),
    Place("a barber's shop", "customer", "barber", "haircut", (11, 12, 13, 14, 16)),
    Place("a doctor's switchboard", "caller", "receptionist", "call", (2, 2.4, 3, 4, 4.5)),
    Place("a workshop", "part", "paint booth", "coat of paint", (3, 3.5, 4, 5, 6.5)),
    Place("a weather station", "message", "transmitter", "transmission", (0.6, 0.75, 1.2, 1.5)),
    Place("a tyre depot", "driver", "fitter", "tyre change", (7, 8, 9, 11, 12)),
)


def _room(dice: Dice, c: int, low: float, high: float) -> tuple[Place, int, float, str]:
    """Return a place at a load from `low` to `high`, its arrivals an hour, its minutes a service,
    and a story that gives them."""
    place = dice.pick(_SMALL)
    service = dice.pick(place.minutes)
    lam = dice.whole(3, round(120 * c / service))
    rho = dice.keep(lam * service / 60 / c, low, high)
    if c == 1:  # Nearer to 1, the closed forms lose too many figures on a calculator.
        dice.keep(abs(rho - 1), 0.14, 1)
    story = (
        f"At {place.name} with {'one' if c == 1 else c} {place.server}{'s' * (c > 1)}, "
        f"{place.customer}s arrive as a Poisson process at {lam} an hour. Each {place.service} "
        f"takes an independent exponential time with a mean of {count(service, 'minutes')}."
    )
    return place, lam, service, story


def _weights(a: float, c: int, room: int) -> list[float]:
    """The weights of the states of M/M/c/K, from the cut equations."""
    weights = [1.0]
    for n in range(1, room + 1):
        weights.append(weights[-1] * a / min(n, c))
    return weights


def _sum(terms: list[float]) -> str:
    return f"{' + '.join(map(num, terms))} = {num(math.fsum(terms))}"


def _moment(weights: list[float]) -> tuple[float, str]:
    """The sum of n times the weight of state n, and its terms written out."""
    terms = " + ".join(rf"{n} \times {num(w)}" for n, w in enumerate(weights) if n)
    return math.fsum(n * w for n, w in enumerate(weights)), terms


def loss_floor(dice: Dice) -> Problem:
    """The loss that no buffer cures."""
    device, items, times = dice.pick(
        (
            ("A radio link", "packets", (2, 2.5, 4, 5, 8, 10)),
            ("A camera's processor", "frames", (8, 10, 12.5, 16, 20, 25)),
            ("A particle detector's recorder", "events", (1, 1.25, 2, 2.5, 4)),
        )
    )
    service = dice.pick(times)
    mu = 1000 / service
    lam = dice.whole(45, round(2 * mu), 5)
    rho = dice.keep(lam / mu, 1.1, 1.9)
    return Problem(
        text=f"{device} is an M/M/1/K queue. It is offered {lam} {items} a second, and needs "
        f"{count(service, 'milliseconds')} on average for each. If its buffer is made larger and "
        f"larger, what does the fraction of {items} lost tend to?",
        answer=1 - 1 / rho,
        unit="fraction",
        hint="How many can leave each second, at the very most?",
        steps=[
            rf"Per second, $\mu = 1000/{num(service)} = {num(mu)}$, so the load is $\rho = "
            f"{lam}/{num(mu)} = {num(rho)}$. This is overload.",
            "With a huge buffer the server is hardly ever idle, so the loss falls to the floor of "
            rf"Theorem 9.2: $1 - 1/\rho = 1 - {num(mu)}/{lam} = {num(1 - 1 / rho)}$. Only more "
            "capacity can lower it.",
        ],
        slips=[
            (
                rho - 1,
                "That is the excess as a share of the capacity. The loss is a share of what is "
                "offered.",
            ),
            (1 / rho, "That is the fraction that gets through."),
            (
                0,
                "That holds only below a load of 1. Here more arrives than the server can ever "
                "finish.",
            ),
        ],
    )


def turned_away(dice: Dice) -> Problem:
    """The fraction turned away."""
    place, lam, service, story = _room(dice, 1, 0.5, 1.5)
    rho, places = lam * service / 60, dice.whole(2, 4)
    weights = _weights(rho, 1, places + 1)
    total = math.fsum(weights)
    loss = weights[-1] / total
    slips = [
        (
            weights[-2] / math.fsum(weights[:-1]),
            f"That takes K = {places}, but K also counts the one in service.",
        ),
        (1 - loss, "That is the fraction admitted."),
    ]
    if rho < 1:
        slips += [
            (weights[-1], "That is P(N ≥ K) in M/M/1, where those who find no room stay anyway."),
            (
                (1 - rho) * weights[-1],
                "That is P(N = K) in M/M/1. With the higher states gone, the rest must be "
                "rescaled to add up to 1.",
            ),
        ]
    return Problem(
        text=f"{story} There is room for {places} to wait, besides the one in service, and any "
        f"more are turned away. In the steady state, what fraction of {place.customer}s are "
        "turned away?",
        answer=loss,
        unit="fraction",
        hint="Find the load, and the most that the whole system can hold.",
        steps=[
            f"This is M/M/1/K, where $K = {places} + 1 = {places + 1}$ counts the one in service. "
            rf"The load is $\rho = {lam} \times {num(service)}/60 = {num(rho)}$.",
            r"By Theorem 9.1, $\pi_n$ is proportional to $\rho^n$, at any load. These weights add "
            f"up to ${_sum(weights)}$.",
            rf"By Theorem 9.2 the fraction lost is $\pi_K = {frac(weights[-1], total)} = "
            f"{num(loss)}$.",
        ],
        slips=slips,
    )


def time_inside(dice: Dice) -> Problem:
    """How long the admitted stay."""
    place, lam, service, story = _room(dice, 1, 0.6, 1.6)
    rho, room = lam * service / 60, dice.whole(3, 4)
    weights = _weights(rho, 1, room)
    total, (moment, terms) = math.fsum(weights), _moment(weights)
    number, admitted = moment / total, lam * (1 - weights[-1] / total)
    stay = 60 * number / admitted
    slips = [
        (
            60 * number / lam,
            "That divides L by the offered rate, but those turned away never enter.",
        ),
        (stay - service, "That is the wait before service, and not the whole stay."),
        (
            (number + 1) * service,
            "That lets an admitted arrival find L others, but it never finds the system full.",
        ),
    ]
    if rho < 1:
        slips += [(service / (1 - rho), "That is what M/M/1 gives, with room for everyone.")]
    return Problem(
        text=f"{story} The system holds at most {room}, the one in service included, and any more "
        "are turned away. In the steady state, how many minutes does an admitted "
        f"{place.customer} spend in the system on average?",
        answer=stay,
        unit="minutes",
        hint="Find the mean number present, and then use Little's law with the rate of those who "
        "get in.",
        steps=[
            rf"This is M/M/1/{room} with $\rho = {lam} \times {num(service)}/60 = {num(rho)}$. By "
            r"Theorem 9.1 the states have the weights $\rho^n$, which add up to "
            f"${_sum(weights)}$.",
            rf"The mean number present is $L = \sum n\pi_n = ({terms})/{num(total)} = "
            f"{num(number)}$.",
            rf"The admitted rate is $\lambda_{{\text{{in}}}} = \lambda(1 - \pi_K) = {lam} \times "
            f"(1 - {num(weights[-1])}/{num(total)}) = {num(admitted)}$ an hour.",
            r"By Theorem 9.3, $W = L/\lambda_{\text{in}}$, which in minutes is $60 \times "
            f"{num(number)}/{num(admitted)} = {num(stay)}$.",
        ],
        slips=slips,
    )


def admitted_wait(dice: Dice) -> Problem:
    """Who waits, with several servers and little room?"""
    c = dice.whole(2, 3)
    room = dice.whole(c + 1, 5)
    place, lam, service, story = _room(dice, c, 0.5, 1.3)
    a = lam * service / 60
    weights = _weights(a, c, room)
    total, inside, waiting = math.fsum(weights), math.fsum(weights[:-1]), math.fsum(weights[c:-1])
    return Problem(
        text=f"{story} There is one line, with room for {room - c} to wait besides those in "
        "service, and any more are turned away. In the steady state, what fraction of the "
        f"admitted {place.customer}s have to wait?",
        answer=waiting / inside,
        unit="fraction",
        hint="Write down the weight of each state. In which states is an arrival admitted, and in "
        "which of those must it wait?",
        steps=[
            f"This is M/M/{c}/{room}, as $K$ counts those in service. The offered load is $a = "
            rf"{lam} \times {num(service)}/60 = {num(a)}$.",
            rf"By Theorem 9.5 each weight is the one before times $a/\min(n, {c})$. For states 0 "
            f"to {room} they are ${', '.join(map(num, weights))}$.",
            "By PASTA, arrivals find the states in these proportions. As in Theorem 9.4, being "
            f"admitted rules out state {room}. The rest weigh ${_sum(weights[:-1])}$.",
            f"Of that weight, ${num(waiting)}$ has every server busy. So the fraction who wait is "
            f"${frac(waiting, inside)} = {num(waiting / inside)}$.",
        ],
        slips=[
            (waiting / total, "That is a fraction of all arrivals, and not of those admitted."),
            (
                (waiting + weights[-1]) / total,
                "That is the chance of finding every server busy, which includes those turned "
                "away.",
            ),
            (weights[-1] / total, "That is the fraction turned away."),
            (
                (waiting + weights[-1]) / inside,
                "That counts those who find the system full as waiting, but they are turned away.",
            ),
        ],
    )


def all_busy(dice: Dice) -> Problem:
    """Choose the model: when every server is taken."""
    name, customer, server, minutes = dice.pick(
        (
            ("A motorway stop", "driver", "charger", (18, 22, 25, 28, 32, 35)),
            ("A library", "reader", "computer", (14, 16, 18, 21, 24, 27)),
            ("A lakeside kiosk", "visitor", "kayak", (25, 30, 35, 40, 45, 50)),
            ("A launderette", "customer", "dryer", (20, 24, 28, 32, 36, 40)),
        )
    )
    c, service = dice.whole(2, 4), dice.pick(minutes)
    lam = dice.whole(2, round(60 * c / service))
    a = lam * service / 60
    rho = dice.keep(a / c, 0.4, 0.9)
    weights = _weights(a, c, c)
    total = math.fsum(weights)
    loss = weights[-1] / total
    wait = loss / (1 - rho + rho * loss)
    terms = (
        rf"The offered load is $a = {lam} \times {num(service)}/60 = {num(a)}$. The terms "
        f"$a^n/n!$ up to $n = {c}$ add up to ${_sum(weights)}$."
    )
    law = "an independent exponential time with a mean of"
    if dice.pick((True, True, False)):
        law = dice.pick((law, "exactly", "an independent time, not exponential, with a mean of"))
        fate, fact = "goes elsewhere and does not come back", "leaves at once"
        answer, rival = loss, (wait, "That is Erlang C, which lets a line form")
        steps = [
            f"Nobody waits, so this is a loss system with {c} servers. By Theorem 9.7, only the "
            "mean of the service time matters.",
            terms,
            f"By Theorem 9.6, $B({c}, a) = {frac(weights[-1], total)} = {num(answer)}$.",
        ]
    else:
        fate, fact = "stays until one is free, however long it takes", "waits"
        answer, rival = wait, (loss, "That is Erlang B, which has no line")
        steps = [
            f"Nobody is lost, so Erlang B (Theorem 9.6) is not the answer. This is M/M/{c}, and "
            "we need Erlang C.",
            terms,
            rf"So $B_c = {frac(weights[-1], total)} = {num(loss)}$. With $\rho = a/c = "
            rf"{num(rho)}$, Theorem 8.5 gives $C = B_c/(1 - \rho + \rho B_c) = "
            f"{num(loss)}/{num(loss / wait)} = {num(answer)}$.",
        ]
    here = f"Here a {customer} who finds none free {fact}."
    return Problem(
        text=f"{name} has {c} {server}s, and {customer}s come as a Poisson process at {lam} an "
        f"hour. Each needs a {server} for {law} {num(service)} minutes. A "
        f"{customer} who finds none free {fate}. In the long run, what fraction of {customer}s "
        "find none free?",
        answer=answer,
        unit="fraction",
        hint="What becomes of someone who finds every server taken? That decides which states the "
        "system has.",
        steps=steps,
        slips=[
            (rival[0], f"{rival[1]}. {here}"),
            (
                1 - math.exp(-a) * math.fsum(weights[:-1]),
                f"That is the Poisson tail of M/M/∞, where everyone starts at once. {here}",
            ),
        ],
    )


def sizing_the_room(dice: Dice) -> Problem:
    """Loss against delay."""
    place, lam, service, story = _room(dice, 1, 0.45, 0.86)
    rho, limit = lam * service / 60, dice.number(0.04, 0.25, 0.01)
    room = dice.whole(3, 5)
    weights = _weights(rho, 1, room)
    losses = [w / math.fsum(weights[: n + 1]) for n, w in enumerate(weights)]
    dice.keep(limit, 1.03 * losses[room], 0.97 * losses[room - 1])
    total, (moment, terms) = math.fsum(weights), _moment(weights)
    number, admitted = moment / total, lam * (1 - losses[room])
    stay = 60 * number / admitted
    smaller = _moment(weights[:-1])[0] / math.fsum(weights[:-2])
    return Problem(
        text=f"{story} Those who find the system full are lost. The manager will provide just "
        f"enough room to lose at most {percent(limit)} in the steady state. With that room, "
        f"how many minutes will an admitted {place.customer} wait on average before the "
        f"{place.service} starts?",
        answer=stay - service,
        unit="minutes",
        hint="Work out the loss with room for 1, 2, 3 and so on in all, until it is small enough.",
        steps=[
            rf"This is M/M/1/K with $\rho = {lam} \times {num(service)}/60 = {num(rho)}$. By "
            r"Theorems 9.1 and 9.2 the loss is $\pi_K = \rho^K/(1 + \rho + \cdots + \rho^K)$.",
            f"For $K = 1$ to ${room}$ the losses are ${', '.join(map(num, losses[1:]))}$. The "
            f"first within ${num(limit)}$ is at $K = {room}$.",
            rf"Then the weights $\rho^n$ add up to ${num(total)}$, and $L = "
            f"({terms})/{num(total)} = {num(number)}$.",
            rf"The admitted rate is $\lambda_{{\text{{in}}}} = {lam} \times (1 - "
            rf"{num(losses[room])}) = {num(admitted)}$ an hour. By Theorem 9.3, $W = 60 \times "
            f"{num(number)}/{num(admitted)} = {num(stay)}$ minutes.",
            f"Take away the service: $W_q = {num(stay)} - {num(service)} = {num(stay - service)}$ "
            "minutes. More room would lose fewer, but lengthen this wait.",
        ],
        slips=[
            (stay, "That is the time in the system, which includes the service."),
            (
                60 * number / lam - service,
                "That divides L by the offered rate, but those who are lost never enter.",
            ),
            (
                60 * smaller / lam - service,
                "That is the wait with one place too few, when the loss is still over the limit.",
            ),
            (rho * service / (1 - rho), "That is what M/M/1 gives, with room for everyone."),
        ],
    )
