import { CORNERS, cornersDynamics } from "../../envs/corners";
import { clamp, euclidean, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Dataset } from "../dataset";
import { datasetFromEpisodes } from "../episodes";
import { playScripted } from "./scripted";

const ACTION_NOISE = 0.5;

/** Noisy walks to the four corners in turn. Which one is kept as the extra `intention`, for probes only. */
export function cornerTrips(name: string, episodes: number, hasRewards: boolean, random: Random): Dataset {
  const towards = (corner: readonly number[]) => (place: readonly number[]) =>
    corner.map((to, axis) =>
      clamp((to - place[axis]) / (euclidean(corner, place) + 1e-6) + ACTION_NOISE * random.normal(), -1, 1),
    );
  const played = range(episodes).map((episode) => playScripted(cornersDynamics, towards(CORNERS[episode % 4]), random));
  const dataset = datasetFromEpisodes(name, played);
  const values = Float32Array.from(played.flatMap(({ actions }, episode) => actions.map(() => episode % 4)));
  const rewards = hasRewards ? dataset.rewards : new Float32Array(dataset.transitions);
  return { ...dataset, rewards, hasRewards, extras: { intention: { size: 1, values } } };
}
