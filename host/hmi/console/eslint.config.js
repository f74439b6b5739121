import js from "@eslint/js";
import globals from "globals";

const markup = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "prefer-const": "error",
      "no-restricted-syntax": [
        "error",
        ...markup.map((name) => ({
          selector: `Identifier[name="${name}"]`,
          message: "Users' text goes in as text only.",
        })),
      ],
    },
  },
];
