// Appendices A and B, on tables.
import { mixedStep, type Options, project, sweepSubgoals } from "../../algorithms/gsp/planning";
import { range, sum } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { largestGap, randomEvaluation } from "../tabular";

const [LENGTH, SPACING, DISCOUNT] = [1000, 100, 0.99];

/** A corridor of 1,000 steps that each cost 1, with a subgoal every 100. */
export function corridor(): Record<"sweeps" | "largestError", number> {
  const places = range(LENGTH / SPACING + 1).map((index) => index * SPACING);
  const costOf = (steps: number): number => -(1 - DISCOUNT ** steps) / (1 - DISCOUNT);
  const optionsAt = (state: number): Options => ({
    reward: places.map((place) => costOf(place - state)),
    discount: places.map((place) => DISCOUNT ** (place - state)),
    inRange: places.map((place) => Number(place > state && place <= state + SPACING)),
  });
  const [between, endings, none] = [
    places.map(optionsAt),
    places.map((place) => (place === LENGTH ? 0 : NaN)),
    places.map(() => 0),
  ];
  let [values, sweeps] = [none, 0];
  for (; ; sweeps++) {
    const before = values;
    values = sweepSubgoals(between, endings, none, before);
    if (values.every((value, subgoal) => value === before[subgoal])) break;
  }
  const errors = range(LENGTH).map((state) =>
    Math.abs(Number(project(optionsAt(state), values)) - costOf(LENGTH - state)),
  );
  return { sweeps, largestError: Math.max(...errors) };
}

export const MIXES = [0, 0.1, 0.5, 0.9];
export const CASES = 100;

/** The most by which a sweep of Eq. (4) shrinks the error more slowly than (1 − β) γ, over random tables. */
export function largestRateExcess(mix: number): number {
  const excesses = range(CASES).flatMap((seed) => {
    const { discount, rewards, transitions } = randomEvaluation(seed);
    const subgoalValues = Random.fromSeed(seed).normals([rewards.length]).data;
    const sweeps = [rewards];
    do {
      const best = sweeps[sweeps.length - 1].map((row) => Math.max(...row));
      const targetOf = (reward: number, next: number): number => {
        const [mixedReward, mixedDiscount] = mixedStep(reward, discount, mix, subgoalValues[next]);
        return mixedReward + mixedDiscount * best[next];
      };
      sweeps.push(
        rewards.map((row, state) =>
          row.map((reward, action) =>
            sum(transitions[state][action].map((chance, next) => chance * targetOf(reward, next))),
          ),
        ),
      );
    } while (largestGap(sweeps[sweeps.length - 1], sweeps[sweeps.length - 2]) > 1e-13);
    const errors = sweeps.map((q) => largestGap(q, sweeps[sweeps.length - 1])).filter((error) => error > 1e-5);
    return errors.slice(1).map((error, before) => error / errors[before] - (1 - mix) * discount);
  });
  return excesses.reduce((most, excess) => Math.max(most, excess), 0);
}
