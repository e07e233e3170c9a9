import { basename } from "node:path";
import { type Dataset, DatasetFault, type LoadOptions, rowSizeOf } from "../dataset";
import { type Layout, Recording } from "../recording";
import { readNpz } from "../storage/npz";
import {
  alignedWith,
  arrayFault,
  type ArrayStore,
  holdsBytes,
  markFlags,
  readInto,
  rowShapeOf,
  rowsOf,
  withRowShape,
} from "../storage/stored-array";
import { extraSizes, readExtras } from "./parts";

/** ExORL: a file for each episode. Row t holds a state with the action, reward and discount that led to it. */
export async function readExorl(files: readonly string[], name: string, options: LoadOptions): Promise<Dataset> {
  const layout = await inEpisode(files[0], (store) => Promise.resolve(layoutOf(store, options)));
  const lengths: number[] = [];
  for (const file of files) {
    await inEpisode(file, (store) => {
      const observations = withRowShape(store.array("observation"), layout.observationShape);
      if (rowsOf(observations) === 0) throw arrayFault(observations, "has no rows.");
      if (layout.byteObservations && !holdsBytes(observations)) {
        throw arrayFault(observations, "does not hold bytes, as it does in the first episode.");
      }
      return Promise.resolve(lengths.push(rowsOf(observations)));
    });
  }
  const recording = new Recording({ ...layout, rows: lengths.reduce((sum, rows) => sum + rows) }, options.maxBytes);
  let row = 0;
  for (const [index, file] of files.entries()) {
    await inEpisode(file, (store) => readEpisode(store, recording, row, row + lengths[index]));
    row += lengths[index];
  }
  return recording.finish(name);
}

function layoutOf(store: ArrayStore, options: LoadOptions): Omit<Layout, "rows"> {
  if (store.keys.includes("observations")) {
    throw new DatasetFault("this is a whole dataset, not an ExORL episode. Give one file in place of the folder.");
  }
  const [observations, actions] = [store.array("observation"), store.array("action")];
  return {
    format: "exorl",
    observationShape: rowShapeOf(observations),
    byteObservations: holdsBytes(observations),
    actionSize: rowSizeOf(actions.shape),
    integerActions: actions.type.kind !== "float",
    hasRewards: true,
    explicitNext: false,
    extraSizes: extraSizes(store, options.extras),
  };
}

async function readEpisode(store: ArrayStore, recording: Recording, start: number, end: number): Promise<void> {
  const { actionSize } = recording.layout;
  const observations = store.array("observation");
  await readInto(alignedWith(observations, store.array("action"), [actionSize]), recording.actions, start);
  await readInto(alignedWith(observations, store.array("reward"), [1]), recording.rewards, start);
  await markFlags(alignedWith(observations, store.array("discount"), [1]), recording.terminated, start, 0);
  await readInto(observations, recording.observations, start);
  await readExtras(store, recording, start, end - start);
  // Move each step up beside the state that it starts from, over the first row's placeholders.
  recording.actions.copyWithin(start * actionSize, (start + 1) * actionSize, end * actionSize);
  recording.rewards.copyWithin(start, start + 1, end);
  recording.terminated.copyWithin(start, start + 1, end);
  recording.terminated[end - 1] = 0;
  recording.ends[end - 1] = 1;
}

async function inEpisode<T>(file: string, use: (store: ArrayStore) => Promise<T>): Promise<T> {
  try {
    return await readNpz(file, use);
  } catch (error) {
    throw error instanceof DatasetFault
      ? new DatasetFault(`in ${JSON.stringify(basename(file))}, ${error.message}`)
      : error;
  }
}
