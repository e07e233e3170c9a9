import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { packageRoot } from "../../lib/support/paths";
import { cellLintErrors, cellTypeErrors, formatCells } from "../../scripts/tasks/cells";
import { jobWith } from "../notebook/helpers";

test("the layer rule refuses every form of upward import, and allows the rest", async () => {
  const eslint = new ESLint({ cwd: packageRoot, overrideConfig: tseslint.configs.disableTypeChecked });
  const fires = async (file, code) => {
    const [{ messages }] = await eslint.lintText(code, { filePath: join(packageRoot, file) });
    return messages.some(({ ruleId }) => ruleId === "project/layers");
  };
  for (const code of [
    'import { a } from "../../runs/store";',
    'import type { A } from "../../nn/mlp";',
    'export * from "../../index";',
    'export { a } from "../../../scripts/replicate";',
    'void import("../../papers/paper.js");',
    'type A = import("../../report/table").Table;',
    'require("rl-replications");',
  ]) {
    assert.ok(await fires("lib/tensor/compiler/a.ts", code), code);
  }
  assert.ok(
    !(await fires("lib/tensor/compiler/a.ts", 'import "../jit"; import "../../support/errors"; import "zod";')),
  );
  assert.ok(await fires("lib/misc/a.ts", "export {};"));
});

test("notebook cells are linted, type-checked and formatted, with each problem placed in its cell", async (t) => {
  const { notebook } = jobWith(
    t,
    "const one = await Promise.resolve(1);",
    "Promise.resolve(one);\nconsole.log(one.length)",
  );
  assert.match(
    (await cellLintErrors([notebook])).join("\n"),
    /^trial.ipynb, cell 3, line 1: .*no-floating-promises\)$/,
  );
  assert.match((await cellTypeErrors([notebook])).join("\n"), /^trial.ipynb, cell 3, line 2: Property 'length'.*$/);
  assert.match((await formatCells([notebook], false)).join("\n"), /^trial.ipynb, cell 3: not formatted.*$/);
  await formatCells([notebook], true);
  assert.deepEqual(await formatCells([notebook], false), []);
});
