import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { PYTHON_TIERS, ensurePython, tierStatus } from "../../lib/support/python";
import { scratchFolder, useEnvironment } from "./command";

function checkoutNeeding(t, version) {
  const root = join(scratchFolder(t), "a checkout");
  mkdirSync(join(root, "python", "requirements"), { recursive: true });
  writeFileSync(join(root, "python", "requirements", "lint.txt"), `# Needs Python ${version} or later.\n`);
  return root;
}

test("two callers repair an interrupted install once, and it survives a move but not new pins", async (t) => {
  const root = checkoutNeeding(t, "3.9");
  assert.equal(tierStatus("lint", root).state, "missing");
  mkdirSync(join(root, ".tools", "python", "lint", "bin"), { recursive: true });
  const notes = t.mock.method(process.stderr, "write", () => true);
  await Promise.all([ensurePython("lint", root), ensurePython("lint", root)]);

  const moved = `${root} moved`;
  renameSync(root, moved);
  const python = await ensurePython("lint", moved);
  assert.match(execFileSync(python, ["-m", "pip", "--version"], { encoding: "utf8" }), /a checkout moved/);
  assert.equal(notes.mock.calls.filter((call) => call.arguments[0].startsWith("Reinstalling")).length, 1);
  writeFileSync(join(moved, "python", "requirements", "lint.txt"), "six==1.17.0\n");
  assert.equal(tierStatus("lint", moved).state, "outdated");
});

test("an old Python, a missing one and a missing venv module are each named", async (t) => {
  await assert.rejects(
    ensurePython("lint", checkoutNeeding(t, "3.99")),
    /Python 3\.99 or later is needed, but .* is 3\./,
  );
  const root = checkoutNeeding(t, "3.9");
  useEnvironment(t, { REPLICATE_PYTHON: join(root, "python3") });
  await assert.rejects(ensurePython("lint", root), /does not run as Python/);
  const script =
    '#!/bin/sh\n[ "$1" = -c ] && printf "3.12.0\\n$0\\n" && exit\necho "ensurepip is not available"; exit 1';
  writeFileSync(join(root, "python3"), script, { mode: 0o755 });
  await assert.rejects(ensurePython("lint", root), /apt install python3-venv/);
});

test("every tier states its minimum Python and pins every package", () => {
  for (const tier of PYTHON_TIERS) {
    const [first, ...pins] = readFileSync(join(packageRoot, "python", "requirements", `${tier}.txt`), "utf8")
      .trim()
      .split("\n");
    assert.match(first, /^# Needs Python 3\.\d+ /);
    for (const pin of pins) assert.match(pin, /^[\w.-]+==\S+( ; .+)?$/);
  }
});
