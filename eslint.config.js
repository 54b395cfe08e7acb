import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["robgraph_core/plotting/viewer/*.js", "robgraph_ui/frontend/*.js"], languageOptions: { globals: globals.browser } },
  { rules: { eqeqeq: "error", "no-implicit-globals": "error", "no-var": "error", "prefer-const": "error" } },
];
