# shellcheck shell=bash
# Runs the kit and checks its reports. Call need_binaries first, and work in the folder $work.
: "${root:?}"

# judge NAME EXIT_CODE FLAGS... writes the reports NAME.json and NAME.txt. It prints the verdict, or
# the whole text if the exit code is wrong.
judge() {
  if ! exits "$2" lace-conformance "${@:3}" --report json --output "$1.json" > "$1.txt"; then
    cat "$1.txt"
    rm -f "$1.json"
    return 1
  fi
  tail -n 2 "$1.txt"
}

# expect NAME FIGURE=N FIGURE>=N ... checks figures of the report NAME.json.
expect() { python3 "$root/.ci/expect_report.py" "$1.json" "${@:2}"; }

# need_suite_report NAME runs the bundled suite on `reference` or `python-VERSION`. Several tasks read
# these reports, so one is reused until the kit is rebuilt.
need_suite_report() {
  if [ "$1.json" -nt "$(command -v lace-conformance)" ]; then
    tail -n 2 "$1.txt"
  elif [ "$1" = reference ]; then
    judge "$1" 0 --reference --strict
  else
    need_python_executor "${1#python-}"
    judge "$1" 1 -m "$1.toml" --warm
  fi
}
