# Publishes the course's site. To turn it on, set Settings > Pages > Source to "GitHub Actions".
name: pages

on:
  push:
  workflow_dispatch:

# The options of `qtlib book`; either may be empty. The full course takes them from the
# repository's variables, and `qtlib student-edition` writes its own here.
env:
  THROUGH: ${{ vars.THROUGH }}
  STUDENT_REPO: ${{ vars.STUDENT_REPO }}

permissions:
  contents: read

concurrency:
  group: pages-${{ github.ref }}

jobs:
  enabled:
    if: github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    permissions:
      pages: read
    outputs:
      outcome: ${{ steps.pages.outcome }}
    steps:
      # Where Pages is off, the other jobs are skipped and the push is not marked as failed.
      - id: pages
        uses: actions/configure-pages@v5
        continue-on-error: true

  build:
    needs: enabled
    if: needs.enabled.outputs.outcome == 'success'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install -e ".[publish]"
      - uses: actions/cache@v4
        with:
          path: ${{ runner.temp }}/qtlib
          key: frames-${{ github.sha }}
          restore-keys: frames-
      - run: qtlib book "$RUNNER_TEMP/site" ${THROUGH:+--through "$THROUGH"} ${STUDENT_REPO:+--repo "$STUDENT_REPO"}
        env:
          QTLIB_CACHE: ${{ runner.temp }}/qtlib
      - uses: actions/upload-pages-artifact@v3
        with:
          path: ${{ runner.temp }}/site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v4
