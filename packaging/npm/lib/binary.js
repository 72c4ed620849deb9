// Finds the binary in this platform's package.
"use strict";

const { readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");

/**
 * @param {string} file
 * @returns {{ version: string, optionalDependencies: Record<string, string> }}
 */
const readManifest = (file) => JSON.parse(readFileSync(file, "utf8"));

/** @returns {string} */
function binaryPath() {
  const { version, optionalDependencies } = readManifest(join(__dirname, "..", "package.json"));
  const platform = `${process.platform}-${process.arch}`;
  const name = `lace-conformance-${platform}`;
  if (!(name in optionalDependencies)) {
    throw new Error(`there is no binary for ${platform}; build one with cargo`);
  }
  const advice = `run \`npm install --save-optional ${name}@${version}\`, or install its tarball`;
  let manifest;
  try {
    manifest = require.resolve(`${name}/package.json`);
  } catch {
    const libc = process.platform === "linux" ? " It needs glibc: on musl, build with cargo." : "";
    throw new Error(
      `the package ${name}, which holds the binary, is not installed. --omit=optional leaves it ` +
        `out, and so does a node_modules from another platform; ${advice}.${libc}`,
    );
  }
  const installed = readManifest(manifest).version;
  if (installed !== version) throw new Error(`${name} is ${installed}, not ${version}; ${advice}`);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return join(dirname(manifest), "bin", `lace-conformance${suffix}`);
}

module.exports = { binaryPath };
