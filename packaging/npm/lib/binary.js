// Finds the binary in this platform's package.
"use strict";

const { readFileSync } = require("node:fs");
const { dirname, join } = require("node:path");

/**
 * @param {string} file
 * @returns {{ version: string, peerDependencies: Record<string, string> }}
 */
const readManifest = (file) => JSON.parse(readFileSync(file, "utf8"));

/** @returns {string} */
function binaryPath() {
  const { version, peerDependencies } = readManifest(join(__dirname, "..", "package.json"));
  const platform = `${process.platform}-${process.arch}`;
  const name = `lace-conformance-${platform}`;
  if (!(name in peerDependencies)) {
    throw new Error(`there is no binary for ${platform}; build one with cargo`);
  }
  // Never by name: the package is not on the registry, so anyone could register it there.
  const advice =
    `get ${name}-${version}.tgz from the kit's release, or run its packaging/build on this ` +
    `machine, and then run \`npm install --save-dev ./${name}-${version}.tgz\``;
  let manifest;
  try {
    manifest = require.resolve(`${name}/package.json`);
  } catch {
    throw new Error(
      `the package ${name}, which has this platform's binary, is not installed; ${advice}`,
    );
  }
  const installed = readManifest(manifest).version;
  if (installed !== version) throw new Error(`${name} is ${installed}, not ${version}; ${advice}`);
  const suffix = process.platform === "win32" ? ".exe" : "";
  return join(dirname(manifest), "bin", `lace-conformance${suffix}`);
}

module.exports = { binaryPath };
