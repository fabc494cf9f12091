#!/bin/sh
# Gates a build with no service: sh no-service.sh NEW OLD, with the results of the change and of its target.
# It needs the full install. Keep report.html as an artifact, and post summary.md on the pull request.
set -eu
PARSEMINE_HOME=$(mktemp -d)
export PARSEMINE_HOME
unset PARSEMINE_URL PARSEMINE_TOKEN
trap 'rm -rf "$PARSEMINE_HOME"' EXIT
parsemine mine "$1" --baseline "$2" --max-newly-failing 10 \
  --html report.html --markdown summary.md --junit gate.xml
