// Starts the binary.
"use strict";

const { execFile, spawnSync } = require("node:child_process");
const { binaryPath } = require("./binary.js");
const { readRun } = require("./tap.js");

/**
 * @param {Record<string, string | readonly string[] | undefined>} options
 * @returns {string[]}
 */
const flags = (options) =>
  Object.entries(options).flatMap(([name, given]) =>
    [given ?? []].flat().map((it) => `--${name}=${it}`),
  );

/**
 * @param {readonly string[]} words
 * @returns {string}
 */
const quoted = (words) =>
  words
    .map((word) => (/^[\w./=:-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`))
    .join(" ");

class Harness {
  /** @param {Omit<import("./index.js").Options, "name">} options */
  constructor(options) {
    const { command, manifest, knownFailures, filter, skip, args = [], cwd, ...rest } = options;
    const { suite, cases, vectors, extensionsDir, ...unknown } = rest;
    const [slip] = Object.keys(unknown);
    if (slip) throw new TypeError(`conformance() has no option ${slip}; other flags go in args`);
    if (!Array.isArray(args)) throw new TypeError("args takes an array of words");
    const line = typeof command === "object" ? quoted(command) : command;
    this.sources = flags({ suite, cases, vectors, "extensions-dir": extensionsDir });
    this.filters = flags({ filter, skip });
    this.others = [...flags({ command: line, manifest, "known-failures": knownFailures }), ...args];
    this.spawning = { cwd, encoding: /** @type {const} */ ("utf8"), maxBuffer: Infinity };
    this.listed = this.#list();
  }

  /** @returns {string[]} */
  #list() {
    const words = ["list", ...this.sources, ...this.filters];
    const { error, status, stdout, stderr } = spawnSync(binaryPath(), words, this.spawning);
    if (status !== 0) throw new Error(`lace-conformance list: ${error?.message ?? stderr.trim()}`);
    return stdout.split("\n").filter(Boolean);
  }

  /**
   * @param {Set<string>} chosen
   * @returns {string[]}
   */
  #selection(chosen) {
    const leftOut = this.listed.filter((name) => !chosen.has(name));
    if (chosen.size === 0 || leftOut.length === 0) return this.filters;
    // The shorter of the two, since a command line has a limit.
    const bySkipping = this.filters.length === 0 && leftOut.length < chosen.size;
    return ["--exact", ...flags(bySkipping ? { skip: leftOut } : { filter: [...chosen] })];
  }

  /**
   * @param {Set<string>} chosen
   * @param {AbortSignal} signal
   * @returns {Promise<import("./tap.js").Run>}
   */
  run(chosen, signal) {
    const words = [...this.sources, ...this.#selection(chosen), ...this.others, "--report=tap"];
    return new Promise((resolve) => {
      const child = execFile(
        binaryPath(),
        words,
        { ...this.spawning, signal },
        (error, stdout, stderr) => {
          process.off("exit", stop);
          const status = error ? (error.code ?? error.signal ?? error.message) : 0;
          const isNarrowed = chosen.size > 0 && chosen.size < this.listed.length;
          resolve(readRun({ status, stdout, stderr }, chosen, isNarrowed));
        },
      );
      const stop = () => child.kill();
      process.on("exit", stop);
    });
  }
}

module.exports = { Harness };
