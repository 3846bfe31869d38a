"""Problems for lecture 13: scheduling."""

import itertools
import math
from collections.abc import Callable

from ..dice import Dice
from ..problem import Problem
from ..words import frac, listed, num

# A place, its one server, and what it works on.
_SHOPS = (
    ("a print shop", "printer", "document"),
    ("a film studio", "computer", "scene"),
    ("a machine shop", "milling machine", "part"),
    ("a pathology laboratory", "scanner", "slide"),
    ("a tax office", "clerk", "file"),
    ("a news agency", "translator", "report"),
)


def interrupted_work(dice: Dice) -> Problem:
    """Work that keeps being interrupted."""
    worker, task, call = dice.pick(
        [
            ("A nurse", "writing up notes", "calls from patients"),
            ("A pharmacist", "counting stock", "customers"),
            ("A harbour master", "drawing up a rota", "radio calls"),
            ("A park ranger", "mapping a trail", "visitors"),
            ("A technician", "rewiring a panel", "requests for help"),
        ]
    )
    work, rate, size = dice.whole(20, 120, step=5), dice.whole(2, 12), dice.number(1.5, 8, 0.5)
    sigma = dice.keep(rate * size / 60, 0.2, 0.75)
    time = work / (1 - sigma)
    return Problem(
        text=f"{worker} starts {task}, which needs {work} minutes of work. Meanwhile {call} come "
        f"as a Poisson process at {rate} an hour, and need independent times with a mean of "
        f"{num(size)} minutes. At first there are none. She breaks off whenever one comes, and "
        "carries on where she stopped when none is left. How many minutes pass, on average, from "
        f"when she starts {task} until she has finished?",
        answer=time,
        unit="minutes",
        hint="Find the load of the interruptions: the minutes of work that they bring in a minute.",
        steps=[
            rf"The {call} overtake her own work, and their load is $\sigma = \lambda E[S] = "
            rf"{frac(rate, 60)} \times {num(size)} = {num(sigma)}$.",
            rf"By the stretch rule, Theorem 13.4, she needs $\frac{{v}}{{1 - \sigma}} = "
            f"{frac(work, f'1 - {num(sigma)}')} = {num(time)}$ minutes. This allows for those "
            "that come while she is dealing with others.",
        ],
        slips=[
            (
                work * (1 + sigma),
                "That counts only the interruptions that come during her own work. More come "
                "while she deals with those.",
            ),
            (time - work, "That is the time spent on interruptions, without her own work."),
            (work / sigma, "That divides by the share of her time that is taken, not that left."),
        ],
    )


def best_schedule(dice: Dice) -> Problem:
    """The best schedule for four jobs."""
    place, server, job = dice.pick(_SHOPS)
    arrive = [0, *sorted(dice.sample(range(2, 25), 3))]
    sizes = dice.sample(range(2, 46), 4)
    dice.need(all(arrive[k] < sum(sizes[:k]) for k in (1, 2, 3)))

    def schedule(rank: Callable[[int, int], int]) -> tuple[list[int], list[int]]:
        """Who is served in each minute, and each job's stay, if the lowest rank goes first."""
        left, served, stays = list(sizes), [], [0] * 4
        for now in range(sum(sizes)):
            queue = sorted((rank(k, left[k]), k) for k in range(4) if arrive[k] <= now and left[k])
            dice.need(len(queue) == 1 or queue[0][0] < queue[1][0])
            k = queue[0][1]
            served.append(k)
            left[k] -= 1
            stays[k] = now + 1 - arrive[k]
        return served, stays

    served, stays = schedule(lambda k, left: left)
    fifo = schedule(lambda k, left: k)[1]
    sjf = schedule(lambda k, left: left if left == sizes[k] else 0)[1]
    whole = sum(schedule(lambda k, left: sizes[k])[1])
    shows = all(30 * abs(whole - sum(other)) > whole for other in (stays, fifo, sjf))
    turns = [(k, len(list(minutes))) for k, minutes in itertools.groupby(served)]
    ends = list(itertools.accumulate(length for _, length in turns))
    mean = sum(stays) / 4
    return Problem(
        text=f"At {place}, one {server} is free at minute 0 and has just these four {job}s to "
        f"do. Work on a {job} can be interrupted at any moment, and resumed later with nothing "
        f"lost. What is the least possible mean time, in minutes, from a {job}'s arrival until it "
        f"is finished?\n\n| {job} | arrives at minute | minutes of work |\n|---|---|---|\n"
        + "\n".join(f"| {'ABCD'[k]} | {arrive[k]} | {sizes[k]} |" for k in range(4)),
        answer=mean,
        unit="minutes",
        hint="At each arrival and each finish, list how much work every job present has left.",
        steps=[
            "By Theorem 13.11, it is best always to serve the job with the least work left (SRPT). "
            "From minute 0, that runs "
            + listed(f"{'ABCD'[k]} until {end}" for (k, _), end in zip(turns, ends, strict=True))
            + ".",
            "A time in the system is a finish minus an arrival: "
            + listed(
                f"${arrive[k] + stays[k]} - {arrive[k]} = {stays[k]}$ for {'ABCD'[k]}"
                for k in range(4)
            )
            + ".",
            f"Their mean is ${sum(stays)}/4 = {num(mean)}$ minutes. In order of arrival it would "
            f"be {num(sum(fifo) / 4)}, although the last job would end at the same moment.",
        ],
        slips=[
            (sum(fifo) / 4, "That is the mean in order of arrival, and another order does better."),
            (sum(sjf) / 4, "That is shortest job first with no interruptions, which are allowed."),
            *[(whole / 4, "That ranks by whole size, and not by the work that is left.")] * shows,
            (
                mean + sum(arrive) / 4,
                "That is the mean finishing time. Each job's time counts from its own arrival.",
            ),
        ],
    )


def house_rule(dice: Dice) -> Problem:
    """What does the house rule do to my job?"""
    place, job = dice.pick(
        [
            ("a film studio", "scene"),
            ("a weather service", "forecast"),
            ("a genetics laboratory", "sample"),
            ("a video site", "clip"),
            ("a hospital", "scan"),
        ]
    )
    top = dice.pick([6, 8, 10, 12, 15, 16, 18, 20, 24, 30])
    rate, wait, size = dice.whole(2, 18), dice.whole(2, 100), dice.whole(2, top - 1)
    rule, square = dice.pick(["blind", "sharing", "shortest"]), top**2 / 3
    # Sharing's formula is much the shortest, so there the load has to be worked out from a wait.
    lam = wait / (square + wait * top) * 2 if rule == "sharing" else rate / 60
    rho = dice.keep(lam * top / 2, 0.4, 0.9)
    v0, sigma = lam * square / 2, lam * size**2 / (2 * top)
    times = {
        "blind": size + v0 / (1 - rho),
        "sharing": size / (1 - rho),
        "shortest": size + v0 / (1 - sigma) ** 2,
    }
    time = times[rule]
    blind = dice.pick(["the one that came last", "one drawn by lot"])
    story = {
        "blind": f"runs each {job} to its end, and then takes, of those waiting, {blind}",
        "sharing": f"works on all the {job}s present at once, dividing its power equally",
        "shortest": f"runs each {job} to its end, and then takes, of those waiting, the smallest",
    }
    traffic = (
        f"When it ran the {job}s in order of arrival, the mean wait before service was {wait} "
        "minutes. It now"
        if rule == "sharing"
        else f"The arrival rate is {rate} an hour. The computer"
    )
    fact = {
        "blind": "runs one job at a time, and chooses it without looking at sizes",
        "sharing": "works on every job at once",
        "shortest": "runs one job at a time, and chooses it by its size",
    }
    rival = {
        "blind": "a blind order, such as first in, first out",
        "sharing": "processor sharing",
        "shortest": "shortest job first",
    }
    residual = (
        rf"$E[S^2] = {top}^2/3 = {num(square)}$, so $V_0 = \lambda E[S^2]/2 = {num(lam)} \times "
        f"{num(square)}/2 = {num(v0)}$ minutes."
    )
    load = (
        rf"Per minute, $\lambda = {rate}/60 = {num(lam)}$. The mean size is {num(top / 2)} "
        rf"minutes, so $\rho = \lambda E[S] = {num(rho)}$."
    )
    working = {
        "blind": [
            load,
            "The computer never interrupts and ignores sizes, so its order is blind. By Theorem "
            "13.3 the mean wait is that of FIFO, and a job's own size has no effect on its wait.",
            f"For this uniform distribution {residual}",
            rf"By Theorem 13.1 the mean wait is $V_0/(1 - \rho)$. With the job's own size, $W(x) = "
            f"{size} + {frac(v0, f'1 - {num(rho)}')} = {num(time)}$ minutes.",
        ],
        "sharing": [
            "All the jobs present are served at once and equally, so this is processor sharing. "
            "It needs the load, which the old wait will give.",
            rf"Here $E[S] = {num(top / 2)}$ and $E[S^2] = {top}^2/3 = {num(square)}$. Since "
            r"$\lambda = \rho/E[S]$, we have $V_0 = \lambda E[S^2]/2 = \rho E[S^2]/(2E[S]) = "
            rf"{num(top / 3)}\,\rho$.",
            rf"By Theorem 13.1 the old wait was $V_0/(1 - \rho)$. So ${num(top / 3)}\,\rho = {wait}"
            rf"(1 - \rho)$, and $\rho = {wait}/{num(wait + top / 3)} = {num(rho)}$.",
            r"By Theorem 13.10, whatever the distribution of sizes, $W(x) = x/(1 - \rho) = "
            f"{size}/{num(1 - rho)} = {num(time)}$ minutes.",
        ],
        "shortest": [
            load,
            "The smallest goes next and nothing is interrupted, so this is shortest job first. "
            rf"The jobs smaller than yours have the load $\sigma(x) = \lambda \int_0^x "
            rf"\frac{{s}}{{{top}}}\,ds = {num(lam)} \times {frac(f'{size}^2', 2 * top)} = "
            f"{num(sigma)}$.",
            f"A job of any size may be in service when yours comes. Here {residual}",
            rf"By Theorem 13.9, $W(x) = x + \frac{{V_0}}{{(1 - \sigma(x))^2}} = {size} + "
            f"{frac(v0, f'(1 - {num(sigma)})^2')} = {num(time)}$ minutes.",
        ],
    }
    near_miss = {
        "blind": (
            size + rho * top / 2 / (1 - rho),
            "That uses the wait of M/M/1, but these sizes vary less than exponential ones.",
        ),
        "sharing": (
            top / 2 / (1 - rho),
            "That is the mean over jobs of all sizes. Under sharing, yours depends on its size.",
        ),
        "shortest": (
            size + v0 / (1 - sigma),
            "That forgets the smaller jobs that arrive and overtake while yours waits.",
        ),
    }
    return Problem(
        text=f"At {place}, {job}s reach one computer as a Poisson process. "
        "Their sizes, which are the times that they would take with the computer to themselves, "
        f"are independent and uniform between 0 and {top} minutes. {traffic} "
        f"{story[rule]}. Your {job} has a size of {size} minutes. In the steady state, how "
        f"many minutes pass on average from the arrival of such a {job} until it is finished?",
        answer=time,
        unit="minutes",
        hint="Does the rule look at the sizes? And does it run one job at a time?",
        steps=working[rule],
        slips=[
            *(
                (times[other], f"That is the time under {name}. This computer {fact[rule]}.")
                for other, name in rival.items()
                if other != rule
            ),
            (time - size, "That leaves out the work on your own job."),
            near_miss[rule],
        ],
    )


def middle_class(dice: Dice) -> Problem:
    """The middle one of three priority classes."""
    place, server, job = dice.pick(_SHOPS)
    rates = [dice.whole(2, 8) for _ in range(3)]
    sizes = dice.sample(range(2, 13), 3)
    loads = [dice.keep(r * m / 60, 0.1, 0.5) for r, m in zip(rates, sizes, strict=True)]
    dice.keep(math.fsum(loads), 0.5, 0.92)
    above, down_to = loads[0], loads[0] + loads[1]
    parts = [load * m for load, m in zip(loads, sizes, strict=True)]
    interrupts = dice.pick([True, False])
    felt = 2 if interrupts else 3
    v0, other_v0 = math.fsum(parts[:felt]), math.fsum(parts[: 5 - felt])
    divisor = (1 - above) * (1 - down_to)
    stretched = sizes[1] / (1 - above)
    own, other_own = (stretched, sizes[1]) if interrupts else (sizes[1], stretched)
    wait, symbol = v0 / divisor, "V_{0,2}" if interrupts else "V_0"
    if interrupts:
        rule = "An arrival interrupts any work of a lower class, which resumes with nothing lost."
        seen = "Class 2 interrupts class 3, which therefore plays no part"
        last = (
            "Class 1 can interrupt the job's own service too, which stretches it to $E[S_2]/(1 - "
            rf"\sigma_1) = {sizes[1]}/{num(1 - above)} = {num(own)}$"
        )
        rival = "That is the time if nothing is ever interrupted, but here arrivals do interrupt."
        slip = wait + sizes[1], "That forgets the urgent jobs that interrupt this one's service."
    else:
        rule = f"Once started, a {job} is never interrupted."
        seen = "A job of any class may be in service, and must be allowed to finish"
        last = f"Once started, the job runs undisturbed for $E[S_2] = {sizes[1]}$"
        rival = "That is the time under pre-emptive priority, but here nothing is interrupted."
        slip = (
            math.fsum(parts[:2]) / divisor + own,
            "That leaves out the routine jobs, but one that is in service must finish first.",
        )
    return Problem(
        text=f"At {place}, one {server} works on three classes of {job}, which come as "
        "independent Poisson processes and need independent exponential times. Urgent ones go "
        f"first and routine ones last, and each class is taken in order of arrival. {rule} In the "
        f"steady state, how many minutes does a standard {job} spend in the system on average?"
        "\n\n| class | arrivals an hour | mean minutes of work |\n|---|---|---|\n"
        + "\n".join(
            f"| {name} | {r} | {m} |"
            for name, r, m in zip(["urgent", "standard", "routine"], rates, sizes, strict=True)
        ),
        answer=wait + own,
        unit="minutes",
        hint="Find each class's load. Then ask which classes can be in a standard job's way when "
        "it arrives, and which can overtake it.",
        steps=[
            rf"Number the classes 1 to 3 from the top. Their loads $\rho_k = \lambda_k E[S_k]$ "
            rf"are ${rates[0]} \times {sizes[0]}/60 = {num(above)}$, and likewise "
            rf"{listed(loads[1:])}. So $\sigma_1 = {num(above)}$ and "
            rf"$\sigma_2 = \rho_1 + \rho_2 = {num(down_to)}$.",
            rf"{seen}. An exponential time has $E[S^2] = 2E[S]^2$, so $\lambda_k E[S_k^2]/2 = "
            rf"\rho_k E[S_k]$, and ${symbol} = "
            + " + ".join(rf"{num(loads[k])} \times {sizes[k]}" for k in range(felt))
            + f" = {num(v0)}$ minutes.",
            f"By Theorem {'13.8' if interrupts else '13.5'}, the mean time until the job first "
            rf"runs is $\frac{{{symbol}}}{{(1 - \sigma_1)(1 - \sigma_2)}} = "
            + frac(v0, rf"{num(1 - above)} \times {num(1 - down_to)}")
            + f" = {num(wait)}$ minutes.",
            f"{last} minutes on average. So $W_2 = {num(wait)} + {num(own)} = {num(wait + own)}$ "
            "minutes.",
        ],
        slips=[
            (other_v0 / divisor + other_own, rival),
            slip,
            (wait, "That is the time until the job first runs. It stays until it is finished."),
            (
                v0 / (1 - down_to) + own,
                "That forgets the urgent jobs that arrive and overtake while this one waits.",
            ),
        ],
    )


def who_pays(dice: Dice) -> Problem:
    """Who pays for a favour?"""
    place, server, _ = dice.pick(_SHOPS)
    short, long = dice.whole(2, 5), dice.whole(8, 20)
    many, few = dice.whole(4, 15), dice.whole(2, 4)
    rho1, rho2 = dice.keep(many * short / 60, 0.2, 0.6), few * long / 60
    rho = dice.keep(rho1 + rho2, 0.65, 0.9)
    v0 = (rho1 * short + rho2 * long) / 2
    fifo = v0 / (1 - rho)
    first = dice.whole(3, 30)
    dice.keep(first / fifo, 0, 0.7)
    dice.keep(v0 / (1 - rho1) / first, 0, 0.9)  # no rule beats strict priority
    second = (rho * fifo - rho1 * first) / rho2
    mean = (many * first + few * second) / (many + few)
    return Problem(
        text=f"At {place}, one {server} gets short jobs at {many} an hour and long ones at "
        f"{few} an hour, as independent Poisson processes. A short one takes exactly {short} "
        f"minutes and a long one exactly {long}. A new rule often lets short ones go ahead, and "
        f"brings their mean wait down to {first} minutes. It never interrupts a job, and never "
        f"leaves the {server} idle while one waits. In the steady state, what is now the mean wait "
        "before service over all jobs, in minutes?",
        answer=mean,
        unit="minutes",
        hint="You need not know the rule. Start from the mean wait in order of arrival, and ask "
        "which weighted sum of the waits no such rule can change.",
        steps=[
            rf"The loads are $\rho_1 = {frac(many, 60)} \times {short} = {num(rho1)}$ for short "
            rf"jobs and $\rho_2 = {frac(few, 60)} \times {long} = {num(rho2)}$ for long ones, so "
            rf"$\rho = {num(rho)}$.",
            rf"The sizes are constant, so $V_0 = \sum_k \lambda_k E[S_k^2]/2 = ({many} \times "
            rf"{short}^2 + {few} \times {long}^2)/(60 \times 2) = {num(v0)}$ minutes. By Theorem "
            rf"13.1, the mean wait under FIFO is $V_0/(1 - \rho) = {num(fifo)}$ minutes.",
            rf"By the conservation law, Theorem 13.6, $\rho_1 W_{{q,1}} + \rho_2 W_{{q,2}} = \rho "
            rf"W_q^{{\text{{FIFO}}}} = {num(rho * fifo)}$. So $W_{{q,2}} = ({num(rho * fifo)} - "
            rf"{num(rho1)} \times {first})/{num(rho2)} = {num(second)}$ minutes.",
            rf"The mean over all jobs weights the classes by their numbers: $W_q = ({many} \times "
            rf"{first} + {few} \times {num(second)})/{many + few} = {num(mean)}$ minutes. The long "
            "jobs pay, but lose less in all than the short ones gain.",
        ],
        slips=[
            (
                fifo,
                "That is the mean wait in order of arrival. What stays fixed is the mean weighted "
                "by load, not the mean over jobs.",
            ),
            (second, "That is the new mean wait of the long jobs alone."),
            (
                (many * first + few * fifo) / (many + few),
                "That leaves the long jobs' wait as it was, but they pay for the favour.",
            ),
            ((first + second) / 2, "That weights the classes equally, but one has more jobs."),
        ],
    )


def cheapest_ranking(dice: Dice) -> Problem:
    """The cheapest ranking of two classes."""
    place, server, names = dice.pick(
        [
            ("a freight depot", "loading bay", ("van", "truck")),
            ("a canal", "lock", ("launch", "barge")),
            ("a bus garage", "washing bay", ("minibus", "coach")),
            ("a grain store", "unloading pit", ("tractor", "truck")),
            ("a regional airport", "de-icing pad", ("turboprop", "jet")),
        ]
    )
    sizes = [dice.whole(4, 10), dice.whole(12, 20)]
    rates = [dice.whole(2, 6), dice.number(1, 3, 0.5)]
    costs = [dice.whole(30, 90, step=10), dice.whole(100, 300, step=20)]
    loads = [r * m / 60 for r, m in zip(rates, sizes, strict=True)]
    rho = dice.keep(loads[0] + loads[1], 0.6, 0.9)
    v0 = (loads[0] * sizes[0] + loads[1] * sizes[1]) / 2
    a, b = (0, 1) if costs[0] * sizes[1] > costs[1] * sizes[0] else (1, 0)
    ahead, behind = v0 / (1 - loads[a]), v0 / ((1 - loads[a]) * (1 - rho))
    waiting = rates[a] * ahead / 60, rates[b] * behind / 60
    cost = costs[a] * waiting[0] + costs[b] * waiting[1]
    bill = [h * r / 60 for h, r in zip(costs, rates, strict=True)]
    return Problem(
        text=f"At {place}, one {server} serves two classes of customer, which arrive as "
        "independent Poisson processes. Each class has a constant service time. "
        "One class is to have priority, but no service is ever interrupted. Only the "
        "wait before service costs money. With the cheaper of the two rankings, what is the "
        "long-run cost of all the waiting, in euros an hour?\n\n| class | arrivals an hour | "
        "minutes of service | cost of waiting (euros an hour each) |\n|---|---|---|---|\n"
        + "\n".join(f"| {names[k]} | {num(rates[k])} | {sizes[k]} | {costs[k]} |" for k in (0, 1)),
        answer=cost,
        unit="euros an hour",
        hint="Rank the classes first. Neither the cost nor the size decides that alone.",
        steps=[
            f"By Theorem 13.7, rank by $h_k/E[S_k]$. This is ${costs[a]}/{sizes[a]} = "
            f"{num(costs[a] / sizes[a])}$ for a {names[a]} and ${costs[b]}/{sizes[b]} = "
            f"{num(costs[b] / sizes[b])}$ for a {names[b]}, so the {names[a]} is class 1.",
            rf"The loads are $\rho_1 = {num(rates[a])} \times {sizes[a]}/60 = {num(loads[a])}$ and "
            rf"$\rho_2 = {num(rates[b])} \times {sizes[b]}/60 = {num(loads[b])}$, so $\sigma_1 = "
            rf"{num(loads[a])}$ and $\sigma_2 = {num(rho)}$.",
            rf"The sizes are constant, so $V_0 = \sum_k \lambda_k E[S_k^2]/2 = ({num(rates[a])} "
            rf"\times {sizes[a]}^2 + {num(rates[b])} \times {sizes[b]}^2)/(60 \times 2) = "
            f"{num(v0)}$ minutes.",
            rf"By Theorem 13.5, $W_{{q,1}} = V_0/(1 - \sigma_1) = {num(v0)}/{num(1 - loads[a])} = "
            rf"{num(ahead)}$ minutes, and $W_{{q,2}} = W_{{q,1}}/(1 - \sigma_2) = {num(ahead)}/"
            f"{num(1 - rho)} = {num(behind)}$ minutes.",
            rf"By Little's law, the mean numbers waiting are ${num(rates[a])} \times {num(ahead)}"
            rf"/60 = {num(waiting[0])}$ and ${num(rates[b])} \times {num(behind)}/60 = "
            rf"{num(waiting[1])}$. They cost ${costs[a]} \times {num(waiting[0])} + {costs[b]} "
            rf"\times {num(waiting[1])} = {num(cost)}$ euros an hour.",
        ],
        slips=[
            (
                v0 / (1 - loads[b]) * (bill[b] + bill[a] / (1 - rho)),
                "That is the cost of the dearer ranking. Compare each class's cost of waiting "
                "divided by its size.",
            ),
            (
                (bill[0] + bill[1]) * v0 / (1 - rho),
                "That is the cost in order of arrival, with no priority.",
            ),
            (
                cost + costs[0] * loads[0] + costs[1] * loads[1],
                "That charges for the time in service too, but only the wait costs money.",
            ),
        ],
    )
