// What a run of the harness says in TAP.
"use strict";

const RESULT = /^(ok|not ok) \d+ - (.*?)(?: # (SKIP|TODO) (.*))?$/s;
const EVIDENCE = "#   ";
const BAIL_OUT = "Bail out! ";
// A narrowed run's label names every trial.
const MAX_SUMMARY_LINE = 200;
// Why a run has no verdict when nothing went wrong, and the trials were only too few for one.
const TOO_FEW_TRIALS = ["no trial ran", "only advisory trials ran"];

/**
 * @typedef {{ status: number | string, stdout: string, stderr: string }} Output
 * @typedef {{ ok: boolean, directive?: string, reason?: string, evidence: string[] }} Trial
 * @typedef {{ trials: Map<string, Trial>, summary: string[], complaint?: string, excuse?: string }} Run
 */

/**
 * `complaint` says why the run fails, but for the evidence of trials that are `shown` as tests.
 * @param {Output} output
 * @param {Set<string>} shown
 * @param {boolean} isNarrowed Whether Node selected only some of the tests.
 * @returns {Run}
 */
function readRun({ status, stdout, stderr }, shown, isNarrowed) {
  /** @type {Run} */
  const run = { trials: new Map(), summary: [] };
  const ending = typeof status === "number" ? `exit code ${status}` : status;
  const lines = [`lace-conformance ended with ${ending}`];
  /** @type {string[]} */
  let evidence = [];
  for (const line of stdout.split("\n")) {
    const [, word, name, directive, reason] = RESULT.exec(line) ?? [];
    if (word) {
      [evidence, run.summary] = [[], []];
      run.trials.set(name, { ok: word === "ok", directive, reason, evidence });
    } else if (line.startsWith(EVIDENCE)) {
      evidence.push(line.slice(EVIDENCE.length));
    } else if (line.startsWith("# ")) {
      run.summary.push(
        line.slice(2, MAX_SUMMARY_LINE) + (line.length > MAX_SUMMARY_LINE ? "..." : ""),
      );
    } else if (line.startsWith(BAIL_OUT)) {
      lines.push(line.slice(BAIL_OUT.length));
    }
  }
  if (status === 0 && run.trials.size > 0) return run;
  const objections = lines.slice(1).join("\n");
  if (isNarrowed && status === 2 && TOO_FEW_TRIALS.includes(objections)) {
    return { ...run, excuse: `the selected tests give no verdict: ${objections}` };
  }
  if (status === 0) lines.push("it reported no trial");
  for (const [name, trial] of run.trials) {
    if (!(trial.ok || trial.directive || shown.has(name))) {
      lines.push(name, ...trial.evidence.map((line) => `  ${line}`));
    }
  }
  return { ...run, complaint: [...lines, ...run.summary, stderr].join("\n").trim() };
}

module.exports = { readRun };
