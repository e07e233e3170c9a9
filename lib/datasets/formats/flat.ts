import { type Dataset, type LoadOptions, rowSizeOf } from "../dataset";
import { Recording } from "../recording";
import {
  alignedWith,
  type ArrayStore,
  holdsBytes,
  markFlags,
  readFinite,
  readInto,
  rowShapeOf,
  rowsOf,
  type StoredArray,
} from "../storage/stored-array";
import { extraSizes, readExtras } from "./parts";

/** D4RL: `terminals` marks a true end, and `timeouts` an episode that the clock cut. */
export async function readD4rl(store: ArrayStore, name: string, options: LoadOptions): Promise<Dataset> {
  const rewards = column(store, "rewards");
  const terminals = column(store, "terminals");
  const timeouts = optionalColumn(store, "timeouts");
  const recording = await readFlat(store, "d4rl", rewards, options, async ({ terminated, ends }) => {
    await markFlags(terminals, terminated);
    ends.set(terminated);
    if (timeouts) await markFlags(timeouts, ends);
  });
  if (!timeouts) inferTimeouts(recording, options.timeLimit);
  else recording.endAtUnmarkedJumps();
  const dataset = recording.finish(name);
  const dropped = recording.layout.rows - dataset.transitions;
  if (dropped === 0) return dataset;
  const note = `There is no "next_observations", so the last row of a truncated episode starts no transition (${dropped} in all).`;
  return { ...dataset, notes: [...dataset.notes, note] };
}

/** OGBench: `terminals` only marks where a recording stops. A relabelled set adds `rewards`, and `masks` of 0 at goals. */
export async function readOgbench(store: ArrayStore, name: string, options: LoadOptions): Promise<Dataset> {
  const terminals = column(store, "terminals");
  const masks = optionalColumn(store, "masks");
  const recording = await readFlat(store, "ogbench", optionalColumn(store, "rewards"), options, async (flags) => {
    await markFlags(terminals, flags.ends);
    if (masks) await markFlags(masks, flags.terminated, 0, 0);
  });
  recording.endAtUnmarkedJumps();
  return recording.finish(name);
}

/** An array with one number for each row. */
function column(store: ArrayStore, key: string): StoredArray {
  return alignedWith(store.array("observations"), store.array(key), [1]);
}

function optionalColumn(store: ArrayStore, key: string): StoredArray | undefined {
  return store.keys.includes(key) ? column(store, key) : undefined;
}

/** What the formats with one long array for each field have in common. */
async function readFlat(
  store: ArrayStore,
  format: "d4rl" | "ogbench",
  rewards: StoredArray | undefined,
  options: LoadOptions,
  readFlags: (recording: Recording) => Promise<void>,
): Promise<Recording> {
  const observations = store.array("observations");
  const observationShape = rowShapeOf(observations);
  const actions = alignedWith(observations, store.array("actions"));
  const next = store.keys.includes("next_observations")
    ? alignedWith(observations, store.array("next_observations"), observationShape)
    : undefined;
  const byteObservations = holdsBytes(observations) && (!next || holdsBytes(next));
  const recording = new Recording(
    {
      format,
      rows: rowsOf(observations),
      observationShape,
      byteObservations,
      actionSize: rowSizeOf(actions.shape),
      integerActions: actions.type.kind !== "float",
      hasRewards: rewards !== undefined,
      explicitNext: next !== undefined,
      extraSizes: extraSizes(store, options.extras),
    },
    options.maxBytes,
  );
  await readFlags(recording);
  if (rewards) await readInto(rewards, recording.rewards);
  await readInto(actions, recording.actions);
  await readInto(observations, recording.observations);
  await readExtras(store, recording, 0, rowsOf(observations));
  if (next) {
    await readFinite(next, (values, firstRow) => {
      // Rounded as the observations were, so that equal states compare equal.
      const isStoredType = values instanceof Float32Array || values instanceof Uint8Array;
      recording.linkNext(isStoredType ? values : new Float32Array(values), firstRow);
    });
  }
  return recording;
}

/** Ends an episode where the recorded next state is not the following row, or where the task's clock runs out. */
function inferTimeouts(recording: Recording, timeLimit: number | undefined): void {
  const { ends, layout } = recording;
  for (let row = 0, steps = 1; row < layout.rows - 1; row++, steps++) {
    if (ends[row] || steps === timeLimit || (layout.explicitNext && recording.jumpsAfter(row))) {
      ends[row] = 1;
      steps = 0;
    }
  }
  const signs = [
    ...(layout.explicitNext ? ['where "next_observations" departs from the following row'] : []),
    ...(timeLimit === undefined ? [] : [`after ${timeLimit} steps`]),
  ];
  recording.notes.push(
    signs.length > 0
      ? `There is no "timeouts", so episodes are also taken to end ${signs.join(" and ")}.`
      : 'There is no "timeouts" and no time limit was given, so only "terminals" ends an episode. Give the task\'s time limit if it has one.',
  );
}
