import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { FAKES, filesUnder, runCommand, scratchFolder } from "../support/command";

test("run --only executes the notebook, which shows the rest as not run and trains none of it", async (t) => {
  const workspace = scratchFolder(t);
  const source = [
    `const { openStudy: open } = require(${JSON.stringify(join(packageRoot, "dist", "lib", "papers", "study"))});`,
    'const study = await open("toy");',
    "study.showVerdicts();",
  ].join("\n");
  const cells = [{ cell_type: "code", id: "a", metadata: {}, execution_count: null, outputs: [], source }];
  const metadata = { kernelspec: { name: "tslab", display_name: "TypeScript", language: "typescript" } };
  mkdirSync(join(workspace, "notebooks"));
  writeFileSync(
    join(workspace, "notebooks", "toy.ipynb"),
    JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }),
  );

  const args = ["run", "toy", "--plugin", FAKES, "--only", "rates", "--scale", "paper", "--jobs", "1"];
  const { code, stderr } = await runCommand(args, { workspace });
  assert.equal(code, 0, stderr);
  const out = join(workspace, "out", "paper");
  assert.match(
    readFileSync(join(out, "figures", "toy", "verdicts.csv"), "utf8"),
    /\nfast,.*,supported,paper-scale,3,0\ntuned,.*,not-run,,,\n/,
  );
  assert.match(readFileSync(join(out, "notebooks", "toy.ipynb"), "utf8"), /beats the slow one/);
  assert.equal(filesUnder(join(out, "results")).length, 6);
  assert.deepEqual(
    filesUnder(workspace).filter((file) => !file.startsWith("out")),
    [join("notebooks", "toy.ipynb")],
  );
});
