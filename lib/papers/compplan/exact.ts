// Theorem 1, Lemma 1 and Eq. (4) on random finite problems, against the chain of (state, phase) solved by brute force.
import { chainOf, finiteJumps, type FiniteWorld } from "../../algorithms/compplan/exact";
import { chainValues, consistencyWeights, phasesOf } from "../../algorithms/compplan/switching";
import { occupancy, successorMeasure } from "../../envs/occupancy";
import { mean, sampleStd } from "../../evaluation/statistics";
import { combine, type Matrix, multiply } from "../../support/linear";
import { range, sum } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { copiesOf } from "../../tensor/rows";
import { expectation, largestGap, randomShares } from "../tabular";

const [STATES, ACTIONS, PHASES, DISCOUNT] = [5, 3, 3, 0.9];

/** Phase k follows policy k, and moves on with probability `switches[k]`. The first action is 0. */
interface Case {
  readonly world: FiniteWorld;
  readonly switches: readonly number[];
}

function randomCase(random: Random): Case {
  const table = (count: number, rows: number, columns: number): Matrix[] =>
    range(count).map(() => range(rows).map(() => randomShares(columns, random)));
  const world = { moves: table(STATES, ACTIONS, STATES), policies: table(PHASES, STATES, ACTIONS) };
  return { world, switches: range(PHASES).map((phase) => (phase === PHASES - 1 ? 0 : random.uniform())) };
}

const firstStep = ({ world }: Case): Matrix => world.moves.map((byAction) => byAction[0]);
const phasesIn = ({ switches }: Case): ReturnType<typeof phasesOf> =>
  phasesOf(
    switches.map((share) => DISCOUNT * (1 - share)),
    DISCOUNT,
  );

/** A switch comes after a step and before the next action. */
function bruteForce(given: Case): Matrix {
  const withSwitch = (steps: Matrix, phase: number): number[][] =>
    steps.map((row) =>
      range(PHASES).flatMap((next) =>
        row.map((share) => share * ([1 - given.switches[phase], given.switches[phase]][next - phase] ?? 0)),
      ),
    );
  const chain = range(PHASES).flatMap((phase) => withSwitch(chainOf(given.world, phase), phase));
  const joint = multiply(withSwitch(firstStep(given), 0), occupancy(chain, DISCOUNT));
  return joint.map((row) =>
    range(STATES).map((state) => sum(range(PHASES).map((phase) => row[phase * STATES + state]))),
  );
}

/** Theorem 1: the weighted laws of a chain of jumps. */
function byJumps(given: Case): Matrix {
  let law: Matrix | undefined;
  const terms = phasesIn(given).map(({ discount, weight }, phase) => {
    const chain = chainOf(given.world, phase);
    law = law
      ? multiply(law, successorMeasure(chain, discount))
      : multiply(firstStep(given), occupancy(chain, discount));
    return [weight, law] as const;
  });
  return combine(...terms);
}

function consistencyGap(given: Case, shorter: number): number {
  const [step, chain] = [firstStep(given), chainOf(given.world, 0)];
  const [short, long] = [shorter, DISCOUNT].map((discount) => successorMeasure(chain, discount));
  const [first, second, third] = consistencyWeights(DISCOUNT, shorter);
  const mixture = combine(
    [first, step],
    [second, multiply(step, short)],
    [third, multiply(multiply(step, short), long)],
  );
  return largestGap(mixture, multiply(step, occupancy(chain, DISCOUNT)));
}

export function formulaErrors(cases: number): Record<"switching" | "consistency", number> {
  const random = Random.fromSeed(0);
  const all = range(cases).map(() => randomCase(random));
  return {
    switching: Math.max(...all.map((given) => largestGap(byJumps(given), bruteForce(given)))),
    consistency: Math.max(...all.map((given) => consistencyGap(given, random.uniform(0, DISCOUNT)))),
  };
}

/** Lemma 1, with the planner's own estimator: its largest miss from state 0, in standard errors. */
export function estimatorMiss(cases: number, chains: number): number {
  const random = Random.fromSeed(1);
  const misses = range(cases).map(() => {
    const [given, rewards] = [randomCase(random), Array.from(random.uniforms([STATES]).data)];
    const from = {
      states: copiesOf([0], chains),
      actions: copiesOf([0], chains),
      subgoals: range(PHASES).map((phase) => copiesOf([phase], chains)),
    };
    const values = chainValues(
      finiteJumps(given.world),
      phasesIn(given),
      from,
      ({ data }) => data.map((state) => rewards[state]),
      random,
    );
    return (
      (Math.abs(mean(values) - expectation(bruteForce(given)[0], rewards)) * Math.sqrt(chains)) / sampleStd(values)
    );
  });
  return Math.max(...misses);
}
