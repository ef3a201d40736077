import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["site/app/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["site/offline.js"], languageOptions: { globals: globals.serviceworker } },
  // The tests hand functions to the browser.
  { files: ["tests/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
