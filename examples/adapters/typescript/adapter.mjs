// Runs lacelang-js-executor, whose command line cannot load a custom extension.
// A `run` that activates one goes through the library call in the executor's README. Every other
// command is the executor's own command line.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { parseArgs } from "node:util";

const ACTIVE_LIST = /^extensions\s*=\s*\[[^\]]*\]/gm;
/** A library refuses by throwing. These are slips, and stay crashes. */
const SLIPS = [RangeError, ReferenceError, TypeError];

/** @typedef {{ script: string, vars?: string, prev?: string, "enable-extension"?: string[] }} Run */
/** @typedef {Map<string, string | undefined>} Active each name with its file, or none if it is built in */

/** @param {string} name @returns {string} */
function built(name) {
  const file = path.resolve(process.env.EXECUTOR_DIR ?? "dist", name);
  if (fs.existsSync(file)) return file;
  console.error(`dist/${name} is missing: run the kit from a built checkout of lacelang-js-executor`);
  process.exit(127);
}

/** Nothing, for a command that the library call cannot stand in for. @param {string[]} args @returns {Run | undefined} */
function readRun([command, ...args]) {
  const text = { type: "string" };
  const options = { vars: text, prev: text, "enable-extension": { ...text, multiple: true } };
  try {
    const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
    return command === "run" ? { ...values, script: path.resolve(positionals[0]) } : undefined;
  } catch {
    return undefined;
  }
}

/** @param {any} library @param {Run} run @param {string} config @returns {Active} */
function activeExtensions(library, run, config) {
  try {
    const settings = library.loadConfig(run.script);
    const fileOf = (name) => {
      const file = settings.extensions[name]?.laceext ?? "builtin:";
      return file.startsWith("builtin:") ? undefined : path.resolve(path.dirname(config), file);
    };
    return new Map([...settings.executor.extensions, ...(run["enable-extension"] ?? [])].map((name) => [name, fileOf(name)]));
  } catch {
    // The command line has its own answer to a config that it cannot read.
    return new Map();
  }
}

/** @param {any} library @param {Run} run @param {string} config @param {Active} active @returns {Promise<object>} */
async function runThroughLibrary(library, run, config, active) {
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "lace-adapter-"));
  try {
    // The library takes every listed name for that of a built-in extension.
    const unlisted = fs.readFileSync(config, "utf8").replace(ACTIVE_LIST, "extensions = []");
    fs.writeFileSync(path.join(root, "lace.config"), unlisted);
    const extensions = [...active.keys()].filter((name) => !active.get(name));
    const executor = new library.LaceExecutor(root, { extensions });
    for (const file of active.values()) if (file) executor.extension(file);
    const read = (file) => (file ? JSON.parse(fs.readFileSync(file, "utf8")) : undefined);
    return await executor.probe(run.script).run(read(run.vars), read(run.prev));
  } finally {
    fs.rmSync(root, { recursive: true });
  }
}

const run = readRun(process.argv.slice(2));
const folders = run ? [path.dirname(run.script), process.cwd()] : [];
const config = folders.map((folder) => path.join(folder, "lace.config")).find(fs.existsSync);
const library = config && (await import(pathToFileURL(built("index.js")).href));
const active = config ? activeExtensions(library, run, config) : new Map();

if ([...active.values()].some(Boolean)) {
  try {
    console.log(JSON.stringify(await runThroughLibrary(library, run, config, active)));
  } catch (error) {
    if (SLIPS.some((slip) => error instanceof slip)) throw error;
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  }
} else {
  process.argv[1] = built("cli.js");
  await import(pathToFileURL(process.argv[1]).href);
}
