"""Problems for lecture 04: Markov chains in continuous time."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import count, frac, num, percent

_MACHINES = (  # each is well, unwell or broken
    ("a wind turbine", ("at full power", "throttled", "stopped")),
    ("a database server", ("healthy", "slow", "down")),
    ("a bottling line", ("running well", "running badly", "halted")),
    ("a satellite link", ("clear", "noisy", "lost")),
    ("a hospital's scanner", ("accurate", "drifting", "out of service")),
)


def _chain(what: str, states: tuple[str, ...]) -> str:
    return (
        f"The state of {what} is a continuous-time Markov chain. At any moment it is "
        f"{states[0]} (state 0), {states[1]} (state 1) or {states[2]} (state 2)."
    )


def rate_of_an_arrow(dice: Dice) -> Problem:
    """The rate of one arrow."""
    what, states = dice.pick(_MACHINES)
    i, j, k = dice.sample(range(3), 3)
    stay, p = dice.whole(2, 20), dice.number(0.05, 0.95, step=0.05)
    total = 24 / stay
    return Problem(
        text=f"{_chain(what, states)} Once {states[i]}, it stays so for {stay} hours on average. "
        f"Then it is {states[j]} with probability {num(p)}, and otherwise {states[k]}. What is "
        f"the transition rate $q_{{{i}{j}}}$ from {states[i]} to {states[j]}, per day?",
        answer=total * p,
        unit="per day",
        hint="First turn the mean stay into the rate of leaving the state, per day.",
        steps=[
            "By Theorem 4.1, the stay is exponential, and its rate is one over its mean. The mean "
            f"is ${stay}/24$ of a day, so $q_{i} = 24/{stay} = {num(total)}$ a day.",
            f"The arrow takes its share of that rate: $q_{{{i}{j}}} = q_{i} p_{{{i}{j}}} = "
            rf"{num(total)} \times {num(p)} = {num(total * p)}$ a day.",
        ],
        slips=[
            (total, "That is the whole rate of leaving the state, along both arrows."),
            (p / stay, "That is the rate per hour, and not per day."),
            (p / total, "That multiplies the chance by the mean stay, where it should divide."),
            (p * stay, "That multiplies the chance by the hours of a stay, which gives no rate."),
        ],
    )


def visits_and_hours(dice: Dice) -> Problem:
    """From a log to the share of time."""
    what, states = dice.pick(_MACHINES)
    # A state cannot follow itself, so none has more than half of the lines.
    first, second = dice.whole(35, 48), dice.whole(25, 45)
    nu = [first / 100, second / 100, (100 - first - second) / 100]
    stay = [dice.whole(12, 60, step=4), dice.whole(4, 10), dice.whole(2, 6)]
    i = dice.whole(0, 2)
    hours = [share * mean for share, mean in zip(nu, stay, strict=True)]
    total = math.fsum(hours)
    rows = "".join(f"| {states[k]} | {percent(nu[k])} | {stay[k]} |\n" for k in range(3))
    products = " + ".join(rf"{num(nu[k])} \times {stay[k]}" for k in range(3))
    return Problem(
        text=f"{_chain(what, states)} At each change, its log gains a line that names the new "
        "state. Years of the log give this table.\n\n"
        f"| state | share of the lines | mean stay in hours |\n|---|---|---|\n{rows}\n"
        f"In the long run, for what fraction of the time is it {states[i]}?",
        answer=hours[i] / total,
        unit="fraction",
        hint="Picture a hundred lines of the log. How many hours do they spend in each state?",
        steps=[
            r"The shares of the lines are the stationary distribution $\nu$ of the jump chain, and "
            r"the mean stays are $1/q_i$. By Theorem 4.6, the time in a state is in proportion to "
            r"$\nu_i/q_i$.",
            f"These weights add up to ${products} = {num(total)}$.",
            rf"So $\pi_{i} = {frac(hours[i], total)} = {num(hours[i] / total)}$, although that "
            f"state has {percent(nu[i])} of the lines.",
        ],
        slips=[
            (nu[i], "That is the share of the visits, which counts a short stay like a long one."),
            (stay[i] / sum(stay), "That compares the mean stays, as if visits were equally many."),
            (
                nu[i] / stay[i] / math.fsum(nu[k] / stay[k] for k in range(3)),
                "That divides each share by the mean stay, where it should multiply.",
            ),
        ],
    )


def on_and_off(dice: Dice) -> Problem:
    """Can we count on it?"""
    what, unit = dice.pick(
        (
            ("A lift", "days"),
            ("A ticket machine", "hours"),
            ("A village's water pump", "days"),
            ("A ship's internet link", "minutes"),
            ("A bakery's wrapping machine", "hours"),
        )
    )
    down = dice.whole(3, 12)
    up = dice.whole(3 * down, 8 * down)
    t, s = dice.whole(2, 3 * down // 2), dice.whole(down, 2 * down)
    rate, limit = 1 / up + 1 / down, up / (up + down)
    from_state = [limit + (1 - limit) * math.exp(-rate * t), limit * (1 - math.exp(-rate * t))]
    i = dice.whole(0, 1)
    now, otherwise = ("working", "broken")[i], ("broken", "working")[i]
    formula = (
        r"\frac{\beta}{\alpha + \beta} + \frac{\alpha}{\alpha + \beta} e^{-(\alpha + \beta) t}",
        r"\frac{\beta}{\alpha + \beta} - \frac{\beta}{\alpha + \beta} e^{-(\alpha + \beta) t}",
    )[i]
    memory = (f"+ {num(1 - limit)}", f"- {num(limit)}")[i]
    # Each case: the question, the same in short, its chance after a working start, and why.
    cases = [
        (
            f"is working {t} {unit} from now, and also {t + s} {unit} from now",
            "it may fail and be repaired in between",
            limit + (1 - limit) * math.exp(-rate * s),
            "Only its state at the end matters, so Theorem 4.3 applies again. The chance is "
            rf"$P_{{00}}({s}) = {num(limit)} + {num(1 - limit)} \times "
            rf"e^{{-{num(rate)} \times {s}}}",
        ),
        (
            f"is working {t} {unit} from now, and then goes on without a break until {t + s} "
            f"{unit} from now",
            "it must not fail in between",
            math.exp(-s / up),
            "Its stay there must last that long. By Theorem 4.1 that stay is exponential, so "
            rf"the chance is $e^{{-{s} \alpha}} = e^{{-{s}/{up}}}",
        ),
    ]
    (event, fact, then, reason), (_, rival_fact, rival, _) = dice.sample(cases, 2)
    answer = from_state[i] * then
    unbroken = f"That allows no failure at all, but one that is mended by time {t} does no harm."
    return Problem(
        text=f"{what} works for {up} {unit} on average, is then broken for {down} {unit} on "
        f"average, and so on. All these times are independent and exponential. It is {now} now. "
        f"What is the chance that it {event}?",
        answer=answer,
        unit="fraction",
        hint="First find the chance that it is working at the earlier time. From there, does the "
        "question ask about one later moment, or about every moment until then?",
        steps=[
            rf"It goes from working (state 0) to broken (state 1) at the rate $\alpha = 1/{up}$, "
            rf"and back at the rate $\beta = 1/{down}$. So $\alpha + \beta = {num(rate)}$, and "
            rf"$\beta/(\alpha + \beta) = {num(limit)}$.",
            f"It starts in state {i}. By Theorem 4.3, it is working at $t = {t}$ with the chance "
            rf"$P_{{{i}0}}(t) = {formula} = {num(limit)} {memory} \times "
            rf"e^{{-{num(rate)} \times {t}}} = {num(from_state[i])}$.",
            f"If so, it starts afresh from state 0, with ${t + s} - {t} = {s}$ {unit} to go. "
            f"{reason} = {num(then)}$.",
            rf"Both must happen, so we multiply: ${num(from_state[i])} \times {num(then)} = "
            f"{num(answer)}$.",
        ],
        slips=[
            (from_state[i], "That is the chance that it is working at the earlier time alone."),
            (from_state[i] * rival, f"That is the chance if {rival_fact}. Here {fact}."),
            (from_state[1 - i] * then, f"That is the chance if it is {otherwise} now."),
            (
                limit * then,
                "That uses the long-run chance for the earlier time, but the chain has not yet "
                "forgotten its start.",
            ),
            *[(math.exp(-(t + s) / up), unbroken)] * (i == 0),
        ],
    )


def one_clock(dice: Dice) -> Problem:
    """Uniformization by hand."""
    what, states = dice.pick(
        (
            ("a nesting bird", ("on the nest", "feeding", "keeping watch")),
            ("a dockyard crane", ("idle", "lifting", "travelling")),
            ("a warehouse robot", ("idle", "fetching", "charging")),
            ("a taxi", ("at the rank", "hired", "cruising")),
        )
    )
    rates = [[0 if a == b else dice.whole(1, 5) for b in range(3)] for a in range(3)]
    Q = [[q or -sum(row) for q in row] for row in rates]
    r, t = dice.pick([8, 10]), dice.whole(2, 6)
    dice.need(all(sum(row) < r for row in rates))
    i, j = dice.sample(range(3), 2)
    R = [[(a == b) + Q[a][b] / r for b in range(3)] for a in range(3)]
    twice = math.fsum(R[i][k] * R[k][j] for k in range(3))
    m = r * t / 60
    ticks = [math.exp(-m) * m**n / math.factorial(n) for n in range(3)]
    answer = ticks[1] * R[i][j] + ticks[2] * twice
    generator = r" \\ ".join(" & ".join(map(num, row)) for row in Q)
    matrix = r" \\ ".join(" & ".join(map(num, row)) for row in R)
    products = " + ".join(rf"{num(R[i][k])} \times {num(R[k][j])}" for k in range(3))
    return Problem(
        text=f"{_chain(what, states)} Per hour, its generator is "
        rf"$Q = \begin{{pmatrix}} {generator} \end{{pmatrix}}$. It is {states[i]} now. Estimate "
        f"the chance that it is {states[j]} {t} minutes from now, by uniformization with a clock "
        f"of rate $r = {r}$ an hour. Keep only the terms for at most two ticks.",
        answer=answer,
        unit="fraction",
        hint="Write down the matrix $R = I + Q/r$ for one tick. The number of ticks is Poisson.",
        steps=[
            rf"One tick moves the chain by $R = I + Q/{r} = \begin{{pmatrix}} {matrix} "
            r"\end{pmatrix}$.",
            f"With no tick it cannot get from state {i} to state {j}. With one, the chance is "
            f"$R_{{{i}{j}}} = {num(R[i][j])}$, and with two it is $(R^2)_{{{i}{j}}} = {products} = "
            f"{num(twice)}$.",
            rf"The number of ticks is Poisson with the mean $rt = {r} \times {t}/60 = {num(m)}$. "
            f"One tick has the chance $e^{{-rt}} rt = {num(ticks[1])}$, and two have "
            f"$e^{{-rt}} (rt)^2/2 = {num(ticks[2])}$.",
            rf"By Theorem 4.4, $P_{{{i}{j}}}(t) \approx {num(ticks[1])} \times {num(R[i][j])} + "
            rf"{num(ticks[2])} \times {num(twice)} = {num(answer)}$. This is too low by at most "
            f"the chance of more than two ticks, about {num(1 - math.fsum(ticks), 2)}.",
        ],
        slips=[
            (Q[i][j] * t / 60, "That is the rate times the time, which allows for only one jump."),
            (ticks[2] * twice, "That is the term for exactly two ticks, but one tick counts too."),
            (answer / ticks[0], "That leaves the exponential factor out of the Poisson chances."),
            (
                ticks[1] * R[i][j] + ticks[2] * R[i][j] ** 2,
                "That squares one entry of R, where the whole matrix must be squared.",
            ),
        ],
    )


def breakdowns(dice: Dice) -> Problem:
    """Breakdowns in a year."""
    what, states = dice.pick(_MACHINES)
    q01, q02 = dice.number(0.1, 0.8, step=0.1), dice.number(0.02, 0.1, step=0.01)
    q10, q12 = dice.number(0.5, 3, step=0.5), dice.number(0.2, 1, step=0.1)
    q20 = dice.whole(2, 6)
    w1 = q01 / (q10 + q12)
    w2 = (q02 + q12 * w1) / q20
    total = 1 + w1 + w2
    flow = q20 * w2 / total
    return Problem(
        text=f"{_chain(what, states)} Per day, its rates are $q_{{01}} = {num(q01)}$, "
        f"$q_{{02}} = {num(q02)}$, $q_{{10}} = {num(q10)}$, $q_{{12}} = {num(q12)}$ and "
        f"$q_{{20}} = {q20}$, and it has no other moves. Each jump into state 2 is a breakdown. "
        "In the long run, how many breakdowns are there in a year of 365 days, on average?",
        answer=365 * flow,
        unit="breakdowns a year",
        hint="A rate applies only while the chain is in the state that its arrow leaves. So first "
        "balance the flows, to find the fraction of time in each state.",
        steps=[
            r"By Theorem 4.5, the flow out of a state equals the flow into it. For state 1, "
            rf"$({num(q10)} + {num(q12)})\,\pi_1 = {num(q01)}\,\pi_0$, so "
            rf"$\pi_1 = {num(w1)}\,\pi_0$.",
            rf"For state 2, ${q20}\,\pi_2 = {num(q02)}\,\pi_0 + {num(q12)}\,\pi_1$, so "
            rf"$\pi_2 = ({num(q02)} + {num(q12)} \times {num(w1)})\,\pi_0/{q20} = "
            rf"{num(w2)}\,\pi_0$.",
            rf"The three add up to 1, so $\pi_0 = 1/(1 + {num(w1)} + {num(w2)}) = "
            rf"{num(1 / total)}$, and $\pi_1 = {num(w1 / total)}$.",
            r"By Theorem 4.6, jumps into state 2 come at the rate $\pi_0 q_{02} + \pi_1 q_{12} = "
            rf"{num(1 / total)} \times {num(q02)} + {num(w1 / total)} \times {num(q12)} = "
            f"{num(flow)}$ a day.",
            rf"That makes $365 \times {num(flow)} = {num(365 * flow)}$ breakdowns a year.",
        ],
        slips=[
            (365 * (q02 + q12), "That adds the two rates, but each applies only in its own state."),
            (365 * q02 / total, "That counts only the breakdowns that come straight from state 0."),
            (365 * q20 * w2, "That uses the weights of the states before they are scaled to 1."),
            (365 * w2 / total, "That is the number of days a year spent in state 2."),
        ],
    )


def repair_contract(dice: Dice) -> Problem:
    """How quick must repairs be?"""
    what, states = dice.pick(_MACHINES)
    q01, q02 = dice.number(0.1, 0.8, step=0.1), dice.number(0.02, 0.1, step=0.01)
    q10, q12 = dice.number(0.5, 3, step=0.5), dice.number(0.2, 1, step=0.1)
    down = dice.pick([0.03, 0.05, 0.06, 0.08, 0.1])
    q0, q1 = q01 + q02, q10 + q12
    p01, p10 = q01 / q0, q10 / q1
    top, bottom = 1 / q0 + p01 / q1, 1 - p01 * p10
    life = top / dice.keep(bottom, 0.2, 1)
    odds = down / (1 - down)
    return Problem(
        text=f"{_chain(what, states)} Per day, the rates out of the first two states are "
        f"$q_{{01}} = {num(q01)}$, $q_{{02}} = {num(q02)}$, $q_{{10}} = {num(q10)}$ and "
        f"$q_{{12}} = {num(q12)}$. A stay in state 2 is a repair, which always ends in state 0. A "
        f"contract says that repairs must fill at most {percent(down)} of the time in the long "
        "run. What is the longest mean repair time that keeps to it, in hours?",
        answer=24 * life * odds,
        unit="hours",
        hint="A cycle is a time to failure and then a repair. Find the mean time to failure by "
        "looking one jump ahead.",
        steps=[
            f"The rates of leaving are $q_0 = {num(q0)}$ and $q_1 = {num(q1)}$ a day. So the jump "
            f"chain has $p_{{01}} = {num(q01)}/{num(q0)} = {num(p01)}$ and "
            f"$p_{{10}} = {num(q10)}/{num(q1)} = {num(p10)}$.",
            rf"By Theorem 4.7, the mean times to reach state 2 satisfy $\tau_0 = 1/{num(q0)} + "
            rf"{num(p01)}\,\tau_1$ and $\tau_1 = 1/{num(q1)} + {num(p10)}\,\tau_0$.",
            rf"Putting the second into the first gives $\tau_0 = {num(top)} + {num(p01 * p10)}\,"
            rf"\tau_0$. So $\tau_0 = {frac(top, bottom)}$, which is {count(life, 'days')}.",
            "If a repair takes $d$ days on average, then by Theorem 2.6 the fraction of time in "
            rf"state 2 is $d/(\tau_0 + d)$. This is {num(down)} when $d = {num(life)} \times "
            f"{num(down)}/{num(1 - down)} = {num(life * odds)}$ days.",
            rf"So repairs may take $24 \times {num(life * odds)} = {num(24 * life * odds)}$ hours "
            "on average.",
        ],
        slips=[
            (
                24 * life * down,
                f"That is {percent(down)} of the mean time to failure, but the whole cycle "
                "includes the repair.",
            ),
            (24 * odds / q02, "That counts only the failures that come straight from state 0."),
            (24 * odds / q0, "That treats leaving state 0 as a failure, but state 1 is not one."),
            (24 * life, "That is the mean time to failure, and not the time for a repair."),
        ],
    )
