"""Problems for lecture 18: closed networks."""

import math

from ..dice import Dice
from ..problem import Problem
from ..words import listed, num, percent

# A system, who uses it, and two of its servers.
_SYSTEMS = (
    ("a booking system", "travel agent", "web server", "database"),
    ("a hospital's image archive", "radiologist", "processor", "file store"),
    ("a warehouse's stock system", "picker", "processor", "database"),
    ("a map service", "dispatcher", "route planner", "map store"),
    ("a library's catalogue", "librarian", "index server", "file store"),
)
# A place, what goes round in it, and the stations on the round.
_ROUNDS = (
    ("a building site", "truck", "digger", "weighbridge", "tipping bay"),
    ("a farm at harvest", "trailer", "loader", "sampling point", "grain pit"),
    ("a container port", "carrier", "quay crane", "scanner", "stacking crane"),
    ("a hospital kitchen", "trolley", "washer", "loading point", "lift"),
    ("an engine factory", "pallet", "drill", "grinder", "gauge"),
)


def response_time(dice: Dice) -> Problem:
    """A response time from a utilization."""
    system, user, _, server = dice.pick(_SYSTEMS)
    users, think = dice.whole(20, 120, step=5), dice.whole(5, 30)
    demand, busy = dice.number(0.1, 0.6, 0.05), dice.number(0.5, 0.95, 0.05)
    rate = busy / demand
    time = users / rate - think
    dice.keep(time / think, 0.2, 0.6)
    dice.keep(time / demand, 3, 30)
    return Problem(
        text=f"There are {users} {user}s logged in to {system}. Each sends a request, waits for "
        f"the response, thinks for {think} seconds on average, and sends the next. The system has "
        f"several parts. One is a single {server}, which does {num(demand)} seconds of work for a "
        f"request on average, and is busy {percent(busy)} of the time. What is the mean response "
        "time of the whole system, in seconds?",
        answer=time,
        unit="seconds",
        hint=f"The {server}'s utilization tells you how many requests are finished in a second.",
        steps=[
            rf"By Theorem 18.2, $\rho = XD$ for a single server, so the throughput is $X = "
            f"{num(busy)}/{num(demand)} = {num(rate)}$ requests a second.",
            f"A whole cycle takes $M/X$, and part of it is thinking. So $W = M/X - Z = {users}/"
            f"{num(rate)} - {think} = {num(time)}$ seconds.",
        ],
        slips=[
            (time + think, "That is a whole cycle, which includes the thinking."),
            (
                demand / (1 - busy),
                "That is the time at one open M/M/1 queue. This system is closed, and has other "
                "parts too.",
            ),
            (rate, "That is the throughput, in requests a second."),
        ],
    )


def best_bound(dice: Dice) -> Problem:
    """A bound on the throughput."""
    system, user, first, second = dice.pick(_SYSTEMS)
    users, think = dice.whole(10, 80, step=5), dice.whole(2, 12)
    p, servers = dice.pick([0.6, 0.75, 0.8, 0.9]), dice.whole(2, 3)
    a, b = dice.whole(10, 60, step=5), dice.whole(40, 200, step=10)
    visits = 1 / (1 - p)
    demands = visits * a / 1000, (visits - 1) * b / 1000
    ceilings = 1 / demands[0], servers / demands[1]
    ceiling, light = min(ceilings), users / (think + demands[0] + demands[1])
    dice.keep(light / ceiling, 0.5, 2.5)
    bound = min(light, ceiling)
    return Problem(
        text=f"There are {users} {user}s logged in to {system}. Each sends a request, waits for "
        f"the response, and thinks for {think} seconds on average before the next. A request "
        f"starts at the one {first}, where a visit needs {a} milliseconds on average. After each "
        f"visit there, it goes to the {second} and back with probability {num(p)}, and otherwise "
        f"is finished. The {second} has {servers} servers with one queue, and a visit needs {b} "
        "milliseconds on average from one of them. Nothing else is known about the distributions. "
        "What is the tighter of the two upper bounds on the throughput, in requests a second?",
        answer=bound,
        unit="requests a second",
        hint="Find the mean number of visits that one request pays to each station, and from them "
        "the demands.",
        steps=[
            f"Call the {first} node 1, and the {second} node 2. The visits in a cycle satisfy $v_1 "
            rf"= 1 + v_2$ and $v_2 = {num(p)}\,v_1$, so $v_1 = {num(visits)}$ and $v_2 = "
            f"{num(visits - 1)}$.",
            rf"The demands $v_j/\mu_j$ are $D_1 = {num(visits)} \times {num(a / 1000)} = "
            rf"{num(demands[0])}$ and $D_2 = {num(visits - 1)} \times {num(b / 1000)} = "
            f"{num(demands[1])}$ seconds.",
            f"No utilization can exceed 1, so $X$ is at most each $c_j/D_j$: $1/{num(demands[0])} "
            f"= {num(ceilings[0])}$ and ${servers}/{num(demands[1])} = {num(ceilings[1])}$. So "
            rf"$X_{{\max}} = {num(ceiling)}$.",
            f"With no queueing at all, $X$ would be $M/(Z + D) = {users}/({think} + "
            f"{num(demands[0] + demands[1])}) = {num(light)}$. By Theorem 18.3 both bounds hold, "
            f"and the lower is {num(bound)} requests a second.",
        ],
        slips=[
            (max(light, ceiling), "That is the higher of the two bounds. The other says more."),
            (
                max(ceilings),
                "That is the limit of the station with the smaller demand per server, which is "
                "not the bottleneck.",
            ),
            (
                min(1000 / a, 1000 * servers / b),
                "That is a limit on visits a second, but a request makes several visits.",
            ),
            (
                users / (think + (a + b) / 1000),
                "That counts one visit to each station, but a request makes several.",
            ),
            (1 / demands[1], f"That is the limit of one server at the {second}. It has {servers}."),
        ],
    )


def three_in_a_ring(dice: Dice) -> Problem:
    """Throughput by convolution."""
    place, thing, *stations = dice.pick(_ROUNDS)
    demands = [dice.whole(2, 12) for _ in range(3)]
    dice.need(len(set(demands)) > 1)
    crowd = 3
    rows = [[demands[0] ** m for m in range(crowd + 1)]]
    for demand in demands[1:]:
        above = rows[-1]
        rows.append([sum(demand**k * above[m - k] for k in range(m + 1)) for m in range(crowd + 1)])
    G = rows[-1]
    rate = 60 * G[-2] / G[-1]
    return Problem(
        text=f"At {place}, {crowd} {thing}s go round and round from the {stations[0]} to the "
        f"{stations[1]}, to the {stations[2]} and back, with no time lost in between. Each station "
        f"serves one at a time, and the mean times are {listed(demands)} minutes, in that order. "
        "All times are independent and exponential. In the steady state, how many rounds an hour "
        f"do the {thing}s complete between them?",
        answer=rate,
        unit="rounds an hour",
        hint="Add up the weights of the states by bringing in one station at a time. For a single "
        "server, $k$ customers have the weight $D^k$.",
        steps=[
            "Each station is visited once a round, so its demand is its mean time, and by Theorem "
            f"18.4 its factor is $D_j^k$. With the {stations[0]} alone, the weights $g_0(m)$ for "
            f"$m$ from 0 to {crowd} are {listed(rows[0])}.",
            r"By Theorem 18.5, $g_1(m) = \sum_k D_1^k\,g_0(m - k)$, which is the same as $g_0(m) + "
            rf"D_1\,g_1(m - 1)$. With $D_1 = {demands[1]}$ that gives {listed(rows[1])}.",
            rf"Likewise $G(m) = g_1(m) + {demands[2]}\,G(m - 1)$, which gives {listed(G)}.",
            f"The throughput is $X = G({crowd - 1})/G({crowd}) = {G[-2]}/{G[-1]} = "
            f"{num(rate / 60)}$ rounds a minute, or {num(rate)} an hour.",
        ],
        slips=[
            (
                60 / max(demands),
                "That is the bottleneck's ceiling, but with so few going round it is sometimes "
                "idle.",
            ),
            (60 * crowd / sum(demands), "That is the throughput if nobody ever has to queue."),
            (60 * G[-3] / G[-2], f"That is the throughput with one {thing} fewer."),
            (G[-1] / G[-2], "That is the mean time between completed rounds, in minutes."),
        ],
    )


def loading_point(dice: Dice) -> Problem:
    """Will it be free when I get there?"""
    place, thing, loader, unloading, single, ample = dice.pick(
        [
            ("a gravel pit", "truck", "digger", "tipping", "one hopper", "a wide heap"),
            ("a farm", "trailer", "loader", "unloading", "one grain pit", "a large barn"),
            ("a harbour", "barge", "dredger", "emptying", "one pump", "an open stretch of sea"),
            ("a logging camp", "truck", "log crane", "unloading", "one ramp", "a long riverbank"),
        ]
    )
    load, unload, travel = dice.whole(4, 15), dice.whole(6, 20), dice.whole(4, 20, step=2)
    queues = dice.pick([True, False])
    both, rival_both = (unload**2, unload**2 / 2) if queues else (unload**2 / 2, unload**2)
    one = load + unload + travel
    away = travel**2 / 2 + travel * unload + both
    two = load * one + away
    away_three = travel**3 / 6 + travel**2 * unload / 2 + travel * both
    away_three += unload**3 / (1 if queues else 6)
    chance = load * one / two
    where = f"{single} that takes one at a time" if queues else f"{ample} with room for all"
    return Problem(
        text=f"At {place}, three {thing}s work without a break. Each is filled by the one "
        f"{loader}, in {load} minutes on average, after queueing if need be. The {thing} then "
        f"goes to {where}, where {unloading} takes {unload} minutes on average. "
        f"Travel adds {travel} "
        "minutes a round on average, and nobody is held up on the way. All times are independent "
        f"and exponential. In the long run, what fraction of the arrivals at the {loader} find it "
        "busy?",
        answer=chance,
        unit="fraction",
        hint=f"A {thing} cannot find itself in the way. Where are the other two when it arrives?",
        steps=[
            f"The same three go round for ever, so the network is closed. By Theorem 18.6, an "
            f"arrival sees the steady state of the network with two {thing}s.",
            "By Theorem 18.4, $k$ customers at a node of demand $D$ weigh $D^k$ if it has one "
            "server, and $D^k/k!$ if it has a server for everyone. "
            f"If the {loader} is busy, one {thing} is there, and "
            f"the other is there too, or at the far end, or travelling. These states weigh ${load} "
            rf"\times ({load} + {unload} + {travel}) = {load * one}$.",
            "Otherwise two, one or none are travelling, and the rest are at the far end. Travel "
            "has a server for everyone, and "
            f"{f'{unloading} has only one' if queues else f'so has {unloading}'}. So these states "
            rf"weigh ${travel}^2/2 + {travel} \times {unload} + {unload}^2{'' if queues else '/2'} "
            f"= {num(away, 5)}$.",
            f"So $G(2) = {num(two, 5)}$, and the fraction that find the {loader} busy is "
            f"${load * one}/{num(two, 5)} = {num(chance)}$.",
        ],
        slips=[
            (
                load * two / (load * two + away_three),
                "That is the fraction of time that it is busy. Poisson arrivals would see that, "
                "but these are the same three again and again.",
            ),
            (
                load * one / (two - both + rival_both),
                f"That has no queue for {unloading}, but there is only {single}."
                if queues
                else f"That has a queue for {unloading}, but there is room for all.",
            ),
            (load / one, f"That is what an arrival would find with just one other {thing}."),
        ],
    )


def _time_at(demands: tuple[float, float], think: float) -> float:
    """The time at the two machines, by mean value analysis for three."""
    stays, rate = list(demands), 0.0
    for crowd in (1, 2, 3):
        stays = [demand * (1 + rate * stay) for demand, stay in zip(demands, stays, strict=True)]
        rate = crowd / (think + math.fsum(stays))
    return math.fsum(stays)


def three_users(dice: Dice) -> Problem:
    """Mean value analysis."""
    place, worker, away, first, second = dice.pick(
        [
            ("a laboratory", "chemist", "at the chemist's own bench", "balance", "spectrometer"),
            ("a joinery", "carpenter", "at the carpenter's own bench", "saw", "sander"),
            ("a dental laboratory", "technician", "of handwork", "scanner", "milling machine"),
            (
                "a drawing office",
                "designer",
                "at the designer's own desk",
                "render server",
                "plotter",
            ),
        ]
    )
    think, visits = dice.whole(10, 40, step=5), dice.whole(2, 3)
    a, b = dice.number(1.5, 5, 0.5), dice.whole(3, 12)
    demands = [visits * a, b]
    steps = [
        rf"The demands are $D_1 = {visits} \times {num(a)} = {num(demands[0])}$ minutes at the "
        f"{first} and $D_2 = {b}$ at the {second}, and the think time is $Z = {think}$. By Theorem "
        "18.7, $R_j = D_j(1 + L_j)$, with the $L_j$ of one customer fewer."
    ]
    queues, responses = [0.0, 0.0], []
    for crowd in (1, 2, 3):
        stays = [demand * (1 + found) for demand, found in zip(demands, queues, strict=True)]
        sums = (
            rf"$R_{j + 1} = {num(demands[j])} \times {num(1 + queues[j])} = {num(stays[j])}$"
            for j in (0, 1)
        )
        step = f"With $M = {crowd}$, {listed(sums)}. "
        responses.append(math.fsum(stays))
        rate = crowd / (think + responses[-1])
        queues = [rate * stay for stay in stays]
        if crowd < 3:
            step += (
                f"So $X = M/(Z + R_1 + R_2) = {crowd}/{num(think + responses[-1])} = {num(rate)}$, "
                f"and $L_j = XR_j$ gives {listed(queues)}."
            )
        else:
            step += f"The time at the two machines is their sum, {num(responses[-1])} minutes."
        steps.append(step)
    return Problem(
        text=f"At {place}, three {worker}s share one {first} and one {second}. Each does one "
        f"job after another. On average, a job needs {think} minutes {away}, with no queue, "
        f"and makes {visits} visits to the {first} and one to the {second}. The mean service time "
        f"is {num(a)} minutes at the {first}, and {b} at the {second}. Times are exponential, all "
        "times and routes are independent, and each machine serves in order of arrival. "
        "In the steady state, how many minutes of a job are spent at the two machines on "
        "average, queueing included?",
        answer=responses[-1],
        unit="minutes",
        hint=f"Start with one {worker}, who never queues, and add the others one at a time.",
        steps=steps,
        slips=[
            (responses[0], "That is the work alone, with no queueing."),
            (responses[1], "That is the time when only two share the machines."),
            (_time_at((a, b), think), f"That counts only one of the visits to the {first}."),
            (
                math.fsum(d * (1 + found) for d, found in zip(demands, queues, strict=True)),
                "That lets an arrival find the queues of all three, but nobody finds themselves.",
            ),
            (responses[-1] + think, "That is a whole job, with the time away from the machines."),
        ],
    )


def after_the_test(dice: Dice) -> Problem:
    """From a load test to the real crowd."""
    site = dice.pick(["a ticket shop", "a tax office", "an exam board", "a ferry company"])
    first, second = dice.sample(["web server", "database", "search server", "file store"], 2)
    tested = dice.pick([4, 5, 8, 10, 20])
    low, high = dice.number(0.2, 0.55, 0.05), dice.number(0.7, 0.95, 0.05)
    rate, target = dice.whole(tested + 1, 2 * tested), dice.number(0.2, 0.95, 0.05)
    light, heavy = low / tested, high / tested
    other = light / (1 - dice.keep(rate * light, 0.3, 0.8))
    dice.keep(other / target, 0.15, 0.6)
    left = target - other
    demand = left / (1 + rate * left)
    factor = dice.keep(heavy / demand, 1.2, 4)
    return Problem(
        text=f"On the website of {site}, each request needs work from one {first} and one "
        f"{second}, which are single servers with independent exponential times. In a test, a few "
        f"robots each waited for a response, paused and asked again. They got through {tested} "
        f"requests a second, with the {first} busy {percent(low)} of the time and the {second} "
        f"{percent(high)}. Real users will send requests as a Poisson process at {rate} a second, "
        f"however slow the responses are. Their mean response time must be at most {num(target)} "
        f"seconds. If only the {second} is replaced, how many times as fast as the old one must "
        "the new one be?",
        answer=factor,
        unit="times as fast",
        hint="Only the demands carry over from the test. The real system is open.",
        steps=[
            rf"By Theorem 18.2, $D_j = \rho_j/X$. So the {first} has $D_1 = {num(low)}/{tested} = "
            f"{num(light)}$ seconds, and the {second} $D_2 = {num(high)}/{tested} = {num(heavy)}$.",
            "Real users do not hold back when responses are slow, so the system is open. By "
            f"Theorem 18.8, the time at the {first} is $D_1/(1 - XD_1) = {num(light)}/(1 - {rate} "
            rf"\times {num(light)}) = {num(other)}$ seconds.",
            f"That leaves ${num(target)} - {num(other)} = {num(left)}$ seconds for the {second}, "
            f"whose new demand $d$ must satisfy $d/(1 - {rate}d) = {num(left)}$.",
            rf"Solving gives $d = {num(left)}/(1 + {rate} \times {num(left)}) = {num(demand)}$ "
            "seconds.",
            f"So it must be $D_2/d = {num(heavy)}/{num(demand)} = {num(factor)}$ times as fast.",
        ],
        slips=[
            (rate * heavy, "That only just keeps up with the requests, with no limit on the wait."),
            (rate / tested, "That keeps its utilization as in the test, but the aim is a time."),
            (
                heavy * (1 + rate * target) / target,
                f"That gives the whole allowance to the {second}, and none to the {first}.",
            ),
            (
                heavy * (tested + 1 / (target - light / (1 - low))),
                "That keeps the promise at the rate of the test, but real users send more.",
            ),
        ],
    )
