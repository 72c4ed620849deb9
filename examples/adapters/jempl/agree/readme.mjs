// Takes the examples out of the installed package's README.

import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { parse as parseYaml } from "yaml";

/**
 * @typedef {object} Example
 * @property {string} name
 * @property {unknown} template
 * @property {unknown} data
 * @property {Record<string, unknown>} partials
 * @property {unknown} [printed] The output that the README gives.
 */

/** @returns {Example[]} */
export function readmeExamples() {
  const readme = readFileSync(new URL("../node_modules/jempl/README.md", import.meta.url), "utf8");
  return [...readme.matchAll(/^```(yaml|javascript)\n(.*?)^```/gms)].flatMap(({ 1: language, 2: code, index }) => {
    const heading = [...readme.slice(0, index).matchAll(/^##+ (.*)$/gm)].at(-1)?.[1];
    const found = language === "yaml" ? fromYaml(code) : fromJavaScript(code);
    return found.map((example) => ({ data: {}, partials: {}, template: null, ...example, name: `README: ${heading}` }));
  });
}

/** @type {(code: string) => Partial<Example>[]} */
function fromYaml(code) {
  // The examples repeat keys, and leave a leading `!` unquoted, which YAML takes for a tag.
  const block = parseYaml(code.replace(/(\$when: )(!.*)/g, "$1'$2'"), { uniqueKeys: false });
  const { template = block, partials = {}, cases = [block] } = block;
  return cases.map((/** @type {any} */ { data = {}, output }) => ({ template, data, partials, printed: output }));
}

/**
 * Runs the example against stand-ins that record what it would render.
 * @type {(code: string) => Partial<Example>[]}
 */
function fromJavaScript(code) {
  /** @type {Partial<Example>[]} */
  const found = [];
  /** @type {(template: unknown, data: unknown, options?: {partials?: Record<string, unknown>}) => void} */
  const parseAndRender = (template, data, { partials = {} } = {}) => void found.push({ template, data, partials });
  /** @type {(condition: unknown, data: unknown) => void} */
  const evaluateCondition = (condition, data) => parseAndRender({ $when: condition, holds: true }, data);
  runInNewContext(code.replace(/^import .*$/gm, ""), { parseAndRender, evaluateCondition }, { timeout: 10_000 });
  return structuredClone(found);
}
