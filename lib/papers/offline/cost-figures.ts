import { learningCurves } from "../../report/charts";
import type { FigureSpec } from "../../report/svg";
import type { Results } from "../paper";
import { describeSeeds, summarise } from "../summaries";
import { stepTimes } from "./actor-cost";

/** @param labels by actor */
export function actorCostFigure(results: Results, labels: Readonly<Record<string, string>>): FigureSpec {
  const arms = results.arms("actor-cost");
  const points = Object.entries(labels).flatMap(([actor, label]) =>
    (arms[0].arm.settings.diffusionSteps as readonly number[]).map((x) => {
      const { estimate, low, high } = summarise(stepTimes(results, actor, x));
      return { label, x, y: estimate, low, high };
    }),
  );
  return learningCurves(points, {
    title: "The time of one step of the actor",
    subtitle: [`${describeSeeds(arms)}, each the median of its steps`, "Published network sizes, on one core of a CPU"],
    ...{ xTitle: "denoising steps", yTitle: "milliseconds" },
  });
}
