// `paper` scale on files that h5py and Minari write, with the published networks and a few updates.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import * as papers from "../../lib/papers/all";
import { train } from "../../lib/runs/train";
import { ensurePython } from "../../lib/support/python";
import { temporaryFolder } from "../datasets/helpers";
import { runCommand } from "../support/command";

const folder = temporaryFolder();
const datasets = join(folder, "datasets");
Object.assign(process.env, { REPLICATE_DATASETS: datasets, D4RL_DATASET_DIR: datasets });

before(async () => {
  mkdirSync(datasets);
  execFileSync(await ensurePython("oracles"), [join(__dirname, "write_benchmark_files.py"), datasets]);
});

const armOf = (id, experiment, label) =>
  papers[id].paper
    .experiments("paper")
    .find((found) => found.id === experiment)
    .arms.find((arm) => arm.label === label);

const FEW = { batchSize: 8, evaluationEpisodes: 1, alsoScore: [], biasTask: null };

for (const [id, label, dataset, published, budget, weight, size] of [
  // Hopper's is D4RL's file, and Walker2d's a Minari folder.
  [
    "sfbc",
    "SfBC",
    "hopper-medium-v2",
    { averageBest: 4, rounds: 2 },
    { steps: 4, criticBatchSize: 8, planningSamples: 1, solverCalls: 2, datasetEpisodes: 1 },
    "critic",
    15 * 256 + 257 * 256 + 257,
  ],
  [
    "dac",
    "DAC",
    "hopper-medium-v2",
    { pessimism: 1.5, cloningBound: 1 },
    { steps: 2 },
    "critics",
    10 * (15 * 256 + 2 * 257 * 256 + 257),
  ],
  [
    "bdpo",
    "BDPO",
    "walker2d-medium-v2",
    { pessimism: 1, eta: 0.15 },
    { steps: 10 },
    "critics",
    10 * (24 * 256 + 2 * 257 * 256 + 257),
  ],
  [
    "vgf",
    "VGF",
    "hopper-medium-v2",
    { combine: "min", trainSteps: 1 },
    { steps: 1, flowSteps: 1 },
    "critics",
    2 * (15 * 512 + 3 * 513 * 512 + 8 * 512 + 513),
  ],
  [
    "cdpo",
    "TDP",
    "walker2d-medium-v2",
    { cloningBound: 0.8, lambda: 0.2 },
    { steps: 2 },
    "critics",
    10 * (24 * 256 + 2 * 257 * 256 + 257 + 6 * 256),
  ],
]) {
  test(`${label} trains on ${dataset} with its published settings, and is scored on the real simulator`, async () => {
    const arm = armOf(id, dataset, label);
    const { result, policy } = await train({ ...arm, settings: { ...arm.settings, ...FEW, ...budget } });
    assert.deepEqual(
      [result.status, result.updates, policy.weights[weight].data.length],
      ["finished", budget.steps, size],
    );
    for (const [name, value] of Object.entries(published)) assert.equal(result.spec.settings[name], value, name);
    assert.ok(Math.abs(result.metrics.normalisedScore) < 40);
  });
}

test("AntMaze is trained but not scored, and both the experiment and the command say so", async () => {
  const { title, arms } = papers.dac.paper.experiments("paper").find(({ id }) => id === "antmaze-umaze-v0");
  assert.match(title, /trained, but not scored/);
  const { result } = await train({ ...arms[0], settings: { ...arms[0].settings, ...FEW, steps: 1 } });
  assert.deepEqual(
    [result.status, result.metrics.finalReturn, result.spec.settings.maxBackup],
    ["finished", undefined, true],
  );

  const small = ["--steps", "6", "--set", "hidden=8", "--set", "criticHidden=8", "--set", "batchSize=8"];
  const args = [
    "train",
    "bdpo",
    "--dataset",
    join(datasets, "antmaze-umaze-v0.hdf5"),
    ...small,
    "--out",
    "ant",
    "--json",
  ];
  const run = await runCommand(args, { workspace: folder });
  assert.deepEqual([run.code, run.json().finalReturn], [0, null]);
  assert.match(run.stderr, /trained but not scored/);
});

test("a missing dataset is named, with where to get it and where to put it", async () => {
  const args = ["run", "cdpo", "--scale", "paper", "--only", "hopper-medium-replay-v2", "--no-notebook"];
  const { code, stderr } = await runCommand(args, { workspace: folder });
  assert.equal(code, 2);
  assert.match(
    stderr,
    /"hopper-medium-replay-v2" was not found.*Download https:.*put it at .*hopper_medium_replay-v2\.hdf5/,
  );
});
