import { createProgressDisplay } from "../report/progress";
import type { Executor, Progress } from "../runs/executor";
import { type Plan, type PlanOptions, planRuns, requireTrainable } from "../runs/plan";
import type { Store } from "../runs/store";
import { type Design, estimatesOf, runsOf } from "./results";

export interface DesignPlanOptions extends Pick<PlanOptions, "fresh" | "device"> {
  /** Ids of experiments; all if left out. */
  readonly only?: readonly string[];
}

export function planDesigns(store: Store, designs: readonly Design[], { only, ...options }: DesignPlanOptions): Plan {
  return planRuns(store, runsOf(designs, only), {
    ...options,
    estimates: estimatesOf(designs),
    later: runsOf(designs),
  });
}

/** One line for each method and cause. */
export function describeStale({ stale }: Plan): string[] {
  const causes = stale.map(({ run, reason }) => `${run.method} (${reason})`);
  return [...new Set(causes)].map(
    (cause) => `Stale, so not used: ${causes.filter((other) => other === cause).length} stored runs of ${cause}.`,
  );
}

export async function trainPlan(plan: Plan, executor: Executor): Promise<void> {
  requireTrainable(plan);
  await withProgress("Training", (onProgress) => executor.execute(plan.jobs, onProgress));
}

export async function withProgress<Value>(
  label: string,
  work: (onProgress: (progress: Progress) => void) => Promise<Value>,
): Promise<Value> {
  const display = createProgressDisplay();
  try {
    return await work((progress) => display.update({ label, ...progress }));
  } finally {
    display.close();
  }
}
