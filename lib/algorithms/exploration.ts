import type { Clock } from "./loops/online";
import { choice, count, fraction, type ValuesOf } from "./settings";

export const EPSILON_SETTINGS = {
  epsilonStart: fraction(1, "ε, the chance of exploring, at the start"),
  epsilonEnd: fraction(0.01, "ε at the end of its decay"),
  epsilonDuration: count(10_000, "Steps, or episodes, over which ε decays"),
  epsilonUnit: choice(["steps", "episodes"], "steps", "What `epsilonDuration` counts"),
  epsilonDecay: choice(["linear", "geometric"], "linear", "Equal differences or equal ratios"),
};
export type EpsilonSettings = ValuesOf<typeof EPSILON_SETTINGS>;

export function epsilonAt(settings: EpsilonSettings, clock: Clock): number {
  const { epsilonStart: start, epsilonEnd: end } = settings;
  const elapsed = Math.min(
    1,
    (settings.epsilonUnit === "steps" ? clock.step : clock.episode) / settings.epsilonDuration,
  );
  return settings.epsilonDecay === "linear" ? start + (end - start) * elapsed : start ** (1 - elapsed) * end ** elapsed;
}
