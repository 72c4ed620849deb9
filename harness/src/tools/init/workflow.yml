name: Conformance
on: [push, pull_request]
permissions:
  contents: read
jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
{steps}
      # The kit is on no registry yet. Set this variable to the path or URL of its wheel.
      - run: pipx install "$KIT"
        env:
          KIT: ${{ vars.LACE_CONFORMANCE_WHEEL || 'set the variable LACE_CONFORMANCE_WHEEL' }}
      - run: {command}
