// Semi-Markov tasks: a decision lasts a whole number of time units, τ, and nothing is seen in between.
import { InputError } from "../../support/errors";
import type { Random } from "../../tensor/random";
import type { Action } from "../env";
import type { Dynamics } from "../native";

type Numbers = ArrayLike<number>;

/** What a model-based agent is told of a task. Both work on predicted observations too. */
export interface TimedRules {
  reward(observation: Numbers, action: Action, next: Numbers, interval: number): number;
  isTerminal(next: Numbers): boolean;
}

export interface TimedTask extends TimedRules {
  readonly id: string;
  readonly observationSize: number;
  readonly actions: number;
  /** An episode is cut off once this much time has passed. */
  readonly duration: number;
  /** τ does not depend on the state, so agents know its law. */
  readonly hasKnownIntervals: boolean;
  start(random: Random): readonly number[];
  interval(state: readonly number[], action: number, random: Random): number;
  advance(state: readonly number[], action: number, interval: number, random: Random): readonly number[];
  observe(state: readonly number[]): Numbers;
}

export const between = (least: number, most: number, random: Random): number =>
  least + random.integer(most - least + 1);

type Timed = { readonly state: readonly number[]; readonly time: number; readonly fixed: number | null };

/** The task as an ordinary one, which reports τ as `info.interval`. The reset option `interval` fixes τ. */
export function timedDynamics(task: TimedTask): Dynamics<Timed> {
  return {
    timed: task,
    spec: {
      id: task.id,
      observation: { shape: [task.observationSize], dtype: "float32" },
      action: { kind: "discrete", count: task.actions },
    },
    resetOptions: ["interval"],
    start({ random, options: { interval } }) {
      if (interval !== undefined && !(Number.isInteger(interval) && Number(interval) >= 1)) {
        throw new InputError(`${task.id}: interval must be a positive whole number, not ${interval}.`);
      }
      return { state: task.start(random), time: 0, fixed: interval === undefined ? null : Number(interval) };
    },
    step({ state, time, fixed }, action, random) {
      const interval = fixed ?? task.interval(state, action[0], random);
      const next = task.advance(state, action[0], interval, random);
      const seen = task.observe(next);
      return {
        state: { state: next, time: time + interval, fixed },
        reward: task.reward(task.observe(state), action, seen, interval),
        ...{ terminated: task.isTerminal(seen), isOutOfTime: time + interval >= task.duration, info: { interval } },
      };
    },
    observe: ({ state }) => Float32Array.from(task.observe(state)),
  };
}
