// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatPercent } from "../../report/format";
import type { RunResult } from "../../runs/result";
import { stepTimes } from "../offline/actor-cost";
import { keptActions } from "../offline/bandit-measures";
import { BDPO, DAC } from "../offline/labels";
import { scores } from "../offline/scores";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { inPlane, setName, swept, valueSpread } from "./claims";
import { EIGHT_GAUSSIANS, etas, JUDGED_SETS, keptLevels, SIMPLE_ACTORS } from "./experiments";
import { modeShares, targetModeShares } from "./targets";

export function modes(results: Results): string {
  const share = (label: string, of: (shares: ReturnType<typeof modeShares>) => number): string =>
    formatPercent(mean(inPlane(results, EIGHT_GAUSSIANS, label, (run) => of(modeShares(run)))));
  const describe = (label: string): string =>
    `${label} puts ${share(label, ({ nearest }) => nearest[7])} nearest to it, and ${share(label, ({ outside }) => outside)} outside every mode`;
  return `The target gives the best of the eight modes ${formatPercent(targetModeShares()[7])} of its mass. ${describe(BDPO)}. ${describe(DAC)}.`;
}

/** The data lies within about ±4.5. */
const FAR = 6;

export function escapes(results: Results): string {
  const escaped = (run: RunResult): number =>
    mean(keptActions(run).map((point) => Number(!point.every((x) => Math.abs(x) <= FAR))));
  const describe = (label: string): string =>
    JUDGED_SETS.map((dataset) => {
      const shares = inPlane(results, dataset, label, escaped);
      return `${shares.filter((share) => share > 0.5).length} of ${shares.length} on ${setName(dataset)}`;
    }).join(", ");
  return (
    `Nothing clips these samplers, so one that is pushed off the data can run away. Most of a run's actions end beyond ` +
    `±${FAR} in ${describe(BDPO)} for BDPO, and in ${describe(DAC)} for DAC. Those runs are included. Where their actions ` +
    `are not even finite there is no distance, and the check is left inconclusive.`
  );
}

export function values(results: Results): string {
  const spreads = keptLevels(results.scale).map(
    (level) => `${averageOf(valueSpread(results, level), 3)} at n = ${level}`,
  );
  return `Over noised points of 8gaussians, the deviation of V is ${spreads.join(", ")}. Far from the data V is never trained, and means nothing.`;
}

export function actors(results: Results): string {
  const [gaussian, deterministic] = SIMPLE_ACTORS.map((label) =>
    averageOf(scores(results, "mixed", label, { experiment: "actors" })),
  );
  return (
    `The diffusion actor averages ${averageOf(scores(results, "mixed", BDPO))}, the Gaussian ${gaussian}, and the deterministic one ${deterministic}. ` +
    `Only the first selects among candidates.`
  );
}

export function sweeps(results: Results): string {
  return `The scores are ${etas(results.scale)
    .map((eta) => `${averageOf(swept(results, "η", eta))} at η = ${eta}`)
    .join(", ")}.`;
}

export function cost(results: Results): string {
  const both = (actor: string): string =>
    [5, 50].map((steps) => `${averageOf(stepTimes(results, actor, steps))} ms`).join(" to ");
  return (
    `From 5 to 50 denoising steps, BDPO's step goes from ${both("bdpo")}, and Diffusion-QL's from ${both("diffusion-ql")}. ` +
    `BDPO's one step asks ten value networks about ten draws each, and it is taken only in every fifth update. ` +
    `Its critics' target does grow with the steps, and is not timed here.`
  );
}
