import { walk } from "../../envs/cell-maze";
import { FINE_CELLS, FINE_GRID } from "../../envs/fine-grid";
import { around, movesWithin } from "../../envs/floor-plans";
import { range } from "../../support/numbers";
import type { Random } from "../../tensor/random";
import type { Episode } from "../episodes";

const [EPISODES, STEPS, RANDOM_SHARE] = [500, 400, 0.3];

/** Shortest ways to one uniform goal after another, with some moves at random. */
export function fineGridTrips(random: Random): Episode[] {
  const ways = FINE_CELLS.map((goal) => movesWithin(FINE_GRID, goal));
  return range(EPISODES).map(() => {
    let [cell, away] = [FINE_CELLS[random.integer(ways.length)], ways[random.integer(ways.length)]];
    const observations = [cell];
    const actions = range(STEPS).map(() => {
      while (away(cell) === 0) away = ways[random.integer(ways.length)];
      const move = random.bernoulli(RANDOM_SHARE)
        ? random.integer(4)
        : around(cell).findIndex((next) => away(next) < away(cell));
      observations.push((cell = walk(FINE_GRID, cell, move)));
      return [move];
    });
    return { observations, actions, rewards: new Float32Array(STEPS), terminated: false };
  });
}
