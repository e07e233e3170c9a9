// What the benchmark shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { formatNumber } from "../../report/format";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { problemsOf, scores } from "./scores";

/** Who leads on each dataset, and what selecting among candidates does for `label`. */
export function benchmarkCommentary(results: Results, label: string): string {
  const leaders = problemsOf(results, "all").map((problem) => {
    const score = (of: string): number => mean(scores(results, [problem], of));
    const labels = results.arms(problem.dataset).map(({ arm }) => arm.label);
    const best = labels.reduce((a, b) => (score(b) > score(a) ? b : a));
    const own = best === label ? "" : `, against ${label}'s ${formatNumber(score(label), 0)}`;
    return `${best} on ${problem.dataset} (${formatNumber(score(best), 0)}${own})`;
  });
  const single = scores(results, "all", label, { change: "candidates=1" });
  const selection = single.some(Number.isNaN)
    ? ""
    : ` Over all datasets ${label} averages ${averageOf(scores(results, "all", label))}, and ${averageOf(single)} if it plays one sample without selection.`;
  return `The highest mean belongs to ${leaders.join("; ")}.${selection}`;
}
