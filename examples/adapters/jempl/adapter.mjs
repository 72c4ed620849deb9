// Gives the npm package the executor command line of docs/jempl.md.

import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { parseTemplate, runTemplate } from "./operations.mjs";

const USAGE = "usage: adapter.mjs parse TEMPLATE | run TEMPLATE [--vars FILE] [--partials FILE]";

/** @type {(message: string, code: number) => never} */
function stop(message, code) {
  console.error(message);
  process.exit(code);
}

/** @type {(path: string) => Promise<any>} */
async function load(path) {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(readFileSync(path));
    // Loaded on demand, so that a run on JSON files measures the package alone.
    return /\.ya?ml$/i.test(path) ? (await import("yaml")).parse(text) : JSON.parse(text);
  } catch (error) {
    return stop(`${path}: ${error}`, 3);
  }
}

/** @returns {{operation: string, path: string, vars?: string, partials?: string}} */
function commandLine() {
  try {
    const { values, positionals } = parseArgs({
      allowPositionals: true,
      options: { vars: { type: "string" }, partials: { type: "string" } },
    });
    const [operation, path] = positionals;
    return positionals.length === 2 && ["parse", "run"].includes(operation)
      ? { operation, path, ...values }
      : stop(USAGE, 2);
  } catch (error) {
    return stop(`${error}\n${USAGE}`, 2);
  }
}

const { operation, path, vars, partials } = commandLine();
const template = await load(path);
const output =
  operation === "parse"
    ? parseTemplate(template)
    : runTemplate(template, vars ? await load(vars) : {}, (partials && (await load(partials))) ?? {});
console.log(JSON.stringify(output));
process.exitCode = output.errors ? 1 : 0;
