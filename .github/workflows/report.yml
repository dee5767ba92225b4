# Checks the report on every pull request, and publishes it to GitHub Pages from main.
# In the repository's settings, set the source of Pages to "GitHub Actions".
name: report

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      # A report in a repository of its own installs redd from redd's: cargo install --locked --git URL
      - run: cargo install --locked --path .
      - run: redd check --github
      - name: Say what changed
        if: failure()
        run: redd diff --format markdown --html >> "$GITHUB_STEP_SUMMARY" || true
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: changes-highlighted
          path: site-diff
          if-no-files-found: ignore
      - run: redd build --out "$RUNNER_TEMP/site"
      - uses: actions/upload-pages-artifact@v3
        if: github.event_name == 'push'
        with:
          path: ${{ runner.temp }}/site

  publish:
    if: github.event_name == 'push'
    needs: check
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
