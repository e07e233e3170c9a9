// The time of one step of a diffusion actor.
import { timesOf } from "../../algorithms/actor-cost";
import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { median } from "../../support/numbers";
import { seedsAt } from "../arms";
import type { Experiment, Results, Scale } from "../paper";

const [EXPERIMENT, LABEL] = ["actor-cost", "Timing"];

/** Its runs have the published sizes at `laptop` scale too. Train them on an idle machine, with `--jobs 1`. */
export function actorCostExperiment(
  scale: Scale,
  title: string,
  actors: readonly string[],
  diffusionSteps: readonly number[],
): Experiment {
  const size: Settings =
    scale === "smoke"
      ? { steps: 1, width: 4, diffusionSteps: diffusionSteps.slice(0, 1) }
      : { steps: 5, diffusionSteps };
  const arm = { label: LABEL, method: "actor-cost", task: NO_TASK, settings: { actors, ...size } };
  return { id: EXPERIMENT, title, arms: [{ ...arm, seeds: seedsAt(scale), coreSeconds: 12 }] };
}

/** For each seed, the median milliseconds. NaN where that number of denoising steps was not timed. */
export function stepTimes(results: Results, actor: string, diffusionSteps: number): number[] {
  return results
    .runs(EXPERIMENT, NO_TASK, LABEL)
    .map(({ samples }) => median(samples[timesOf(actor, diffusionSteps)] ?? [NaN]));
}

export const ratios = (a: readonly number[], b: readonly number[]): number[] => a.map((value, seed) => value / b[seed]);
