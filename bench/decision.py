"""The model of decision.md in NumPy. `decision.py FOLDER` writes the inputs there, runs it and prints JSON.

All outcomes share one set of random draws, and those with the same parameters share all that follows
from them. Outcomes are stacked so that each operation covers a cache-sized block, and works in place.
"""

import itertools
import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

REPLICATES, YEARS, DRAWS = 4000, 100, 4000
HISTORY = [500.0, 560.0, 700.0, 300.0, 130.0, 630.0]
AGES = {3: 0.13, 4: 0.65, 5: 0.2, 6: 0.02}
FLOWS = np.array([[0.37, 0.76], [0.35, 0.74], [0.35, 0.81], [0.34, 0.72], [0.39, 0.79], [0.66, 0.95]])
RIVERS = [(0.29, 0.51, 0.35), (0.22, 0.39, 0.3)]
STEPS = np.arange(1 - len(HISTORY), YEARS + 1)


class Outcome(NamedTuple):
    action: str
    weight: float
    # By year: whether the dams are gone, smolt survival if so, and whether STEP applies.
    breached: Array
    free: Array
    stepped: Array


class Family(NamedTuple):
    """Outcomes with the same parameter draws and the same survival under transport."""

    key: int
    river: float
    future_d: float | None
    outcomes: list[Outcome]


def families() -> list[Family]:
    found = []
    regime = (STEPS <= 9) | ((STEPS >= 40) & (STEPS <= 69)) | (STEPS >= 100)
    for (model, (river, *restored)), (form, future_d) in itertools.product(enumerate(RIVERS), [(0, 0.24), (1, 1.0), (0, None), (2, 0.2)]):
        plans = [("A2", 1.0, STEPS < -99, 0.0 * STEPS)]
        for wait, level, settle in itertools.product([3, 8], restored, [2, 10]):
            since = STEPS - wait - 2
            plans.append(("A3", 1 / 8, since > 0, river + (level - river) * np.minimum(since / settle, 1)))
        outcomes = []
        for action, weight, breached, free in plans:
            causes = [~breached, STEPS > -99, regime] if form else [STEPS < -99]
            outcomes += [Outcome(action, weight / len(causes) / 8, 1.0 * breached, free * breached, 1.0 * stepped) for stepped in causes]
        found.append(Family(3 * model + form, river, future_d, outcomes))
    return found


def make_draws() -> Array:
    """By set, then a, b, E, g, sigma, D and STEP, then draw."""
    rng = np.random.default_rng(1)
    centres = [[4.0, 1.6e-4, 0.5, 0.7, 0.45, 0.07, 0.01], [3.6, 1.6e-4, 0.3, 0.7, 0.45, 1, 0.8], [3.8, 1.6e-4, 0.4, 0.7, 0.45, 0.2, 0.2]]
    spreads = np.array([0.04, 0.2, 0.3, 0.3, 0.1, 0.8, 0.4])[:, None]
    return np.array(2 * centres)[:, :, None] * np.exp(spreads * rng.standard_normal((6, 7, DRAWS)))


def project(family: Family, draws: Array, noise: Array, flows: Array) -> Array:
    """The points that each outcome scores on each measure, over one block of replicates."""
    a, b, worth, g, sigma, d, step = draws
    breached, free, stepped = (np.array([outcome[at] for outcome in family.outcomes]).T[:, :, None] for at in (2, 3, 4))
    luck = a + sigma * (g * noise[0] + noise[1])
    trucked = flows[0] * ((family.future_d or d) * flows[1] + family.river / 0.255 * (1 - flows[1]))
    after, dammed, strays = 0.42 + 0.41 * breached, 1 - breached, 250 * worth
    shape = (len(family.outcomes), len(a))
    recruits, (wild, work, spawners), product = np.empty((7, *shape)), np.empty((3, *shape)), np.ones(shape)
    above, counts, points = np.empty(shape, bool), np.zeros(shape, np.uint8), np.zeros((3, shape[0]))
    weights = np.zeros((7, 7))
    for slot, (age, share) in itertools.product(range(7), AGES.items()):
        weights[slot, (slot - age) % 7] = 0.7 * share
    recruits.fill(0)
    for at, year in enumerate(STEPS):
        if year < 1:
            wild.fill(HISTORY[at])
        else:
            np.dot(weights[at % 7], recruits.reshape(7, -1), out=wild.reshape(-1))
            steps = (wild >= 12000).view(np.uint8) + (wild >= 20000).view(np.uint8)
            np.multiply(steps, -0.05 * after[at], out=work)
            work += 0.7 * after[at]
            wild *= work
            counts += np.greater(wild, 300, out=above).view(np.uint8)
            if year == 24:
                points[0] = counts.sum(axis=1) / 24
            if 41 <= year <= 48:
                product *= wild
        brood = recruits[at % 7]
        np.add(wild, strays, out=spawners)
        np.multiply(spawners, b, out=work)
        np.subtract(luck[at], work, out=brood)
        if stepped[at].any():
            brood -= np.multiply(stepped[at], step, out=work)
        np.exp(brood, out=brood)
        brood *= spawners
        np.multiply(dammed[at], trucked[at], out=work)
        work += free[at]
        brood *= work
    points[1], points[2] = counts.sum(axis=1) / YEARS, (product > 2500.0**8).sum(axis=1)
    return points


def run(draws: Array, block: int, threads: int) -> dict[str, list[float]]:
    rng = np.random.default_rng(2)
    noise = rng.standard_normal((2, len(STEPS), REPLICATES))
    flows = FLOWS.T[:, rng.integers(len(FLOWS), size=(len(STEPS), REPLICATES))]
    jobs = [(family, slice(first, first + block)) for family in families() for first in range(0, REPLICATES, block)]

    def work(job: tuple[Family, slice]) -> Array:
        return project(job[0], draws[job[0].key][:, job[1]], noise[..., job[1]], flows[..., job[1]])

    means = {"A2": np.zeros(3), "A3": np.zeros(3)}
    with ThreadPoolExecutor(threads) as pool:
        for (family, _), points in zip(jobs, pool.map(work, jobs)):
            for outcome, scores in zip(family.outcomes, points.T):
                means[outcome.action] += outcome.weight * scores / REPLICATES
    return {action: scores.tolist() for action, scores in means.items()}


def write_inputs(folder: Path, draws: Array) -> None:
    def save(name: str, heading: str, rows: object) -> None:
        np.savetxt(folder / name, np.array(rows), fmt="%.8g", delimiter=",", header=heading, comments="")

    save("draws.csv", "set,a,b,E,g,sigma,D,STEP", [[key, *row] for key in range(6) for row in draws[key].T])
    save("history.csv", "year,spawners", list(enumerate(HISTORY, 1991)))
    save("flows.csv", "survival,transported", FLOWS)
    save("schedule.csv", "from,rate", [[0, 0.3], [12000, 0.35], [20000, 0.4]])


def main() -> None:
    draws = make_draws()
    write_inputs(Path(sys.argv[1]), draws)
    trials = []
    for block, threads in itertools.product([1000, 2000, 4000], [1, 2]):
        started = time.perf_counter()
        means = run(draws, block, threads)
        trials.append({"seconds": time.perf_counter() - started, "block": block, "threads": threads, "means": means})
    alone = min(trial["seconds"] for trial in trials if trial["threads"] == 1)
    print(json.dumps({**min(trials, key=lambda trial: trial["seconds"]), "one_thread": alone}))


if __name__ == "__main__":
    main()
