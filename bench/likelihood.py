"""Writes the made-up data and the reports that are timed beside glmmTMB, JAGS and Stan."""

import json
import math
import random
from pathlib import Path

import books

SPREAD = {"min": 0}


def poisson(rng: random.Random, mean: float) -> int:
    """The arrivals of a process of unit rate within `mean`."""
    count = 0
    elapsed = rng.expovariate(1)
    while elapsed < mean:
        count += 1
        elapsed += rng.expovariate(1)
    return count


def report(folder: Path, rows: list[str], equation: str, parameters: dict[str, object], more: str = "") -> None:
    model = json.dumps({"equation": equation, "parameters": parameters})
    fit = f"```{{fit-table}}\nid: f\ndata: d.csv\nmodels: {{m: {model}}}\nshow: estimates\n```\n"
    books.write(folder / "d.csv", "\n".join(rows) + "\n")
    books.write(folder / "chapters/a.md", f"# A fit\n\n{fit}\n{more}")


def counts(folder: Path, size: int, levels: list[int]) -> None:
    """Poisson counts with a slope, and a crossed random effect for each number of levels."""
    rng = random.Random(size)
    effects = [[rng.gauss(0, 0.5) for _ in range(count)] for count in levels]
    factors = range(len(levels))
    rows = ["n,x" + "".join(f",g{factor}" for factor in factors)]
    for _ in range(size):
        x = round(rng.gauss(0, 1), 3)
        picked = [rng.randrange(count) for count in levels]
        shift = sum(effect[level] for effect, level in zip(effects, picked))
        rows.append(",".join(map(str, [poisson(rng, math.exp(1 + 0.3 * x + shift)), x, *picked])))
    parameters: dict[str, object] = {"a": 0, "b": 0}
    for factor in factors:
        parameters[f"s{factor}"] = SPREAD
        parameters[f"u{factor}"] = {"random": f"normal(0, s{factor})"}
    terms = "".join(f" + u{factor}[g{factor}]" for factor in factors)
    report(folder, rows, f"n ~ poisson(exp(a + b * x{terms}))", parameters)


def walk(folder: Path, steps: int) -> None:
    """A random walk that is seen with error."""
    rng = random.Random(steps)
    level = 0.0
    rows = ["t,y"]
    for step in range(steps):
        level += rng.gauss(0, 0.2)
        rows.append(f"{step},{level + rng.gauss(0, 0.4):.4f}")
    parameters: dict[str, object] = {"mu": 0, "q": SPREAD, "r": SPREAD, "x": {"random": "normal(x[t - 1] + mu, q)"}}
    report(folder, rows, "y ~ normal(x[t], r)", parameters)


def stocks(folder: Path) -> None:
    """Thirty broods of twenty Ricker stocks that share a distribution of productivity."""
    rng = random.Random(20)
    rows = ["stock,s,y"]
    for stock in range(1, 21):
        a = rng.gauss(1.3, 0.4)
        b = rng.uniform(0.5, 1.5)
        for _ in range(30):
            spawners = rng.lognormvariate(0, 0.5)
            rows.append(f"{stock},{spawners:.3f},{a - b * spawners + rng.gauss(0, 0.5):.3f}")
    parameters: dict[str, object] = {
        "a": {"random": "normal(mu, tau)"},
        "b": {"prior": "normal(0, 10)"},
        "mu": {"prior": "normal(0, 10)"},
        "tau": {"prior": "exponential(1)"},
        "sigma": {"prior": "exponential(1)"},
    }
    posterior = "```{posterior}\nid: p\nfit: f\nshow: summary\n```\n"
    report(folder, rows, "y ~ normal(a[stock] - b[stock] * s, sigma)", parameters, posterior)
