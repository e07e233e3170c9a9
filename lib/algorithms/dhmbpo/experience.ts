// The real transitions, each with its bootstrap weights and its side of the validation split.
import { type Field, ReplayBuffer } from "../../datasets/replay";
import type { EnvSpec } from "../../envs/env";
import { range } from "../../support/numbers";
import { type NdArray, ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { columnMoments } from "../../tensor/rows";
import type { Experience } from "../loops/online";
import { continuousSize, vectorSize } from "../spaces";
import type { Observed, Units } from "./model";
import type { DhmbpoSettings } from "./settings";

export type RealBuffer = ReplayBuffer<keyof Observed | "weights" | "validates">;

const VALIDATION_SHARE = 0.2;

export function observedFields(env: EnvSpec): Record<keyof Observed, Field> {
  const [state, number] = [{ shape: [vectorSize(env)] }, { shape: [] }];
  return { state, action: { shape: [continuousSize(env)] }, reward: number, next: state, continues: number };
}

export function realBuffer({ members, bufferSize }: DhmbpoSettings, env: EnvSpec): RealBuffer {
  const fields = { ...observedFields(env), weights: { shape: [members] }, validates: { shape: [] } };
  return new ReplayBuffer(fields, bufferSize);
}

export function remember(buffer: RealBuffer, experience: Experience, members: number, random: Random): void {
  const { observation: state, action, reward, nextObservation: next, terminated } = experience;
  buffer.add({
    ...{ state, action, reward, next, continues: Number(!terminated) },
    weights: range(members).map(() => -Math.log1p(-random.uniform())),
    validates: Number(random.bernoulli(VALIDATION_SHARE)),
  });
}

/** Of everything in the buffer, or 0 and 1 while it is empty. */
export function unitsOf(buffer: RealBuffer): Units {
  const { state, next, reward } = buffer.gather(range(buffer.size));
  const [rows, size] = state.shape;
  const moments = (columns: number, at: (row: number, column: number) => number): NdArray[] =>
    rows > 0 ? columnMoments(rows, columns, at) : [0, 1].map((value) => ndarray(range(columns).map(() => value)));
  const [stateMean, stateStd] = moments(size, (row, column) => state.data[row * size + column]);
  const [changeMean, changeStd] = moments(1 + size, (row, column) =>
    column === 0 ? reward.data[row] : next.data[row * size + column - 1] - state.data[row * size + column - 1],
  );
  return { stateMean, stateStd, changeMean, changeStd };
}
