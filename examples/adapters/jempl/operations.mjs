// The contract's two operations, carried out by the package.

import { parse, parseAndRender } from "jempl";
import { functions } from "./functions.mjs";

/** @typedef {{ast?: unknown, result?: unknown, errors?: {code: string, message: string}[]}} Output */

/** @type {(code: string, step: () => Output) => Output} */
function reporting(code, step) {
  try {
    return step();
  } catch (error) {
    return { errors: [{ code, message: String(error) }] };
  }
}

/** @type {(template: unknown) => Output} */
export const parseTemplate = (template) => reporting("PARSE_ERROR", () => ({ ast: parse(template, { functions }) }));

/** @type {(template: unknown, data: unknown, partials: Record<string, unknown>) => Output} */
export function runTemplate(template, data, partials) {
  // Parsing first tells the two phases apart: not all of the package's errors say which is theirs.
  const refusal = [template, ...Object.values(partials)].map(parseTemplate).find((output) => output.errors);
  return (
    refusal ?? reporting("RENDER_ERROR", () => ({ result: parseAndRender(template, data, { functions, partials }) }))
  );
}
