name: Conformance
on: [push, pull_request]
permissions:
  contents: read
jobs:
  conformance:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with: { persist-credentials: false }
{steps}
      # The repository that holds the kit, and one of its tags.
      - uses: {action}
        with:
          args: {arguments}
