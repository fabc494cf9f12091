# Copy to .github/workflows/parsemine.yml. Set the variable PARSEMINE_URL, and the secret
# PARSEMINE_TOKEN to an upload token. PARSEMINE_SOURCE is where pip gets parsemine-client: its wheel,
# or the git URL with #subdirectory=client.
name: parsemine
on:
  push:
    branches: [main]  # your default branch
  pull_request:
jobs:
  gate:
    # Forks and Dependabot get no secrets, so the job shows as skipped. To judge such a change, push
    # it to a branch of this repository. Anywhere else, a missing secret fails the job.
    if: >-
      github.event_name != 'pull_request'
      || (github.event.pull_request.head.repo.full_name == github.repository && github.actor != 'dependabot[bot]')
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 100  # the ancestors among which the baseline is looked for
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install "$PARSEMINE_SOURCE"
        env:
          PARSEMINE_SOURCE: ${{ vars.PARSEMINE_SOURCE }}
      - name: Parse the corpus
        run: make results.jsonl  # your own command
      - name: Gate
        env:
          PARSEMINE_URL: ${{ vars.PARSEMINE_URL }}
          PARSEMINE_TOKEN: ${{ secrets.PARSEMINE_TOKEN }}
        # Once the corpus has been uploaded, results.jsonl may hold just each sentence's id and status,
        # which is quicker: add --sentences-from latest. With --grammar PATH, the likeliest lines are annotated.
        run: |
          code=0
          parsemine upload results.jsonl --parser grammar --corpus regression --version "$GITHUB_SHA" \
            --early --require-baseline --allow-first --max-newly-failing 10 --max-regressed 0 \
            --markdown summary.md --junit gate.xml || code=$?
          case $code in
            0 | 3) ;;
            4) echo "### parsemine: not judged, as the service is down. Run the job again." > summary.md ;;
            *) echo "### parsemine: not judged, as the upload or the set-up failed. See the log." > summary.md ;;
          esac
          exit $code
      - name: Show the summary
        if: always() && hashFiles('summary.md') != ''
        run: cat summary.md >> "$GITHUB_STEP_SUMMARY"
      - name: Comment on the pull request
        if: always() && github.event_name == 'pull_request' && hashFiles('summary.md') != ''
        env:
          GH_TOKEN: ${{ github.token }}
          NUMBER: ${{ github.event.number }}
        # The mark finds this job's earlier comment among those of other workflows.
        run: |
          mark="<!-- parsemine $GITHUB_JOB -->"
          { echo "$mark"; cat summary.md; } > comment.md
          issues="repos/$GITHUB_REPOSITORY/issues"
          id=$(gh api --paginate "$issues/$NUMBER/comments" |
            jq -rs --arg mark "$mark" 'add | map(select(.user.type == "Bot" and (.body | startswith($mark)))) | .[0].id // ""')
          if [ -n "$id" ]; then
            gh api --silent --method PATCH "$issues/comments/$id" --field body=@comment.md
          else
            gh api --silent --method POST "$issues/$NUMBER/comments" --field body=@comment.md
          fi
