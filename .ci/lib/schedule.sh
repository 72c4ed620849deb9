# shellcheck shell=bash
# Runs tasks for .ci/run, and keeps the result and the time of each.
: "${root:?}" "${work:?}"
results=()
failed=()
background_job=

# record NAME RESULT SECONDS
record() {
  results+=("$(printf '%-24s %5d s  %s' "$1" "$3" "$2")")
  [[ $2 != FAILED* ]] || failed+=("$1")
  echo "== $1: $2 ($3 s)"
}

# task NAME ARGUMENTS...
task() {
  local start=$SECONDS result=passed
  printf '\n== .ci/tasks/%s\n' "$*"
  "$root/.ci/tasks/$1" "${@:2}" || result=FAILED
  record "$1" "$result" $((SECONDS - start))
}

# task_on FOLDER DESCRIPTION NAME runs a task on a folder from outside the project, if that exists.
task_on() {
  if [ -d "$1" ]; then task "$3" "$1"; else record "$3" "SKIPPED: it needs $2" 0; fi
}

# Runs a build at the lowest priority, on the processor time that the other tasks leave unused.
start_in_background() {
  background_task=$1
  # It gets a process group of its own, so that all of it can be ended.
  set -m
  nice -n 19 "$root/.ci/tasks/$1" < /dev/null > "$work/background.log" 2>&1 &
  background_job=$!
  set +m
}

wait_for_background() {
  local start=$SECONDS result=passed
  printf '\n== .ci/tasks/%s, started in the background\n' "$background_task"
  wait "$background_job" || result=FAILED
  background_job=
  cat "$work/background.log"
  record "$background_task" "$result in the background; this is the wait for it" $((SECONDS - start))
}

# Fails if any task did.
print_results() {
  printf '\n== Results\n'
  printf '%s\n' "${results[@]}"
  printf '%-24s %5d s\n' total "$SECONDS"
  [ ${#failed[@]} = 0 ] || fail "these tasks failed: ${failed[*]}"
}

trap '[ -z "$background_job" ] || kill -- "-$background_job" 2> /dev/null || true' EXIT
