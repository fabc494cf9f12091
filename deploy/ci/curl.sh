#!/bin/sh
# The gate with curl and jq alone: curl.sh FILE TEAM PARSER CORPUS VERSION [THRESHOLDS]
# THRESHOLDS is a query such as max_newly_failing=10. Needs PARSEMINE_URL and PARSEMINE_TOKEN.
# Writes summary.md. Exits with 3 if the gate stops the build, and with 1 on an error.
set -eu
escape() { jq -rn --arg text "$1" '$text | @uri'; }
call() {
    path=$1
    shift
    # Into a file, which curl empties before a retry. The token stays off the command line.
    printf 'Authorization: Bearer %s' "$PARSEMINE_TOKEN" |
        curl -sS --fail-with-body --retry 8 --retry-connrefused -H @- -o answer "$@" "$PARSEMINE_URL/api/v1$path" ||
        { cat answer >&2; exit 1; }
}
thresholds=${6:-max_newly_failing=0}
query="corpus=$(escape "$4")&version=$(escape "$5")"
if commit=$(git rev-parse HEAD 2>/dev/null); then
    query="$query&commit=$commit&committed_at=$(escape "$(git show -s --format=%cI)")"
    branch=${BRANCH:-$(git symbolic-ref --short -q HEAD || true)}
    [ -z "$branch" ] || query="$query&branch=$(escape "$branch")"
fi

# The key makes a retry safe.
call "/teams/$(escape "$2")/parsers/$(escape "$3")/runs?$query" \
    -H "Idempotency-Key: $(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')" --data-binary "@$1"
run=$(jq -r .id answer)
while call "/runs/$run/gate?$thresholds" && status=$(jq -r .status answer) && [ "$status" = waiting ]; do
    sleep 1
done
call "/runs/$run/gate/report?$thresholds"
mv answer summary.md
cat summary.md
[ "$status" = passed ] || exit 3
