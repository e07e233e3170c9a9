// The notebook's figures and tables, each a function of the stored runs.
import { type LavaId, lavaLayouts, lavaMdp, lavaMoves } from "../../envs/lava";
import { valueIteration } from "../../envs/tabular";
import { mean } from "../../evaluation/statistics";
import { groupedBars, learningCurves, pointEstimates } from "../../report/charts";
import { type GridCell, heatMap } from "../../report/heat-map";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import type { ArmResults, Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, armEstimates, meanCurves, scoreTable, summarise } from "../summaries";
import { ATARI_BASELINES, N_STEP, ONE_STEP } from "./atari";
import { BEST_CHAIN_RETURN } from "./chain";
import { dqnNormalised } from "./claims";
import { uteAt } from "./labels";
import { ZIGZAG } from "./lava";
import { chainArea, lavaArea, pendulumScore } from "./measures";

const AREA = "Normalised area under the training curve";
const TITLES: Readonly<Record<string, string>> = {
  "lava-cliff": "Cliff",
  "lava-bridge": "Bridge",
  "lava-zigzag": "ZigZag",
  pendulum: "Pendulum",
};
const title = (task: string): string => TITLES[task] ?? task.replace("chain-", "N = ");
const published = (table: string): ReturnType<typeof publishedTables>[string] => publishedTables("ute")[table];

export function chainTable(results: Results): Table {
  return scoreTable(`The chain: ${AREA.toLowerCase()}`, results.arms("chain"), chainArea, {
    title,
    digits: 3,
    published: published("chain"),
  });
}

export function shortExplorationTable(results: Results): Table {
  const options = { title, digits: 3, published: published("chain") };
  return scoreTable(
    "εz-greedy with ε falling over 100 episodes",
    results.arms("chain-short-exploration"),
    chainArea,
    options,
  );
}

export function chainCurves(results: Results): FigureSpec {
  const arms = results.arms("chain");
  return learningCurves(
    meanCurves(arms, "trainingReturn", ({ task }) => title(task)),
    {
      title: "Learning to cross the chain",
      subtitle: describeSeeds(arms),
      xTitle: "episode",
      yTitle: "training return",
      yDomain: [0, 1.1 * BEST_CHAIN_RETURN],
      reference: { y: BEST_CHAIN_RETURN, label: "best possible" },
    },
  );
}

export function chainLambda(results: Results): FigureSpec {
  const arms = results.arms("chain-lambda");
  return pointEstimates(armEstimates(arms, chainArea, title, published("chain-lambda")), {
    title: "λ on the chain",
    subtitle: `${describeSeeds(arms)}; published values from Table 8`,
    xTitle: AREA,
    xDomain: [0, 1],
  });
}

/** The arms of `experiment` on the chain that the control experiment uses. */
function onControlChain(results: Results, experiment: string): ArmResults[] {
  const [{ arm: control }] = results.arms("chain-control");
  return results.arms(experiment).filter(({ arm }) => arm.task === control.task);
}

export function chainControls(results: Results): FigureSpec {
  const neutral = onControlChain(results, "chain-lambda").filter(({ arm }) => arm.label === uteAt(0));
  const released = [...onControlChain(results, "chain"), ...results.arms("chain-control"), ...neutral];
  const rows = [
    ...armEstimates(released, chainArea, () => "Settings of the released code"),
    ...armEstimates(onControlChain(results, "chain-as-printed"), chainArea, () => "Settings of Table 5"),
  ];
  const heading = `Method or tuning? The chain of ${title(released[0].arm.task)}`;
  return pointEstimates(rows, { title: heading, subtitle: describeSeeds(released), xTitle: AREA, xDomain: [0, 1] });
}

/** The share of training's steps that end in each state, in percent, averaged over seeds. */
function visitShares(runs: readonly RunResult[], states: number): number[] {
  return Array.from({ length: states }, (_, state) =>
    mean(runs.map(({ samples, metrics }) => (100 * (samples.visits[state] ?? 0)) / metrics.steps)),
  );
}

export function chainVisits(results: Results): FigureSpec {
  const arms = onControlChain(results, "chain-lambda");
  const states = Number(arms[0].arm.task.replace("chain-", ""));
  const points = arms.flatMap(({ arm, runs }) =>
    visitShares(runs, states).map((y, x) => ({ label: arm.label, x, y: y || NaN })),
  );
  return learningCurves(points, {
    title: `Where training's steps are spent, ${title(arms[0].arm.task)}`,
    subtitle: `Episodes start in state 1; the left end pays 0.001 and the right end 1. Mean over ${arms[0].runs.length} seeds`,
    xTitle: "state",
    yTitle: "share of steps (%)",
    logY: true,
  });
}

const ARROWS: Readonly<Record<string, string>> = { left: "←", up: "↑", right: "→", down: "↓" };
const LAVA_COLOUR = "#E8B4A0";

/** A grid's cells with `values` by state, and an arrow wherever the traced episode of `run` acted. */
function gridCells(task: LavaId, facet: string, values: readonly number[], run?: RunResult): GridCell[] {
  const width = lavaLayouts[task][0].length;
  const from = [lavaMdp(task).start, ...(run?.samples.tracedStates ?? [])];
  const arrows = new Map(
    run?.samples.tracedActions.map((action, step) => [from[step], ARROWS[lavaMoves[action].name]]),
  );
  return [...lavaLayouts[task].join("")].map((cell, state) => ({
    facet,
    row: Math.floor(state / width),
    column: state % width,
    value: values[state],
    text: arrows.get(state) ?? ("SG".includes(cell) ? cell : undefined),
    colour: cell === "L" ? LAVA_COLOUR : undefined,
  }));
}

export function lavaTasks(): FigureSpec {
  const cells = (Object.keys(lavaLayouts) as LavaId[]).flatMap((task) => {
    const mdp = lavaMdp(task);
    const values = valueIteration(mdp, 0.99).values.map((value, state) => (mdp.terminal[state] ? 1 : value));
    return gridCells(task, title(task), values);
  });
  const subtitle = "From S, the goal G pays +1 and lava (pink) −1; both end the episode";
  return heatMap(cells, {
    title: "The lava grids",
    subtitle,
    valueTitle: "optimal value",
    width: 220,
    domain: [0.8, 1],
  });
}

export function lavaTable(results: Results): Table {
  const caption = `The lava grids with logarithmic ε: ${AREA.toLowerCase()}`;
  return scoreTable(caption, results.arms("lava"), lavaArea, { title, digits: 2, published: published("lava") });
}

/** Tables 2 and 9 for the two other schedules of ε, which only `paper` scale runs. */
export function lavaScheduleTable(results: Results, schedule: "linear" | "fixed"): Table {
  const id = `lava-${schedule}`;
  return scoreTable(`The lava grids with ${schedule} ε`, results.arms(id), lavaArea, {
    title,
    digits: 2,
    published: published(id),
  });
}

export function lavaCurves(results: Results): FigureSpec {
  const arms = results.arms("lava").filter(({ arm }) => !arm.label.includes("μ"));
  const options = { xTitle: "episode", yTitle: "training return", yDomain: [-1, 1], width: 300, height: 200 } as const;
  const points = meanCurves(arms, "trainingReturn", ({ task }) => title(task));
  return learningCurves(points, { title: "Learning beside lava", subtitle: describeSeeds(arms), ...options });
}

export function lavaHolds(results: Results): FigureSpec {
  const arms = results.arms("lava").filter(({ arm, runs }) => arm.task === ZIGZAG && runs[0].samples.holdLengths);
  const bars = arms.flatMap(({ arm, runs }) =>
    runs[0].samples.holdLengths.map((_, index) => {
      const shares = runs.map(
        ({ samples: { holdLengths } }) => holdLengths[index] / holdLengths.reduce((a, b) => a + b),
      );
      const { estimate, low, high } = summarise(shares);
      return { label: arm.label, group: index + 1, value: estimate, low: Math.max(0, low), high };
    }),
  );
  const axes = { xTitle: "chosen length j", yTitle: "share of decisions" };
  return groupedBars(bars, { title: "How long actions are held on ZigZag", subtitle: describeSeeds(arms), ...axes });
}

export function lavaCoverage(results: Results): FigureSpec {
  const arms = results.arms("lava").filter(({ arm }) => arm.task === ZIGZAG && !arm.label.includes("μ"));
  const states = lavaMdp(ZIGZAG).stateCount;
  const cells = arms.flatMap(({ arm, runs }) => gridCells(ZIGZAG, arm.label, visitShares(runs, states), runs[0]));
  const subtitle = `Colour: mean over ${arms[0].runs.length} seeds. Arrows: the final policy of the first seed`;
  return heatMap(cells, {
    title: "Where training went on ZigZag",
    subtitle,
    valueTitle: "steps (%)",
    log: true,
    width: 220,
  });
}

export function pendulumTable(results: Results): Table {
  const caption = "Pendulum: return over the last third of training";
  return scoreTable(caption, results.arms("pendulum"), pendulumScore, {
    title,
    digits: 0,
    published: published("pendulum"),
  });
}

/** A panel for each J, with plain DDPG in all of them and the J taken out of the labels. */
function byMaxLength(results: Results): { facet: string; arms: ArmResults[] }[] {
  const [ddpg, ...holding] = results.arms("pendulum");
  const lengths = [...new Set(holding.map(({ arm }) => arm.settings.maxLength as number))];
  return lengths.map((length) => ({
    facet: `J = ${length}`,
    arms: [ddpg, ...holding.filter(({ arm }) => arm.settings.maxLength === length)].map(({ arm, runs }) => ({
      arm: { ...arm, label: arm.label.split(" ")[0] },
      runs,
    })),
  }));
}

export function pendulumCurves(results: Results): FigureSpec {
  const points = byMaxLength(results).flatMap(({ facet, arms }) => meanCurves(arms, "evaluationReturn", () => facet));
  const options = {
    xTitle: "step",
    yTitle: "evaluation return",
    yDomain: [-1800, 0],
    width: 300,
    height: 200,
  } as const;
  return learningCurves(points, { title: "Pendulum", subtitle: describeSeeds(results.arms("pendulum")), ...options });
}

export function pendulumEpisode(results: Results): FigureSpec {
  const { facet: longest, arms } = byMaxLength(results).slice(-1)[0];
  const points = arms.flatMap(({ arm: { label }, runs: [{ samples }] }) =>
    samples.tracedActions.flatMap((torque, x) => {
      const [cosine, sine] = samples.tracedStates.slice(3 * x);
      return [
        { label, facet: "Angle from upright (rad)", x, y: Math.abs(Math.atan2(sine, cosine)) },
        { label, facet: "Torque (N m)", x, y: torque },
      ];
    }),
  );
  const subtitle = `The first seed's final policies from one start, ${longest}. A flat stretch of torque is a hold`;
  return learningCurves(points, {
    title: "Swinging up",
    subtitle,
    xTitle: "step",
    yTitle: "value",
    width: 300,
    independentScales: true,
  });
}

export function atariTable(results: Results): Table {
  const { values } = published("atari");
  const rows = [...ATARI_BASELINES, ONE_STEP, N_STEP].map((label) => {
    const { estimate, low, high } = summarise(dqnNormalised(results, label));
    return [label, estimate, low, high, values.mean?.[label]];
  });
  return {
    caption: "Atari: DQN-normalised score over 12 games",
    columns: ["method", "ours", "95% low", "95% high", "published (Table 10)"],
    rows,
  };
}
