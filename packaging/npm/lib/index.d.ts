/** But for `name`, `args` and `cwd`, each is the flag of the same name. */
export interface Options {
  /** A command that takes `parse`, `validate` and `run`: its words, or a line quoted as in a shell. */
  command?: string | readonly string[];
  /** The executor's manifest. The default is `lace-executor.toml`. */
  manifest?: string;
  /** A file of failures that do not fail the run. They show as todo. */
  knownFailures?: string;
  /** Only the trials whose name holds any of these. */
  filter?: string | readonly string[];
  /** Leaves out the trials whose name holds any of these. */
  skip?: string | readonly string[];
  suite?: string;
  cases?: string;
  vectors?: string;
  extensionsDir?: string;
  /** Any other flags, such as `--strict`. */
  args?: readonly string[];
  /** Where the harness runs. The default is the current folder. */
  cwd?: string;
  /** The name of the `describe` that holds the tests. The default is `conformance`. */
  name?: string;
}

/** Declares each trial as a `node:test` test, and one more for the verdict. */
export function conformance(options?: Options): void;

/** The binary that came with this package. Throws if its platform's package is missing. */
export function binaryPath(): string;
