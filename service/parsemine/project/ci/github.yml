# Runs `parsemine test` on each pull request, and on each push to the base branch.
# Set the variable PARSEMINE_SOURCE to where pip gets parsemine, such as git+REPOSITORY_URL.
# With a service, also set the variable PARSEMINE_URL and the secret PARSEMINE_TOKEN (an upload token).
# parsemine-client is then enough: add #subdirectory=client to that address.
name: parsemine
on:
  push:
    branches: [BASE_BRANCH]
  pull_request:  # never pull_request_target: a change's parsemine.toml runs its author's commands
permissions:
  contents: read
jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          submodules: recursive
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: actions/cache@v4
        with:
          path: ~/.local/share/parsemine/cache
          key: parsemine-${{ github.sha }}
          restore-keys: parsemine-
      - run: sudo env PATH="$PATH" HOME="$HOME" sh -c 'INSTALLING'
      - run: pip install "$PARSEMINE_SOURCE" PACKAGES
        env:
          PARSEMINE_SOURCE: ${{ vars.PARSEMINE_SOURCE }}
      - name: Test
        env:
          PARSEMINE_URL: ${{ vars.PARSEMINE_URL }}
          PARSEMINE_TOKEN: ${{ secrets.PARSEMINE_TOKEN }}
        # A fork gets no secrets. It is then tested with no service, which takes the full parsemine.
        run: |
          [ -n "$PARSEMINE_TOKEN" ] || unset PARSEMINE_URL
          parsemine test --markdown summary.md --html report.html
      - if: always() && hashFiles('summary.md') != ''
        run: cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - if: failure() && hashFiles('report.html') != ''
        uses: actions/upload-artifact@v4
        with:
          name: parsemine
          path: report.html
