// The host for Node: `node node.mjs FILE`. Each trial evaluates the executor's modules afresh.
// Whatever it cannot undo, an uncaught exception included, ends the process as it would when cold.

import fs from "node:fs";
import { devNull } from "node:os";
import { Readable } from "node:stream";
import { Loader } from "./node_loader.mjs";
import { Leftovers } from "./node_leftovers.mjs";

const MAX_MEMORY = 220 << 20;
/** Thrown by `process.exit`, which must not return. */
const EXITED = Symbol("the trial has exited");

const { readSync, writeSync } = fs;
const { parse } = JSON;
const { argv, stdout, stderr, emit, exit, reallyExit } = process;
const file = argv[2];
const requests = moveStdin();
const loader = new Loader(file);

/** @type {{ isEvaluated: boolean, code?: number }} */
let trial;

process.execArgv.splice(-2);
Object.defineProperty(process, "stdin", { configurable: true, get: () => Readable.from([]) });
process.exit = (code) => {
  if (code !== undefined) process.exitCode = code;
  if (trial.code === undefined) finish();
  throw EXITED;
};
process.emit = function (event, ...details) {
  if (trial?.code !== undefined && ["uncaughtException", "unhandledRejection"].includes(event)) return true;
  if (event === "beforeExit" && this.listenerCount(event) === 0 && trial.code === undefined) {
    if (!trial.isEvaluated) process.exitCode ??= 13;
    finish();
    return true;
  }
  return emit.call(this, event, ...details);
};
const leftovers = new Leftovers();

/** Leaves descriptor 0 empty, as a cold process finds it. @returns {number} where the requests now arrive */
function moveStdin() {
  if (process.platform === "win32") return 0;
  const moved = fs.openSync("/dev/stdin", "r");
  fs.closeSync(0);
  fs.openSync(devNull, "r");
  return moved;
}

/** @param {string} message */
function say(message) {
  for (const descriptor of [2, 1]) {
    for (let isSaid = false; !isSaid; ) {
      try {
        isSaid = writeSync(descriptor, `\0warm: ${message}\n`) > 0;
      } catch (error) {
        if (error.code !== "EAGAIN") throw error;
      }
    }
  }
}

/** Blocks, so that nothing runs between trials. @returns {string[]} */
function readRequest() {
  const chunks = [];
  while (chunks.at(-1)?.at(-1) !== 10) {
    const chunk = Buffer.allocUnsafe(4000);
    const count = readSync(requests, chunk);
    if (count === 0) reallyExit.call(process, 0);
    chunks.push(chunk.subarray(0, count));
  }
  return parse(Buffer.concat(chunks).toString());
}

function begin() {
  // In place, since `import { argv }` keeps the first array.
  argv.splice(0, argv.length, process.execPath, file, ...readRequest());
  process.argv = argv;
  process.exitCode = undefined;
  const own = (trial = { isEvaluated: false });
  loader.runMain().then(
    () => (own.isEvaluated = true),
    (error) => {
      own.isEvaluated = true;
      if (own.code !== undefined) return;
      process.nextTick(() => {
        throw error;
      });
    },
  );
}

function finish() {
  const isSpent = (stream) => stream.writableLength > 0 || stream.writableEnded || stream.destroyed;
  const mustEnd =
    [stdout, stderr].some(isSpent) ||
    // A real exit cuts file operations short.
    process.getActiveResourcesInfo().some((it) => it.startsWith("FSReq")) ||
    process.listenerCount("exit") > 0 ||
    process.memoryUsage.rss() > MAX_MEMORY;
  if (mustEnd) {
    process.exit = exit;
    process.exit();
  }
  const code = (trial.code = Number(process.exitCode ?? 0) & 0xff);
  leftovers.clear().then((isClear) => {
    if (!isClear) reallyExit.call(process, code);
    say(`exit ${code}`);
    leftovers.later(begin);
  });
}

say("ready");
leftovers.later(begin);
