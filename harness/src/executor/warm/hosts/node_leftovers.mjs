// Undoes what a trial leaves in Node's process: timers, sockets, listeners and variables.

import childProcess from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import { syncBuiltinESMExports } from "node:module";
import net from "node:net";
import timers from "node:timers";

/** Turns of the event loop that closing sockets may take. */
const MAX_TURNS = 20;
const { setImmediate, clearTimeout, clearImmediate } = timers;
const { stdout, stderr } = process;
const { writeSync } = fs;

/** @param {NodeJS.EventEmitter} emitter @returns {() => void} what removes any later listener */
function listenersOf(emitter) {
  const saved = new Set(emitter.eventNames().flatMap((event) => emitter.rawListeners(event)));
  return () => {
    for (const event of emitter.eventNames()) {
      for (const listener of emitter.rawListeners(event)) if (!saved.has(listener)) emitter.off(event, listener);
    }
  };
}

/** @param {object} owner @param {string} name @param {(self: any, result: any) => void} note */
function afterEachCall(owner, name, note) {
  const original = owner[name];
  owner[name] = function (...details) {
    const result = original.apply(this, details);
    note(this, result);
    return result;
  };
  Object.defineProperties(owner[name], Object.getOwnPropertyDescriptors(original));
}

/** Whether Node itself set a timer, as `fetch` does for all its requests at once. @returns {boolean} */
function isCalledByNode() {
  const [limit, format, holder] = [Error.stackTraceLimit, Error.prepareStackTrace, {}];
  [Error.stackTraceLimit, Error.prepareStackTrace] = [3, (_, frames) => frames];
  Error.captureStackTrace(holder, isCalledByNode);
  const caller = holder.stack[2]?.getFileName();
  [Error.stackTraceLimit, Error.prepareStackTrace] = [limit, format];
  return caller?.startsWith("node:") ?? false;
}

export class Leftovers {
  /** @type {(() => void)[]} */
  #undoings = [];
  /** @type {(() => void)[]} */
  #restorations;
  #folder = process.cwd();
  #environment = { ...process.env };
  #hasOutsiders = false;

  constructor() {
    for (const [name, clear] of [
      ["setTimeout", clearTimeout],
      ["setInterval", clearTimeout],
      ["setImmediate", clearImmediate],
    ]) {
      afterEachCall(timers, name, (_, timer) => isCalledByNode() || this.#undoings.push(() => clear(timer)));
      globalThis[name] = timers[name];
    }
    afterEachCall(net.Socket.prototype, "connect", (socket) => this.#undoings.push(() => this.#close(socket)));
    afterEachCall(childProcess.ChildProcess.prototype, "spawn", () => (this.#hasOutsiders = true));
    afterEachCall(net.Server.prototype, "listen", () => (this.#hasOutsiders = true));
    syncBuiltinESMExports();
    this.#restorations = [
      ...[process, stdout, stderr].map(listenersOf),
      ...[http, https].map((protocol) => {
        const { options } = protocol.globalAgent;
        const saved = { ...options };
        return () => (protocol.globalAgent = new protocol.Agent(saved));
      }),
    ];
  }

  /** @param {() => void} work */
  later(work) {
    setImmediate(work);
  }

  /** @param {net.Socket} socket */
  #close(socket) {
    if (socket.destroyed) return;
    // The executor must not hear of a request that its exit cut short. A pool must hear of an idle one.
    if ((socket._handle?._parent ?? socket._handle)?.hasRef?.() !== false) socket.removeAllListeners();
    socket.on("error", () => {}).destroy();
  }

  /** Silences the trial at once. @returns {Promise<boolean>} whether the process is fit for another */
  async clear() {
    stdout.write = stderr.write = fs.writeSync = () => true;
    let turns = 0;
    do {
      for (const undo of this.#undoings.splice(0)) undo();
      await new Promise(setImmediate);
      if (++turns > MAX_TURNS) return false;
    } while (this.#undoings.length > 0 || process.getActiveResourcesInfo().some((it) => it !== "PipeWrap"));
    delete stdout.write;
    delete stderr.write;
    fs.writeSync = writeSync;
    for (const restore of this.#restorations) restore();
    return !this.#hasOutsiders && process.cwd() === this.#folder && this.#restoreEnvironment();
  }

  /** @returns {true} */
  #restoreEnvironment() {
    for (const name of Object.keys(process.env)) if (!(name in this.#environment)) delete process.env[name];
    for (const [name, value] of Object.entries(this.#environment)) {
      if (process.env[name] !== value) process.env[name] = value;
    }
    return true;
  }
}
