"""Problems for lecture 03: Markov chains."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import frac, num

_CHAINS = (  # what moves, the length of a step, and the states
    ("an island's weather", "day", ("sunny", "cloudy", "wet")),
    ("a wireless link", "second", ("clear", "noisy", "jammed")),
    ("a hospital ward", "day", ("quiet", "busy", "full")),
    ("a tagged seal", "hour", ("resting", "travelling", "feeding")),
    ("the traffic on a bridge", "hour", ("light", "moderate", "heavy")),
    ("a factory's stock of bolts", "week", ("ample", "adequate", "low")),
)


def _matrix(dice: Dice) -> list[list[float]]:
    """A transition matrix on three states, whose entries are positive multiples of 0.05.

    In each row, staying put is at least as likely as either move, as it is in these stories.
    """
    P = []
    for i in range(3):
        a, b = sorted(dice.sample(range(1, 20), 2))
        *moves, stay = sorted([a, b - a, 20 - b])
        row = dice.sample(moves, 2)
        row.insert(i, stay)
        P.append([x / 20 for x in row])
    return P


def _table(what: str, step: str, states: tuple[str, ...], cells: list[list[str]]) -> str:
    rows = "".join(f"| {i}, {states[i]} | {' | '.join(row)} |\n" for i, row in enumerate(cells))
    return (
        f"From one {step} to the next, the state of {what} is a Markov chain with these "
        f"transition probabilities.\n\n| from | to 0 | to 1 | to 2 |\n|---|---|---|---|\n{rows}\n"
    )


def two_steps(dice: Dice) -> Problem:
    """Two steps ahead."""
    what, step, states = dice.pick(_CHAINS)
    P = _matrix(dice)
    i, j = dice.sample(range(3), 2)
    routes = [P[i][k] * P[k][j] for k in range(3)]
    answer = math.fsum(routes)
    products = " + ".join(rf"{num(P[i][k])} \times {num(P[k][j])}" for k in range(3))
    return Problem(
        text=_table(what, step, states, [[num(p) for p in row] for row in P])
        + f"It is {states[i]} now. What is the chance that it is {states[j]} two {step}s from now?",
        answer=answer,
        unit="fraction",
        hint="After one step it is in one of three states. Follow each of those routes.",
        steps=[
            f"By Theorem 3.1, we want row {i} of $P$ times column {j} of $P$, which adds up the "
            rf"routes through each middle state $k$: $(P^2)_{{{i}{j}}} = "
            rf"\sum_k P_{{{i}k}} P_{{k{j}}}$.",
            f"That is ${products} = {num(answer)}$.",
        ],
        slips=[
            (P[i][j] ** 2, "That squares one entry, where the whole matrix must be squared."),
            (P[i][j], "That is the chance after one step, and not after two."),
            (
                math.fsum(P[j][k] * P[k][i] for k in range(3)),
                f"That is the chance of going the other way, from {states[j]} to {states[i]}.",
            ),
        ],
    )


def close_the_loop(dice: Dice) -> Problem:
    """Making a chain reversible."""
    what, step, states = dice.pick(_CHAINS)
    P = _matrix(dice)
    i, j, k = dice.sample(range(3), 3)
    out, back = P[i][j] * P[j][k], P[i][k] * P[k][j] * P[j][i]
    x = dice.keep(back / out, 0.03, 0.5)
    rest = dice.keep(1 - P[k][j] - x, 0.3, 1)
    cells = [[num(p) for p in row] for row in P]
    cells[k][i], cells[k][k] = "$x$", "the rest"
    return Problem(
        text=_table(what, step, states, cells)
        + "For what value of $x$ is the chain reversible in its steady state?",
        answer=x,
        unit="fraction",
        hint="You do not need the stationary distribution. Go round the triangle in both "
        "directions, and come back to where you began.",
        steps=[
            "By Theorem 3.9, each closed loop must be as likely one way as the other. With three "
            f"states only the triangle needs testing: $P_{{{i}{j}}} P_{{{j}{k}}} P_{{{k}{i}}} = "
            f"P_{{{i}{k}}} P_{{{k}{j}}} P_{{{j}{i}}}$.",
            rf"In numbers, ${num(P[i][j])} \times {num(P[j][k])} \times x = {num(P[i][k])} \times "
            rf"{num(P[k][j])} \times {num(P[j][i])}$.",
            f"So $x = {frac(num(back, 6), out)} = {num(x)}$. That leaves {num(rest)} for the rest "
            "of its row, so it is a possible value.",
        ],
        slips=[
            (P[i][k], "That makes one pair of opposite arrows equal. It is flows that must match."),
            (
                P[i][k] * P[k][j] / P[j][k],
                f"That leaves out the steps between states {i} and {j}, so the loop is not closed.",
            ),
            (rest, "That is the rest of the row, the chance of staying put."),
        ],
    )


def settling(dice: Dice) -> Problem:
    """Forgetting the start."""
    what, step, (first, _, second) = dice.pick(_CHAINS)
    a, b = dice.number(0.02, 0.2, step=0.01), dice.number(0.05, 0.3, step=0.05)
    n = dice.whole(5, 12)
    limit, theta = a / (a + b), 1 - a - b
    left = dice.keep(theta**n, 0.08, 0.6)
    answer = limit * (1 - left)
    return Problem(
        text=f"From one {step} to the next, the state of {what} is a Markov chain with two states, "
        f"{first} (0) and {second} (1). It steps from {first} to {second} with probability "
        f"{num(a)}, and back with probability {num(b)}. Otherwise it stays as it is. It is "
        f"{first} now. What is the chance that it is {second} {n} {step}s from now?",
        answer=answer,
        unit="fraction",
        hint="There is no need to multiply matrices. Find where the chance settles, and by what "
        "factor each step shrinks its distance from there.",
        steps=[
            rf"The flows balance when ${num(a)}\,\pi_0 = {num(b)}\,\pi_1$. So by Theorem 3.2, the "
            rf"chance settles at $\pi_1 = {frac(a, f'{num(a)} + {num(b)}')} = {num(limit)}$.",
            rf"By Theorem 3.1, $p_1(n+1) = {num(a)}\,(1 - p_1(n)) + {num(1 - b)}\,p_1(n) = "
            rf"{num(a)} + {num(theta)}\,p_1(n)$. The limit $\pi_1$ satisfies this too. Subtract, "
            rf"and each step multiplies the gap $\pi_1 - p_1(n)$ by {num(theta)}, which is the "
            "second eigenvalue of Theorem 3.3.",
            rf"The gap starts at $\pi_1$, since $p_1(0) = 0$. So $p_1({n}) = \pi_1 (1 - "
            rf"{num(theta)}^{{{n}}}) = {num(limit)} \times (1 - {num(left)}) = {num(answer)}$.",
        ],
        slips=[
            (limit, "That is the long-run chance, but the chain has not yet forgotten its start."),
            (
                1 - (1 - a) ** n,
                f"That is the chance that it has been {second} at least once. It may step back.",
            ),
            (limit * left, "That is how far the chance still is from its limit."),
            (1 - answer, f"That is the chance that it is {first} then."),
        ],
    )


def up_and_down(dice: Dice) -> Problem:
    """One up or one down."""
    things = dice.pick(
        (
            "jobs waiting at a printer",
            "packets held in a router",
            "pallets on a loading dock",
            "ships anchored outside a port",
            "scans waiting to be read",
        )
    )
    u, K = dice.number(0.3, 0.46, step=0.01), dice.whole(3, 10)
    i = dice.whole(1, K - 1)
    s, r = (1 - u) / u, u / (1 - u)
    hit, tail = (s**i - 1) / (s**K - 1), dice.keep(r**K, 0.005, 1)
    if dice.pick([True, False]):
        question, answer = f"What is the chance that it reaches {K} before it reaches 0?", hit
        steps = [
            "The question is which of two levels is reached first, from a given start. That is the "
            f"gambler's ruin, with $i = {i}$, $K = {K}$ and $u = {num(u)}$.",
            rf"The odds against a step up are $s = \frac{{1 - u}}{{u}} = {frac(1 - u, u)} = "
            f"{num(s, 5)}$.",
            r"By Theorem 3.7, $h_i = \frac{s^i - 1}{s^K - 1} = "
            f"{frac(f'{num(s**i, 5)} - 1', f'{num(s**K, 5)} - 1')} = {num(hit)}$.",
        ]
        slips = [
            (tail, f"That is the long-run share of steps at {K} or more, whatever the start."),
            (i / K, "That is the chance in a fair game, but here a step down is more likely."),
            (u ** (K - i), "That is the chance of going straight up. There are longer routes too."),
            (1 - hit, "That is the chance that it reaches 0 first."),
        ]
    else:
        question, answer = f"In the long run, at what fraction of steps is it {K} or more?", tail
        steps = [
            "The question is about the long run, so by Theorem 3.5 we want the stationary "
            "distribution, and the start plays no part.",
            r"The states lie in a row, so we use detailed balance (Theorem 3.8): $\pi_k u = "
            rf"\pi_{{k+1}} (1 - u)$, with $u = {num(u)}$. Each chance is $r = {frac(u, 1 - u)} = "
            f"{num(r, 5)}$ times the one before. As $r < 1$, they can add up to 1, with "
            r"$\pi_k = (1 - r) r^k$.",
            rf"From $k = {K}$ upwards they form a geometric series: $(1 - r) r^{{{K}}} (1 + r + "
            rf"r^2 + \cdots) = r^{{{K}}} = {num(tail)}$.",
        ]
        slips = [
            (hit, f"That is the chance of reaching {K} before 0, but this chain goes on for ever."),
            ((1 - r) * tail, f"That is the fraction of steps at exactly {K}."),
            (r * tail, f"That is the fraction of steps above {K}, which leaves out {K} itself."),
        ]
    return Problem(
        text=f"At each step, independently of the past, the number of {things} rises by one with "
        f"probability {num(u)}. Otherwise it falls by one, or stays put if it is zero. It has no "
        f"upper limit, and it is {i} now. {question}",
        answer=answer,
        unit="fraction",
        hint="Does the question end when some level is reached, or does it average over all time?",
        steps=steps,
        slips=slips,
    )


def time_to_reach(dice: Dice) -> Problem:
    """How long until it gets there?"""
    what, step, states = dice.pick(_CHAINS)
    P = _matrix(dice)
    i, j, k = dice.sample(range(3), 3)
    leave_i, leave_j = 1 - P[i][i], 1 - P[j][j]
    top, bottom = leave_j + P[i][j], leave_i * leave_j - P[i][j] * P[j][i]
    answer = top / bottom
    return Problem(
        text=_table(what, step, states, [[num(p) for p in row] for row in P])
        + f"It is {states[i]} now. On average, after how many {step}s is it first {states[k]}?",
        answer=answer,
        unit=f"{step}s",
        hint=f"Ask the same question of state {j} too, and look one step ahead from each start.",
        steps=[
            rf"Let $\tau_i$ be the mean number of steps from state $i$ to state {k}, so that "
            rf"$\tau_{k} = 0$. By Theorem 3.6, $\tau_{i} = 1 + {num(P[i][i])}\,\tau_{i} + "
            rf"{num(P[i][j])}\,\tau_{j}$.",
            rf"In the same way, $\tau_{j} = 1 + {num(P[j][i])}\,\tau_{i} + {num(P[j][j])}\,"
            rf"\tau_{j}$, so $\tau_{j} = (1 + {num(P[j][i])}\,\tau_{i})/{num(leave_j)}$.",
            f"Put this into the first equation, multiply by {num(leave_j)} and collect the terms: "
            rf"$({num(leave_i)} \times {num(leave_j)} - {num(P[i][j])} \times {num(P[j][i])})\,"
            rf"\tau_{i} = {num(leave_j)} + {num(P[i][j])}$.",
            rf"So $\tau_{i} = {frac(top, bottom)} = {num(answer)}$ {step}s.",
        ],
        slips=[
            ((1 + P[j][i] * answer) / leave_j, f"That is the mean time from state {j}."),
            (
                1 / P[i][k],
                f"That is the mean time if every step had the same chance of ending in state {k}. "
                f"From state {j} the chance is different.",
            ),
            (1 / leave_i, f"That is the mean time until it first leaves state {i}."),
        ],
    )


def return_time(dice: Dice) -> Problem:
    """How often does it come back?"""
    what, step, states = dice.pick(_CHAINS)
    P = _matrix(dice)
    k = dice.whole(0, 2)
    i, j = (state for state in range(3) if state != k)
    leave_i, leave_j = 1 - P[i][i], 1 - P[j][j]
    top = P[k][i] * leave_j + P[j][i] * P[k][j]
    bottom = leave_i * leave_j - P[i][j] * P[j][i]
    x = top / bottom
    y = (P[i][j] * x + P[k][j]) / leave_j
    answer = 1 + x + y
    return Problem(
        text=_table(what, step, states, [[num(p) for p in row] for row in P])
        + f"It is {states[k]} now. On average, after how many {step}s is it next {states[k]}? "
        "Staying put counts as a return after one step.",
        answer=answer,
        unit=f"{step}s",
        hint="A state that is visited more often is returned to sooner. Balance the flows to find "
        "the fraction of steps spent in it.",
        steps=[
            "The chain is finite and irreducible, so by Theorem 3.2 it has one stationary "
            rf"distribution. Flow out equals flow in for state {i}: ${num(leave_i)}\,\pi_{i} = "
            rf"{num(P[j][i])}\,\pi_{j} + {num(P[k][i])}\,\pi_{k}$.",
            rf"For state {j}, the balance is ${num(leave_j)}\,\pi_{j} = {num(P[i][j])}\,\pi_{i} + "
            rf"{num(P[k][j])}\,\pi_{k}$. The third equation is redundant.",
            rf"Multiply the first by {num(leave_j)}, and use the second to remove $\pi_{j}$. That "
            rf"leaves ${num(bottom)}\,\pi_{i} = {num(top)}\,\pi_{k}$, so $\pi_{i} = {num(x)}\,"
            rf"\pi_{k}$. Then the second gives $\pi_{j} = {num(y)}\,\pi_{k}$.",
            rf"The three add up to 1, so $\pi_{k} = 1/(1 + {num(x)} + {num(y)}) = "
            f"{num(1 / answer)}$.",
            rf"By Theorem 3.5, the mean return time is $m_{k} = 1/\pi_{k} = {num(answer)}$ "
            f"{step}s.",
        ],
        slips=[
            (1 / answer, "That is the fraction of steps spent in that state, and not a time."),
            (1 / P[k][k], "That inverts the chance of staying put, and not the long-run chance."),
            (x + y, "That counts only the steps spent elsewhere, without the step that returns."),
            (1 / (1 - P[k][k]), "That is the mean length of one stay in that state."),
        ],
    )
