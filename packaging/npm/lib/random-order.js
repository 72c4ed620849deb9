// With --test-randomize, Node starts the tests one at a time. The first one cannot wait to see which
// others were selected, so the selection is read from Node's flags.
"use strict";

const { parseArgs } = require("node:util");

/**
 * Node takes a pattern with or without slashes and flags.
 * @param {unknown} patterns
 * @returns {RegExp[]}
 */
const expressions = (patterns) =>
  [patterns ?? []].flat().map((pattern) => {
    const [, source, flags] = /^\/(.*)\/([a-z]*)$/.exec(String(pattern)) ?? [];
    return new RegExp(source ?? String(pattern), flags);
  });

/**
 * The tests of a `describe` that Node will run, or none if it runs them in order.
 * @param {string} suiteName
 * @param {string[]} testNames
 * @returns {string[]}
 */
function selectedInRandomOrder(suiteName, testNames) {
  const list = /** @type {const} */ ({ type: "string", multiple: true });
  const { values } = parseArgs({
    args: process.execArgv,
    options: { "test-name-pattern": list, "test-skip-pattern": list },
    strict: false,
  });
  if (!("test-randomize" in values || "test-random-seed" in values)) return [];
  const wanted = expressions(values["test-name-pattern"]);
  const skipped = expressions(values["test-skip-pattern"]);
  return testNames.filter((name) => {
    /** @param {RegExp} pattern */
    const matches = (pattern) =>
      [name, suiteName, `${suiteName} ${name}`].some((text) => text.search(pattern) >= 0);
    return (wanted.length === 0 || wanted.some(matches)) && !skipped.some(matches);
  });
}

module.exports = { selectedInRandomOrder };
