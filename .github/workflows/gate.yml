name: gate

# `edited` runs it again when the pull request's body gains a reason.
on:
  pull_request:
    types: [opened, edited, synchronize, reopened]

# A fork's token cannot comment, so the job summary carries the comment.
permissions:
  contents: read

concurrency:
  group: gate-${{ github.ref }}
  cancel-in-progress: true

jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: cargo build --locked --release -p lace-conformance
      # The checkout is the pull request merged into its target, which is the first parent.
      - name: Gate the cases
        env:
          BODY: ${{ github.event.pull_request.body }}
        run: |
          printf '%s\n' "$BODY" > "$RUNNER_TEMP/body"
          status=0
          for suite in lace jempl; do
            target/release/lace-conformance gate --base HEAD^1 --head "cases/$suite" \
              --reasons-from "$RUNNER_TEMP/body" || status=$?
          done
          exit "$status"
