// Aimless play with the planar cubes, in the manner of OGBench's `play` data (Park et al., 2025).
import { CUBE_REACH, type CubeState, misplacedCubes, moveCubes, planarCubes } from "../../envs/planar-cubes";
import { clamp, euclidean, range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Dataset } from "../dataset";
import { datasetFromEpisodes } from "../episodes";
import { relabelRewards } from "../transforms";

const [EPISODES, STEPS, NOISE, ARRIVED] = [1000, 200, 0.2, 0.05];

/** Fetches a cube, carries it somewhere, and rests somewhere else, over and over. It plays on after a success. */
export function cubePlay(name: string, count: number, random: Random): Dataset {
  const { observe } = planarCubes(count);
  const anywhere = (): [number, number] => [random.uniform(-0.8, 0.8), random.uniform(-0.8, 0.8)];
  const episodes = range(EPISODES).map(() => {
    let state: CubeState = { hand: anywhere(), cubes: range(count).map(anywhere), held: -1 };
    let [leg, waypoint] = [0, state.cubes[random.integer(count)]];
    const [observations, rewards] = [[observe(state)], [] as number[]];
    const actions = range(STEPS).map(() => {
      const move = waypoint.map((to, axis) => clamp((to - state.hand[axis]) / CUBE_REACH, -1, 1));
      const action = [...move, leg === 1 ? 1 : -1].map((value) => clamp(value + NOISE * random.normal(), -1, 1));
      rewards.push(0 - misplacedCubes(state));
      state = moveCubes(state, action);
      observations.push(observe(state));
      if (euclidean(state.hand, waypoint) <= ARRIVED) {
        leg = (leg + 1) % 3;
        waypoint = leg === 0 ? state.cubes[random.integer(count)] : anywhere();
      }
      return action;
    });
    return { observations, actions, rewards, terminated: false };
  });
  const dataset = datasetFromEpisodes(name, episodes);
  return relabelRewards(
    dataset,
    dataset.rewards,
    Uint8Array.from(dataset.rewards, (reward) => Number(reward === 0)),
  );
}
