// εz-greedy (Dabney et al., 2021): double DQN whose exploratory actions last for a heavy-tailed number of steps.
import type { EnvSpec } from "../envs/env";
import type { Random } from "../tensor/random";
import { DQN_SETTINGS, dqnLearner, dqnPolicies } from "./dqn";
import { withRandomHolds } from "./exploration";
import { offPolicyAgent, type OffPolicyLearner } from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import type { Method } from "./method";
import { above, count, optionalCount, type ValuesOf } from "./settings";
import { discreteCount } from "./spaces";

const EZ_SETTINGS = {
  ...DQN_SETTINGS,
  zetaExponent: above(1, 2, "μ: a hold of n steps has probability in proportion to n^−μ"),
  longestDraw: optionalCount(null, "Cap on the drawn n; an episode's end always stops a hold"),
  extraSteps: count(0, "Steps added to every hold", 0),
};

/** A draw from the zeta distribution, by Devroye's (1986) rejection method. Its tail may round to Infinity. */
export function drawZeta(exponent: number, random: Random): number {
  const power = exponent - 1;
  const chanceOfMore = -Math.expm1(-power * Math.LN2);
  for (;;) {
    const n = Math.floor((1 - random.uniform()) ** (-1 / power));
    const ratio = Number.isFinite(n) ? -n * Math.expm1(-power * Math.log1p(1 / n)) : power;
    if (random.uniform() * ratio <= chanceOfMore) return n;
  }
}

function ezLearner(settings: ValuesOf<typeof EZ_SETTINGS>, env: EnvSpec, random: Random): OffPolicyLearner {
  const dqn = dqnLearner(settings, env, random);
  const greedy: OffPolicyLearner = { ...dqn, explore: (observation, clock) => [dqn.greedy(observation, clock)] };
  return withRandomHolds(settings, greedy, random.split("holds"), (holds) => ({
    length: Math.min(drawZeta(settings.zetaExponent, holds), settings.longestDraw ?? Infinity) + settings.extraSteps,
    action: [holds.integer(discreteCount(env))],
  }));
}

export const ezGreedy: Method = onlineMethod({
  id: "ez-greedy",
  title: "εz-greedy",
  settings: EZ_SETTINGS,
  agent: (context, env) => offPolicyAgent(context, env, ezLearner(context.settings, env, context.random)),
  policies: (settings, env) => dqnPolicies(settings, env),
});
