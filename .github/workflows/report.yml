# Checks the bundled report on every pull request, and publishes it to GitHub Pages from main.
# In the repository's settings, set the source of Pages to "GitHub Actions".
# A report in a repository of its own has the workflow that `redd init` writes.
name: report

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: cargo install --locked --path .
      - run: redd check --strict --github
      - name: Say what changed
        if: failure()
        run: redd diff --format markdown --html >> "$GITHUB_STEP_SUMMARY" || true
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: changes-highlighted
          path: site-diff
          if-no-files-found: ignore
      - run: redd build --out "$RUNNER_TEMP/site"
      - uses: actions/upload-pages-artifact@v5
        if: github.event_name == 'push'
        with:
          path: ${{ runner.temp }}/site

  publish:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
