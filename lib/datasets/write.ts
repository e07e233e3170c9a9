import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { temporaryBeside } from "../support/atomic";
import { InputError, messageOf } from "../support/errors";
import { copyRows } from "./batches";
import type { Dataset } from "./dataset";
import { type ArrayToWrite, createHdf5 } from "./storage/hdf5-writer";

const FLOAT32 = { kind: "float", bytes: 4 } as const;
const INT32 = { kind: "int", bytes: 4 } as const;
const BYTE = { kind: "uint", bytes: 1 } as const;

/** Saves a D4RL file with `next_observations` and `timeouts`. A file at `path` stays until the new one is whole. */
export async function writeD4rl(dataset: Dataset, path: string): Promise<void> {
  if (!dataset.hasRewards) {
    throw new InputError(
      `A D4RL file needs rewards, and ${JSON.stringify(dataset.name)} has none. Add them with relabelRewards.`,
    );
  }
  const target = resolve(path);
  const temporary = temporaryBeside(target);
  try {
    mkdirSync(dirname(target), { recursive: true });
    // Created here, so that a folder that cannot be written to gives the system's own reason.
    writeFileSync(temporary, "", { flag: "wx" });
    try {
      await createHdf5(temporary, d4rlArrays(dataset));
      const file = openSync(temporary, "r+");
      try {
        fsyncSync(file);
      } finally {
        closeSync(file);
      }
      renameSync(temporary, target);
    } finally {
      rmSync(temporary, { force: true });
    }
  } catch (error) {
    throw new Error(`Cannot write the dataset to ${JSON.stringify(path)}: ${messageOf(error)}`, { cause: error });
  }
}

function d4rlArrays(dataset: Dataset): ArrayToWrite[] {
  const { transitions, observations, observationSize, actions, actionSize } = dataset;
  const isBytes = observations instanceof Uint8Array;
  const states = { shape: [transitions, ...dataset.observationShape], type: isBytes ? BYTE : FLOAT32 };
  const slices =
    (values: Float32Array | Uint8Array, size: number = 1): ArrayToWrite["rows"] =>
    (first, end) =>
      values.subarray(first * size, end * size);
  const nextStates: ArrayToWrite["rows"] = (first, end) => {
    const block = new (isBytes ? Uint8Array : Float32Array)((end - first) * observationSize);
    copyRows(observations, dataset.nextRows.subarray(first, end), observationSize, block);
    return block;
  };
  return [
    { name: "observations", ...states, rows: slices(observations, observationSize) },
    { name: "next_observations", ...states, rows: nextStates },
    dataset.actionKind === "discrete"
      ? {
          name: "actions",
          shape: [transitions],
          type: INT32,
          rows: (first, end) => new Int32Array(actions.subarray(first, end)),
        }
      : { name: "actions", shape: [transitions, actionSize], type: FLOAT32, rows: slices(actions, actionSize) },
    { name: "rewards", shape: [transitions], type: FLOAT32, rows: slices(dataset.rewards) },
    { name: "terminals", shape: [transitions], type: BYTE, rows: slices(dataset.terminated) },
    { name: "timeouts", shape: [transitions], type: BYTE, rows: slices(dataset.truncated) },
  ];
}
