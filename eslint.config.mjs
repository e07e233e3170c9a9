import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

const root = dirname(fileURLToPath(import.meta.url));

/** A folder of lib/ imports only from itself and the folders before it. */
const LAYERS = ["support", "tensor", "nn", "envs", "datasets", "algorithms", "evaluation", "runs", "report", "papers"];

/** @type {(path: string) => string} */
const layerOf = (path) => relative(join(root, "lib"), path).split(sep)[0];

/** @type {import("eslint").Rule.RuleModule} */
const layers = {
  meta: {
    messages: {
      upward: 'lib/{{layer}} must not import "{{source}}". It may import from: {{allowed}}.',
      unlisted: "lib/{{layer}} is not a layer. Add it to LAYERS in eslint.config.mjs.",
    },
  },
  create(context) {
    const layer = layerOf(context.filename);
    if (!LAYERS.includes(layer))
      return { Program: (node) => context.report({ node, messageId: "unlisted", data: { layer } }) };
    const allowed = LAYERS.slice(0, LAYERS.indexOf(layer) + 1);
    /** @type {(node: import("estree").Literal) => void} */
    const check = (node) => {
      const source = String(node.value);
      const isUpward = source.startsWith(".")
        ? !allowed.includes(layerOf(resolve(dirname(context.filename), source)))
        : source.split("/")[0] === "rl-replications";
      if (isUpward) context.report({ node, messageId: "upward", data: { layer, source, allowed: allowed.join(", ") } });
    };
    return {
      ":matches(ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration) > Literal.source":
        check,
      "CallExpression[callee.name='require'] > Literal, TSExternalModuleReference > Literal, TSImportType Literal":
        check,
    };
  },
};

const unusedVariables = ["error", { argsIgnorePattern: "^_", varsIgnorePattern: "^_", ignoreRestSiblings: true }];

export default defineConfig(
  { ignores: ["dist/", "out/", "data/", "**/.ipynb_checkpoints/", ".tools/*", "!.tools/cells/"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "@typescript-eslint/no-unused-vars": unusedVariables } },
  {
    name: "source, notebook cells included",
    files: ["{lib,scripts}/**/*.{ts,js}", ".tools/cells/*.ts"],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: root } },
    rules: {
      "@typescript-eslint/await-thenable": "error",
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
    },
  },
  {
    files: ["{lib,scripts}/**/*.ts", ".tools/cells/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    name: "set-up code, which runs before the build and is typed through JSDoc",
    files: ["**/*.js"],
    languageOptions: { sourceType: "commonjs" },
    rules: { "no-undef": "off", "@typescript-eslint/no-require-imports": "off" },
  },
  {
    name: "a cell shows its last expression",
    files: [".tools/cells/*.ts"],
    rules: { "@typescript-eslint/no-unused-expressions": "off" },
  },
  {
    files: ["test/**"],
    rules: { "@typescript-eslint/no-explicit-any": "off", "@typescript-eslint/no-require-imports": "off" },
  },
  { files: ["lib/*/**/*.{ts,js}"], plugins: { project: { rules: { layers } } }, rules: { "project/layers": "error" } },
);
