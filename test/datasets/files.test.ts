import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { Command } from "commander";
import { ACTOR_GOALS, sampleGoals } from "../../lib/datasets/goals";
import { datasetIdentity, loadDataset } from "../../lib/datasets/registry";
import { gatherWindows } from "../../lib/datasets/windows";
import { writeD4rl } from "../../lib/datasets/write";
import { packageRoot } from "../../lib/support/paths";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";
import { register } from "../../scripts/commands/inspect";
import { refusal, temporaryFolder, unpack } from "./helpers";

const folder = temporaryFolder();
const at = (name) => join(folder, name);
let python, expected;

before(async () => {
  python = await ensurePython("oracles");
  execFileSync(python, ["-m", "datasets.fixtures", folder], { cwd: join(packageRoot, "python") });
  expected = JSON.parse(readFileSync(at("expected.json"), "utf8"));
  const put = (name, content) => writeFileSync(at(name), content);
  cpSync(at("d4rl.hdf5"), at("misnamed é #1.npz"));
  put("cut.hdf5", readFileSync(at("d4rl.hdf5")).subarray(0, 3000));
  put("cut.npz", readFileSync(at("ogbench.npz")).subarray(0, 500));
  put("flipped.npz", readFileSync(at("d4rl.npz")).fill(1, 300, 301));
  put("flipped-long.npz", readFileSync(at("long.npz")).fill(1, 500_000, 500_020));
  put("empty.hdf5", "");
  put("page.hdf5", "<html>Not found</html>");
  mkdirSync(at("arrow/data/0"), { recursive: true });
  put("arrow/data/metadata.json", '{"data_format": "arrow"}');
  put("arrow/data/0/part-0.arrow", "ARROW1\0\0");
  mkdirSync(at("nothing"));
  cpSync(at("ogbench.npz"), at("shards/part-0.npz"));
  cpSync(at("minari/test/box-v0"), at("cut-metadata"), { recursive: true });
  put("cut-metadata/data/metadata.json", '{"total_episodes": 1');
});

const d4rlVariants = [
  "gzip",
  "lzf",
  "big-endian",
  "half",
  "columns",
  "both-flags",
  "no-timeouts",
  "unflagged-cuts",
  "latest",
];
const ogbenchVariants = ["big-endian", "fortran", "unused-pickle", "zip64"];
for (const [name, format, content, options] of [
  ["d4rl.hdf5", "d4rl", "whole"],
  ["d4rl.npz", "d4rl", "whole"],
  ["misnamed é #1.npz", "d4rl", "whole"],
  ...d4rlVariants.map((variant) => [`d4rl-${variant}.hdf5`, "d4rl", "whole"]),
  ["d4rl-no-next.hdf5", "d4rl", "withoutFinalStates"],
  ["d4rl-no-next.hdf5", "d4rl", "withoutFinalStates", { timeLimit: 2 }],
  ["d4rl-bare.hdf5", "d4rl", "withoutFinalStates", { timeLimit: 5 }],
  ["d4rl-discrete.hdf5", "d4rl", "discrete"],
  ["d4rl-pixels.hdf5", "d4rl", "pixels"],
  ["d4rl-pixels.npz", "d4rl", "pixels"],
  ["ogbench.npz", "ogbench", "withoutRewards"],
  ...ogbenchVariants.map((variant) => [`ogbench-${variant}.npz`, "ogbench", "withoutRewards"]),
  ["exorl", "exorl", "whole"],
  ["exorl/buffer", "exorl", "whole"],
  ["robomimic.hdf5", "robomimic", "whole"],
  ["robomimic-no-next.hdf5", "robomimic", "withoutFinalStates"],
  ["minari/test/box-v0", "minari", "whole"],
  ["minari/test/box-v0/data", "minari", "whole"],
  ["minari/test/nested-v0/data/main_data.hdf5", "minari", "nested"],
  ["minari/test/cartpole-v0", "minari", "cartpole"],
  ["minari-no-metadata.hdf5", "minari", "whole"],
]) {
  test(`${name} ${JSON.stringify(options ?? {})} gives the episodes that were written`, async () => {
    const dataset = await loadDataset(at(name), options);
    assert.equal(dataset.format, format);
    assert.deepEqual(unpack(dataset), expected[content]);
    assert.equal(dataset.transitions, expected[content].flat().length);
    assert.equal(dataset.hasRewards, content !== "withoutRewards");
    assert.equal(dataset.actionKind === "discrete", ["discrete", "nested", "cartpole"].includes(content));
    assert.equal(dataset.observations instanceof Uint8Array, content === "pixels");
  });
}

test("the zip64 file has a zip64 directory", () => {
  assert.ok(readFileSync(at("ogbench-zip64.npz")).includes("PK\x06\x06"));
});

for (const name of ["long.hdf5", "long.npz"]) {
  test(`${name} is read in slices that join up, and stores no state twice`, async () => {
    const dataset = await loadDataset(at(name));
    assert.equal(dataset.observations.length, (120_000 + 120) * 11);
    assert.ok(dataset.observations.subarray(0, 120_000 * 11).every((value, index) => value === index));
    assert.ok(dataset.nextRows.every((next, row) => dataset.observations[11 * next + 10] === 11 * row + 21));
    assert.ok(dataset.rewards.every((reward, row) => reward === row && dataset.actions[row] === -11 * row));
    await writeD4rl(dataset, at("rewritten.hdf5"));
    assert.deepEqual({ ...(await loadDataset(at("rewritten.hdf5"))), name: dataset.name }, dataset);
  });
}

test("rows that are not trajectories keep their flags and next states, but give no windows or future goals", async () => {
  const shifted = (step) => ({ ...step, nextObservation: step.observation.map((value) => value + 100) });
  const dataset = await loadDataset(at("d4rl-unrelated-next.hdf5"));
  assert.deepEqual(
    unpack(dataset),
    expected.whole.map((episode) => episode.map(shifted)),
  );
  assert.throws(() => gatherWindows(dataset, [0], { steps: 2, discount: 1 }), refusal(/cannot give windows/));
  assert.throws(() => sampleGoals(dataset, Random.fromSeed(0), [0], ACTOR_GOALS, 0.9), refusal(/future goals/));
});

test("a file with no sign of its timeouts says so", async () => {
  assert.match((await loadDataset(at("d4rl-bare.hdf5"))).notes[0], /no time limit was given/);
});

test("a recording that carries on after success stays one episode", async () => {
  const robomimic = await loadDataset(at("robomimic-early-done.hdf5"));
  assert.deepEqual(
    unpack(robomimic)[0].map((step) => step.terminated),
    [false, true, true],
  );
  const ogbench = unpack(await loadDataset(at("ogbench-relabelled.npz")))[0];
  assert.deepEqual(
    ogbench.map((step) => [step.reward, step.terminated, step.truncated]),
    [
      [-1, false, false],
      [0, true, false],
      [-1, false, true],
    ],
  );
});

test("the order of an observation's parts follows older Minari's attributes, or the keys asked for", async () => {
  const [a, b, c, d] = expected.whole[0][0].observation;
  assert.deepEqual(unpack(await loadDataset(at("minari-attributes.hdf5")))[0][0].observation, [b, c, d, a]);
  const chosen = await loadDataset(at("robomimic.hdf5"), { observationKeys: ["object", "robot0_eef_pos"] });
  assert.deepEqual(unpack(chosen)[0][0].observation, [d, a]);
});

test("extra arrays line up with the observations", async () => {
  for (const [name, key] of [
    ["ogbench.npz", "qpos"],
    ["exorl", "physics"],
    ["d4rl.hdf5", "infos/qpos"],
  ]) {
    const { observations, extras, transitions } = await loadDataset(at(name), { extras: [key] });
    const length = name === "d4rl.hdf5" ? 4 * transitions : observations.length;
    assert.deepEqual(extras[key], { size: 4, values: observations.subarray(0, length).map((value) => 2 * value) });
  }
});

for (const [name, pattern] of [
  ["nan.hdf5", /"observations" holds NaN at row 7, column 2/],
  ["nan-next.hdf5", /"next_observations" holds NaN at row 4, column 0/],
  ["long-nan.hdf5", /NaN at row 50000, column 3/],
  ["long-nan.npz", /NaN at row 50000, column 3/],
  ["infinity.hdf5", /"rewards" holds -Infinity at row 5\./],
  ["overflow.hdf5", /"actions" holds 1e\+300, too large for float32, at row 3, column 1/],
  ["bad-flag.hdf5", /"terminals" holds 0.5 at row 6/],
  ["unequal.hdf5", /"actions" has 35 rows, but "observations" has 36/],
  ["unequal.npz", /"terminals" has 47 rows, but "observations" has 48/],
  ["missing.hdf5", /"rewards" is missing \(found: "actions", /],
  ["missing.npz", /"terminals" is missing/],
  ["foreign.hdf5", /"observations" is missing \(found: "temperature"\)/],
  ["wide-rewards.hdf5", /"rewards" has shape \[36, 2\], but \[36, 1\]/],
  ["scalar.hdf5", /"rewards" is a single value/],
  ["text.hdf5", /"actions" holds text/],
  ["complex.npz", /"actions" holds .* not plain numbers/],
  ["no-rows.hdf5", /no rows/],
  ["huge.hdf5", /5000000000 rows need 275 GB of memory, and the limit is 8 GB/],
  ["lying.npz", /holds 0 bytes, and shape \[1000000000000, 4\]/],
  ["pickled.npz", /"observations" is a pickled/],
  ["pickle.pkl", /is a pickle/],
  ["single.npy", /single NumPy array/],
  ["cut.hdf5", /truncated or damaged \(truncated file/],
  ["damaged.hdf5", /truncated or damaged/],
  ["cut.npz", /truncated or damaged/],
  ["flipped.npz", /"observations.npy" fails its checksum/],
  ["flipped-long.npz", /damaged|must be finite/],
  ["empty.hdf5", /file is empty/],
  ["page.hdf5", /not recognised/],
  ["nothing", /holds neither/],
  ["shards", /Give one file/],
  ["arrow", /Arrow/],
  ["arrow/data/0/part-0.arrow", /Arrow/],
  ["cut-metadata", /metadata.json is truncated/],
  ["minari/test/jpeg-v0", /jpeg_encoding=False/],
  ["minari-short.hdf5", /"episode_1\/observations" has 5 rows, but .* needs 6/],
  ["minari-wide.hdf5", /"episode_2\/observations" with rows of shape \[7\]/],
  ["minari-nan.hdf5", /"episode_10\/rewards" holds NaN at row 1/],
  ["robomimic-missing.hdf5", /"data\/demo_3\/obs\/object" is missing/],
  ["exorl-nan", /in "episode_1_5.npz", "action" holds NaN at row 2, column 1/],
  ["exorl-wide", /in "episode_1_5.npz", "observation" has shape \[6, 5\]/],
]) {
  test(`${name} is refused with its cause`, () => assert.rejects(loadDataset(at(name)), refusal(pattern)));
}

test("every format keeps to the size limit", async () => {
  for (const name of ["d4rl.hdf5", "ogbench.npz", "exorl", "robomimic.hdf5", "minari/test/box-v0"]) {
    await assert.rejects(loadDataset(at(name), { maxBytes: 1000 }), refusal(/too large/));
  }
  await assert.rejects(loadDataset(at("huge.hdf5"), { maxBytes: Infinity }), refusal(/2\^32 values/));
});

test("a damaged file that is repaired in place then loads", async () => {
  await assert.rejects(loadDataset(at("damaged.hdf5")));
  writeFileSync(at("damaged.hdf5"), readFileSync(at("d4rl-lzf.hdf5")));
  assert.deepEqual(unpack(await loadDataset(at("damaged.hdf5"))), expected.whole);
});

test("a Minari dataset's identity is the same by folder and by file, and covers its metadata", async () => {
  const identity = await datasetIdentity(at("minari/test/box-v0"));
  assert.equal(await datasetIdentity(at("minari/test/box-v0/data/main_data.hdf5")), identity);
  assert.notEqual(await datasetIdentity(at("cut-metadata")), identity);
});

test("h5py reads what the writer wrote", async () => {
  const contents = { "minari/test/box-v0": "whole", "d4rl-discrete.hdf5": "discrete", "d4rl-pixels.hdf5": "pixels" };
  for (const [name, content] of Object.entries(contents))
    await writeD4rl(await loadDataset(at(name)), at(`out/${content}`));
  assert.deepEqual(readdirSync(at("out")).sort(), ["discrete", "pixels", "whole"]);
  const dump = `import h5py, json, os
print(json.dumps({n: {k: v[()].tolist() for k, v in h5py.File(n).items()} for n in os.listdir()}))`;
  const files = JSON.parse(execFileSync(python, ["-c", dump], { cwd: at("out"), encoding: "utf8" }));
  for (const content of Object.values(contents)) {
    const file = files[content];
    const steps = file.rewards.map((reward, row) => ({
      observation: file.observations[row].flat(2),
      action: content === "discrete" ? [file.actions[row]] : file.actions[row],
      reward,
      nextObservation: file.next_observations[row].flat(2),
      terminated: file.terminals[row] === 1,
      truncated: file.timeouts[row] === 1,
    }));
    assert.deepEqual(steps, expected[content].flat());
  }
});

test("inspect prints a summary, or only JSON, and checks the task", async (t) => {
  const log = t.mock.method(console, "log", () => {});
  const inspect = async (...args) => {
    const program = new Command();
    register(program);
    await program.parseAsync(["inspect", ...args], { from: "user" });
    return log.mock.calls.at(-1).arguments[0];
  };
  const { format, transitions, episodes, terminals, observationSize, actionSize } = JSON.parse(
    await inspect(at("d4rl.hdf5"), "--json"),
  );
  assert.deepEqual([format, transitions, episodes, terminals, observationSize, actionSize], ["d4rl", 36, 12, 8, 4, 2]);
  assert.match(
    await inspect(at("d4rl-bare.hdf5"), "--time-limit", "5"),
    /transitions +32\nepisodes +12\n[^]*after 5 steps/,
  );
  await assert.rejects(inspect(at("d4rl.hdf5"), "--env", "pendulum"), refusal(/shape \[4\], and the task's \[3\]/));
  for (const limit of ["soon", "0", "2.5"])
    await assert.rejects(inspect(at("d4rl.hdf5"), "--time-limit", limit), refusal(/whole number/));
});
