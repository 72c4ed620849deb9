# Runs one build beside the steps, on the processor time that they leave: too little for a test.
# Sourced by .ci/run.
aside_log=$work/aside.log
aside_job=

# start_aside COMMAND...
start_aside() {
  # A process group of its own, so that a failed step can end all of it.
  set -m
  nice -n 19 "$@" < /dev/null > "$aside_log" 2>&1 &
  aside_job=$!
  set +m
}

# Shows the job's output, and fails if the job did.
finish_aside() {
  local status=0
  wait "$aside_job" || status=$?
  aside_job=
  cat "$aside_log"
  return "$status"
}

trap '[ -z "$aside_job" ] || kill -- "-$aside_job" 2> /dev/null || true' EXIT
