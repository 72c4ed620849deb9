#!/usr/bin/env node
// Runs this platform's binary, and passes signals to it and its exit code back.
"use strict";

const { spawn } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { constants } = require("node:os");
const { basename } = require("node:path");
const { binaryPath } = require("../lib/binary.js");

const SET_UP_ERROR = 2;
const IS_WINDOWS = process.platform === "win32";
/** @type {NodeJS.Signals[]} */
const SIGNALS = IS_WINDOWS ? ["SIGINT", "SIGBREAK"] : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

/**
 * Node stops ignoring SIGHUP before any script runs, so this goes by what nohup leaves behind.
 * @returns {boolean}
 */
function isUnderNohup() {
  // Bash, zsh and ksh name the command that they started.
  if (basename(process.env._ ?? "") === "nohup") return true;
  try {
    const parent = readFileSync(`/proc/${process.ppid}/status`, "utf8");
    const ignoresHangups = /^SigIgn:\s*\w*[13579bdf]$/m.test(parent);
    // From a terminal, GNU nohup gives its command a stdin that cannot be read.
    const stdinIsWriteOnly = /^flags:\s*\d*1$/m.test(readFileSync("/proc/self/fdinfo/0", "utf8"));
    return ignoresHangups || stdinIsWriteOnly;
  } catch {
    return false;
  }
}

/**
 * @param {unknown} error
 * @returns {never}
 */
function giveUp(error) {
  console.error(`lace-conformance: ${error instanceof Error ? error.message : error}`);
  process.exit(SET_UP_ERROR);
}

/** @returns {void} */
function main() {
  const words = [binaryPath(), ...process.argv.slice(2)];
  if (!IS_WINDOWS && isUnderNohup()) words.unshift("/bin/sh", "-c", 'trap "" HUP; exec "$@"', "sh");
  // A Windows console tells the binary itself, and `kill` there would give it no time to tidy up.
  for (const signal of SIGNALS) process.on(signal, () => IS_WINDOWS || child.kill(signal));
  const child = spawn(words[0], words.slice(1), { stdio: "inherit" });
  const libc = process.platform === "linux" ? ". It needs glibc; on musl, build it with cargo" : "";
  child.on("error", (error) => giveUp(`cannot start the binary: ${error.message}${libc}`));
  child.on("exit", (code, signal) => {
    process.exitCode = signal ? 128 + constants.signals[signal] : (code ?? SET_UP_ERROR);
    if (signal && (SIGNALS.includes(signal) || signal === "SIGKILL")) {
      process.removeAllListeners(signal);
      process.kill(process.pid, signal);
    }
  });
}

try {
  main();
} catch (error) {
  giveUp(error);
}
