// Shows one run of the harness as tests. It decides nothing: the verdict follows the exit code.
"use strict";

const { after, describe, it } = require("node:test");
const { setImmediate } = require("node:timers/promises");
const { binaryPath } = require("./binary.js");
const { Harness } = require("./harness.js");
const { selectedInRandomOrder } = require("./random-order.js");

/**
 * @typedef {import("./tap.js").Run} Run
 * @typedef {{ chosen: Set<string>, run: Promise<Run>, isShown?: boolean }} Batch
 */

/**
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  // The evidence is the harness's, so this file's stack would only hide it.
  throw Object.assign(new Error(message), { stack: message });
}

/** @type {typeof import("./index.js").conformance} */
function conformance({ name = "conformance", ...options } = {}) {
  const harness = new Harness(options);
  const ended = new AbortController();
  /** @type {Batch[]} */
  const batches = [];
  /** @type {Batch | undefined} */
  let open;

  /**
   * Node starts together just the tests that it has selected, so they are what the run holds.
   * Those that a slow `beforeEach` holds back share another run.
   * @returns {Batch}
   */
  function join() {
    if (!open) {
      const chosen = new Set(batches.length ? [] : selectedInRandomOrder(name, harness.listed));
      const run = Promise.allSettled([batches.at(-1)?.run, setImmediate()]).then(() => {
        open = undefined;
        return harness.run(chosen, ended.signal);
      });
      batches.push((open = { chosen, run }));
    }
    return open;
  }

  describe(name, { concurrency: true }, () => {
    for (const trialName of harness.listed) {
      it(trialName, async (test) => {
        const { chosen, run } = batches.find((batch) => batch.chosen.has(trialName)) ?? join();
        chosen.add(trialName);
        const trial = (await run).trials.get(trialName);
        if (!trial) test.skip("the harness did not report it; see the verdict");
        else if (trial.directive === "SKIP") test.skip(trial.reason);
        else if (trial.directive === "TODO") test.todo(trial.reason);
        else if (!trial.ok) fail(trial.evidence.join("\n"));
      });
    }

    it("verdict", async (test) => {
      const batch = batches.at(-1) ?? join();
      const { complaint, excuse, summary } = await batch.run;
      batch.isShown = true;
      if (complaint) fail(complaint);
      if (excuse) test.skip(excuse);
      for (const line of summary) test.diagnostic(line);
    });

    // A name pattern may leave the verdict's test out.
    after(async () => {
      ended.abort();
      for (const batch of batches.filter(({ isShown }) => !isShown)) {
        const { complaint } = await batch.run;
        if (complaint) fail(complaint);
      }
    });
  });
}

module.exports = { binaryPath, conformance };
