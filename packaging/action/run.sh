#!/usr/bin/env bash
# Runs the kit with the action's inputs. No shell reads them: xargs only splits words and removes quotes.
set -euo pipefail

fail() { echo "::error title=lace-conformance::$1"; exit 2; }

case "$KIT_COMMAND" in
  run) set -- ;;
  gate)
    printf '%s\n' "${KIT_PULL_REQUEST_BODY:-}" > "$RUNNER_TEMP/pull-request-body"
    set -- gate --reasons-from "$RUNNER_TEMP/pull-request-body"
    ;;
  install) exit 0 ;;
  *) fail "the input 'command' must be run, gate or install" ;;
esac

words=$(mktemp)
# The first word keeps printf from making an empty argument out of no input.
printf 'first %s\n' "$KIT_ARGS" | tr -d '\r' | xargs printf '%s\0' > "$words" ||
  fail "the input 'args' has a quote that is not closed on its line"
{
  read -r -d '' _
  while IFS= read -r -d '' word; do set -- "$@" "$word"; done
} < "$words"
rm "$words"

# Git for Windows would rewrite the arguments that look like paths.
MSYS2_ARG_CONV_EXCL='*' exec "$KIT_BINARY" "$@"
