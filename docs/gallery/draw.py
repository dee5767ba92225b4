"""Draws the gallery's pictures. Usage: draw.py REDD [CHROMIUM]"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
WIDTH = 720
TALLEST = 1100
# The page without its frame, and a note of how tall it is.
ADDED = """<style>
#sidebar, .on-page, .turn, .tools, .title-page, h1, .skip { display: none !important; }
body { display: block; } main { margin: 0; padding: 12px; max-width: none; } html { overflow: hidden; }
</style><script>
onload = () => document.fonts.ready.then(() => (document.body.dataset.height = document.querySelector("main").offsetHeight));
</script></head>"""


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def draw(page: Path, redd: str, chromium: str, report: Path) -> None:
    run(redd, "init", report)
    shutil.rmtree(report / "chapters")
    (report / "chapters").mkdir()
    (report / "chapters/index.md").write_text(page.read_text().split("````")[1].removeprefix("markdown"))
    run(redd, "build", report)
    html = report / "site/index.html"
    html.write_text(html.read_text().replace("</head>", ADDED))
    browser = [chromium, "--headless", "--hide-scrollbars", "--virtual-time-budget=2000"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        browser.append("--no-sandbox")
    measured = re.findall(r'data-height="(\d+)', run(*browser, f"--window-size={WIDTH},600", "--dump-dom", html.as_uri()))
    size = f"--window-size={WIDTH},{min(int(measured[0]) + 140, TALLEST)}"
    run(*browser, size, f"--screenshot={HERE / page.stem}.png", html.as_uri())


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    chromium = sys.argv[2] if len(sys.argv) > 2 else "chromium"
    for page in sorted((HERE.parent / "directives").glob("*.md")):
        with tempfile.TemporaryDirectory() as scratch:
            draw(page, sys.argv[1], chromium, Path(scratch))


if __name__ == "__main__":
    main()
