import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  // The HTML report's script runs in a browser, and so do parts of its tests.
  { files: ["harness/src/report/**", ".ci/browser/**"], languageOptions: { globals: globals.browser } },
];
