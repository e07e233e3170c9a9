// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatNumber, formatPercent } from "../../report/format";
import type { RunResult } from "../../runs/result";
import { variant } from "../labels";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import type { Measure } from "../summaries";
import { DDQN, EZ_GREEDY, MATCHED_TEMPORL, TEMPORL, uteAt } from "./labels";
import { BRIDGE, ZIGZAG } from "./lava";
import { chainArea, coverage, lavaArea, meanHold, pendulumScore } from "./measures";

const COMPARED = [uteAt(2), TEMPORL, EZ_GREEDY];

const average = (runs: readonly RunResult[], measure: Measure, digits: number = 2): string =>
  formatNumber(mean(runs.map(measure)), digits);

function onChain(results: Results, label: string, experiment: string = "chain", length: number = 50): string {
  return average(results.runs(experiment, `chain-${length}`, label), chainArea);
}

const onGrid = (results: Results, task: string, label: string, measure: Measure = lavaArea): string =>
  average(results.runs("lava", task, label), measure);

/** "3 of 5" */
function howMany(runs: readonly RunResult[], holds: (run: RunResult) => boolean): string {
  return `${runs.filter(holds).length} of ${runs.length}`;
}

function leader(results: Results, experiment: string, length: number): string {
  const score = (label: string): number => mean(results.runs(experiment, `chain-${length}`, label).map(chainArea));
  return COMPARED.reduce((best, label) => (score(label) > score(best) ? label : best));
}

export function chain(results: Results): string {
  const { values } = publishedTables("ute").chain;
  const leaders = [10, 30, 50, 70].map((length) => `${leader(results, "chain", length)} at N = ${length}`);
  const beside = (label: string): string =>
    [50, 70]
      .map((n) => `${onChain(results, label, "chain", n)} (published ${values[`chain-${n}`]?.[label]})`)
      .join(" and ");
  const stuck = howMany(results.runs("chain", "chain-50", uteAt(2)), (run) => chainArea(run) < 0.05);
  return (
    `The highest mean belongs to ${leaders.join(", ")}. On the two long chains UTE scores ${beside(uteAt(2))}, ` +
    `TempoRL ${beside(TEMPORL)}, and εz-greedy ${beside(EZ_GREEDY)}. ` +
    `Seeds differ widely: at N = 50, ${stuck} UTE runs score under 0.05.`
  );
}

export function shortExploration(results: Results): string {
  const change = (length: number): string =>
    `from ${onChain(results, EZ_GREEDY, "chain", length)} to ${onChain(results, EZ_GREEDY, "chain-short-exploration", length)} at N = ${length}`;
  return `The shorter schedule takes εz-greedy ${change(50)} and ${change(70)}.`;
}

export function lambda(results: Results): string {
  const runs = (value: number): readonly RunResult[] => results.runs("chain-lambda", "chain-50", uteAt(value));
  const describe = (value: number): string =>
    `holds for ${average(runs(value), meanHold, 1)} steps on average and ends with the best return in ` +
    `${howMany(runs(value), ({ metrics }) => metrics.finalReturn >= 10)} runs`;
  return `At N = 50 the optimist (λ = 2) ${describe(2)}. The pessimist (λ = −2) ${describe(-2)}.`;
}

export function controls(results: Results): string {
  const printed = COMPARED.map((label) => `${label} ${onChain(results, label, "chain-as-printed")}`);
  return (
    `Given UTE's settings, TempoRL goes from ${onChain(results, TEMPORL)} to ${onChain(results, MATCHED_TEMPORL, "chain-control")}. ` +
    `UTE scores ${onChain(results, uteAt(2))} with optimism and ${onChain(results, uteAt(0), "chain-lambda")} without. ` +
    `With Table 5's settings for all three, which no claim depends on, the scores are ${printed.join(", ")}.`
  );
}

export function lava(results: Results): string {
  const arrivals = (task: string): string =>
    [uteAt(-1.5), EZ_GREEDY, TEMPORL, DDQN]
      .map(
        (label) => `${label} ${howMany(results.runs("lava", task, label), ({ metrics }) => metrics.finalReturn > 0)}`,
      )
      .join(", ");
  return (
    `A score near ½ means that the agent has learned to avoid lava but not found the goal. ` +
    `The final policies that reach the goal are, on Bridge: ${arrivals(BRIDGE)}. On ZigZag: ${arrivals(ZIGZAG)}.`
  );
}

export function sign(results: Results): string {
  const scores = [-1.5, -0.5, 1.5].map(
    (value) => `${onGrid(results, ZIGZAG, uteAt(value))} for λ = ${formatNumber(value, 1)}`,
  );
  return `On ZigZag the mean scores are ${scores.join(", ")}.`;
}

export function holds(results: Results): string {
  const both = (measure: Measure): string =>
    `${onGrid(results, ZIGZAG, uteAt(-1.5), measure)} for cautious UTE and ${onGrid(results, ZIGZAG, TEMPORL, measure)} for TempoRL`;
  return (
    `The mean hold is ${both(meanHold)}. The entropy of the visits, which is higher the more evenly they spread, ` +
    `is ${both(coverage)}.`
  );
}

export function pendulum(results: Results): string {
  const runs = (label: string): readonly RunResult[] => results.runs("pendulum", "pendulum", label);
  const longest = (method: string): readonly RunResult[] => runs(variant(method, "J", 8));
  const singleSteps = (method: string): string =>
    formatPercent(
      mean(longest(method).map(({ samples: { holdLengths } }) => holdLengths[0] / holdLengths.reduce((a, b) => a + b))),
    );
  const published = publishedTables("ute").pendulum.values.pendulum?.[variant("FiGAR", "J", 8)] ?? NaN;
  return (
    `With J = 8, ${singleSteps("UTE-DDPG")} of UTE-DDPG's decisions and ${singleSteps("t-DDPG")} of t-DDPG's last one step. ` +
    `FiGAR scores ${average(longest("FiGAR"), pendulumScore, 0)} beside DDPG's ${average(runs("DDPG"), pendulumScore, 0)}, ` +
    `where the paper reports ${formatNumber(published)} for it. Our FiGAR samples lengths differently from the paper's; see the differences below.`
  );
}
