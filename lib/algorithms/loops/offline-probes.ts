// What can be measured of a finished offline agent besides its score. None of it changes training.
import type { z } from "zod";
import { gatherTransitions, sampleRows } from "../../datasets/batches";
import type { RewardMap } from "../../datasets/transforms";
import type { Env, EnvSpec, Observation } from "../../envs/env";
import { InputError, unknownName } from "../../support/errors";
import { linspace, sum, toDecimals } from "../../support/numbers";
import { ndarray, type NdArray, sizeOf } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Policy, Settings } from "../method";
import { count, optionalText, texts } from "../settings";
import type { OfflineData } from "./offline-data";
import { playEpisode } from "./rollout";

export const PROBE_SETTINGS = {
  alsoScore: texts("Score the final weights again with each of these changes to how they act, such as candidates=1"),
  traceSteps: count(0, "Steps of one episode of the final policy to keep, for a figure", 0, 10_000),
  actionMaps: texts('Keep the action on each grid of two-number observations, given as "from:to:count from:to:count"'),
  biasTask: optionalText(null, "Compare the critic with the discounted return on this task, or a longer version of it"),
};

/** The name of the metric that an entry of `alsoScore` gives. */
export const returnWith = (change: string): string => `finalReturn:${change}`;
export const successWith = (change: string): string => `successRate:${change}`;

/** `settings` after a change such as "candidates=1", which must concern one of the settings in `acting`. */
export function withChange<S extends Settings>(
  settings: S,
  change: string,
  acting: Readonly<Record<string, z.ZodType>>,
): S {
  const [name, text = ""] = change.split(/=(.*)/s).map((part) => part.trim());
  if (Object.keys(acting).length === 0)
    throw new InputError("This method acts in one way only. Leave alsoScore empty.");
  if (!Object.hasOwn(acting, name)) throw unknownName("setting for alsoScore", name, Object.keys(acting));
  const readings = [text, text === "" ? NaN : Number(text), { true: true, false: false }[text]];
  const value = readings.find((reading) => reading !== undefined && acting[name].safeParse(reading).success);
  if (value === undefined) throw new InputError(`In alsoScore, ${name} cannot be ${JSON.stringify(text)}.`);
  return { ...settings, [name]: value };
}

const MOST_GRID_POINTS = 10_000;

/** The observations of an entry of `actionMaps`. The first number changes fastest. */
export function observationGrid(text: string, env: EnvSpec): Observation[] {
  const axes = text.split(/\s+/).map((axis) => axis.split(":").map(Number));
  const isAxis = (axis: number[]): boolean =>
    axis.length === 3 && axis.every(Number.isFinite) && Number.isInteger(axis[2]) && axis[2] > 0;
  if (axes.length !== 2 || !axes.every(isAxis) || axes[0][2] * axes[1][2] > MOST_GRID_POINTS) {
    const form = `like "-1:1:11 0:5:6", with at most ${MOST_GRID_POINTS} points`;
    throw new InputError(`An entry of actionMaps must be ${form}, not ${JSON.stringify(text)}.`);
  }
  if (sizeOf(env.observation.shape) !== 2) {
    throw new InputError(`actionMaps needs observations of two numbers, and those of ${env.id} are not.`);
  }
  const [xs, ys] = axes.map(([first, last, points]) => linspace(first, last, points));
  return ys.flatMap((y) => xs.map((x) => Float32Array.of(x, y)));
}

export function actionsOn(grid: readonly Observation[], policy: Policy): number[] {
  return grid.flatMap((observation) => toDecimals(policy.act(observation), 2));
}

/** A critic's estimates [B], from observations [B, S] and actions [B, A] in the agent's units. */
export type ActionValues = (input: { readonly observation: NdArray; readonly action: NdArray }) => Float32Array;

/** The mean estimate over 1,000 transitions of the data. Far beyond any possible return, it shows a runaway critic. */
export function meanValue(values: ActionValues, { dataset }: OfflineData, random: Random): number {
  const { observation, action } = gatherTransitions(dataset, sampleRows(dataset, random, 1000));
  return sum(values({ observation, action })) / 1000;
}

/** The critic's estimate of an episode's first action, minus the discounted return that follows, in its own rewards. */
export async function valueBias(
  env: Env,
  agent: { readonly values: ActionValues; readonly policy: Policy; readonly inTask: (policy: Policy) => Policy },
  { episodes, discount, scale, shift }: RewardMap & { readonly episodes: number; readonly discount: number },
  random: Random,
): Promise<number> {
  const { values, policy, inTask } = agent;
  const now = { total: 0, steps: 0 };
  const watched = inTask({
    reset() {
      now.steps = 0;
      policy.reset();
    },
    act(seen) {
      const action = policy.act(seen);
      const row = (numbers: ArrayLike<number>): NdArray => ndarray(Float32Array.from(numbers), [1, numbers.length]);
      if (now.steps === 0) now.total += values({ observation: row(seen), action: row(action) })[0];
      return action;
    },
  });
  for (let episode = 0; episode < episodes; episode++) {
    await playEpisode(env, watched, random.uint32(), ({ reward }) => {
      now.total -= discount ** now.steps++ * (scale * reward + shift);
    });
  }
  return now.total / episodes;
}
