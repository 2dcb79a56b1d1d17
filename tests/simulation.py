"""A seeded simulation of a model with timers, event by event. It shares no code with the solver."""

import math
import random
import statistics

DRAW = {
    "fixed": lambda rng, d: d,
    "exponential": lambda rng, rate: rng.expovariate(rate),
    "gamma": lambda rng, shape, rate: rng.gammavariate(shape, 1 / rate),
    "erlang": lambda rng, stages, rate: sum(rng.expovariate(rate) for _ in range(stages)),
    "uniform": lambda rng, low, high: rng.uniform(low, high),
    "weibull": lambda rng, shape, scale: rng.weibullvariate(scale, shape),
    "lognormal": lambda rng, mu, sigma: rng.lognormvariate(mu, sigma),
    "normal": lambda rng, *pair: next(x for x in iter(lambda: rng.gauss(*pair), 0) if x > 0),
}


class Simulation:
    """`arrows` are (from, to, rate), and `endings` (from, to, timer, chance)."""

    def __init__(self, timers, arrows, endings, failed, seed=0):
        self.timers, self.arrows, self.endings, self.failed = timers, arrows, endings, failed
        self.rng = random.Random(seed)

    def text(self):
        lines = [
            f"timer {k} : {law}({', '.join(map(str, x))})" for k, (law, *x) in self.timers.items()
        ]
        lines += [f"{i} -> {j} : {rate}" for i, j, rate in self.arrows]
        lines += [f"{i} -> {j} : after {timer} with {p}" for i, j, timer, p in self.endings]
        return "\n".join([*lines, "start 0", f"failed {', '.join(map(str, self.failed))}"])

    def path(self, state):
        """Each stay: its state, its length, and the next state."""
        rng, running, left = self.rng, None, math.inf
        while True:
            own = [ending for ending in self.endings if ending[0] == state]
            if (timer := own[0][2] if own else None) != running:
                law, *parameters = self.timers[timer] if timer else ("fixed", math.inf)
                running, left = timer, DRAW[law](rng, *parameters)
            waits = [(rng.expovariate(rate), j) for i, j, rate in self.arrows if i == state]
            stay, target = min(waits, default=(math.inf, None))
            if left < stay:
                [(_, target, _, _)] = rng.choices(own, [ending[3] for ending in own])
                stay, running = left, "ended"
            yield state, stay, target
            state, left = target, left - stay

    def long_run(self, states, batches=24, events=700):
        """For each key, the values of successive batches."""
        path, found = self.path(0), {}
        for _ in range(batches):
            stays = [next(path) for _ in range(events)]
            time = sum(stay for _, stay, _ in stays)
            batch = {f"steady[{s}]": sum(x for i, x, _ in stays if i == s) for s in states}
            batch |= {f"entry_rate[{s}]": sum(i != j == s for i, _, j in stays) for s in states}
            batch["steady_availability"] = sum(x for i, x, _ in stays if i not in self.failed)
            failing = (i not in self.failed and j in self.failed for i, _, j in stays)
            for key, total in (batch | {"failure_frequency": sum(failing)}).items():
                found.setdefault(key, []).append(total / time)
        return found

    def first_failures(self, start, runs=1200):
        times, ways = [], []
        for _ in range(runs):
            time = 0
            for _, stay, target in self.path(start):
                time += stay
                if target in self.failed:
                    break
            times.append(time)
            ways.append(target)
        found = {f"first_failure[{s}]": [float(way == s) for way in ways] for s in self.failed}
        return {f"mttf_from[{start}]": times} | (found if start == 0 else {})


def agrees(value, sample):
    """Within four and a half standard errors, which are small beside the value."""
    error = statistics.stdev(sample) / math.sqrt(len(sample))
    return abs(statistics.fmean(sample) - value) <= 4.5 * error <= 0.4 * value + 1e-12
