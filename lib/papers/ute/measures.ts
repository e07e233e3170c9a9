// The paper's measures, each from one stored run. A run without a finished episode has none, and gives NaN.
import { entropy, mean } from "../../evaluation/statistics";
import type { Measure } from "../summaries";
import { BEST_CHAIN_RETURN } from "./chain";

/** The paper does not define its normalised area under the curve. On the chain we take the mean return over the best. */
export const chainArea: Measure = ({ metrics }) => metrics.meanTrainingReturn / BEST_CHAIN_RETURN;

/** As the released plotting script has it: 0 for always dying, 1/2 for always timing out, 1 for always arriving. */
export const lavaArea: Measure = ({ metrics }) => (metrics.meanTrainingReturn + 1) / 2;

/** The mean of the lengths that were chosen during training. */
export const meanHold: Measure = ({ samples: { holdLengths } }) =>
  mean(holdLengths.map((count, index) => count * (index + 1))) / mean(holdLengths);

/** How evenly training's steps are spread over the cells, in nats. */
export const coverage: Measure = ({ samples }) => entropy(samples.visits);

/** The mean of the evaluations in the last `share` of the budget. */
function lateReturn(share: number): Measure {
  return ({ curves, spec, metrics }) => {
    const { x = [], y = [] } = curves.evaluationReturn ?? {};
    const late = y.filter((_, index) => x[index] > Math.round((1 - share) * (spec.settings.steps as number)));
    return late.length > 0 ? mean(late) : metrics.finalReturn;
  };
}

/** The paper scores Pendulum on the last 10,000 of 30,000 steps, and Atari on the last 100,000 of 2,500,000. */
export const pendulumScore: Measure = lateReturn(1 / 3);
export const atariScore: Measure = lateReturn(1 / 25);
