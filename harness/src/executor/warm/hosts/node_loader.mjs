// Loads an executor's modules afresh for each trial. Node's own loader would keep them, with their state.

import fs from "node:fs";
import Module, { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { types } from "node:util";
import vm from "node:vm";

const HOOK_FLAGS = /(^|\s)(-r|--require|--import|--(experimental-)?loader|--watch|--env-file)\b/;
/** Outside a comment, and of anything but a built-in module. */
const DYNAMIC_IMPORT = /^(?!\s*(\*|\/[/*])).*\bimport\s*\((?!\s*["']node:)/m;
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
  /** Whether Node's own loader holds something of the executor's, which a later trial would meet. */
  hasKeptModules = false;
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
    this.#watchRequire();
  }

  /** @param {string} reason */
  #decline(reason) {
    fs.writeSync(2, `${reason}\n`);
    process.exit(1);
  }

  #watchRequire() {
    const [loader, compile, importers] = [this, Module.prototype._compile, new Map()];
    Module.prototype._compile = function (source, file, ...rest) {
      loader.hasKeptModules ||= remember(importers, file, () => DYNAMIC_IMPORT.test(source));
      const result = compile.call(this, source, file, ...rest);
      loader.hasKeptModules ||= types.isModuleNamespaceObject(this.exports);
      return result;
    };
    const { dlopen } = process;
    process.dlopen = (...details) => {
      this.hasKeptModules = true;
      return dlopen(...details);
    };
  }

  /** Resolves once the main module's top level has run. @returns {Promise<unknown>} */
  async runMain() {
    for (const name of Object.keys(Module._cache)) delete Module._cache[name];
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
      const namespace = await import(url);
      this.hasKeptModules = true;
      return moduleOf(namespace);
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
