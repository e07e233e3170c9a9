import { learnedTokens, tokenParent, withTokens } from "../algorithms/maximix/tokens";
import { toTaskUnits } from "../algorithms/spaces";
import { checkAction, checkRunning } from "../envs/checks";
import type { Env, Observation } from "../envs/env";
import { plain, together } from "../support/resumable";
import { findPolicy, openAgent, type SavedPolicy } from "./policy";

/**
 * A continuous task whose actions are the tokens of a trained mixture, or DIAYN's skills. Closing it closes `env`.
 * @param trained what `maximix` or `diayn` trained, or the folder that it was saved in
 */
export function tokenEnv(env: Env, trained: SavedPolicy | string): Env {
  const parent = openAgent(typeof trained === "string" ? findPolicy(trained) : trained);
  const tokens = learnedTokens(tokenParent({ tokens: parent }, env.spec));
  const [spec, now] = [withTokens(env.spec, tokens), { observation: null as Observation | null }];
  return {
    ...together({ env, now: plain(now) }),
    spec,
    async reset(seed, options) {
      const start = await env.reset(seed, options);
      now.observation = start.observation;
      return start;
    },
    async step(action) {
      checkRunning(spec, now.observation ? "running" : "unstarted");
      checkAction(spec, action);
      const step = await env.step(
        toTaskUnits(env.spec.action, tokens.actionOf(action[0], now.observation as Observation)),
      );
      now.observation = step.observation;
      return step;
    },
    close: () => env.close(),
  };
}
