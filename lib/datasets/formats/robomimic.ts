import { type Dataset, DatasetFault, type LoadOptions, rowSizeOf } from "../dataset";
import { Recording } from "../recording";
import type { Hdf5Group } from "../storage/hdf5";
import { alignedWith, markFlags, readInto, rowShapeOf, rowsOf } from "../storage/stored-array";
import { allBytes, byNumber, checkSameParts, extraSizes, joinedShape, type Part, readExtras, readParts } from "./parts";

/** The state that Robomimic's low-dimensional benchmarks give a policy. */
const STANDARD_KEYS = ["robot0_eef_pos", "robot0_eef_quat", "robot0_gripper_qpos", "object"];

export function robomimicDemos(root: Hdf5Group): string[] {
  return root.isGroup("data")
    ? root
        .group("data")
        .keys.filter((key) => /^demo_\d+$/.test(key))
        .sort(byNumber)
    : [];
}

/** Robomimic: a group for each demonstration, with T rows of everything. `dones` may be 1 well before the last. */
export async function readRobomimic(root: Hdf5Group, name: string, options: LoadOptions): Promise<Dataset> {
  const data = root.group("data");
  const groups = robomimicDemos(root).map((key) => data.group(key));
  const keys = options.observationKeys ?? defaultKeys(groups[0].group("obs"));
  if (keys.length === 0)
    throw new DatasetFault('"obs" holds no vectors. Name the entries to read with observationKeys.');
  const explicitNext = groups[0].keys.includes("next_obs");

  const demos = groups.map((group) => {
    const actions = group.array("actions");
    const partsIn = (states: Hdf5Group): Part[] =>
      keys.map((key) => ({ array: alignedWith(actions, states.array(key)) }));
    const observations = partsIn(group.group("obs"));
    const next = explicitNext ? partsIn(group.group("next_obs")) : [];
    next.forEach(({ array }, index) => alignedWith(actions, array, rowShapeOf(observations[index].array)));
    const rewards = alignedWith(actions, group.array("rewards"), [1]);
    return { group, actions, observations, next, rewards, dones: alignedWith(actions, group.array("dones"), [1]) };
  });
  const [first] = demos;
  for (const demo of demos) {
    checkSameParts(demo.observations, first.observations);
    checkSameParts([{ array: demo.actions }], [{ array: first.actions }]);
  }
  const recording = new Recording(
    {
      format: "robomimic",
      rows: demos.reduce((sum, { actions }) => sum + rowsOf(actions), 0),
      observationShape: joinedShape(first.observations),
      byteObservations: demos.every(({ observations, next }) => allBytes([...observations, ...next])),
      actionSize: rowSizeOf(first.actions.shape),
      integerActions: first.actions.type.kind !== "float",
      hasRewards: true,
      explicitNext,
      extraSizes: extraSizes(first.group, options.extras),
    },
    options.maxBytes,
  );
  let row = 0;
  for (const demo of demos) {
    const steps = rowsOf(demo.actions);
    if (steps === 0) continue;
    await readParts(demo.observations, recording.observations, row);
    await readInto(demo.actions, recording.actions, row);
    await readInto(demo.rewards, recording.rewards, row);
    await markFlags(demo.dones, recording.terminated, row);
    await readExtras(demo.group, recording, row, steps);
    recording.ends[row + steps - 1] = 1;
    if (explicitNext) {
      const next = new Float32Array(steps * recording.observationSize);
      await readParts(demo.next, next, 0);
      recording.linkNext(next, row);
    }
    row += steps;
  }
  recording.notes.push(`An observation joins ${keys.map((key) => JSON.stringify(key)).join(", ")}.`);
  recording.endAtUnmarkedJumps();
  return recording.finish(name);
}

function defaultKeys(observations: Hdf5Group): readonly string[] {
  if (STANDARD_KEYS.every((key) => observations.keys.includes(key))) return STANDARD_KEYS;
  return observations.keys.filter((key) => observations.array(key).shape.length <= 2).sort();
}
