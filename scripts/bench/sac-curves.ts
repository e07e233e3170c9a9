// Our SAC beside Stable-Baselines3's, both at the latter's defaults. Trains what is not stored and writes figures/sac/:
//   npm run build && node dist/scripts/bench/sac-curves.js
// python/peers/sb3_sac.py made the runs in data/peers/sb3-sac/.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mean } from "../../lib/evaluation/statistics";
import { exceeds } from "../../lib/evaluation/verdict";
import { type Paper, reportedSeeds, type Results } from "../../lib/papers/paper";
import { openStudy } from "../../lib/papers/study";
import { summarise } from "../../lib/papers/summaries";
import { learningCurves } from "../../lib/report/charts";
import { formatInterval } from "../../lib/report/format";
import type { FigureSpec } from "../../lib/report/svg";
import type { Table } from "../../lib/report/table";
import { packageRoot } from "../../lib/support/paths";

const SEEDS = reportedSeeds(5);
const EVALUATE_EVERY = 1000;
const [OURS, THEIRS] = ["SAC", "Stable-Baselines3"];

/** `margin` is how far below Stable-Baselines3 still counts as learning as well: about a tenth of the range of returns. */
const TASKS = [
  { id: "Pendulum-v1", steps: 10_000, margin: 100 },
  { id: "InvertedPendulum-v5", steps: 25_000, margin: 100 },
] as const;
type Task = (typeof TASKS)[number];

/** For each seed, the evaluation return every 1,000 steps. */
function curvesOf(results: Results, label: string, { id, steps }: Task): number[][] {
  if (label === OURS) return results.runs("curves", `gym:${id}`, OURS).map(({ curves }) => curves.evaluationReturn.y);
  return SEEDS.map((seed) => {
    const file = join(packageRoot, "data", "peers", "sb3-sac", `${id}-${steps}-seed${seed}.json`);
    const { curve } = JSON.parse(readFileSync(file, "utf8")) as { curve: { meanReturn: number }[] };
    return curve.map(({ meanReturn }) => meanReturn);
  });
}

const SCORES: Readonly<Record<string, (curve: readonly number[]) => number>> = {
  "mean over training": mean,
  "last fifth": (curve) => mean(curve.slice(-curve.length / 5)),
};

const comparison: Paper = {
  id: "sac",
  title: "SAC beside Stable-Baselines3",
  citation: "Raffin et al. (2021), Stable-Baselines3: Reliable Reinforcement Learning Implementations.",
  experiments: () => [
    {
      id: "curves",
      title: "Learning curves",
      arms: TASKS.map(({ id, steps }) => ({
        label: OURS,
        method: "sac",
        task: `gym:${id}`,
        settings: { steps, evaluateEvery: EVALUATE_EVERY },
        seeds: SEEDS,
        coreSeconds: steps / 120,
      })),
    },
  ],
  claims: TASKS.map((task) => ({
    id: task.id,
    statement: `Our SAC learns ${task.id} as well as Stable-Baselines3's`,
    source: "our check of the baseline",
    evidence: "paper-scale",
    checks: (results) =>
      Object.entries(SCORES).map(([name, score]) => {
        const [ours, theirs] = [OURS, THEIRS].map((label) => curvesOf(results, label, task).map(score));
        return exceeds(name, ours, theirs, { margin: -task.margin });
      }),
  })),
};

export const papers: readonly Paper[] = [comparison];

function figure(results: Results): FigureSpec {
  const points = TASKS.flatMap((task) =>
    [OURS, THEIRS].flatMap((label) => {
      const curves = curvesOf(results, label, task);
      return curves[0].map((_, point) => {
        const { estimate, low, high } = summarise(curves.map((curve) => curve[point]));
        return { label, facet: task.id, x: (point + 1) * EVALUATE_EVERY, y: estimate, low, high };
      });
    }),
  );
  const subtitle = `Mean and 95% interval over ${SEEDS.length} seeds; 10 episodes an evaluation`;
  const axes = { xTitle: "step", yTitle: "evaluation return", independentScales: true, width: 300, height: 200 };
  return learningCurves(points, { title: "Our SAC beside Stable-Baselines3's", subtitle, ...axes });
}

function table(results: Results): Table {
  const rows = TASKS.flatMap((task, index) =>
    comparison.claims[index].checks(results).map(({ label: name, estimate, interval, rule, verdict }) => {
      const means = [OURS, THEIRS].map((label) => Math.round(mean(curvesOf(results, label, task).map(SCORES[name]))));
      return [task.id, name, ...means, formatInterval(estimate, ...interval, 0), rule, verdict];
    }),
  );
  return { columns: ["task", "return", "ours", THEIRS, "difference [one-sided 95% bounds]", "rule", "verdict"], rows };
}

async function main(): Promise<void> {
  const study = await openStudy(comparison);
  process.env.REPLICATE_FIGURES = join(packageRoot, "figures", "sac");
  await study.showFigure("curves", figure);
  study.showTable("scores", table);
}

if (require.main === module) void main();
