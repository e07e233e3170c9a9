// Where an episode is played: on the task itself, or inside a model of it (Algorithm 2).
import type { EnvSpec } from "../../envs/env";
import type { TimedTask } from "../../envs/timed/task";
import { range } from "../../support/numbers";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, rowsOf, stackRows } from "../../tensor/rows";
import type { Predictor } from "./fitting";
import { actionFeatures } from "./sequences";

export type Situation = {
  /** The task's own; inside a model it stays at the start. */
  readonly state: readonly number[];
  readonly observation: Float32Array;
  /** Empty where no model is in use. */
  readonly latent: Float32Array;
  readonly time: number;
};

export type Passage = { readonly next: Situation; readonly reward: number };

export interface World {
  start(random: Random): Situation;
  /** The interval that the task's own schedule gives. */
  interval(now: Situation, action: number, random: Random): number;
  pass(now: Situation, action: number, interval: number, random: Random): Passage;
  /** What follows 1, 2, …, `longest` units. Each reward is that of the last unit alone. */
  foresee(now: Situation, action: number, longest: number, random: Random): Passage[];
}

export interface TrainedModel {
  readonly predictor: Predictor;
  readonly parameters: NdArray;
  readonly env: EnvSpec;
}

/** One decision, followed for each of several intervals. */
export function predictFrom(
  { predictor, parameters, env }: TrainedModel,
  now: Pick<Situation, "latent" | "observation">,
  action: number,
  intervals: readonly number[],
): Pick<Situation, "latent" | "observation">[] {
  const [latent, state, features] = [now.latent, now.observation, actionFeatures(env, [action])].map((row) =>
    copiesOf(row, intervals.length),
  );
  const next = predictor.step(parameters, latent, state, features, stackRows(intervals.map((interval) => [interval])));
  const latents = rowsOf(next.latent);
  return rowsOf(next.state).map((observation, row) => ({ observation, latent: latents[row] }));
}

/**
 * @param model if given, its latent follows the real observations and intervals
 * @param unitDiscount if given, a decision earns the discounted sum of a reward for each unit of its interval
 */
export function realWorld(task: TimedTask, model?: TrainedModel, unitDiscount?: number): World {
  const at = (state: readonly number[], latent: Float32Array, time: number): Situation => ({
    ...{ state, latent, time },
    observation: Float32Array.from(task.observe(state)),
  });
  function move(now: Situation, action: number, interval: number, random: Random): Passage {
    const next = at(task.advance(now.state, action, interval, random), now.latent, now.time + interval);
    return { next, reward: task.reward(now.observation, [action], next.observation, interval) };
  }
  const foresee: World["foresee"] = (now, action, longest, random) => {
    const passages = [move(now, action, 1, random)];
    while (passages.length < longest) passages.push(move(passages[passages.length - 1].next, action, 1, random));
    return passages;
  };
  return {
    start: (random) => at(task.start(random), model?.predictor.start(1, random).data ?? new Float32Array(), 0),
    interval: ({ state }, action, random) => task.interval(state, action, random),
    foresee,
    pass(now, action, interval, random) {
      const parts =
        unitDiscount === undefined ? [move(now, action, interval, random)] : foresee(now, action, interval, random);
      const latent = model ? predictFrom(model, now, action, [interval])[0].latent : now.latent;
      const reward = parts.reduceRight((later, part) => part.reward + (unitDiscount ?? 1) * later, 0);
      return { next: { ...parts[parts.length - 1].next, latent }, reward };
    },
  };
}

/** It starts as the task does, and applies the task's known reward to the model's predictions. */
export function imaginedWorld(task: TimedTask, model: TrainedModel): World {
  const real = realWorld(task, model);
  const after = (now: Situation, action: number, intervals: readonly number[]): Situation[] =>
    predictFrom(model, now, action, intervals).map((next, row) => ({
      ...now,
      ...next,
      time: now.time + intervals[row],
    }));
  return {
    start: real.start,
    interval(now, action, random) {
      if (task.hasKnownIntervals) return real.interval(now, action, random);
      const [latent, state, features] = [now.latent, now.observation, actionFeatures(model.env, [action])].map((row) =>
        stackRows([row]),
      );
      return model.predictor.interval(model.parameters, latent, state, features).data[0];
    },
    pass(now, action, interval) {
      const [next] = after(now, action, [interval]);
      return { next, reward: task.reward(now.observation, [action], next.observation, interval) };
    },
    foresee: (now, action, longest) =>
      after(
        now,
        action,
        range(longest).map((unit) => unit + 1),
      ).map((next, unit, all) => ({
        next,
        reward: task.reward((all[unit - 1] ?? now).observation, [action], next.observation, 1),
      })),
  };
}

/** Eq. (13): for each τ, the discounted rewards up to it and then the value of where it leads. */
export function intervalScores(rewards: readonly number[], values: ArrayLike<number>, discount: number): number[] {
  let earned = 0;
  return rewards.map((reward, unit) => (earned += discount ** unit * reward) + discount ** (unit + 1) * values[unit]);
}
