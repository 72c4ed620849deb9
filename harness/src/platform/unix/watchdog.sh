# shellcheck shell=sh
# Cleans up after the kit, however the kit ends. watchdog.rs starts it with:
#   stdin       lines of "add GROUP" and "remove GROUP". The pipe closes when the kit ends.
#   ROOT        the run's temporary folder, if there is one
#   IN_PROJECT  the run's folder inside the executor's project, if there is one
trap '' HUP INT QUIT TERM
PATH=${PATH:+$PATH:}/usr/bin:/bin

# To `kill`, 0 and -1 mean many processes, and a huge number may overflow to one of them. The kit
# and this script are no targets either.
is_safe_id() {
  case $1 in
    '' | *[!0-9]* | 0* | ??????????* | 1 | "$$" | "$PPID") return 1 ;;
  esac
}

has_our_name() {
  case ${1##*/} in
    lace-conformance-?* | .lace-conformance-?*) ;;
    *) return 1 ;;
  esac
}

# On Linux, prints the executors that are in no listed group: one that was just starting, or one
# that made a group of its own. Each must work in the run's folders, which spares a build daemon,
# and have the run's variable, which spares a user's shell.
unlisted() {
  inner=${IN_PROJECT:-$ROOT}
  has_our_name "$ROOT" && has_our_name "$inner" || return 0
  # A /proc from another namespace has other ids.
  [ "$id_in_proc" = "$$" ] || return 0
  find /proc/[0-9]*/cwd -prune '(' -lname "*/${ROOT##*/}/*" -o -lname "*/${inner##*/}/*" ')' |
    while IFS=/ read -r _ _ id _; do
      is_safe_id "$id" && grep -qF "LACE_CONFORMANCE_RUN=${ROOT##*/}" "/proc/$id/environ" && echo "$id"
    done
}

# Forgets each target that is gone, since its id may be given to another process.
send() {
  alive=''
  for target in $targets; do
    kill -s "$1" -- "$target" && alive="$alive $target"
  done
  targets=$alive
}

id_in_proc=''
[ ! -r /proc/self/stat ] || read -r id_in_proc _ < /proc/self/stat

# A group is listed as a negative number, with a space on each side.
targets=' '
while read -r verb group; do
  is_safe_id "$group" || continue
  case $verb$targets in
    add*) targets="$targets-$group " ;;
    remove*" -$group "*) targets="${targets%%" -$group "*} ${targets#*" -$group "}" ;;
  esac
done

targets="$targets$(unlisted)"
send TERM
for _ in 1 2 3 4 5 6 7 8 9 10; do
  [ -n "$targets" ] || break
  sleep 0.1
  send 0
done
send KILL

for folder in "$ROOT" "$IN_PROJECT"; do
  if has_our_name "$folder" && [ ! -h "$folder" ] && [ -f "$folder/lace-conformance.lock" ]; then
    rm -rf -- "$folder"
  fi
done
