// Equal tuning for every method of a paper: a few values of one setting each, on a seed that no verdict uses.
import type { Settings } from "../algorithms/method";
import { formatNumber } from "../report/format";
import type { Table } from "../report/table";
import { sweep, TUNING_SEED } from "./arms";
import { variant } from "./labels";
import type { Arm, Experiment, Results, Scale, Tuning } from "./paper";
import { measured } from "./summaries";

export function tunedSetting({ choices }: Tuning, label: string): Settings {
  const { setting, chosen } = choices[label];
  return { [setting]: chosen };
}

/** Only `laptop` scale is tuned. */
export function tuningExperiments(scale: Scale, { choices }: Tuning, armOf: (label: string) => Arm): Experiment[] {
  if (scale !== "laptop") return [];
  const arms = Object.entries(choices).flatMap(([label, { setting, symbol, values }]) =>
    sweep({ ...armOf(label), seeds: [TUNING_SEED] }, setting, symbol, values),
  );
  return [{ id: "tuning", title: "A few values of each method's main setting", arms }];
}

export function tuningScores(results: Results, { choices, score }: Tuning, label: string): number[] {
  const { symbol, values } = choices[label];
  return values.map((value) => measured(results, "tuning", variant(label, symbol, value), score)[0]);
}

export function tuningTable(results: Results, tuning: Tuning): Table {
  const rows = Object.entries(tuning.choices).map(([label, { symbol, values, chosen }]) => {
    const scores = tuningScores(results, tuning, label);
    return [
      label,
      symbol,
      values.map((value, index) => `${value}: ${formatNumber(scores[index])}`).join("; "),
      String(chosen),
    ];
  });
  return {
    caption: `${tuning.measure}, on the one tuning seed`,
    columns: ["method", "setting", "scores", "chosen"],
    rows,
  };
}
