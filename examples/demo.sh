#!/bin/sh
# What `make demo` runs. On a terminal the service stays up until Ctrl-C; elsewhere it stops at once.
set -eu
cd "$(dirname "$0")/.."
parsemine="${BIN:-.venv/bin}/parsemine"
unset PARSEMINE_URL PARSEMINE_TOKEN PARSEMINE_DATABASE_URL PARSEMINE_BROKER_URL
export PARSEMINE_HOME="${PARSEMINE_HOME:-$PWD/.demo}"

announcement=$(mktemp)
"$parsemine" serve --link --port "${PORT:-0}" >"$announcement" 2>"$announcement.log" &
server=$!
trap 'kill $server 2>/dev/null; wait $server; rm -f "$announcement" "$announcement.log"' EXIT
trap 'exit 0' INT TERM
echo "Starting PostgreSQL, Valkey, a worker and the web server..."
until grep -q "API docs" "$announcement"; do
    kill -0 $server 2>/dev/null || { cat "$announcement.log" >&2; exit 1; }
    sleep 0.2
done

for build in 1 2 3; do
    broken=${run:-}
    run=$("$parsemine" upload "examples/build-$build.jsonl.gz" --wait \
        --parser link-grammar --corpus example --version "build-$build" \
        --branch main --commit "build-$build" --committed-at "2026-01-0${build}T12:00Z" \
        --idempotency-key "demo-$build")
done
echo
echo "What build 2 broke:"
"$parsemine" findings list "$broken" --change regression
echo
echo "The suspects of build 2:"
"$parsemine" suspects list "$broken" --top 12
echo
echo "Its faults, after build 3 has mended one:"
"$parsemine" faults list --parser link-grammar
echo
cat "$announcement"
if [ -t 1 ]; then
    echo "Press Ctrl-C to stop."
    wait $server
else
    echo "Stopping, as this is no terminal. To start again: PARSEMINE_HOME='$PARSEMINE_HOME' $parsemine serve"
fi
