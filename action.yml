name: lace-conformance
description: Tests a Lace executor, or gates a change to the cases, and writes the job summary. Needs no token.

inputs:
  command:
    description: "`run` tests an executor, `gate` checks a change to the spec or the cases, and `install` only puts the kit on the PATH."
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
    - id: download
      name: Download lace-conformance
      shell: bash
      run: exec bash "$GITHUB_ACTION_PATH/packaging/action/download.sh"
      env:
        KIT_REPOSITORY: ${{ github.action_repository }}
        KIT_REF: ${{ github.action_ref }}
    # Pinned by commit, since a repository may require that of every action that it uses.
    - id: restore
      if: steps.download.outputs.cache-key != ''
      uses: actions/cache/restore@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      with:
        path: ${{ steps.download.outputs.folder }}/bin
        key: ${{ steps.download.outputs.cache-key }}
    - id: install
      name: Install lace-conformance
      shell: bash
      run: exec bash "$GITHUB_ACTION_PATH/packaging/action/install.sh"
      env:
        KIT_FOLDER: ${{ steps.download.outputs.folder }}
    # Before the run, so that a job whose executor fails keeps the build too.
    - if: steps.install.outputs.built != ''
      uses: actions/cache/save@27d5ce7f107fe9357f9df03efb73ab90386fccae # v5.0.5
      with:
        path: ${{ steps.download.outputs.folder }}/bin
        key: ${{ steps.download.outputs.cache-key }}
    - name: Run lace-conformance
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      run: exec bash "$GITHUB_ACTION_PATH/packaging/action/run.sh"
      env:
        KIT_BINARY: ${{ steps.install.outputs.binary }}
        KIT_COMMAND: ${{ inputs.command }}
        KIT_ARGS: ${{ inputs.args }}
        KIT_PULL_REQUEST_BODY: ${{ github.event.pull_request.body }}
