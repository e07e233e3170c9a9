import assert from "node:assert/strict";
import { cpSync, symlinkSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { usePlugin } from "../../lib/runs/plugins";
import { readResult } from "../../lib/runs/result";
import { resultFiles, storeIn } from "../../lib/runs/store";
import { packageRoot } from "../../lib/support/paths";
import { FAKES, contentsOf, filesUnder, runCommand, scratchFolder } from "../support/command";
import { paperRuns, trainInto } from "../support/in-process";

usePlugin(FAKES);

async function trainedWorkspace(t) {
  const workspace = scratchFolder(t);
  const store = storeIn(join(workspace, "data"));
  await trainInto(store, await paperRuns("toy"));
  return { workspace, store };
}

test("in a checkout with spaces in its path, run stores results and claims judges them", async (t) => {
  const root = scratchFolder(t);
  for (const part of ["lib", "scripts", "package.json", "tsconfig.json", "test/support/fakes.ts"]) {
    cpSync(join(packageRoot, part), join(root, part), { recursive: true });
  }
  symlinkSync(join(packageRoot, "node_modules"), join(root, "node_modules"), "junction");
  const here = { root, workspace: root, env: { REPLICATE_WORKSPACE: "", REPLICATE_PLUGINS: "" } };
  const options = ["toy", "--plugin", "test/support/fakes.ts", "--json"];

  const run = await runCommand(["run", ...options, "--only", "rates", "--no-notebook", "--jobs", "1"], here);
  assert.equal(run.json().trained, 6);
  const files = contentsOf(join(root, "data", "results"));
  assert.equal(Object.keys(files).length, 6);
  assert.ok(!JSON.stringify(files).includes("rl test"));
  const claims = (await runCommand(["claims", ...options], here)).json();
  assert.deepEqual(
    claims.map(({ paper, id, verdict, evidence, seeds }) => [paper, id, verdict, evidence, seeds]),
    [
      ["toy", "fast", "supported", "scaled-down", 3],
      ["toy", "tuned", "not-run", null, 0],
    ],
  );
});

test("--config and --set go to out/custom, reuse committed runs, and give no verdict", async (t) => {
  const here = await trainedWorkspace(t);
  const before = contentsOf(join(here.workspace, "data"));
  writeFileSync(join(here.workspace, "my.yaml"), "\uFEFFrate: 0.01\r\nsteps: 5\r\n", "utf16le");
  const args = ["run", "toy", "--config", "my.yaml", "--set", "steps=30", "--no-notebook", "--jobs", "1", "--json"];
  const { runs, stored, claims } = (await runCommand(args, here)).json();
  // Both arms and the parents have become the committed slow arm; only the children are new.
  assert.deepEqual([runs, stored, claims.map(({ verdict }) => verdict)], [6, 3, ["not-run", "not-run"]]);
  const written = resultFiles(storeIn(join(here.workspace, "out", "custom"))).map(readResult);
  assert.deepEqual(
    written.map(({ spec }) => [spec.method, spec.settings.rate]),
    Array(3).fill(["tuner", 0.01]),
  );
  assert.deepEqual(contentsOf(join(here.workspace, "data")), before);
});

test("verify exits 1 and names the method whose loss changed", async (t) => {
  const here = await trainedWorkspace(t);
  const { code, json } = await runCommand(["verify", "--json", "--jobs", "1"], {
    ...here,
    env: { FAKE_LOSS_TUNER: "2" },
  });
  assert.deepEqual([code, json().checked, json().stale, json().staleMethods], [1, 12, 3, ["tuner"]]);
});

test("--dry-run counts and costs the runs, and writes nothing", async (t) => {
  const workspace = scratchFolder(t);
  const answer = (await runCommand(["run", "toy", "--only", "rates", "--dry-run", "--json"], { workspace })).json();
  assert.deepEqual([answer.runs, answer.stored, answer.estimatedCoreHours], [6, 0, 0.06]);
  assert.deepEqual(filesUnder(workspace), []);
});

test("bad input exits 2 with one line, and destroys nothing", async (t) => {
  const here = await trainedWorkspace(t);
  truncateSync(resultFiles(here.store)[0], 100);
  const before = contentsOf(here.workspace);
  for (const [args, message] of [
    ["run tyo", /Unknown paper "tyo"\. Did you mean "toy"/],
    ["run toy --set rat=1", /Did you mean "rate"/],
    ["run toy --frsh", /unknown option '--frsh'.*--fresh/],
    ["run toy --partition long", /need --executor slurm/],
    ["run toy --executor slurm --sbatch=--array=1", /is set for you/],
    ["run toy --json", /seed0-\w+\.json is truncated/],
    ["train desent --env line --out x", /Did you mean "descent"/],
    ["train descent --env line --out x --steps 0", /steps cannot be 0.*at least 1/],
  ]) {
    const { code, stdout, stderr } = await runCommand(args.split(" "), here);
    assert.match(stderr, message);
    assert.deepEqual([code, stdout, stderr.trim().split("\n").length], [2, "", 1], args);
  }
  assert.deepEqual(contentsOf(here.workspace), before);
});
