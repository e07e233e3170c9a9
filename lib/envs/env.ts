import type { Awaitable, Resumable } from "../support/snapshot";
import type { NdArray, Shape } from "../tensor/ndarray";

/** Row-major values; bytes for pixels. The receiver may keep it: a task never writes to one that it has returned. */
export type Observation = Float32Array | Uint8Array;

/** A continuous action in the task's own units, or one element holding a discrete action's index. */
export type Action = ArrayLike<number>;

export type ObservationSpace = {
  readonly shape: Shape;
  readonly dtype: "float32" | "uint8";
  /** Where each entry of a dictionary observation lies in the flat vector. */
  readonly parts?: readonly { readonly key: string; readonly offset: number; readonly shape: Shape }[];
};

export type DiscreteSpace = { readonly kind: "discrete"; readonly count: number };
export type ContinuousSpace = {
  readonly kind: "continuous";
  readonly low: readonly number[];
  readonly high: readonly number[];
};
export type ActionSpace = DiscreteSpace | ContinuousSpace;

/** In place of a task's id: there is only a dataset, so a policy can be trained but not scored. */
export const NO_TASK = "none";

export type EnvSpec = {
  readonly id: string;
  readonly observation: ObservationSpace;
  readonly action: ActionSpace;
  /** Steps after which an episode is truncated, where the task has such a limit. */
  readonly timeLimit?: number;
  /** Present on goal-conditioned tasks. */
  readonly goal?: ObservationSpace;
  /** How many fixed start and goal pairs the reset option `task_id` chooses among, counting from 1. */
  readonly taskCount?: number;
};

export type ResetOptions = Readonly<Record<string, number | string | boolean>>;

export interface Reset {
  readonly observation: Observation;
  readonly goal?: Observation;
}

export interface Step {
  readonly observation: Observation;
  readonly reward: number;
  /** The task itself ended: nothing follows, so a value must not be bootstrapped. */
  readonly terminated: boolean;
  /** The clock cut short a task that would have gone on, so a value is still bootstrapped. Excludes `terminated`. */
  readonly truncated: boolean;
  /** The task's own numeric reports, such as `success`. */
  readonly info?: Readonly<Record<string, number>>;
}

/** A task. Native ones answer at once and bridged ones with a promise, so callers await every call. */
export interface Env extends Resumable {
  readonly spec: EnvSpec;
  /** Starts an episode that `seed` (0 to 2^32 − 1) and the actions decide completely. */
  reset(seed: number, options?: ResetOptions): Awaitable<Reset>;
  step(action: Action): Awaitable<Step>;
  close(): Awaitable<void>;
  /** On bridged tasks. Using it ends any episode that is under way. */
  readonly labeller?: Labeller;
}

/** Works out a task's rewards from the simulator states that a dataset stores. */
export interface Labeller {
  /** The dataset's arrays that it needs. An `InputError` if the task cannot do this. */
  stateKeys(): Promise<string[]>;
  /** @param arrays `action`, and for each key the rows before and, as `next KEY`, after the steps */
  relabel(arrays: Readonly<Record<string, NdArray>>): Promise<{ rewards: Float32Array; terminated: Float32Array }>;
}

/**
 * Copies of one task. A call acts on the `copies` that it lists, by default all, and its arguments and results follow
 * that order. A copy behaves exactly as a lone `Env` would: it is never reset for you.
 */
export interface VectorEnv extends Resumable {
  readonly spec: EnvSpec;
  readonly count: number;
  /** `options` holds for every listed copy, or is an array with an entry for each. */
  reset(
    seeds: readonly number[],
    options?: ResetOptions | readonly ResetOptions[],
    copies?: readonly number[],
  ): Promise<Reset[]>;
  step(actions: readonly Action[], copies?: readonly number[]): Promise<Step[]>;
  close(): Promise<void>;
}
