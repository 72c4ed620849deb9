name: lace-conformance
description: Tests a Lace executor, or gates a change to the cases, and writes the job summary. Needs no token.

inputs:
  command:
    description: "`run` judges an executor, `gate` judges a change, and `install` only puts the kit on the PATH."
    default: run
  args:
    description: The flags. Quotes group words, and nothing is expanded.
    default: ""
  working-directory:
    description: Where the kit runs.
    default: .

runs:
  using: composite
  steps:
    - id: install
      name: Install lace-conformance
      shell: bash
      run: exec bash "$GITHUB_ACTION_PATH/packaging/action/install.sh"
      env:
        KIT_REPOSITORY: ${{ github.action_repository }}
        KIT_REF: ${{ github.action_ref }}
    - name: Run lace-conformance
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: exec bash "$GITHUB_ACTION_PATH/packaging/action/run.sh"
      env:
        KIT_BINARY: ${{ steps.install.outputs.binary }}
        KIT_COMMAND: ${{ inputs.command }}
        KIT_ARGS: ${{ inputs.args }}
