// Building a paper's arms from each other.
import type { Settings } from "../algorithms/method";
import type { RunSpec } from "../runs/spec";
import { variant } from "./labels";
import { type Arm, reportedSeeds, type Scale } from "./paper";

export const TUNING_SEED = 100;

/** Five, because a verdict needs that many. The papers use from three to eight. */
export const seedsAt = (scale: Scale): number[] => reportedSeeds(scale === "smoke" ? 1 : 5);

/** `arm` under another name, with some settings changed. If none really differs, the two share their runs. */
export function varied(arm: Arm, label: string, changes: Settings, cost: number = 1): Arm {
  return { ...arm, label, settings: { ...arm.settings, ...changes }, coreSeconds: cost * arm.coreSeconds };
}

export function sweep(arm: Arm, setting: string, symbol: string, values: readonly number[]): Arm[] {
  return values.map((value) => varied(arm, variant(arm.label, symbol, value), { [setting]: value }));
}

/** One run of an arm, for another to start from. */
export function runOf({ method, task, dataset, settings, parents }: Arm, seed: number): RunSpec {
  return { method, task, dataset, settings, seed, parents: parents?.(seed) };
}

/** Each seed's run starts from the run of the same seed of each of these arms. */
export function startingFrom(arms: Readonly<Record<string, Arm | undefined>>): NonNullable<Arm["parents"]> {
  return (seed) =>
    Object.fromEntries(Object.entries(arms).flatMap(([name, arm]) => (arm ? [[name, runOf(arm, seed)]] : [])));
}
