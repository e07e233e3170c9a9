import { PROBED_HORIZONS } from "../../algorithms/dhmbpo/probes";
import type { DhmbpoSettings } from "../../algorithms/dhmbpo/settings";
import { mean } from "../../evaluation/statistics";
import { type Check, exact, exceeds } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import { type Measure, measured, metricOf, runsLabelled } from "../summaries";
import { flopsPerUpdate } from "./cost";
import { COST, expansionOf, gradientAfter } from "./exact";
import { DHMBPO, ONE_STEP, SAC, STEPWISE_SAC, TASKS, TITLES, WITHOUT_DR, WITHOUT_TR } from "./experiments";

type Task = (typeof TASKS)[number];

/** The mean test return once learning has begun. */
export const area: Measure = ({ curves: { evaluationReturn: curve }, spec, status }) =>
  status === "diverged" ? NaN : mean(curve.y.filter((_, at) => curve.x[at] >= Number(spec.settings.learningStarts)));

export const areas = (results: Results, task: Task, label: string): number[] => measured(results, task, label, area);

const lead = (results: Results, task: Task, other: string): Check =>
  exceeds(
    `mean test return on ${TITLES[task]}: ${DHMBPO} − ${other}`,
    areas(results, task, DHMBPO),
    areas(results, task, other),
  );

/** For each seed, the mean over the tasks as a share of DHMBPO's. */
function pooled(results: Results, label: string): number[] {
  const shares = TASKS.map((task) =>
    areas(results, task, label).map((own) => own / mean(areas(results, task, DHMBPO))),
  );
  return shares[0].map((_, seed) => mean(shares.map((ofTask) => ofTask[seed])));
}

export const probed = (results: Results, measure: Measure): number[] => measured(results, "hopper", DHMBPO, measure);

const atHorizon =
  (sample: string, horizon: number): Measure =>
  ({ samples }) =>
    samples[sample]?.[PROBED_HORIZONS.indexOf(horizon)] ?? NaN;
const sampleMean =
  (sample: string): Measure =>
  ({ samples }) =>
    mean(samples[sample] ?? []);

const pairedRatio = (results: Results, label: string, larger: Measure, smaller: Measure): Check =>
  exceeds(label, probed(results, larger), probed(results, smaller), { paired: true, ratio: true });

export const flopsOf = (results: Results, label: string): number =>
  flopsPerUpdate(runsLabelled(results, "cartpole", label)[0].spec.settings as DhmbpoSettings);

const [computed, scaledDown] = [claimsOn("exact"), claimsOn("scaled-down")];

export const claims: readonly Claim[] = [
  computed(
    "P1",
    "With a true model and critic, the expansion is the value, and its gradient nears the true one",
    "Eq. (7) and (14)",
    () =>
      [5, 0, 1, 9].flatMap((steps) => {
        const { value, gradient } = expansionOf(steps);
        return [
          exact(`T = ${steps}: dV̂/dk on a linear system`, gradient, gradientAfter(steps), 1e-5),
          exact(`T = ${steps}: V̂`, value, -COST, 1e-5),
        ];
      }),
  ),
  scaledDown("C1", "DHMBPO needs fewer samples than SAC", "Figures 2 and 3", (results) =>
    [SAC, STEPWISE_SAC].flatMap((other) => TASKS.map((task) => lead(results, task, other))),
  ),
  scaledDown("C2", "At one update a step, the training rollout matters", "Figure 4", (results) => [
    exceeds(
      `share of DHMBPO's mean test return: ${DHMBPO} − ${WITHOUT_TR}`,
      pooled(results, DHMBPO),
      pooled(results, WITHOUT_TR),
    ),
  ]),
  scaledDown("C3", "The distribution rollout matters", "Figure 4", (results) => [lead(results, "hopper", WITHOUT_DR)]),
  scaledDown("C4", "Its states are nearer to the policy's own than the replay's are", "Section 3.2", (results) => [
    pairedRatio(results, "energy distance: replay / rollout", metricOf("replayDistance"), metricOf("rolloutDistance")),
  ]),
  scaledDown(
    "C5",
    "A longer training rollout trades the gradient's bias for variance",
    "Figures 10 and 14",
    (results) => [
      pairedRatio(
        results,
        "standard error: T = 9 / T = 1",
        atHorizon("gradientError", 9),
        atHorizon("gradientError", 1),
      ),
      pairedRatio(
        results,
        "distance from the gradient at 9: T = 1 / T = 5",
        atHorizon("gradientShift", 1),
        atHorizon("gradientShift", 5),
      ),
    ],
  ),
  scaledDown("C6", "Critics learn faster on the distribution rollout's states", "Figure 6", (results) => [
    pairedRatio(
      results,
      "mean error: without / with",
      sampleMean("criticErrorWithout"),
      sampleMean("criticErrorWithRollouts"),
    ),
  ]),
  scaledDown("C7", "The distribution rollout is cheap", "Table 1", (results) => [
    exact(
      "floating-point operations of an update: with / without",
      flopsOf(results, DHMBPO) / flopsOf(results, WITHOUT_DR),
      1,
      0.15,
    ),
  ]),
  scaledDown("C8", "A training rollout of one step is too short", "Figure 5b", (results) => [
    lead(results, "cartpole", ONE_STEP),
  ]),
];
