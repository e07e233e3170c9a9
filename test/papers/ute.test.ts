import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { designOf } from "../../lib/papers/results";
import { paper } from "../../lib/papers/ute";
import { train } from "../../lib/runs/train";
import { packageRoot } from "../../lib/support/paths";
import { filesUnder, killAfterCheckpoint, outcomesUnder, runCommand, scratchFolder } from "../support/command";

test("every arm of every scale has valid settings", async () => {
  for (const scale of ["smoke", "laptop", "paper"]) {
    assert.ok((await designOf(paper, scale, { seeds: [1] })).arms.length > 10);
  }
});

test("the notebook runs at smoke scale and writes its figures, with no verdict", async (t) => {
  const out = scratchFolder(t);
  const { code, stderr } = await runCommand(["run", "ute", "--scale", "smoke", "--out", out], {
    workspace: packageRoot,
  });
  assert.equal(code, 0, stderr);
  const figures = join(out, "figures", "ute");
  for (const name of ["chain-curves.svg", "lava-coverage.svg", "pendulum-curves.svg", "chain.csv"]) {
    assert.ok(filesUnder(figures).includes(name), name);
  }
  assert.doesNotMatch(readFileSync(join(figures, "verdicts.csv"), "utf8"), /supported|contradicted|inconclusive/);
});

test("UTE killed with SIGKILL and started again ends with the weights of an unbroken run", async (t) => {
  const workspace = scratchFolder(t);
  const args = (out) => [
    "train",
    "ute",
    "--env",
    "lava-bridge",
    "--steps",
    "2500",
    "--set",
    "headHidden=8",
    "--out",
    out,
    "--json",
  ];
  const unbroken = runCommand(args("unbroken"), { workspace });
  const killed = await killAfterCheckpoint(args("broken"), join(workspace, "broken"), { workspace });
  assert.equal(killed.signal, "SIGKILL");
  assert.ok(!filesUnder(join(workspace, "broken")).includes("result.json"));
  const resumed = await runCommand(args("broken"), { workspace });
  assert.equal(resumed.json().weightsSha256, (await unbroken).json().weightsSha256);
});

test("one job and two give the same bits; a changed loss makes just the methods that use it stale", async (t) => {
  const workspace = scratchFolder(t);
  const run = (jobs) =>
    runCommand(
      ["run", "ute", "--scale", "smoke", "--only", "lava", "--no-notebook", "--jobs", jobs, "--out", `jobs ${jobs}`],
      { workspace },
    );
  for (const { code, stderr } of await Promise.all([run("1"), run("2")])) assert.equal(code, 0, stderr);
  const [one, two] = ["1", "2"].map((jobs) => outcomesUnder(join(workspace, `jobs ${jobs}`)));
  assert.equal(Object.keys(one).length, 8);
  assert.deepEqual(one, two);

  const root = join(workspace, "edited checkout");
  mkdirSync(root);
  for (const name of ["lib", "scripts", "package.json", "tsconfig.json", "data/published"]) {
    cpSync(join(packageRoot, name), join(root, name), { recursive: true });
  }
  symlinkSync(join(packageRoot, "node_modules"), join(root, "node_modules"), "junction");
  const file = join(root, "lib", "algorithms", "ute", "extension.ts");
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace("tdTarget(holds, nextValue)", "tdTarget(holds, tf.mul(nextValue, 0.99))"),
  );
  const verify = ["verify", "ute", "--scale", "smoke", "--out", "jobs 1", "--json"];
  const [same, edited] = await Promise.all([
    runCommand(verify, { workspace }),
    runCommand(verify, { workspace, root }),
  ]);
  assert.deepEqual([same.code, same.json().checked, same.json().stale], [0, 8, 0]);
  assert.deepEqual([edited.code, edited.json().checked, edited.json().stale], [1, 8, 4]);
});

test("the Atari arms learn from real Pong frames with the published networks, and are evaluated", async () => {
  const arms = paper.experiments("paper").find(({ id }) => id === "atari").arms;
  const arm = arms.find(({ task, label }) => task.startsWith("atari:Pong,") && label === "UTE (n-step)");
  const shortened = arm.settings.evaluationTask.replace("max_episode_steps=10000", "max_episode_steps=150");
  const settings = { ...arm.settings, steps: 52, learningStarts: 40, evaluationEpisodes: 1, evaluationTask: shortened };
  const { result, policy } = await train({ ...arm, settings });
  assert.deepEqual([result.status, result.updates, policy.env.observation.shape], ["finished", 3, [84, 84, 4]]);
  assert.ok(
    result.fingerprint.valueGradient.every((norm) => norm > 0) &&
      result.fingerprint.extensionGradient.every((norm) => norm > 0),
  );
  assert.ok(result.metrics.finalReturn < 0, "an untrained agent loses points");

  const convolutions = 8 * 8 * 4 * 32 + 32 + 4 * 4 * 32 * 64 + 64 + 3 * 3 * 64 * 64 + 64;
  const { values, extension } = policy.weights;
  assert.equal(values.data.length, convolutions + 3137 * 512 + 513 * 6);
  assert.equal(extension.data.length, convolutions + 2 * 10 + 10 * (3147 * 512 + 513 * 10));
  assert.deepEqual(extension.data.subarray(0, convolutions), values.data.subarray(0, convolutions));
});
