// The cell maze with a scripted family of policies, and the exact successor measure of each: the planner without model error.
import { CELL_MAZE, walk } from "../../envs/cell-maze";
import { around, movesWithin, openCells } from "../../envs/floor-plans";
import { occupancy } from "../../envs/occupancy";
import { InputError } from "../../support/errors";
import type { Matrix } from "../../support/linear";
import { range } from "../../support/numbers";
import { ndarray, type NdArray, zeros } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { planningMethod } from "../loops/planning";
import type { Method } from "../method";
import { withDefaults } from "../settings";
import { COMPPLAN_SETTINGS, type CompplanSettings, compositionalPlanner } from "./planner";
import type { JumpyWorld } from "./switching";

/** States, actions and policies by number. */
export interface FiniteWorld {
  /** The next state's probabilities, by `[state][action]`. */
  readonly moves: readonly Matrix[];
  /** Each action's probability, by `[policy][state]`. */
  readonly policies: readonly Matrix[];
}

/** The chain of states under one of the policies. */
export function chainOf({ moves, policies }: FiniteWorld, policy: number): number[][] {
  return moves.map((byAction, state) =>
    moves.map((_, next) =>
      byAction.reduce((total, row, action) => total + policies[policy][state][action] * row[next], 0),
    ),
  );
}

/** Draws an index by bisection. */
function samplerOf(shares: readonly number[]): (random: Random) => number {
  const sums = new Float64Array(shares.length);
  shares.forEach((share, index) => (sums[index] = (sums[index - 1] ?? 0) + Math.max(0, share)));
  return (random) => {
    const draw = random.uniform(0, sums[sums.length - 1]);
    let [low, high] = [0, sums.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sums[middle] > draw) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

/** Each state, action and goal is one column that holds its number. */
export function finiteJumps(world: FiniteWorld): JumpyWorld {
  const [moves, policies] = [world.moves, world.policies].map((tables) => tables.map((rows) => rows.map(samplerOf)));
  const solved = new Map<number, ReturnType<typeof samplerOf>[][]>();
  return {
    act: ({ data, shape }, goals, random) =>
      ndarray(
        data.map((state, row) => policies[goals.data[row]][state](random)),
        shape,
      ),
    jump({ data, shape }, aim, discount, random) {
      if (!aim)
        throw new InputError("Exact models have no data, and so no unconditional proposal. Leave proposal out.");
      const futures = solved.get(discount) ?? [];
      solved.set(discount, futures);
      const jumped = data.map((state, row) => {
        const policy = aim.goals.data[row];
        futures[policy] ??= occupancy(chainOf(world, policy), discount).map(samplerOf);
        return futures[policy][moves[state][aim.actions.data[row]](random)](random);
      });
      return ndarray(jumped, shape);
    },
  };
}

const CELLS = openCells(CELL_MAZE);
const NUMBERS = new Map(CELLS.map(([row, column], number) => [100 * row + column, number]));
const numberOf = (row: number, column: number): number => NUMBERS.get(100 * row + column) as number;

/** Within this many moves of its goal a policy is good, and beyond it little better than a random walk. */
const [SIGHT, NEAR_SKILL, FAR_SKILL] = [4, 0.9, 0.15];

function cellMazeWorld(): FiniteWorld {
  const moves = CELLS.map((cell) =>
    range(4).map((move) => CELLS.map((_, next) => Number(next === numberOf(...walk(CELL_MAZE, cell, move))))),
  );
  const policies = CELLS.map((goal) => {
    const away = movesWithin(CELL_MAZE, goal);
    return CELLS.map((cell) => {
      const best = around(cell).findIndex((next) => away(next) < away(cell));
      const skill = best < 0 ? 0 : away(cell) <= SIGHT ? NEAR_SKILL : FAR_SKILL;
      return range(4).map((move) => (1 - skill) / 4 + (move === best ? skill : 0));
    });
  });
  return { moves, policies };
}

function inCells(numbered: JumpyWorld): JumpyWorld {
  const numbers = ({ data, shape: [rows] }: NdArray): NdArray =>
    ndarray(
      new Float32Array(rows).map((_, row) => numberOf(data[2 * row], data[2 * row + 1])),
      [rows, 1],
    );
  return {
    act: (states, goals, random) => numbered.act(numbers(states), numbers(goals), random),
    jump(states, aim, discount, random) {
      const cells = zeros(states.shape);
      const { data } = numbered.jump(numbers(states), aim && { ...aim, goals: numbers(aim.goals) }, discount, random);
      data.forEach((number, row) => ([cells.data[2 * row], cells.data[2 * row + 1]] = CELLS[number]));
      return cells;
    },
  };
}

export const exactCompplan: Method = planningMethod<CompplanSettings>({
  id: "compplan-exact",
  title: "CompPlan with exact models",
  settings: withDefaults(COMPPLAN_SETTINGS, {
    steps: 100,
    horizons: [10, 10, 20, 20, 40],
    candidates: 32,
    chains: 8,
    discount: 0.99,
    goalRadius: 0,
  }),
  planner(settings, env) {
    if (env.id !== "cell-maze")
      throw new InputError(`Exact models exist for cell-maze alone, and not for ${env.id}. Use compplan.`);
    return compositionalPlanner(settings, env, inCells(finiteJumps(cellMazeWorld())), 1);
  },
});
