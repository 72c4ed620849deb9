// An executor whose script names a habit that could lead a host astray. See check.py.

const fs = require("node:fs");
const http = require("node:http");
const os = require("node:os");

const TEMP = os.tmpdir();
let runs = 0;

function answer() {
  const isUntouched = !process.env.LITTER && !http.globalAgent.litter;
  const isFresh = runs === 1 && isUntouched && fs.readdirSync(TEMP).length === 0;
  const isInPlace = fs.existsSync("script.lace") && TEMP === process.env.TMPDIR;
  console.log(JSON.stringify({ ast: Number(isFresh && isInPlace) }));
}

/** @type {Record<string, () => void>} */
const habits = {
  litter() {
    process.env.LITTER = http.globalAgent.litter = "1";
    fs.writeFileSync(`${TEMP}/litter`, "");
    setTimeout(() => console.log("from an earlier trial"), 30_000).unref();
    process.exitCode = 1;
  },
  exit() {
    setTimeout(() => console.log("after the exit"), 20);
    try {
      process.exit(3);
    } finally {
      console.log("after the exit");
    }
  },
  crash: () => (process.exitCode = 77),
  throw() {
    throw new Error("thrown");
  },
  die: () => process.kill(process.pid, "SIGKILL"),
};

/** @param {number} loads how often the calling module has been loaded */
exports.main = (loads) => {
  const habit = fs.readFileSync(process.argv[3], "utf8").trim();
  runs += loads;
  fs.appendFileSync(process.env.PROCESSES, `${process.pid}\n`);
  if (habit === "late") setTimeout(answer, 50);
  else if (habit === "hook") process.on("exit", answer);
  else answer();
  habits[habit]?.();
};

if (require.main === module) exports.main(1);
