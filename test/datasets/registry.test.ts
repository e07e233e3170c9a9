import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { whereabouts } from "../../lib/datasets/catalogue";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { datasetIdentity, listDatasets, loadDataset } from "../../lib/datasets/registry";
import { writeD4rl } from "../../lib/datasets/write";
import { labelledEpisodes, refusal, temporaryFolder, unpack } from "./helpers";

const home = temporaryFolder();
const project = join(home, "project");
Object.assign(process.env, {
  HOME: home,
  USERPROFILE: home,
  REPLICATE_DATASETS: project,
  D4RL_DATASET_DIR: "",
  MINARI_DATASETS_PATH: "",
});
const ofLength = (steps) => datasetFromEpisodes("made", labelledEpisodes([[steps, false]]));

test("names are found in the usual folders, and in the project's folder first", async () => {
  for (const [name, usual, own] of [
    ["hopper-medium-replay-v2", ".d4rl/datasets/hopper_medium_replay-v2.hdf5", "hopper-medium-replay-v2.hdf5"],
    ["cube-double-play-singletask-task2-v0", ".ogbench/data/cube-double-play-v0.npz", "cube-double-play-v0.npz"],
    [
      "mujoco/hopper/medium-v0",
      ".minari/datasets/mujoco/hopper/medium-v0/data/main_data.hdf5",
      "mujoco/hopper/medium-v0/data/main_data.hdf5",
    ],
  ]) {
    await assert.rejects(loadDataset(name), { name: "InputError" });
    await writeD4rl(ofLength(2), join(home, usual));
    assert.equal((await loadDataset(name)).transitions, 2);
    await writeD4rl(ofLength(3), join(project, own));
    assert.equal((await loadDataset(name)).transitions, 3);
  }
});

test("a missing dataset's error says which file, and where to put it", async () => {
  await assert.rejects(
    loadDataset("walker2d-medium-v2"),
    refusal(
      /Download https.*walker2d_medium-v2.hdf5, and put it at .*project.walker2d_medium-v2.hdf5 or in .*\.d4rl.datasets\.$/,
    ),
  );
  await assert.rejects(
    datasetIdentity("scene-play-oraclerep-v0"),
    refusal(/project.scene-play-v0.npz or in .*\.ogbench.data/),
  );
  await assert.rejects(loadDataset("D4RL/door/human-v2"), refusal(/minari download D4RL\/door\/human-v2/));
  await assert.rejects(loadDataset("hoper-medium-v2"), refusal(/Did you mean "hopper-medium-v2"/));
  for (const name of ["no/such.hdf5", ""]) await assert.rejects(loadDataset(name), refusal(/no such file/));
});

test("listed names are distinct, and OGBench's are known by their pattern", () => {
  assert.equal(new Set(listDatasets()).size, listDatasets().length);
  for (const name of listDatasets().filter((name) => /-(navigate|stitch|explore|noisy)-v0$/.test(name))) {
    assert.equal(whereabouts(name).paths[0], join(project, `${name}.npz`));
  }
});

test("identity follows the content and not the path, and equal data is written as equal bytes", async (t) => {
  const [first, second] = [join(home, "first.hdf5"), join(home, "elsewhere", "second")];
  await writeD4rl(ofLength(4), first);
  const identity = await datasetIdentity(first);
  const later = Date.now() + 5000;
  t.mock.method(Date, "now", () => later);
  await writeD4rl(ofLength(4), second);
  t.mock.restoreAll();
  assert.equal(await datasetIdentity(second), identity);
  await writeD4rl(ofLength(5), first);
  assert.notEqual(await datasetIdentity(first), identity);
});

test("a folder's identity covers every episode, and nothing else", async () => {
  const [one, other] = [temporaryFolder(), temporaryFolder()];
  for (const index of [0, 1]) writeFileSync(join(one, `episode_${index}.npz`), `episode ${index}`);
  cpSync(one, join(other, "buffer"), { recursive: true });
  writeFileSync(join(other, "buffer", "README"), "unrelated");
  assert.equal(await datasetIdentity(other), await datasetIdentity(one));
  writeFileSync(join(one, "episode_1.npz"), "episode 2");
  assert.notEqual(await datasetIdentity(other), await datasetIdentity(one));
});

test("a write that fails midway leaves the old file and nothing else", async () => {
  const folder = temporaryFolder();
  const path = join(folder, "kept.hdf5");
  await writeD4rl(ofLength(4), path);
  const before = readFileSync(path);
  const failing = { ...ofLength(6), truncated: { subarray: () => assert.fail("disk full") } };
  await assert.rejects(writeD4rl(failing, path), /Cannot write the dataset .* disk full/);
  assert.deepEqual([readdirSync(folder), readFileSync(path)], [["kept.hdf5"], before]);
  assert.deepEqual(unpack(await loadDataset(path)), unpack(ofLength(4)));
});
