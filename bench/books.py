"""Writes the same made-up book for redd, bookdown and mdBook."""

import math
import random
import re
import shutil
from pathlib import Path

WORDS = "river salmon survival estimate the of a and in model year stock was is data growth dam count to with".split()
PARAGRAPHS, WORDS_EACH, FITS = 30, 100, 3


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def prose(chapter: int, inserts: list[str]) -> str:
    """3,000 words in six sections, with the inserts spread through them."""
    rng = random.Random(chapter)
    parts = [f"# Chapter {chapter}"]
    for at in range(PARAGRAPHS):
        if at % 5 == 0:
            parts.append(f"## Part {chapter}.{at // 5}")
        parts.append(" ".join(rng.choices(WORDS, k=WORDS_EACH)).capitalize() + ".")
        parts += [text for index, text in enumerate(inserts) if index * PARAGRAPHS // len(inserts) == at]
    return "\n\n".join(parts) + "\n"


def points(seed: str, rows: int) -> str:
    rng = random.Random(seed)
    return "x,y\n" + "".join(f"{x},{2 + 0.5 * x + rng.gauss(0, 3):.3f}\n" for x in range(rows))


def redd_fit(name: str) -> str:
    fit = f"id: {name}\ndata: data/{name}.csv\nmodels: {{line: {{equation: y ~ a + b * x, parameters: [a, b]}}}}"
    return f"```{{fit-table}}\n{fit}\nshow: [estimates, fit]\n```"


def r_fit(name: str) -> str:
    code = f'd <- read.csv("data/{name}.csv")\nm <- lm(y ~ x, d)\nknitr::kable(coef(summary(m)))\nplot(y ~ x, d)\nabline(m)'
    return f"```{{r {name}, echo=FALSE}}\n{code}\n```"


def analysed(folder: Path, for_r: bool, chapters: int = 12, rows: int = 50) -> None:
    """Chapters with three linear fits and three plots each."""
    for chapter in range(1, chapters + 1):
        names = [f"c{chapter}f{fit}" for fit in range(FITS)]
        for name in names:
            write(folder / f"data/{name}.csv", points(name, rows))
        path = f"{chapter:03}.Rmd" if for_r else f"chapters/{chapter}.md"
        write(folder / path, prose(chapter, [(r_fit if for_r else redd_fit)(name) for name in names]))
    if for_r:
        write(folder / "index.Rmd", "---\ntitle: Book\nsite: bookdown::bookdown_site\noutput: bookdown::gitbook\n---\n")


def plain(folder: Path, for_mdbook: bool) -> None:
    """Twelve chapters of prose, math and tables."""
    table = "| Year | Count | Rate |\n|--:|--:|--:|\n" + "\n".join(f"| {1990 + n} | {7 * n} | 0.{n} |" for n in range(10))
    math = r"$$ R_t = S_t e^{a - b S_t} + \frac{\sigma^2}{2} \sum_{i=1}^n x_i $$"
    for chapter in range(1, 13):
        write(folder / ("src" if for_mdbook else "chapters") / f"{chapter}.md", prose(chapter, [math, table] * 3))
    if for_mdbook:
        write(folder / "src/SUMMARY.md", "".join(f"- [Chapter {n}]({n}.md)\n" for n in range(1, 13)))
        write(folder / "book.toml", '[book]\ntitle = "Book"\n[output.html]\nmathjax-support = true\n')


def bundled(root: Path, folder: Path, copies: int) -> None:
    """The repository's report. Each further copy repeats its directives under new ids."""
    for name in ("chapters", "data"):
        shutil.copytree(root / name, folder / name)
    for name in ("report.yml", "references.bib", "numbers.lock"):
        shutil.copy(root / name, folder)
    text = "".join(path.read_text() for path in sorted((root / "chapters").glob("*/*.md")))
    blocks = "".join(re.findall(r"^```\{.*?^```\n", text, re.M | re.S))
    for copy in range(1, copies):
        write(folder / f"chapters/copy{copy}.md", f"# Copy {copy}\n\n" + re.sub(r"^id: (\w+)", rf"id: \1_{copy}", blocks, flags=re.M))
        with open(folder / "report.yml", "a") as outline:
            outline.write(f"  - copy{copy}.md\n")


def long_table(folder: Path, groups: int, years: int) -> None:
    """One file of many series, each with a risk, a fit and a place in a table and a plot."""
    rng = random.Random(1)
    rows = (f"site {group},{1000 + year},{rng.randrange(50, 500)}\n" for group in range(groups) for year in range(years))
    write(folder / "data/d.csv", "site,year,count\n" + "".join(rows))
    blocks = {
        "table": "id: rows",
        "plot": "id: cloud\nx: year\ny: count",
        "extinction-risk": "id: risk\nby: site",
        "fit-table": "id: trend\nby: site\nmodels: {line: {equation: ln(count) ~ a + b * year, parameters: [a, b]}}",
    }
    write(folder / "chapters/a.md", "".join(f"```{{{kind}}}\ndata: data/d.csv\n{rest}\n```\n" for kind, rest in blocks.items()))


def crossed_draws(folder: Path) -> None:
    """8,000 draws of a Ricker curve, each at 151 sizes, and summarised by size."""
    rng = random.Random(1)
    sizes = [rng.uniform(100, 1500) for _ in range(30)]
    rows = (f"{size:.0f},{size * math.exp(1.5 - size / 1000 + rng.gauss(0, 0.4)):.0f}\n" for size in sizes)
    write(folder / "data/d.csv", "spawners,recruits\n" + "".join(rows))
    blocks = {
        "fit-table": "id: f\ndata: data/d.csv\nmodels: {r: ricker}\nshow: none",
        "posterior": "id: p\nfit: f\nchains: 4\ndraws: 2000\nshow: none",
        "table": "id: t\ndata: p\ncross: {s: {from: 0, to: 1500, step: 10}}\nderive: {y: s * exp(a - b * s) - s}\n"
        "by: s\nsummarise: {mid: median(y), good: mean(y > 300)}",
    }
    write(folder / "chapters/a.md", "".join(f"```{{{kind}}}\n{rest}\n```\n" for kind, rest in blocks.items()))
