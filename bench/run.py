#!/usr/bin/env python3
"""Times redd beside its peers, which it installs first. Needs Debian or Ubuntu.

Give any of `books`, `word`, `likelihood`, `decision`, `scale` and `release` to run only those.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import books
import likelihood

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / "target/bench"
REDD = str(ROOT / "target/release/redd")
RELEASE = "8bcb8de1026ec9b171adc70c907d9591fcbba168"


class Timing(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


def call(*command: str | Path) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def timed(folder: Path, command: list[str], runs: int) -> Timing:
    """The median of whole processes, each on a fresh copy of the folder."""
    found = []
    for _ in range(runs):
        with tempfile.TemporaryDirectory() as scratch:
            copy = shutil.copytree(folder, Path(scratch) / "book")
            started = time.perf_counter()
            process = subprocess.Popen(command, cwd=copy, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            found.append(Timing(time.perf_counter() - started, usage.ru_maxrss / 1024))
            if status:
                sys.exit(f"{command} failed on {folder.name}")
    return Timing(*(statistics.median(column) for column in zip(*found)))


def in_turn(jobs: list[tuple[Path, list[str]]], rounds: int) -> list[Timing]:
    """Each job's median. They take turns, so that a slow spell of the machine falls on them all."""
    found = [[timed(folder, command, 1) for folder, command in jobs] for _ in range(rounds)]
    return [Timing(*(statistics.median(column) for column in zip(*runs))) for runs in zip(*found)]


def build(folder: Path, runs: int = 9) -> Timing:
    return timed(folder, [REDD, "build"], runs)


def compare(work: str, ours: Timing, peer: str, theirs: Timing) -> None:
    print(f"{work}: redd {ours}; {peer} {theirs}; ratio {theirs.seconds / ours.seconds:.2f}", flush=True)


def install(*packages: str) -> None:
    if subprocess.run(["dpkg", "--status", *packages], capture_output=True, check=False).returncode:
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
        call(*apt, "update")
        call(*apt, "install", "-y", "--no-install-recommends", *packages)


def results(folder: Path) -> dict:
    call(REDD, "build", "--quiet", folder)
    return json.loads((folder / "site/results.json").read_text())


def released_report(folder: Path) -> Path:
    folder.mkdir()
    call("git", "archive", "--output", folder / "all.tar", RELEASE, "chapters", "data", "report.yml", "references.bib")
    call("tar", "-xf", folder / "all.tar", "-C", folder)
    (folder / "all.tar").unlink()
    return folder


def in_r(folder: Path, peer: str) -> list[float]:
    command = ["Rscript", str(ROOT / "bench/likelihood.R"), peer]
    printed = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    return [float(word) for word in printed.split()[-2:]]


def beside_model_fitters(scratch: Path) -> None:
    install("r-cran-glmmtmb", "r-cran-rjags", "r-cran-rstan", "r-cran-rcppeigen", "libboost-dev", "g++", "make")
    for rows, levels in [(400, [120, 60, 3]), (50_000, [1000, 40])]:
        likelihood.counts(scratch / f"counts-{rows}", rows, levels)
        ours = build(scratch / f"counts-{rows}", 5)
        seconds, loglik = in_r(scratch / f"counts-{rows}", "glmmtmb")
        print(f"Poisson, {rows} rows: redd {ours}; glmmTMB {seconds:.3f} s; ratio {seconds / ours.seconds:.1f}")
        if abs(results(scratch / f"counts-{rows}")["f"]["m"]["loglik"] - loglik) > 0.001:
            sys.exit("the two log-likelihoods differ")
    likelihood.stocks(scratch / "stocks")
    seconds = build(scratch / "stocks", 5).seconds
    sizes = results(scratch / "stocks")["p"]["ess"].values()
    rate = min(min(size.values()) if isinstance(size, dict) else size for size in sizes) / seconds
    for peer in ["jags", "stan"]:
        seconds, size = in_r(scratch / "stocks", peer)
        print(f"Effective draws a second: redd {rate:.0f}; {peer} {size / seconds:.0f}; ratio {rate * seconds / size:.1f}")
    for size in [5000, 50_000]:
        likelihood.counts(scratch / f"rows-{size}", size, [size // 50, 40])
        likelihood.walk(scratch / f"steps-{size}", size)
    for more in ["rows", "steps"]:
        compare(f"Ten times the {more}", build(scratch / f"{more}-5000", 5), "larger", build(scratch / f"{more}-50000", 3))


def beside_book_builders(scratch: Path) -> None:
    install("r-cran-bookdown", "pandoc")
    if not (TOOLS / "bin/mdbook").exists():
        call("cargo", "install", "mdbook", "--root", TOOLS, "--no-default-features", "--features", "search")
    for peer in (False, True):
        books.analysed(scratch / f"analysed-{peer}", peer)
        books.plain(scratch / f"plain-{peer}", peer)
    books.bundled(ROOT, scratch / "bundled", 1)
    folders = [scratch / "analysed-False", released_report(scratch / "released"), scratch / "bundled"]
    render = (scratch / "analysed-True", ["Rscript", "-e", "bookdown::render_book()"])
    bookdown, *ours = in_turn([render, *((folder, [REDD, "build"]) for folder in folders)], 9)
    for work, timing in zip(["Fits and plots", "The report of release 0.1.0", "The bundled report"], ours):
        compare(work, timing, "bookdown on fits and plots", bookdown)
    jobs = [(scratch / "plain-False", [REDD, "build"]), (scratch / "plain-True", [str(TOOLS / "bin/mdbook"), "build"])]
    prose, mdbook = in_turn(jobs, 51)
    compare("Prose", prose, "mdBook", mdbook)


def beside_pandoc(scratch: Path) -> None:
    python = TOOLS / "venv/bin/python"
    if not python.exists():
        call(sys.executable, "-m", "venv", TOOLS / "venv")
    call(python, "-m", "pip", "install", "--quiet", "pypandoc_binary")
    pandoc = call(python, "-c", "import pypandoc; print(pypandoc.get_pandoc_path())").strip()
    books.bundled(ROOT, scratch / "bundled", 1)
    word = timed(scratch / "bundled", [REDD, "build", "--format", "docx"], 5)
    compare("The bundled report as Word", word, "as a site", build(scratch / "bundled", 5))
    # Both then start from Markdown with every number computed and every figure drawn.
    call(REDD, "build", "--quiet", scratch / "bundled", "--format", "docx", "--out", scratch / "same/a.docx")
    same = scratch / "same"
    convert = [pandoc, "a.docx", "--extract-media=.", "--wrap=none", "--to=markdown-simple_tables-multiline_tables"]
    text = subprocess.run(convert, cwd=same, check=True, stdout=subprocess.PIPE, text=True).stdout
    # Word's bookmarks do not survive, so the links to them lead elsewhere, in as many characters.
    books.write(same / "chapters/a.md", re.sub(r"\]\(#[^)]{7}", "](http://x", text))
    ours = timed(same, [REDD, "build", "--format", "docx"], 5)
    compare("The same content", ours, "Pandoc", timed(same, [pandoc, "chapters/a.md", "-o", "b.docx"], 5))


def beside_numpy(scratch: Path) -> None:
    python = TOOLS / "venv/bin/python"
    if not python.exists():
        call(sys.executable, "-m", "venv", TOOLS / "venv")
    call(python, "-m", "pip", "install", "--quiet", "numpy")
    chapter = (ROOT / "bench/decision.md").read_text()
    books.write(scratch / "chapters/a.md", chapter)
    numpy = json.loads(call(python, ROOT / "bench/decision.py", scratch))
    ours = build(scratch)
    books.write(scratch / "chapters/a.md", chapter.replace("replicates: 4000", "replicates: 40000"))
    larger = build(scratch, 5)
    compare("Ten times the replicates", ours, "larger", larger)
    print(f"NumPy's simulation alone: {numpy['seconds']:.3f} s at best, and {numpy['one_thread']:.3f} s on one thread")
    for part, seconds in [("simulation alone", (larger.seconds - ours.seconds) / 9), ("whole process", ours.seconds)]:
        print(f"redd's {part}: {seconds:.3f} s; ratios {numpy['seconds'] / seconds:.1f} and {numpy['one_thread'] / seconds:.1f}")
    call(REDD, "build", "--quiet", scratch)
    actions = json.loads((scratch / "site/results.json").read_text())["x"]["actions"]
    gap = max(abs(measure["mean"] - theirs) for name, action in actions.items() for measure, theirs in zip(action.values(), numpy["means"][name]))
    if gap > 0.015:
        sys.exit(f"the two programs differ by {gap:.3f}, which is more than chance")


def beside_itself(scratch: Path) -> None:
    books.analysed(scratch / "base", False)
    books.analysed(scratch / "chapters", False, chapters=120)
    compare("Ten times the chapters", build(scratch / "base"), "larger", build(scratch / "chapters", 3))
    books.bundled(ROOT, scratch / "one", 1)
    books.bundled(ROOT, scratch / "ten", 10)
    compare("Ten times the bundled report", build(scratch / "one", 3), "larger", build(scratch / "ten", 1))
    books.long_table(scratch / "long", 100, 1000)
    books.long_table(scratch / "longer", 1000, 1000)
    compare("From 100,000 rows to a million", build(scratch / "long", 3), "larger", build(scratch / "longer", 1))


def beside_the_release(scratch: Path) -> None:
    old = TOOLS / "release/bin/redd"
    if not old.exists():
        call("cargo", "install", "--locked", "--git", ROOT.as_uri(), "--rev", RELEASE, "--root", TOOLS / "release")
    books.crossed_draws(scratch / "draws")
    released_report(scratch / "report")
    books.analysed(scratch / "fits", False)
    books.plain(scratch / "prose", False)
    for work, name, rounds in [
        ("Draws by sizes", "draws", 5),
        ("Its own report", "report", 5),
        ("Fits and plots", "fits", 51),
        ("Prose", "prose", 201),
        ("A million rows", "rows", 5),
    ]:
        # It is made last, since a child's peak memory is at least what this process had when it started.
        if name == "rows":
            books.long_table(scratch / name, 1000, 1000)
        now, then = in_turn([(scratch / name, [program, "build"]) for program in (REDD, str(old))], rounds)
        compare(work, now, "release 0.1.0", then)


def main() -> None:
    parts = {
        "books": beside_book_builders,
        "word": beside_pandoc,
        "likelihood": beside_model_fitters,
        "decision": beside_numpy,
        "scale": beside_itself,
        "release": beside_the_release,
    }
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    call("cargo", "build", "--release", "--locked")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))


if __name__ == "__main__":
    main()
