# Checks the report on every pull request and push, and can publish it to GitHub Pages.
# Both settings are repository variables: Settings > Secrets and variables > Actions > Variables.
#
#   REDD_SOURCE  The git URL of redd, then `#` and a tag or a full commit hash to stay on one release.
#   REDD_PAGES   Set it to `true` to publish, and set the source of Pages to "GitHub Actions".
name: report

on:
  pull_request:
  push:
    branches: [main, master]

permissions:
  contents: read

env:
  # A pull request from a fork may not see variables. If you take those, write the URL here.
  REDD_SOURCE: ${{ vars.REDD_SOURCE }}

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-24.04
    steps:
      - name: Fetch redd
        id: redd
        run: |
          if [ -z "$REDD_SOURCE" ]; then
            message="REDD_SOURCE is not set. Add a repository variable of that name with the git URL of redd."
            echo "$message" >> "$GITHUB_STEP_SUMMARY"
            echo "::error::$message"
            exit 1
          fi
          revision=HEAD
          if [[ $REDD_SOURCE == *#* ]]; then revision=${REDD_SOURCE#*#}; fi
          git init --quiet "$RUNNER_TEMP/redd-source"
          cd "$RUNNER_TEMP/redd-source"
          git fetch --quiet --depth 1 -- "${REDD_SOURCE%%#*}" "$revision"
          git checkout --quiet --detach FETCH_HEAD
          echo "key=redd-ubuntu-24.04-$(git rev-parse HEAD)" >> "$GITHUB_OUTPUT"
          echo "$RUNNER_TEMP/redd/bin" >> "$GITHUB_PATH"
      - uses: actions/cache/restore@v6
        id: cache
        with:
          path: ${{ runner.temp }}/redd
          key: ${{ steps.redd.outputs.key }}
      - name: Compile redd
        if: steps.cache.outputs.cache-hit != 'true'
        run: cargo install --locked --path "$RUNNER_TEMP/redd-source" --root "$RUNNER_TEMP/redd"
      - uses: actions/cache/save@v6
        if: steps.cache.outputs.cache-hit != 'true'
        with:
          path: ${{ runner.temp }}/redd
          key: ${{ steps.redd.outputs.key }}
      - uses: actions/checkout@v7
        with:
          # `redd diff` looks in the history for the data that were accepted.
          fetch-depth: 0
          persist-credentials: false
      - name: Check
        id: check
        run: redd check --github
      - name: Say what changed
        if: failure() && steps.check.outcome == 'failure'
        run: redd diff --format markdown --html >> "$GITHUB_STEP_SUMMARY" || true
      - uses: actions/upload-artifact@v7
        if: failure() && steps.check.outcome == 'failure'
        with:
          name: changes-highlighted
          path: site-diff
          if-no-files-found: ignore
      - name: Build
        run: redd build --out "$RUNNER_TEMP/site"
      - uses: actions/upload-pages-artifact@v5
        if: github.event_name == 'push' && vars.REDD_PAGES == 'true'
        with:
          path: ${{ runner.temp }}/site

  publish:
    if: github.event_name == 'push' && vars.REDD_PAGES == 'true'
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
