// Compares the reference executor with the npm package, on the examples of the package's README
// and on generated templates. Exits 1 on a disagreement.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { generatedExamples } from "./agree/generate.mjs";
import { readmeExamples } from "./agree/readme.mjs";
import { parseTemplate, runTemplate } from "./operations.mjs";

/** @typedef {import("./agree/readme.mjs").Example} Example */
/** @typedef {import("./operations.mjs").Output} Output */

const GENERATED = 1000;

/** Examples for which the package does not give the output printed beside them. The reference must. */
const BROKEN_IN_THE_PACKAGE = ["README: Multiple Conditionals", "README: Examples", "README: Nested Loops (Flattened)"];

const [reference, seed = "1"] = process.argv.slice(2);
if (!reference || !/^\d+$/.test(seed)) {
  console.error("usage: agree.mjs PATH_OF_JEMPL_EXECUTOR [SEED]");
  process.exit(2);
}
const started = Date.now();
const scratch = mkdtempSync(join(tmpdir(), "jempl-agree-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** @type {(name: string, value: unknown) => string} */
function stage(name, value) {
  const path = join(scratch, name);
  writeFileSync(path, JSON.stringify(value));
  return path;
}

/** @type {(...args: string[]) => Output} */
function askReference(...args) {
  const { error, status, stdout, stderr } = spawnSync(reference, args, { encoding: "utf8", timeout: 30_000 });
  if (error || (status !== 0 && status !== 1)) {
    console.error(`${reference} gave no answer: ${error ?? stderr}`);
    process.exit(2);
  }
  return JSON.parse(stdout);
}

/**
 * The output as JSON, without the wording of errors or what `now()` returned.
 * @type {(output: Output) => string}
 */
function comparable(output) {
  const text = JSON.stringify(output.errors ? { errors: output.errors.map(({ code }) => code) } : output);
  return text.replace(/\b\d{13}\b/g, (time) => (started <= Number(time) && Number(time) <= Date.now() ? "0" : time));
}

/** @type {(example: Example) => "rendered" | "refused" | "broken" | "disagreed"} */
function compare({ name, template, data, partials, printed }) {
  const path = stage("template.json", template);
  const inputs = ["--vars", stage("vars.json", data), "--partials", stage("partials.json", partials)];
  const ours = [askReference("parse", path), askReference("run", path, ...inputs)].map(comparable);
  const theirs = [parseTemplate(template), runTemplate(template, data, partials)].map(comparable);

  // The order of keys counts in a result, but not among the fields of a node.
  const isSameAst = isDeepStrictEqual(JSON.parse(ours[0]), JSON.parse(theirs[0]));
  if (isSameAst && ours[1] === theirs[1]) {
    return "errors" in JSON.parse(ours[1]) ? "refused" : "rendered";
  }
  if (isSameAst && BROKEN_IN_THE_PACKAGE.includes(name) && ours[1] === comparable({ result: printed })) {
    console.log(`${name}: the reference gives the printed output, and the package does not`);
    return "broken";
  }
  const operation = isSameAst ? 1 : 0;
  console.log(`${name}: DISAGREEMENT\n  input:     ${JSON.stringify({ template, data, partials })}`);
  console.log(`  reference: ${ours[operation]}\n  package:   ${theirs[operation]}`);
  return "disagreed";
}

/** @type {(title: string, examples: Example[], expectedBroken: number) => boolean} */
function agreeOn(title, examples, expectedBroken) {
  const counts = { rendered: 0, refused: 0, broken: 0, disagreed: 0 };
  for (const example of examples) counts[compare(example)]++;
  console.log(
    `${title}: ${examples.length} compared, ${counts.rendered} rendered alike, ${counts.refused} refused alike, ` +
      `${counts.broken} broken in the package (${expectedBroken} known), ${counts.disagreed} disagreements`,
  );
  return counts.rendered > 0 && counts.disagreed === 0 && counts.broken === expectedBroken;
}

const verdicts = [
  agreeOn("README examples", readmeExamples(), BROKEN_IN_THE_PACKAGE.length),
  agreeOn("Generated templates", generatedExamples(GENERATED, Number(seed)), 0),
];
process.exitCode = verdicts.every(Boolean) ? 0 : 1;
