# Copy to .github/workflows/parsemine.yml. Set the variable PARSEMINE_URL, and the secret
# PARSEMINE_TOKEN to an upload token. PARSEMINE_SOURCE is where pip gets parsemine: a wheel or a git URL.
name: parsemine
on:
  push:
    branches: [main]
  pull_request:
jobs:
  gate:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    env:
      PARSEMINE_URL: ${{ vars.PARSEMINE_URL }}
      PARSEMINE_TOKEN: ${{ secrets.PARSEMINE_TOKEN }}
      PARSEMINE_SOURCE: ${{ vars.PARSEMINE_SOURCE }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "$PARSEMINE_SOURCE"
      - name: Parse the corpus
        run: make results.jsonl  # your own command
      - name: Gate
        run: >
          parsemine upload results.jsonl --parser grammar --corpus regression --version "$GITHUB_SHA"
          --wait --max-newly-failing 10 --max-regressed 0 --markdown summary.md --junit gate.xml
      - name: Show the summary
        if: always() && hashFiles('summary.md') != ''
        run: cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - name: Comment on the pull request
        if: always() && github.event_name == 'pull_request' && hashFiles('summary.md') != ''
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.number }}
        run: gh pr comment "$NUMBER" --body-file summary.md
