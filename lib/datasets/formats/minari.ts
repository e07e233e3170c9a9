import { readText } from "../../support/text";
import { sizeOf } from "../../tensor/ndarray";
import { type Dataset, DatasetFault, type LoadOptions } from "../dataset";
import { Recording } from "../recording";
import type { Hdf5Group } from "../storage/hdf5";
import {
  alignedWith,
  arrayFault,
  markFlags,
  readInto,
  rowsOf,
  type StoredArray,
  withRowShape,
} from "../storage/stored-array";
import { inferSpace, parsePythonJson, parseSpace, partsOf, type Space } from "./minari-spaces";
import { allBytes, byNumber, checkSameParts, extraSizes, joinedShape, type Part, readExtras, readParts } from "./parts";

interface StoredEpisode {
  readonly group: Hdf5Group;
  readonly steps: number;
  readonly observations: readonly Part[];
  readonly actions: readonly Part[];
  readonly rewards: StoredArray;
  readonly terminations: StoredArray;
}

export function minariEpisodes(root: Hdf5Group): string[] {
  return root.keys.filter((key) => /^episode_\d+$/.test(key)).sort(byNumber);
}

/** Minari: a group for each episode, with T + 1 observations and T of everything else. */
export async function readMinari(
  root: Hdf5Group,
  metadataFile: string | undefined,
  name: string,
  options: LoadOptions,
): Promise<Dataset> {
  const keys = minariEpisodes(root);
  const metadata = metadataFile === undefined ? new Map() : parsePythonJson(readText(metadataFile), "metadata.json");
  if (!(metadata instanceof Map)) throw new DatasetFault("metadata.json does not hold an object.");
  const declared = (field: string): Space | undefined => {
    // Minari before 0.5 kept its metadata in the file's attributes.
    const serialised: unknown = metadata.get(field) ?? root.text(field);
    return serialised === undefined ? undefined : parseSpace(serialised, `its ${field}`);
  };
  const declaredObservations = declared("observation_space");
  const observationSpace = declaredObservations ?? inferSpace(root.group(keys[0]), "observations");
  const actionSpace = declared("action_space") ?? inferSpace(root.group(keys[0]), "actions");

  const episodes = keys.map((key) => openEpisode(root.group(key), observationSpace, actionSpace));
  const [first] = episodes;
  for (const episode of episodes) {
    checkSameParts(episode.observations, first.observations);
    checkSameParts(episode.actions, first.actions);
  }
  const recording = new Recording(
    {
      format: "minari",
      rows: episodes.reduce((sum, { steps }) => sum + steps + 1, 0),
      observationShape: joinedShape(first.observations),
      byteObservations: episodes.every(({ observations }) => allBytes(observations)),
      actionSize: sizeOf(joinedShape(first.actions)),
      integerActions: first.actions.every(({ array }) => array.type.kind !== "float"),
      hasRewards: true,
      explicitNext: false,
      extraSizes: extraSizes(first.group, options.extras),
    },
    options.maxBytes,
  );
  let row = 0;
  for (const episode of episodes) {
    await readParts(episode.observations, recording.observations, row);
    await readParts(episode.actions, recording.actions, row);
    await readInto(episode.rewards, recording.rewards, row);
    await markFlags(episode.terminations, recording.terminated, row);
    await readExtras(episode.group, recording, row, episode.steps + 1);
    row += episode.steps + 1;
    recording.ends[row - 1] = 1;
  }
  if (actionSpace.kind === "choices" && actionSpace.choices.length === 1) {
    // Tasks take a discrete action's index, counted from 0.
    for (let at = 0; at < row; at++) recording.actions[at] -= actionSpace.choices[0].start;
  }
  if (
    !declaredObservations &&
    (observationSpace.kind === "group" || first.observations[0].array.type.kind !== "float")
  ) {
    recording.notes.push(
      "There is no metadata.json, so dictionary keys are taken in sorted order and discrete observations are not made one-hot.",
    );
  }
  return recording.finish(name);
}

function openEpisode(group: Hdf5Group, observationSpace: Space, actionSpace: Space): StoredEpisode {
  const rewards = withRowShape(group.array("rewards"), [1]);
  const steps = rowsOf(rewards);
  const observations = partsOf(group, "observations", observationSpace);
  for (const { array } of observations) {
    if (rowsOf(array) === steps + 1) continue;
    throw arrayFault(
      array,
      `has ${rowsOf(array)} rows, but an episode of length ${steps} needs ${steps + 1} observations.`,
    );
  }
  const actions = partsOf(group, "actions", actionSpace).map(({ array }) => ({ array: alignedWith(rewards, array) }));
  if (observations.length === 0 || actions.length === 0) throw arrayFault(group, "has no observations or no actions.");
  // An episode that does not terminate was cut short, whether or not `truncations` says so.
  alignedWith(rewards, group.array("truncations"), [1]);
  return {
    group,
    steps,
    observations,
    actions,
    rewards,
    terminations: alignedWith(rewards, group.array("terminations"), [1]),
  };
}
