# shellcheck shell=bash
# Installs or builds what a task needs. Each function returns quickly if that has been done already.
: "${root:?}" "${target:?}" "${work:?}"

# need_programs PROGRAM:DEBIAN_PACKAGE...
need_programs() {
  local need missing=() apt=(apt-get)
  for need in "$@"; do
    command -v "${need%:*}" > /dev/null || missing+=("${need#*:}")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  command -v apt-get > /dev/null || fail "install these first (Debian's names): ${missing[*]}"
  [ "$(id -u)" = 0 ] || apt=(sudo apt-get)
  "${apt[@]}" update -q
  DEBIAN_FRONTEND=noninteractive "${apt[@]}" install -qy --no-install-recommends "${missing[@]}"
}

need_java() { need_programs javac:default-jdk-headless; }

# Also sets $ANTLR_CLASSPATH, unless that names ANTLR's jars already.
need_antlr() {
  need_java
  [ -z "${ANTLR_CLASSPATH:-}" ] || return 0
  need_programs antlr4:antlr4
  local jars=(/usr/share/java/{antlr4,antlr4-runtime,antlr3-runtime,stringtemplate4}.jar) IFS=:
  export ANTLR_CLASSPATH="${jars[*]}"
}

# need_rust_component SUBCOMMAND COMPONENT
need_rust_component() { cargo "$1" --version > /dev/null || rustup component add "$2"; }

need_nextest() { cargo nextest --version > /dev/null || cargo install --locked --debug cargo-nextest; }

# Prints the folder that has the programs of a virtual environment.
venv_programs() { if [ -d "$work/$1/Scripts" ]; then echo "$work/$1/Scripts"; else echo "$work/$1/bin"; fi; }

# need_venv NAME REQUIREMENT... makes the virtual environment $work/NAME.
need_venv() {
  local venv=$work/$1 wanted="${*:2}"
  [ "$(cat "$venv/installed" 2> /dev/null)" != "$wanted" ] || return 0
  python3 -m venv "$venv"
  "$(venv_programs "$1")/python" -m pip install --quiet --disable-pip-version-check "${@:2}"
  echo "$wanted" > "$venv/installed"
}

# need_npm_packages FOLDER installs the lock file of that folder of the project.
need_npm_packages() {
  [ "$root/$1/node_modules/.package-lock.json" -nt "$root/$1/package-lock.json" ] ||
    npm ci --prefix "$root/$1" --no-audit --no-fund
}

# mypy needs pytest for the types of the wheel's plugin.
need_python_linters() { need_venv linters ruff==0.17.8 mypy==2.5.0 pytest==9.2.0; }

need_python_tools() { need_venv tools httpx==0.29.0 poetry==2.5.3 uv==0.13.15; }

need_package_test_tools() { need_venv packages 'pip>=22.3' pytest==9.2.0 pytest-xdist PyYAML; }

need_workflow_linters() {
  need_programs shellcheck:shellcheck
  need_venv workflow-schemas check-jsonschema==0.40.0
  PATH=$PATH:$work/workflow-schemas/bin
  need_conda_package actionlint actionlint=1.7.12
}

# install_from_conda NAME PACKAGE installs in $work/NAME, for programs that Debian 12 lacks.
install_from_conda() {
  command -v micromamba > /dev/null || fail "install micromamba, to get $2 from conda-forge"
  micromamba create --quiet --yes --prefix "$work/$1" --channel conda-forge "$2"
}

# need_conda_package PROGRAM PACKAGE puts the program on the PATH.
need_conda_package() {
  PATH=$PATH:$work/$1/bin
  command -v "$1" > /dev/null || install_from_conda "$@"
}

# Only recent versions of Node run tests in random order.
need_newest_node() { [ -x "$work/newest-node/bin/node" ] || install_from_conda newest-node nodejs=26.10.0; }

# need_python_executor VERSION installs that published executor in $work/python-VERSION, and
# writes its manifest, $work/python-VERSION.toml.
need_python_executor() {
  local spec command="python-$1/bin/python -m lacelang_executor"
  case $1 in
    0.1.0) spec=0.9.1 ;;
    0.2.1) spec=0.9.7 ;;
    *) fail "the spec version of the Python executor $1 is not known" ;;
  esac
  need_venv "python-$1" "lacelang-executor==$1" "lacelang-validator==$1"
  cat > "$work/python-$1.toml" << END
[executor]
name = "lacelang-executor"
version = "$1"
conforms_to = ">=$spec"

[adapter]
parse = "$command parse {script}"
validate = "$command validate {script} --vars-list {vars_list} --context {context}"
run = "$command run {script} --vars {vars} --prev {prev}"
END
}

# Builds the release binaries that the packages contain, sets $binaries to their folder, and puts it
# on the PATH. To skip the build, set LACE_BINARIES to a folder such as target/debug.
need_binaries() {
  if [ -n "${LACE_BINARIES:-}" ]; then
    binaries=$(folder "$LACE_BINARIES")
  else
    python3 "$root/packaging/build" --with-variant --binaries-only
    binaries=$target/release
  fi
  PATH=$binaries:$PATH
}
