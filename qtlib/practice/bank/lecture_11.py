"""Problems for lecture 11: M/G/∞."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, listed, num

# A place with room for all, those who stay there, the unit of a stay, and a believable mean stay.
_STAYS = (
    ("a stubble field", "birds", "minute", 2, 6),
    ("a lake", "geese", "hour", 3, 9),
    ("a hospital ward", "patients", "day", 3, 8),
    ("a web page", "readers", "minute", 2, 7),
    ("a marina", "yachts", "day", 2, 6),
    ("a lorry park", "lorries", "hour", 2, 8),
)


def _place(dice: Dice, low: float, high: float) -> tuple[str, str, float, int, str]:
    """Return who stays, the unit, a rate from `low` to `high`, a mean stay, and a story."""
    name, who, unit, shortest, longest = dice.pick(_STAYS)
    lam = dice.number(low, high, 0.1)
    story = (
        f"{who.capitalize()} come to {name} as a Poisson process at {num(lam)} per {unit}. There "
        "is room for all, and their stays are independent."
    )
    return who, unit, lam, dice.whole(shortest, longest), story


def number_present(dice: Dice) -> Problem:
    """The number present in the long run."""
    who, unit, lam, mean, story = _place(dice, 0.3, 2)
    sd, n = dice.whole(1, 2 * mean), dice.whole(2, 7)
    dice.need(sd != mean)
    a = dice.keep(lam * mean, 1.2, 7)
    terms = [math.exp(-a) * a**k / math.factorial(k) for k in range(n + 1)]
    chance = dice.keep(terms[n], 0.03, 1)
    return Problem(
        text=f"{story} A stay has a mean of {count(mean, unit)} and a standard deviation of "
        f"{count(sd, unit)}. In the long run, for what fraction of the time are exactly {n} {who} "
        "there?",
        answer=chance,
        unit="fraction",
        hint="Nobody waits for anybody else. Which facts about a stay still matter in the long "
        "run?",
        steps=[
            rf"This is M/G/∞, with the offered load $a = \lambda E[S] = {num(lam)} \times {mean} "
            f"= {num(a)}$. The standard deviation plays no part.",
            rf"By Theorem 11.3 the number present is Poisson, so $\pi_{n} = e^{{-a}}a^n/n! = "
            rf"e^{{-{num(a)}}} \times {num(a)}^{n}/{math.factorial(n)} = {num(chance)}$.",
        ],
        slips=[
            (math.fsum(terms), f"That is the chance of at most {n}, and not of exactly {n}."),
            (
                math.exp(-lam) * lam**n / math.factorial(n),
                f"That is the chance that {n} arrive in one {unit}. The number present depends on "
                "the stay too.",
            ),
        ],
    )


def peak_lag(dice: Dice) -> Problem:
    """How late the crowd peaks."""
    arrivals, season, crowd, unit, low, high = dice.pick(
        (
            ("Admissions to a region's hospitals", "a winter", "patients", "days", 4, 12),
            ("Entries to a museum", "a day", "visitors", "minutes", 35, 80),
            ("Arrivals of birds at an estuary", "an autumn", "birds", "days", 3, 10),
            ("Log-ins to a game", "an evening", "players", "minutes", 15, 50),
        )
    )
    mean = dice.whole(low, high)
    sd = dice.whole(math.ceil(0.3 * mean), math.floor(1.3 * mean))
    square = mean**2 + sd**2
    lag = square / (2 * mean)
    return Problem(
        text=f"{arrivals} are a Poisson process whose rate rises slowly and smoothly to one peak "
        f"in the course of {season}, and then falls. There is room for all. Stays are "
        f"independent, with a mean of {mean} {unit} and a standard deviation of "
        f"{count(sd, unit)}. By the rule for a slowly changing rate, how many {unit} after the "
        f"peak in arrivals is the mean number of {crowd} present at its highest?",
        answer=lag,
        unit=unit,
        hint="The crowd reflects the arrival rate of about one mean age ago. Start with the mean "
        "square of a stay.",
        steps=[
            rf"The mean square of a stay is $E[S^2] = E[S]^2 + \text{{Var}}(S) = {mean}^2 + "
            f"{sd}^2 = {square}$.",
            r"By Approximation 11.6 the lag is about the mean age, $E[R] = \frac{E[S^2]}{2E[S]} = "
            f"{frac(square, 2 * mean)} = {num(lag)}$ {unit}. The crowd is still growing when "
            "arrivals begin to fall.",
        ],
        slips=[
            (mean / 2, "That is half a mean stay, which is the lag only if all stays are equal."),
            (mean, "That is the mean stay, but the lag is the mean age of those present."),
            (sd**2 / (2 * mean), "That puts the variance of a stay where its mean square belongs."),
        ],
    )


def filling_up(dice: Dice) -> Problem:
    """Filling up from empty."""
    name, who, unit = dice.pick(
        (
            ("A new campsite", "Tents", "day"),
            ("A new car park at a station", "Cars", "hour"),
            ("A new chat room", "Members", "minute"),
            ("A new dog hotel", "Dogs", "day"),
        )
    )
    lam, stays = dice.whole(3, 15), [dice.whole(1, 3), dice.whole(4, 7), dice.whole(9, 14)]
    first, second = dice.whole(2, 5), dice.whole(1, 4)
    shares = [first / 10, second / 10, (10 - first - second) / 10]
    t = dice.whole(stays[0] + 1, stays[2] - 1)
    used = math.fsum(p * min(s, t) for p, s in zip(shares, stays, strict=True))
    mean = math.fsum(p * s for p, s in zip(shares, stays, strict=True))
    terms = " + ".join(rf"{num(p)} \times {min(s, t)}" for p, s in zip(shares, stays, strict=True))
    return Problem(
        text=f"{name} opens empty, with room for all. {who} arrive as a Poisson process at {lam} "
        f"per {unit}. Independently, each stays for exactly {stays[0]}, {stays[1]} or {stays[2]} "
        f"{unit}s, with the probabilities {listed(shares)} respectively. What is the mean number "
        f"present {t} {unit}s after opening?",
        answer=lam * used,
        unit=who.lower(),
        hint=f"Nobody has yet been there for more than {t} {unit}s. Start by cutting each longer "
        "stay down to that length.",
        steps=[
            r"This is M/G/∞, started empty. By Theorem 11.4 the mean count is $m(t) = \lambda "
            rf"E[\min(S, t)]$, with $t = {t}$.",
            rf"Cut each stay off at {t}, and then average: $E[\min(S, t)] = {terms} = "
            f"{num(used)}$.",
            rf"So $m({t}) = {lam} \times {num(used)} = {num(lam * used)}$, on its way to the "
            f"steady state's ${num(lam * mean)}$.",
        ],
        slips=[
            (
                lam * mean,
                "That is the steady-state mean. The long stayers have not yet had time to "
                "accumulate.",
            ),
            (lam * t, "That is the mean number who have come, but some have left."),
            (
                lam * t * math.fsum(p for p, s in zip(shares, stays, strict=True) if s > t),
                f"That counts only stays of over {t} {unit}s. A short one that began lately is "
                "still going on too.",
            ),
            (
                lam * mean * (1 - math.exp(-t / mean)),
                "That is for exponential stays. Before the steady state, the shape of a stay "
                "matters, as well as its mean.",
            ),
        ],
    )


def nobody_there(dice: Dice) -> Problem:
    """Choose the model: do they get in each other's way?"""
    name, who, verb, shortest, longest = dice.pick(
        (
            ("a waterhole", "Antelopes", "drink", 3, 9),
            ("a viewing platform", "Walkers", "admire the view", 2, 8),
            ("a museum's giant puzzle", "Visitors", "play", 2, 6),
        )
    )
    mean = dice.number(shortest, longest, 0.1)
    lam, sd = dice.whole(3, 27), dice.whole(1, 2 * shortest)
    a = dice.keep(lam * mean / 60, 0.35, 0.9)
    rivals = {
        "M/G/∞": (math.exp(-a), "nobody delays another"),
        "M/G/1": (1 - a, "they take turns"),
        "a loss system": (1 / (1 + a), "those who find it taken leave"),
    }
    model = dice.pick(list(rivals))
    answer, fact = rivals.pop(model)
    if model == "M/G/∞":
        rule = f"Any number can {verb} at once, and none delays another."
        which = "Nobody waits and nobody is lost, so this is M/G/∞."
        last = (
            rf"By Theorem 11.3 the count is Poisson, so $\pi_0 = e^{{-a}} = e^{{-{num(a)}}} = "
            f"{num(answer)}$."
        )
    elif model == "M/G/1":
        rule = f"Only one can {verb} at a time, and the others wait their turn."
        which = "They take turns at one server, so Theorem 11.3 does not apply. This is M/G/1."
        last = (
            rf"The load is $\rho = a$, so by Theorem 10.1, $\pi_0 = 1 - {num(a)} = {num(answer)}$."
        )
    else:
        rule = f"Only one can {verb} at a time, and any who come meanwhile leave at once for good."
        which = (
            "Some are lost, so Theorem 11.3 does not apply. This is a loss system with one server."
        )
        last = (
            rf"By Theorems 9.6 and 9.7, $\pi_0 = 1 - B(1, a) = 1/(1 + a) = 1/{num(1 + a)} = "
            f"{num(answer)}$."
        )
    return Problem(
        text=f"{who} come to {name} as a Poisson process at {lam} an hour. Each wants to spend an "
        f"independent time there, with a mean of {num(mean)} minutes and a standard deviation of "
        f"{count(sd, 'minutes')}. {rule} In the long run, for what fraction of the time is the "
        "place deserted?",
        answer=answer,
        unit="fraction",
        hint="What happens to one who comes while another is there?",
        steps=[
            which,
            rf"Only the mean time matters. The offered load is $a = \lambda E[S] = {lam} \times "
            f"{num(mean)}/60 = {num(a)}$.",
            last,
        ],
        slips=[
            (value, f"That assumes {rival}, in which {theirs}, but here {fact}.")
            for rival, (value, theirs) in rivals.items()
        ],
    )


def long_stayers(dice: Dice) -> Problem:
    """Counting the points in a region."""
    who, unit, lam, mean, story = _place(dice, 0.4, 4)
    longest = 2 * mean
    age = dice.whole(2, longest - 2)
    side = longest - age
    area = side**2 / (2 * longest)
    m = dice.keep(lam * area, 0.5, 4)
    none = math.exp(-m)
    chance = 1 - none * (1 + m)
    ever = lam * mean * side / longest
    return Problem(
        text=f"{story} A stay is uniform between 0 and {longest} {unit}s. At a given moment in "
        f"the steady state, what is the probability that at least 2 of the {who} present have "
        f"already been there for more than {age} {unit}s?",
        answer=chance,
        unit="fraction",
        hint="Draw each arrival as a point (arrival time, stay), and shade those that came long "
        "enough ago and are still there.",
        steps=[
            f"One who came $x$ {unit}s ago is still there with probability $1 - G(x) = 1 - "
            f"x/{longest}$, and we want the ages $x$ from {age} to {longest}.",
            rf"The area under that tail is a triangle: $\int_{{{age}}}^{{{longest}}} (1 - "
            rf"G(x))\,dx = \frac{{1}}{{2}} \times {side} \times {frac(side, longest)} = "
            f"{num(area)}$.",
            f"By Theorem 11.2 the number in this region is Poisson, with mean $m = {num(lam)} "
            rf"\times {num(area)} = {num(m)}$.",
            f"Take away the chances of 0 and 1, to get $1 - e^{{-m}}(1 + m) = 1 - {num(none)}(1 + "
            f"{num(m)}) = {num(chance)}$.",
        ],
        slips=[
            (1 - none, "That is the chance of at least one, and not of at least two."),
            (
                1 - math.exp(-ever) * (1 + ever),
                f"That uses the chance that a whole stay exceeds {age} {unit}s. What counts is "
                "the time spent there so far.",
            ),
            (m, "That is the mean number of them, and not a probability."),
        ],
    )


def after_a_rush(dice: Dice) -> Problem:
    """Room for a rush."""
    name, who, things, low, high = dice.pick(
        (
            ("A skating rink", "Skaters", "pairs of skates", 40, 75),
            ("A swimming pool", "Swimmers", "lockers", 35, 70),
            ("A gallery", "Visitors", "audio guides", 45, 90),
            ("An exam revision site", "Students", "licences", 25, 60),
        )
    )
    mean, quiet, rush = dice.whole(low, high, 5), dice.whole(60, 180, 30), dice.whole(20, 60, 10)
    before = dice.whole(20, 60, 5)
    during = dice.whole(2 * before, 4 * before, 10)
    recent, whole = math.exp(-rush / mean), math.exp(-(rush + quiet) / mean)
    young, old = during * mean / 60 * (1 - recent), before * mean / 60 * (recent - whole)
    m, steady = young + old, during * mean / 60
    answer = m + 2 * math.sqrt(m)
    return Problem(
        text=f"{name} opens empty. {who} come as a Poisson process, at {before} an hour for the "
        f"first {quiet} minutes and then at {during} an hour for a rush of {rush} minutes. Nobody "
        f"waits, and stays are independent and exponential with a mean of {mean} minutes. The "
        f"manager wants enough {things} for the mean number present at the end of the rush, plus "
        "two standard deviations. How many is that? Do not round to a whole number.",
        answer=answer,
        unit=things,
        hint="Add up over ages. Those who came recently came at one rate, and the older ones at "
        "another.",
        steps=[
            r"By Theorem 11.5, $m = \int \lambda(t - x)(1 - G(x))\,dx$, with $1 - G(x) = "
            f"e^{{-x/{mean}}}$. Ages up to {rush} minutes come from the rush, and ages from "
            f"{rush} to {rush + quiet} from before it.",
            rf"From the rush, ${frac(during, 60)}\int_0^{{{rush}}} e^{{-x/{mean}}}\,dx = "
            rf"{frac(during, 60)} \times {mean} \times (1 - e^{{-{rush}/{mean}}}) = "
            f"{num(young)}$ are still there on average.",
            rf"The older ages, with the earlier rate, give ${frac(before, 60)} "
            rf"\times {mean} \times (e^{{-{rush}/{mean}}} - e^{{-{rush + quiet}/{mean}}}) = "
            f"{num(old)}$. So $m = {num(young)} + {num(old)} = {num(m)}$.",
            r"The count is Poisson, so its standard deviation is $\sqrt{m} = "
            f"{num(math.sqrt(m))}$.",
            rf"The answer is ${num(m)} + 2 \times {num(math.sqrt(m))} = {num(answer)}$. An "
            f"endless rush would have raised the mean itself to ${num(steady)}$.",
        ],
        slips=[
            (steady + 2 * math.sqrt(steady), "That treats the rush as if it had gone on for ever."),
            (
                young + 2 * math.sqrt(young),
                "That leaves out those who came before the rush and are still there.",
            ),
            (m, "That is the mean number present, with no margin."),
            (
                3 * m,
                "That adds two variances. The standard deviation is the square root of the "
                "variance.",
            ),
        ],
    )
