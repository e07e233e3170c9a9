// Section 4: frozen components as the discrete actions of an ordinary learner, and the fixed sets that they are compared with.
import * as tf from "@tensorflow/tfjs";
import type { Action, Env, EnvSpec, Observation } from "../../envs/env";
import { InputError } from "../../support/errors";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import { Random } from "../../tensor/random";
import { rowOf } from "../../tensor/rows";
import { type DiaynSettings, withSkill, withSkills } from "../diayn";
import { DQN_SETTINGS, dqnLearner, dqnPolicies } from "../dqn";
import { offPolicyAgent } from "../loops/off-policy";
import { type OnlineDefinition, onlineMethod, type OnlineSettings } from "../loops/online";
import { inTaskUnits } from "../loops/policies";
import { playEpisode } from "../loops/rollout";
import type { Method, Parent, Parents, Settings } from "../method";
import { requiredParent } from "../parents";
import { PPO_SETTINGS, ppoAgent, ppoPolicies, ppoUpdates } from "../ppo";
import { sacPolicies } from "../sac";
import { choice, count, positive, type ShapeOf, type ValuesOf, withDefaults } from "../settings";
import { asBatch, continuousSize } from "../spaces";
import { type MaximixSettings, mixtureActor } from "./method";

export interface Tokens {
  readonly count: number;
  /** Within ±1. */
  actionOf(token: number, observation: Observation): Action;
}

export const tokenParent = (parents: Parents, env: EnvSpec): Parent =>
  requiredParent(parents, "tokens", env, { methods: ["maximix", "diayn"] });

/** Each component's mode, or each of DIAYN's skills without its noise. The mixture's weights play no part. */
export function learnedTokens({ method, settings, env, weights }: Parent): Tokens {
  if (method === "diayn") {
    const { skills } = settings as DiaynSettings;
    const policy = sacPolicies({ ...(settings as DiaynSettings), sampleActions: false }, withSkills(env, skills))(
      weights,
      Random.fromSeed(0),
    );
    return { count: skills, actionOf: (token, observation) => policy.act(withSkill(observation, token, skills)) };
  }
  const network = mixtureActor(settings as MaximixSettings, env);
  const modes = jit((actor: tf.Tensor, observation: tf.Tensor) =>
    tf.tanh(tf.squeeze(network.apply(actor, observation).mean, [0])),
  );
  return {
    count: (settings as MaximixSettings).components,
    actionOf: (token, observation) => rowOf(modes(weights.actor, asBatch(env, observation)), token),
  };
}

export const withTokens = (env: EnvSpec, tokens: Pick<Tokens, "count">): EnvSpec => ({
  ...env,
  action: { kind: "discrete", count: tokens.count },
});

const TOKEN_SETTINGS = {
  tokens: choice(
    ["learned", "uniform", "gaussian", "ternary"],
    "learned",
    "Those of the parent, or a random set of fixed actions",
  ),
  setSize: count(16, "K, for a random set", 1, 4096),
  setScale: positive(0.5, "m: a ternary set's entries are −m, 0 or m. A Gaussian one's have a deviation of 0.2"),
  randomEpisodes: count(0, "Episodes of uniformly random tokens whose mean length to report", 0),
};
type TokenSettings = ValuesOf<typeof TOKEN_SETTINGS>;

function randomSet({ tokens, setSize, setScale }: TokenSettings, size: number, random: Random): NdArray {
  const entry = (): number =>
    tokens === "uniform"
      ? random.uniform(-1, 1)
      : tokens === "gaussian"
        ? 0.2 * random.normal()
        : setScale * (random.integer(3) - 1);
  return ndarray(Array.from({ length: setSize * size }, entry), [setSize, size]);
}

const fixedTokens = (set: NdArray): Tokens => ({ count: set.shape[0], actionOf: (token) => rowOf(set, token) });

async function randomLength(tokens: Tokens, env: Env, episodes: number, random: Random): Promise<number> {
  const policy = {
    reset: () => undefined,
    act: (observation: Observation) => tokens.actionOf(random.integer(tokens.count), observation),
  };
  let steps = 0;
  for (let episode = 0; episode < episodes; episode++)
    await playEpisode(env, inTaskUnits(policy, env.spec), random.uint32(), () => steps++);
  return steps / episodes;
}

/** A learner of discrete actions, on a continuous task. */
function overTokens<S extends OnlineSettings & Settings>(
  id: string,
  title: string,
  own: ShapeOf<S>,
  learner: OnlineDefinition<S>,
): Method {
  return onlineMethod<S & TokenSettings>({
    ...{ id, title, settings: { ...own, ...TOKEN_SETTINGS } as ShapeOf<S & TokenSettings> },
    parents: { tokens: "A mixture from maximix, or skills from diayn" },
    keepsParents: true,
    agent(context, env) {
      const { settings, parents, random } = context;
      const [size, isLearned] = [continuousSize(env), settings.tokens === "learned"];
      if (!isLearned && parents.tokens)
        throw new InputError(`A ${settings.tokens} set needs no parent. Leave one of them out.`);
      const set = isLearned ? undefined : randomSet(settings, size, random.split("set"));
      const tokens = set ? fixedTokens(set) : learnedTokens(tokenParent(parents, env));
      const [agent, now] = [learner.agent(context, withTokens(env, tokens)), { token: 0 }];
      return {
        ...together({ agent, now: plain(now) }),
        act(observation, clock) {
          now.token = agent.act(observation, clock)[0];
          return tokens.actionOf(now.token, observation);
        },
        observe: (experience, clock) => agent.observe({ ...experience, action: [now.token] }, clock),
        weights: () => ({ ...agent.weights(), ...(set && { set }) }),
        measure: async (task, stream) => ({
          metrics: {
            ...(settings.randomEpisodes > 0 && {
              randomLength: await randomLength(tokens, task, settings.randomEpisodes, stream),
            }),
          },
        }),
      };
    },
    policies(settings, env, parents) {
      const learned = settings.tokens === "learned" ? learnedTokens(tokenParent(parents, env)) : undefined;
      const choosers = learner.policies(settings, withTokens(env, learned ?? { count: settings.setSize }), parents);
      return (weights, random) => {
        const [chooser, tokens] = [choosers(weights, random), learned ?? fixedTokens(weights.set)];
        return {
          reset: () => chooser.reset(),
          act: (observation) => tokens.actionOf(chooser.act(observation)[0], observation),
        };
      };
    },
    rehearsal: (settings) => ({ ...settings, ...learner.rehearsal?.(settings) }),
    updates: learner.updates,
  });
}

export const tokenPpo: Method = overTokens("token-ppo", "PPO over tokens", PPO_SETTINGS, {
  agent: ppoAgent,
  policies: ppoPolicies,
  updates: ppoUpdates,
  rehearsal: (settings) => ({ ...settings, rolloutSteps: Math.min(settings.rolloutSteps, 128) }),
});

/** Stable-Baselines3's, although the target here is Double DQN's. */
const DOWNSTREAM_DQN = withDefaults(DQN_SETTINGS, {
  ...{
    hidden: [64, 64],
    learningRate: 1e-4,
    batchSize: 32,
    bufferSize: 1_000_000,
    learningStarts: 100,
    updateEvery: 4,
  },
  ...{ targetCopyEvery: 10_000, epsilonEnd: 0.05, clipGradientNorm: 10 },
});

export const tokenDqn: Method = overTokens("token-dqn", "DQN over tokens", DOWNSTREAM_DQN, {
  agent: (context, env) => offPolicyAgent(context, env, dqnLearner(context.settings, env, context.random)),
  policies: (settings, env) => dqnPolicies(settings, env),
});
