#!/bin/sh
# The gate with curl and jq alone: curl.sh FILE TEAM PARSER CORPUS VERSION [THRESHOLDS]
# THRESHOLDS is a query such as max_newly_failing=10. Needs PARSEMINE_URL and PARSEMINE_TOKEN.
# Outside GitHub Actions and GitLab CI, set BRANCH on a detached HEAD, and TARGET for a change request.
# BUILD adds to the upload's query, such as allow_missing=true, or sentences_from=latest where FILE
# holds just ids and verdicts.
# Writes summary.md. Exits with 3 if the gate stops the build, 4 if the service is down, and 1 on an error.
set -eu
for name in PARSEMINE_URL PARSEMINE_TOKEN; do
    printenv "$name" | grep -q . || { echo "error: set $name" >&2; exit 1; }
done
answer=$(mktemp)
trap 'rm -f "$answer"' EXIT

escape() { jq -rn --arg text "$1" '$text | @uri'; }
add() { [ -z "$2" ] || query="$query&$1=$(escape "$2")"; }
event() { jq -r "$1 // empty" "${GITHUB_EVENT_PATH:-/dev/null}" 2>/dev/null || true; }
ask() { git "$@" 2>/dev/null || true; }
# The log of a shallow clone hides the parents that it lacks.
parents() { ask cat-file commit "$1" | sed -n '/^$/q; s/^parent //p'; }
call() {
    path=$1 code=0
    shift
    # Into a file, which curl empties before a retry. The token stays off the command line.
    http=$(printf 'Authorization: Bearer %s' "$PARSEMINE_TOKEN" |
        curl -gsS --retry "${RETRIES:-8}" --retry-connrefused -H @- -o "$answer" -w '%{http_code}' \
            "$@" "$PARSEMINE_URL/api/v1$path") || code=$?
    case $code/$http in
        0/2??) return ;;
        0/50[234] | 7/* | 28/* | 52/* | 55/* | 56/*) echo "error: the service is down" >&2; exit 4 ;;
    esac
    cat "$answer" >&2
    exit 1
}

commit=$(ask rev-parse -q --verify HEAD)
target=${TARGET:-${GITHUB_BASE_REF:-${CI_MERGE_REQUEST_TARGET_BRANCH_NAME:-}}}
start=${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-${CI_MERGE_REQUEST_DIFF_BASE_SHA:-}}
if [ -n "${GITHUB_BASE_REF:-}" ] && [ "$commit" = "${GITHUB_SHA:-}" ]; then
    start=$(parents "$commit" | head -n 1)  # GitHub's merge of the change into its target
elif [ -n "$target" ] && [ -z "$start" ]; then
    start=$(ask merge-base HEAD "origin/$target")
fi
ancestors=$({
    echo "$start"
    ask rev-list -100 --date-order --skip=1 "${start:-HEAD}" --
    ask rev-list -100 --first-parent --skip=1 "${start:-HEAD}" --
    parents "${start:-HEAD}"
    [ -n "$target" ] || echo "${CI_COMMIT_BEFORE_SHA:-}" | grep '[^0]' || true
} | awk 'NF && !seen[$0]++ { printf "&ancestors=%s", substr($0, 1, 12) }')

query="corpus=$(escape "$4")&version=$(escape "$5")$ancestors${BUILD:+&$BUILD}"
add commit "${commit:-${GITHUB_SHA:-${CI_COMMIT_SHA:-}}}"
add committed_at "$(ask show -s --format=%cI)"
add branch "${BRANCH:-${GITHUB_HEAD_REF:-${GITHUB_REF_NAME:-${CI_COMMIT_REF_NAME:-$(ask symbolic-ref --short -q HEAD)}}}}"
[ -z "${GITHUB_ACTIONS:-}${GITLAB_CI:-}" ] || add forced "$(event .forced | grep true || echo false)"
add target_branch "$target"
add default_branch "${CI_DEFAULT_BRANCH:-$(event .repository.default_branch)}"

# -T streams the file, and the key makes a retry safe.
call "/teams/$(escape "$2")/parsers/$(escape "$3")/runs?$query" -X POST -T "$1" \
    -H "Idempotency-Key: $(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')"
run=$(jq -r .id "$answer")
thresholds="${6:-max_newly_failing=0}&early=true"
case $thresholds in
    *require_baseline=*) ;;
    *) thresholds="$thresholds&require_baseline=true&allow_first=true" ;;
esac
while call "/runs/$run/gate?$thresholds" && status=$(jq -r .status "$answer") && [ "$status" = waiting ]; do
    sleep 1
done
call "/runs/$run/gate/report?$thresholds"
tee summary.md <"$answer"
[ "$status" = passed ] || exit 3
