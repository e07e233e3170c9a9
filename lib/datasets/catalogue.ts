import { homedir } from "node:os";
import { join } from "node:path";
import { workspaceRoot } from "../support/paths";

/** Where a published dataset's file may lie, in order of preference, and where to get it. */
export interface Whereabouts {
  readonly paths: readonly string[];
  readonly origin: string;
}

const D4RL_SITE = "https://rail.eecs.berkeley.edu/datasets/offline_rl";
const OGBENCH_SITE = "https://rail.eecs.berkeley.edu/datasets/ogbench";
const EXORL_SITE = "https://dl.fbaipublicfiles.com/exorl";

/** D4RL's names with the addresses of their files, as its `infos.py` gives them. */
const d4rlFiles = new Map<string, string>();
for (const robot of ["halfcheetah", "hopper", "walker2d", "ant"]) {
  for (const quality of ["random", "medium", "medium-replay", "medium-expert", "full-replay", "expert"]) {
    d4rlFiles.set(`${robot}-${quality}-v2`, `gym_mujoco_v2/${robot}_${quality.replace("-", "_")}-v2.hdf5`);
  }
}
for (const [task, maze, manyStarts, manyGoals] of [
  ["umaze", "u", "False", "False"],
  ["umaze-diverse", "u", "True", "True"],
  ["medium-play", "big", "True", "False"],
  ["medium-diverse", "big", "True", "True"],
  ["large-play", "hardest", "True", "False"],
  ["large-diverse", "hardest", "True", "True"],
]) {
  const stem = `Ant_maze_${maze}-maze_noisy_multistart_${manyStarts}_multigoal_${manyGoals}_sparse`;
  d4rlFiles.set(`antmaze-${task}-v0`, `ant_maze_new/${stem}.hdf5`);
  d4rlFiles.set(`antmaze-${task}-v2`, `ant_maze_v2/${stem}_fixed.hdf5`);
}
for (const maze of ["umaze", "medium", "large"])
  d4rlFiles.set(`maze2d-${maze}-v1`, `maze2d/maze2d-${maze}-sparse-v1.hdf5`);
d4rlFiles.set("kitchen-complete-v0", "kitchen/mini_kitchen_microwave_kettle_light_slider-v0.hdf5");
d4rlFiles.set("kitchen-partial-v0", "kitchen/kitchen_microwave_kettle_light_slider-v0.hdf5");
d4rlFiles.set("kitchen-mixed-v0", "kitchen/kitchen_microwave_kettle_bottomburner_light-v0.hdf5");
for (const task of ["pen", "door", "hammer", "relocate"]) {
  for (const quality of ["human", "cloned", "expert"]) {
    d4rlFiles.set(`${task}-${quality}-v1`, `hand_dapg_v1/${task}-${quality}-v1.hdf5`);
  }
}

function combinations(tasks: readonly string[], kinds: readonly string[]): string[] {
  return tasks.flatMap((task) => kinds.map((kind) => `${task}-${kind}`));
}

/** OGBench's state-based sets. Its other names are found by their pattern. */
const ogbenchNames = [
  ...combinations(combinations(["pointmaze", "antmaze"], ["medium", "large", "giant", "teleport"]), [
    "navigate",
    "stitch",
  ]),
  ...combinations(["antmaze-medium", "antmaze-large", "antmaze-teleport"], ["explore"]),
  ...combinations(combinations(["humanoidmaze"], ["medium", "large", "giant"]), ["navigate", "stitch"]),
  ...combinations(["antsoccer-arena", "antsoccer-medium"], ["navigate", "stitch"]),
  ...combinations(combinations(["cube"], ["single", "double", "triple", "quadruple"]), ["play", "noisy"]),
  ...combinations(["scene", ...combinations(["puzzle"], ["3x3", "4x4", "4x5", "4x6"])], ["play", "noisy"]),
].map((name) => `${name}-v0`);

const OGBENCH_NAME =
  /^((?:visual-)?(?:pointmaze|antmaze|humanoidmaze|antsoccer|cube|scene|puzzle|powderworld)(?:-\w+)?-(?:navigate|stitch|explore|play|noisy))(?:-singletask(?:-task\d+)?|-oraclerep)?(-v\d+(?:-val)?)$/;
const EXORL_NAME = /^exorl-(\w+)-(\w+)$/;
const exorlNames = ["cheetah", "point_mass_maze", "quadruped", "walker"].map((domain) => `exorl-${domain}-rnd`);
/** From many people, or one proficient one. */
const ROBOMIMIC_NAME = /^robomimic-(lift|can|square)-(mh|ph)$/;
/** InFOM's data for fine-tuning, which its users record themselves. */
const FINE_TUNING_NAME = /^([\w-]+)-play-ft-v0$/;
/** Namespaces, a name and a version, such as `mujoco/hopper/medium-v0`. */
const MINARI_ID = /^([\w-]+\/)*[\w-]+-v\d+$/;

export function publishedNames(): string[] {
  return [...d4rlFiles.keys(), ...ogbenchNames, ...exorlNames];
}

/** The project's own folder for datasets, which git ignores. */
export function datasetFolder(): string {
  return process.env.REPLICATE_DATASETS || join(workspaceRoot(), "data", "cache", "datasets");
}

/** The project's folder first, then the one that the benchmark's own package downloads to. */
export function whereabouts(name: string): Whereabouts | undefined {
  const d4rlAddress = d4rlFiles.get(name);
  if (d4rlAddress) {
    const folders = [datasetFolder(), process.env.D4RL_DATASET_DIR || join(homedir(), ".d4rl", "datasets")];
    const files = [d4rlAddress.split("/")[1], `${name}.hdf5`];
    const paths = folders.flatMap((folder) => files.map((file) => join(folder, file)));
    return { paths, origin: `Download ${D4RL_SITE}/${d4rlAddress}` };
  }
  const ogbench = OGBENCH_NAME.exec(name);
  if (ogbench) {
    const file = `${ogbench[1]}${ogbench[2]}.npz`;
    const paths = [join(datasetFolder(), file), join(homedir(), ".ogbench", "data", file)];
    return { paths, origin: `Download ${OGBENCH_SITE}/${file}` };
  }
  const [, domain, explorer] = EXORL_NAME.exec(name) ?? [];
  if (domain) {
    return {
      paths: [join(datasetFolder(), name)],
      origin: `Unpack the episodes of ${EXORL_SITE}/${domain}/${explorer}.zip`,
    };
  }
  const [, arm, people] = ROBOMIMIC_NAME.exec(name) ?? [];
  if (arm) {
    return {
      paths: [join(datasetFolder(), `${name}.hdf5`), join(homedir(), ".robomimic", arm, people, "low_dim_v15.hdf5")],
      origin: `Download the "${people}" low_dim file of ${arm} with Robomimic's download_datasets.py`,
    };
  }
  const [, scene] = FINE_TUNING_NAME.exec(name) ?? [];
  if (scene) {
    const paths = [datasetFolder(), join(homedir(), ".ogbench", "data")].map((folder) => join(folder, `${name}.npz`));
    return {
      paths,
      origin: `Record 500 play episodes of 1,001 steps on ${scene}-v0 with OGBench's generate_manipspace.py`,
    };
  }
  if (MINARI_ID.test(name)) {
    const root = process.env.MINARI_DATASETS_PATH || join(homedir(), ".minari", "datasets");
    return {
      paths: [join(datasetFolder(), name), join(root, name)],
      origin: `If it is Minari's, run "minari download ${name}"`,
    };
  }
  return undefined;
}
