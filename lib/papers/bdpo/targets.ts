// The exact targets of the plane distributions, and how far a run's samples lie from them.
import { generatedDataset } from "../../datasets/generated";
import type { Point } from "../../datasets/generated/bandits";
import { EIGHT_MODES, EIGHT_MODES_STD } from "../../datasets/generated/energy-sets";
import { energyDistance, totalVariation } from "../../support/distances";
import { asPoints } from "../../report/plane";
import type { RunResult } from "../../runs/result";
import { range, softmax } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { keptActions, type Shares, sharesOf } from "../offline/bandit-measures";
import { TEMPERATURE } from "./experiments";

const REFERENCE_POINTS = 2000;

export const dataPoints = (dataset: string, count: number = REFERENCE_POINTS): Point[] =>
  asPoints(generatedDataset(dataset).actions.subarray(0, 2 * count));

/** Points of the data, drawn in proportion to exp(energy / η) by systematic resampling, in a random order. */
export function targetPoints(dataset: string, eta: number = TEMPERATURE, count: number = REFERENCE_POINTS): Point[] {
  const { actions, rewards } = generatedDataset(dataset);
  const shares = softmax(rewards, 1 / eta);
  const points: Point[] = [];
  for (let row = 0, passed = 0; row < shares.length; row++) {
    passed += shares[row];
    while (points.length + 0.5 < passed * count) points.push([actions[2 * row], actions[2 * row + 1]]);
  }
  return Array.from(Random.fromSeed(0).permutation(points.length), (index) => points[index]);
}

const references = new Map<string, { readonly target: Point[]; readonly dataDistance: number }>();
const distances = new WeakMap<RunResult, number>();

/** The energy distance from a run's samples to the target, as a share of that from the untilted data. */
export function relativeDistance(run: RunResult): number {
  const dataset = run.spec.dataset as string;
  let reference = references.get(dataset);
  if (!reference) {
    const target = targetPoints(dataset);
    references.set(dataset, (reference = { target, dataDistance: energyDistance(dataPoints(dataset), target) }));
  }
  const samples = keptActions(run);
  if (!distances.has(run)) distances.set(run, samples.length > 0 ? energyDistance(samples, reference.target) : NaN);
  return (distances.get(run) as number) / reference.dataDistance;
}

/** The modes are equally common in the data, so the target's shares are a softmax of their energies. */
export const targetModeShares = (eta: number = TEMPERATURE): number[] =>
  softmax(
    range(8).map((mode) => mode / 7),
    1 / eta,
  );

export const modeShares = (run: RunResult): Shares =>
  sharesOf(keptActions(run), { centres: EIGHT_MODES, std: EIGHT_MODES_STD });

export const modeError = (run: RunResult): number => totalVariation(modeShares(run).nearest, targetModeShares());
