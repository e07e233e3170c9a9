// Random shooting over sequences of subgoals (Algorithm 2), and the planners that it is compared with.
import type { EnvSpec } from "../../envs/env";
import { InputError } from "../../support/errors";
import { euclidean, sum } from "../../support/numbers";
import { argmax, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, groupMeans, repeatRows, rowOf, stackRows } from "../../tensor/rows";
import { type Planner, PLANNING_SETTINGS } from "../loops/planning";
import { givenGoal } from "../loops/policies";
import { choice, count, counts, discountBelowOne, flag, real, type ValuesOf, wholeNumbers } from "../settings";
import { requireGoals, toTaskUnits, vectorSize } from "../spaces";
import { chainValues, type JumpyWorld, type Phase, phasesOf } from "./switching";

/** Table 12, for the ant. */
export const COMPPLAN_SETTINGS = {
  ...PLANNING_SETTINGS,
  planner: choice(
    ["subgoals", "gpi", "actions", "none"],
    "subgoals",
    "Choose a sequence of policies, one policy, or a sequence of actions; or just follow the policy",
  ),
  horizons: counts([50, 50, 100, 100, 200], "The mean steps of each phase"),
  candidates: count(256, "M, the sequences to choose among", 1, 65_536),
  chains: count(256, "N, the chains of jumps that value each. The other planners get as many jumps in all", 1, 65_536),
  discount: discountBelowOne(0.999),
  proposal: choice(
    ["conditional", "unconditional"],
    "conditional",
    "Draw subgoals from the future of the goal's policy, or of the data's",
  ),
  choosesAction: flag(true, "Choose the first action too (Eq. 15), in place of averaging over it (Eq. 16)"),
  literalWeights: flag(false, "Weigh the last phase by Definition 1, in place of giving it all that is left"),
  goalEntries: wholeNumbers([0, 1], "The entries of an observation that must be near the goal's"),
  goalParts: count(1, "They form this many equal groups, such as cubes, each of which must be near"),
  goalRadius: real(0.5, "How near", 0),
};
export type CompplanSettings = ValuesOf<typeof COMPPLAN_SETTINGS>;

/** The task's test of success, for predicted states. */
export function arrivals(
  { goalEntries, goalParts, goalRadius }: CompplanSettings,
  goal: ArrayLike<number>,
): (states: NdArray) => Uint8Array {
  const size = goalEntries.length / goalParts;
  return ({ data, shape: [rows, width] }) =>
    new Uint8Array(rows).map((_, row) => {
      for (let first = 0; first < goalEntries.length; first += size) {
        let squared = 0;
        for (let at = first; at < first + size; at++)
          squared += (data[row * width + goalEntries[at]] - goal[goalEntries[at]]) ** 2;
        if (!(squared <= goalRadius ** 2)) return 0;
      }
      return 1;
    });
}

/** One row for each candidate. */
interface Search {
  readonly world: JumpyWorld;
  readonly phases: readonly Phase[];
  readonly states: NdArray;
  readonly goals: NdArray;
  readonly random: Random;
}

/** Algorithms 3 and 4: waypoints, each a jump from the last. */
function proposeSubgoals({ proposal }: CompplanSettings, { world, phases, states, goals, random }: Search): NdArray[] {
  let waypoints = states;
  return phases.map(({ discount }) => {
    const aim = proposal === "conditional" ? { actions: world.act(waypoints, goals, random), goals } : null;
    return (waypoints = world.jump(waypoints, aim, discount, random));
  });
}

export interface Scored {
  readonly actions: NdArray;
  readonly subgoals: readonly NdArray[];
  readonly values: readonly number[];
}

/** Lines 5 to 19 of Algorithm 2. */
export function scoreCandidates(
  settings: CompplanSettings,
  search: Search,
  subgoals: readonly NdArray[],
  chains: number,
): Scored {
  const { world, phases, states, goals, random } = search;
  const actions = world.act(states, subgoals[0], random);
  const from = {
    states: repeatRows(states, chains),
    subgoals: subgoals.map((waypoints) => repeatRows(waypoints, chains)),
  };
  const first = settings.choosesAction ? repeatRows(actions, chains) : world.act(from.states, from.subgoals[0], random);
  const values = chainValues(world, phases, { ...from, actions: first }, arrivals(settings, rowOf(goals, 0)), random);
  return { actions, subgoals, values: groupMeans(values, chains) };
}

/** The three planners are one search under different phases (Section 3.3), with equally many jumps to value with. */
function searchOf(settings: CompplanSettings): { phases: Phase[]; candidates: number; chains: number } {
  const { horizons, candidates, chains, discount } = settings;
  const discounts = horizons.map((horizon) => 1 - 1 / horizon);
  if (settings.planner === "subgoals")
    return { phases: phasesOf(discounts, discount, !settings.literalWeights), candidates, chains };
  if (settings.planner === "gpi")
    return { phases: [{ discount: Math.max(...discounts), weight: 1 }], candidates, chains: chains * horizons.length };
  return {
    phases: phasesOf(
      discounts.map(() => 0),
      discount,
    ),
    candidates: candidates * chains,
    chains: 1,
  };
}

/** @param longest the largest discount that the world can jump with */
function checkFit(settings: CompplanSettings, env: EnvSpec, phases: readonly Phase[], longest: number): void {
  const { goalEntries, goalParts, discount, horizons } = settings;
  requireGoals(env);
  if (goalEntries.some((entry) => entry >= vectorSize(env)) || goalEntries.length % goalParts !== 0) {
    throw new InputError(
      `goalEntries must lie from 0 to ${vectorSize(env) - 1} on ${env.id}, and split into ${goalParts} equal parts.`,
    );
  }
  for (const [limit, owner] of [
    [discount, "discount"],
    [longest, "the model's maxDiscount"],
  ] as const) {
    if (settings.planner === "none" || phases.every((phase) => phase.discount <= limit + 1e-12)) continue;
    const most = Math.floor(1 / (1 - limit) + 1e-9);
    throw new InputError(
      `A horizon of ${Math.max(...horizons)} steps is beyond ${owner}, ${limit}. Keep horizons at or below ${most}.`,
    );
  }
}

export function compositionalPlanner(
  settings: CompplanSettings,
  env: EnvSpec,
  world: JumpyWorld,
  longest: number,
): Planner {
  const { phases, candidates, chains } = searchOf(settings);
  checkFit(settings, env, phases, longest);

  function search(observation: ArrayLike<number>, goal: ArrayLike<number>, random: Random): Scored {
    const rows = settings.planner === "none" ? 1 : candidates;
    const now = { world, phases, states: copiesOf(observation, rows), goals: copiesOf(goal, rows), random };
    if (settings.planner === "none")
      return { actions: world.act(now.states, now.goals, random), subgoals: [now.goals], values: [0] };
    const subgoals = settings.planner === "actions" ? phases.map(() => now.goals) : proposeSubgoals(settings, now);
    if (settings.planner === "gpi") subgoals[0].data.set(goal);
    return scoreCandidates(settings, now, subgoals, chains);
  }

  return (observation, goal, random) => {
    const { actions, subgoals, values } = search(observation, givenGoal(goal), random);
    const best = argmax(values);
    const chosen = subgoals.map((waypoints) => rowOf(waypoints, best));
    return {
      action: toTaskUnits(env.action, rowOf(actions, best)),
      follow: (later) => toTaskUnits(env.action, world.act(stackRows([later]), stackRows([chosen[0]]), random).data),
      diagnostics: {
        // Where no chain arrives, all tie and the first candidate is played.
        blindShare: Number(values[best] === 0),
        subgoalDistance: euclidean(chosen[0], observation),
        meanAction: sum(actions.data) / actions.data.length,
      },
      outline: chosen.flatMap((subgoal) => [...subgoal]),
    };
  };
}
