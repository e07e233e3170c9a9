// Every paper's notebook at smoke scale, in the real kernel. UTE's is among the usual tests.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { PAPERS } from "../../lib/papers/registry";
import { packageRoot } from "../../lib/support/paths";
import { temporaryFolder } from "../datasets/helpers";
import { filesUnder, runCommand } from "../support/command";

/** Shared, because papers share runs. */
const out = temporaryFolder();

for (const { id } of PAPERS.filter((paper) => paper.id !== "ute")) {
  test(`${id}'s notebook runs at smoke scale, and writes its figures with no verdict`, async () => {
    const { code, stderr } = await runCommand(["run", id, "--scale", "smoke", "--out", out], {
      workspace: packageRoot,
    });
    assert.equal(code, 0, stderr);
    assert.ok(filesUnder(join(out, "figures", id)).filter((name) => name.endsWith(".svg")).length >= 2);
    const verdicts = readFileSync(join(out, "figures", id, "verdicts.csv"), "utf8");
    assert.doesNotMatch(verdicts, /,(supported|contradicted|inconclusive),/);
  });
}

test("the tour runs to its own verdict", async () => {
  const { code, stderr } = await runCommand(["run", "00-tour", "--out", out], { workspace: packageRoot });
  assert.equal(code, 0, stderr);
  assert.match(
    readFileSync(join(out, "figures", "00-tour", "claim.csv"), "utf8"),
    /,(supported|contradicted|inconclusive)\n/,
  );
});
