// A critic of the fine grid against the true distances, over every pair of cells.
import * as tf from "@tensorflow/tfjs";
import { walk } from "../../envs/cell-maze";
import { FINE_CELLS, FINE_GRID, fineGridDynamics } from "../../envs/fine-grid";
import { movesWithin } from "../../envs/floor-plans";
import { range, sum, toDecimals } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { copiesOf, stackRows } from "../../tensor/rows";
import { toAgentUnits } from "../loops/units";
import type { Outcome, Weights } from "../method";
import { logValue } from "./backups";
import type { JourneyCritics } from "./networks";

/** The goal whose distances are kept for a figure. */
export const MAPPED_GOAL = FINE_CELLS.length - 1;
const NUMBERS = new Map(FINE_CELLS.map((cell, number) => [String(cell), number]));

/** The share of the other cells from which the greedy moves arrive within the time limit. */
function greedySuccess(moves: ArrayLike<number>, goal: number): number {
  const next = FINE_CELLS.map((cell, number) => NUMBERS.get(String(walk(FINE_GRID, cell, moves[number]))) as number);
  const arrives = (start: number): number => {
    let cell = start;
    for (let left = fineGridDynamics.spec.timeLimit ?? 0; left > 0 && cell !== goal; left--) cell = next[cell];
    return Number(cell === goal);
  };
  return (sum(range(next.length).map(arrives)) - 1) / (next.length - 1);
}

/** `meanByDistance` holds the mean predicted distance of the pairs that are 1, 2, … moves apart. */
export function measureOnGrid(critics: JourneyCritics, weights: Weights, discount: number): Outcome {
  const predict = jit((parameters: tf.Tensor, observation: tf.Tensor, goal: tf.Tensor) => {
    const logits = tf.min(critics.apply(parameters, null).everyAction({ observation, goal }), 0);
    return { distances: tf.div(logValue(tf.max(logits, 1)), Math.log(discount)), moves: tf.argMax(logits, 1) };
  });
  const cells = toAgentUnits(stackRows(FINE_CELLS), weights);
  const [byDistance, totals]: [number[][], Record<"error" | "success", number>] = [[], { error: 0, success: 0 }];
  let map: number[] = [];
  FINE_CELLS.forEach((goal, number) => {
    const { distances, moves } = predict(
      weights.critics,
      cells,
      toAgentUnits(copiesOf(goal, FINE_CELLS.length), weights),
    );
    const away = movesWithin(FINE_GRID, goal);
    FINE_CELLS.forEach((cell, start) => {
      if (start === number) return;
      totals.error += Math.abs(distances.data[start] - away(cell)) / (FINE_CELLS.length - 1);
      (byDistance[away(cell) - 1] ??= []).push(distances.data[start]);
    });
    totals.success += greedySuccess(moves.data, number);
    if (number === MAPPED_GOAL) map = toDecimals(distances.data, 0);
  });
  return {
    metrics: { distanceError: totals.error / FINE_CELLS.length, greedySuccess: totals.success / FINE_CELLS.length },
    samples: {
      map,
      meanByDistance: toDecimals(
        byDistance.map((all) => sum(all) / all.length),
        1,
      ),
    },
  };
}
