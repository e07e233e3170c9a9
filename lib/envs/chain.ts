import { InputError } from "../support/errors";
import type { NativeEnv } from "./native";
import { tabularEnv, type TabularMdp, tabularMdp } from "./tabular";

const LEFT = 0;
const LONGEST = 1_000_000;

/**
 * The deep-exploration chain of Osband et al. (2016). Pushing on the near, left end pays 0.001 and on the far, right
 * end 1. The time limit leaves room for a return of exactly 10.
 */
export function chainMdp(length: number): TabularMdp {
  if (!(Number.isInteger(length) && length >= 3 && length <= LONGEST)) {
    throw new InputError(`A chain has from 3 to ${LONGEST} states, not ${length}.`);
  }
  const last = length - 1;
  return tabularMdp({
    stateCount: length,
    actionCount: 2,
    start: 1,
    horizon: length + 8,
    move: (state, action) =>
      action === LEFT
        ? { next: Math.max(state - 1, 0), reward: state === 0 ? 0.001 : 0 }
        : { next: Math.min(state + 1, last), reward: state === last ? 1 : 0 },
  });
}

/** A thermometer code: ones up to and including entry `state`. */
export function chainObservation(length: number, state: number): Float32Array {
  return new Float32Array(length).fill(1, 0, state + 1);
}

export function chainEnv(length: number): NativeEnv<number> {
  return tabularEnv(`chain-${length}`, chainMdp(length), (state) => chainObservation(length, state));
}
