// Loads an executor's modules afresh for each trial. Node's own loader would keep them, with their state.

import fs from "node:fs";
import Module, { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import vm from "node:vm";

const HOOK_FLAGS = /(^|\s)(-r|--require|--import|--(experimental-)?loader|--watch|--env-file)\b/;
const require = createRequire(import.meta.url);

/** @template T @param {Map<string, T>} cache @param {string} key @param {() => T} make @returns {T} */
function remember(cache, key, make) {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key);
}

/** @param {string} folder @returns {string | undefined} */
function packageType(folder) {
  const file = path.join(folder, "package.json");
  if (fs.existsSync(file)) return JSON.parse(fs.readFileSync(file, "utf8").replace(/^\uFEFF/, "")).type;
  const isLast = folder === path.dirname(folder) || path.basename(folder) === "node_modules";
  return isLast ? undefined : packageType(path.dirname(folder));
}

/** @param {string} url @returns {"module" | "commonjs" | "other"} */
function formatOf(url) {
  if (!url.startsWith("file:")) return "other";
  const file = fileURLToPath(url);
  const extension = path.extname(file);
  if (extension === ".mjs") return "module";
  if (extension === ".cjs") return "commonjs";
  if (![".js", ""].includes(extension) || !fs.existsSync(file)) return "other";
  const type = packageType(path.dirname(file));
  if (type || !process.features.require_module) return type === "module" ? type : "commonjs";
  try {
    vm.compileFunction(fs.readFileSync(file, "utf8").replace(/^#!.*/, ""));
    return "commonjs";
  } catch {
    return "module";
  }
}

/** @param {Record<string, unknown>} values @returns {vm.SyntheticModule} */
function moduleOf(values) {
  return new vm.SyntheticModule(Object.keys(values), function () {
    for (const [name, value] of Object.entries(values)) this.setExport(name, value);
  });
}

export class Loader {
  #main;
  #urls = new Map();
  #formats = new Map();
  #sources = new Map();
  #builtIns = new Map();

  /** @param {string} file */
  constructor(file) {
    if (HOOK_FLAGS.test([...process.execArgv, process.env.NODE_OPTIONS].join(" "))) {
      this.#decline("it loads other code before the executor");
    }
    this.#main = pathToFileURL(require.resolve(path.resolve(file))).href;
    if (formatOf(this.#main) === "other") this.#decline(`${file} is not JavaScript`);
    // The first use warns that the API is experimental.
    const { emitWarning } = process;
    process.emitWarning = () => {};
    moduleOf({});
    process.emitWarning = emitWarning;
  }

  /** @param {string} reason */
  #decline(reason) {
    fs.writeSync(2, `${reason}\n`);
    process.exit(1);
  }

  /** Resolves once the main module's top level has run. @returns {Promise<unknown>} */
  async runMain() {
    for (const name of Object.keys(require.cache)) delete require.cache[name];
    if (this.#format(this.#main) === "module") return this.#import(this.#main, { modules: new Map() });
    // Outside a promise's reaction, so that ticks and microtasks keep their usual order.
    return Module._load(fileURLToPath(this.#main), null, true);
  }

  /** @param {string} url */
  #format(url) {
    return remember(this.#formats, url, () => formatOf(url));
  }

  /** @typedef {{ modules: Map<string, Promise<vm.Module>>, linking?: Promise<void> }} Graph */

  /** @param {string} url @param {Graph} graph @param {object} [attributes] @returns {Promise<vm.Module>} */
  async #import(url, graph, attributes) {
    const module = await this.#get(url, graph, attributes);
    const linker = async (specifier, parent, extra) =>
      this.#get(await this.#resolve(specifier, parent.identifier), graph, extra?.attributes);
    // One at a time, since two imports may share a module that is half linked.
    const link = () => (module.status === "unlinked" ? module.link(linker) : undefined);
    await (graph.linking = Promise.resolve(graph.linking).then(link, link));
    await module.evaluate();
    return module;
  }

  /** @param {string} specifier @param {string} parent @returns {string | Promise<string>} */
  #resolve(specifier, parent) {
    return remember(this.#urls, `${parent} ${specifier}`, () => import.meta.resolve(specifier, parent));
  }

  /** @param {string} url @param {Graph} graph @param {object} [attributes] @returns {Promise<vm.Module>} */
  #get(url, graph, attributes) {
    if (isBuiltin(url)) return remember(this.#builtIns, url, async () => moduleOf(await import(url)));
    return remember(graph.modules, url, async () => {
      if (this.#format(url) === "module") return this.#compile(url, graph);
      if (this.#format(url) === "commonjs") {
        const exports = require(fileURLToPath(url));
        return moduleOf({ ...exports, default: exports });
      }
      if (attributes?.type === "json") return moduleOf({ default: require(fileURLToPath(url)) });
      return moduleOf(await import(url));
    });
  }

  /** @param {string} url @param {Graph} graph @returns {vm.SourceTextModule} */
  #compile(url, graph) {
    const filename = fileURLToPath(url);
    const source = remember(this.#sources, url, () => fs.readFileSync(filename, "utf8"));
    // With `cachedData`, V8 mixes the new module up with an earlier trial's.
    return new vm.SourceTextModule(source, {
      identifier: url,
      initializeImportMeta: (meta) => {
        if ("filename" in import.meta) Object.assign(meta, { filename, dirname: path.dirname(filename) });
        if ("main" in import.meta) meta.main = url === this.#main;
        Object.assign(meta, { url, resolve: (specifier) => import.meta.resolve(specifier, url) });
      },
      importModuleDynamically: async (specifier, _, attributes) =>
        this.#import(await this.#resolve(specifier, url), graph, attributes),
    });
  }
}
