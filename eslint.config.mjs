import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const layers = (...names) => ({
  regex: `(^|/)\\.\\./(${names.join("|")})/`,
  message: "Imports run one way; see docs/architecture.md.",
});
const vscode = { regex: "^vscode$", message: "Only views and extension know the editor." };
const io = { regex: "^node:", message: "This layer is pure: no I/O." };
const koffi = { regex: "^koffi", message: "Only native/sys calls into C." };
const sys = { regex: "(^|/)sys/", allowTypeImports: true, message: "koffi never loads in the extension host." };

const forbid = (files, ...patterns) => ({ files, rules: { "no-restricted-imports": ["error", { patterns }] } });
const aboveNative = layers("language", "views", "extension", "cli");

export default defineConfig(
  { ignores: ["dist", "out", ".vscode-test", "test/fixtures"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: "error" } },
  {
    files: ["test/**", "bench/**/*.ts", "scripts/**/*.ts"],
    extends: [tseslint.configs.recommended],
    languageOptions: { globals: globals.mocha },
  },
  {
    files: ["src/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked, tseslint.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
    },
  },
  forbid(["src/model/**"], layers("language", "native", "views", "extension", "cli"), vscode, koffi, io),
  forbid(["src/language/**"], layers("native", "views", "extension", "cli"), vscode, koffi, io),
  forbid(["src/native/**"], aboveNative, vscode, koffi, sys),
  forbid(["src/native/sys/**", "src/native/entry/**"], aboveNative, vscode),
  forbid(["src/views/**"], layers("extension", "cli"), koffi, sys),
  forbid(["src/extension/**"], layers("cli"), koffi, sys),
  forbid(["src/cli/**"], layers("views", "extension"), vscode, koffi),
);
