name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}
env:
  RUSTUP_TOOLCHAIN: "1.95"
defaults:
  run:
    shell: bash

jobs:
  # Every check. The container is Debian, whose packages .ci/run installs.
  linux:
    runs-on: ubuntu-latest
    container:
      image: rust:1.95-bookworm
      # Tests look for processes that were left running, so ended ones must be reaped.
      options: --init
    timeout-minutes: 90
    steps:
      - run: apt-get update -q && apt-get install -qy --no-install-recommends python3-venv
      - uses: actions/checkout@v7
        with: { path: kit, fetch-depth: 0, persist-credentials: false }
      - name: Check out the spec at 0.9.7
        uses: actions/checkout@v7
        with:
          repository: tracedown/lacelang
          ref: f103bd97d2cedef98ed2b350c5e07d7b54ecc94e
          path: spec
          persist-credentials: false
      - name: Check out the spec at 0.9.1
        uses: actions/checkout@v7
        with:
          repository: tracedown/lacelang
          ref: 671f169306a8c0afeb276dfca4a3820144356f90
          path: older-spec
          persist-credentials: false
      - uses: actions/setup-node@v7
        with: { node-version: 20 }
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: kit/.ci/run --spec spec --older-spec older-spec

  cargo-install:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: .ci/tasks/cargo-install

  # .ci/run joins the lawful wrappers into a few executors. This runs each one alone.
  calibrate:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: .ci/tasks/calibrate --kind lawful

  # .ci/run tries only the quick kinds of project.
  init-workflows:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: mamba-org/setup-micromamba@v2
        with: { init-shell: none }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: cargo build --locked
      - run: LACE_BINARIES=target/debug .ci/tasks/init-workflows --all

  test:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: .ci/tasks/test

  packages:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - uses: actions/setup-python@v7
        with: { python-version: "3.13" }
      - uses: actions/setup-node@v7
        with: { node-version: 24 }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: .ci/tasks/packages

  # A local action has no release, so this tries its build from source.
  action:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - uses: ./
        with:
          args: --reference --strict
