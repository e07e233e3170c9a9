import { plain, together } from "../support/resumable";
import type { Random } from "../tensor/random";
import type { OffPolicyLearner } from "./loops/off-policy";
import type { Clock } from "./loops/online";
import type { Hold } from "./loops/policies";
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

/** εz-greedy (Dabney et al., 2021): with chance ε, `drawHold` gives an action to keep, at most to the episode's end. */
export function withRandomHolds(
  settings: EpsilonSettings,
  learner: OffPolicyLearner,
  random: Random,
  drawHold: (random: Random) => Hold,
): OffPolicyLearner {
  const hold = { action: [0], remaining: 0, episode: 0 };
  return {
    ...learner,
    ...together({ learner, random, hold: plain(hold) }),
    explore(observation, clock) {
      if (hold.episode !== clock.episode || hold.remaining === 0) {
        if (!random.bernoulli(epsilonAt(settings, clock))) return learner.explore(observation, clock);
        const { action, length } = drawHold(random);
        Object.assign(hold, { action: Array.from(action), remaining: length, episode: clock.episode });
      }
      hold.remaining--;
      return hold.action;
    },
  };
}
