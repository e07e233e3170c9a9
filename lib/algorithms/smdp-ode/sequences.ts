// Episodes as the models read them.
import type { Action, Env, EnvSpec, ResetOptions } from "../../envs/env";
import { type NdArray, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Experience } from "../loops/online";
import { policyOutputs, toTaskUnits } from "../spaces";

/** n decisions: n + 1 states, and actions that are one-hot or within ±1. */
export type Sequence = {
  readonly states: readonly Float32Array[];
  readonly actions: readonly Float32Array[];
  readonly intervals: readonly number[];
};

type Step<A> = Pick<Experience, "observation" | "reward" | "nextObservation"> & { readonly action: A };

/** A step as a replay buffer keeps it, with the discount γ^τ of Eq. (12). */
export function timedTransition<A>(
  {
    observation,
    action,
    reward,
    nextObservation,
    terminated,
    interval = 1,
  }: Step<A> & Pick<Experience, "terminated" | "interval">,
  discount: number,
): Step<A> & { readonly discount: number } {
  return { observation, action, reward, nextObservation, discount: terminated ? 0 : discount ** interval };
}

export function actionFeatures(env: EnvSpec, action: Action): Float32Array {
  if (env.action.kind === "continuous") return Float32Array.from(action);
  return new Float32Array(env.action.count).fill(1, action[0], action[0] + 1);
}

/** Uniformly random actions. A task that reports no `info.interval` takes one unit a step. */
export async function randomSequences(
  env: Env,
  episodes: number,
  decisions: number,
  random: Random,
  options?: ResetOptions,
): Promise<Sequence[]> {
  const [sequences, size] = [[] as Sequence[], policyOutputs(env.spec)];
  while (sequences.length < episodes) {
    const states = [Float32Array.from((await env.reset(random.uint32(), options)).observation)];
    const [actions, intervals] = [[] as Float32Array[], [] as number[]];
    for (let isOver = false; !isOver && actions.length < decisions;) {
      const action = env.spec.action.kind === "discrete" ? [random.integer(size)] : random.uniforms([size], -1, 1).data;
      const { observation, terminated, truncated, info } = await env.step(toTaskUnits(env.spec.action, action));
      states.push(Float32Array.from(observation));
      actions.push(actionFeatures(env.spec, action));
      intervals.push(info?.interval ?? 1);
      isOver = terminated || truncated;
    }
    sequences.push({ states, actions, intervals });
  }
  return sequences;
}

/** Each has T · B rows, all sequences' first decisions first. Past a sequence's end, everything is 0. */
export type Padded = Readonly<Record<"state" | "action" | "interval" | "next" | "valid", NdArray>>;

export function padded(sequences: readonly Sequence[], length: number): Padded {
  const [size, actionSize] = [sequences[0].states[0].length, sequences[0].actions[0].length];
  const [state, next, action, interval, valid] = [size, size, actionSize, 1, 1].map((width) =>
    zeros([length * sequences.length, width]),
  );
  sequences.forEach(({ states, actions, intervals }, index) => {
    for (let step = 0; step < intervals.length; step++) {
      const row = step * sequences.length + index;
      for (let at = 0; at < size; at++) {
        state.data[row * size + at] = states[step][at];
        next.data[row * size + at] = states[step + 1][at];
      }
      for (let at = 0; at < actionSize; at++) action.data[row * actionSize + at] = actions[step][at];
      interval.data[row] = intervals[step];
      valid.data[row] = 1;
    }
  });
  return { state, action, interval, next, valid };
}
