import type { Action, Observation } from "../envs/env";
import { InputError } from "../support/errors";
import type { Shape } from "../tensor/ndarray";
import type { Dataset } from "./dataset";
import { Recording } from "./recording";

/** T steps of one episode. */
export interface Episode {
  /** T + 1: the state before each step, then the state after the last. */
  readonly observations: readonly (Observation | readonly number[])[];
  readonly actions: readonly Action[];
  readonly rewards: ArrayLike<number>;
  /** The task itself ended at the last step. Otherwise the episode counts as truncated. */
  readonly terminated: boolean;
}

export interface EpisodeOptions {
  readonly actionKind?: "continuous" | "discrete";
  /** By default a flat vector. */
  readonly observationShape?: Shape;
}

/** A dataset from episodes that were collected or generated in memory. */
export function datasetFromEpisodes(name: string, episodes: readonly Episode[], options: EpisodeOptions = {}): Dataset {
  const refuse = (reason: string): InputError => new InputError(`Cannot build the dataset ${name}: ${reason}`);
  if (episodes.length === 0) throw refuse("there are no episodes.");
  episodes.forEach(({ observations, actions, rewards }, index) => {
    if (actions.length > 0 && rewards.length === actions.length && observations.length === actions.length + 1) return;
    throw refuse(
      `episode ${index} has ${observations.length} observations, ${actions.length} actions and ${rewards.length} ` +
        "rewards, but T ≥ 1 steps need T + 1, T and T.",
    );
  });
  const [first] = episodes;
  const recording = new Recording({
    format: "generated",
    rows: episodes.reduce((sum, episode) => sum + episode.observations.length, 0),
    observationShape: options.observationShape ?? [first.observations[0].length],
    byteObservations: episodes.every((episode) => episode.observations.every((state) => state instanceof Uint8Array)),
    actionSize: first.actions[0].length,
    integerActions: options.actionKind === "discrete",
    hasRewards: true,
    explicitNext: false,
  });

  let row = 0;
  episodes.forEach(({ observations, actions, rewards, terminated }, index) => {
    observations.forEach((observation, step) => {
      const put = (what: string, values: ArrayLike<number>, target: Observation, size: number): void => {
        const fault = (reason: string): InputError =>
          refuse(`the ${what} of episode ${index}, step ${step} ${reason}.`);
        if (values.length !== size) throw fault(`has ${values.length} values, not ${size}`);
        for (let column = 0; column < size; column++) {
          if (!Number.isFinite(Math.fround(values[column]))) throw fault(`holds ${values[column]}`);
          target[row * size + column] = values[column];
        }
      };
      put("observation", observation, recording.observations, recording.observationSize);
      if (step < actions.length) {
        put("action", actions[step], recording.actions, recording.layout.actionSize);
        put("reward", [rewards[step]], recording.rewards, 1);
      }
      row++;
    });
    recording.terminated[row - 2] = Number(terminated);
    recording.ends[row - 1] = 1;
  });
  return recording.finish(name);
}
