// Records a trained policy as a dataset. As a run, it is the child of the run that trained the policy, named `policy`,
// and the parent, named `data`, of offline runs.
import type { Dataset } from "../datasets/dataset";
import { datasetFromEpisodes, type Episode } from "../datasets/episodes";
import type { Action, Env, EnvSpec, Observation } from "../envs/env";
import { makeEnv } from "../envs/registry";
import { InputError } from "../support/errors";
import { range, sum, toDecimals } from "../support/numbers";
import { plain, together } from "../support/resumable";
import { ndarray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { playEpisode } from "./loops/rollout";
import type { Method, Parent, Policy, Weights } from "./method";
import { count, schemaOf, type ValuesOf } from "./settings";
import { requireSameSpaces } from "./spaces";

/** One episode with its rows joined, as a checkpoint holds it. */
type Packed = {
  readonly observations: Float32Array;
  readonly actions: Float32Array;
  readonly rewards: Float32Array;
  readonly terminated: boolean;
};

async function record(env: Env, policy: Policy, seed: number): Promise<Packed> {
  const [observations, actions, rewards]: number[][] = [[], [], []];
  let terminated = false;
  const watched = {
    reset: (goal?: Observation) => policy.reset(goal),
    act(observation: Observation): Action {
      if (observations.length === 0) observations.push(...observation);
      return policy.act(observation);
    },
  };
  await playEpisode(env, watched, seed, (step, action) => {
    observations.push(...step.observation);
    actions.push(...Array.from(action));
    rewards.push(step.reward);
    terminated = step.terminated;
  });
  const [joined, taken, paid] = [observations, actions, rewards].map((values) => Float32Array.from(values));
  return { observations: joined, actions: taken, rewards: paid, terminated };
}

function asDataset(name: string, env: EnvSpec, episodes: readonly Packed[]): Dataset {
  const rowsOf = (values: Float32Array, rows: number): Float32Array[] =>
    range(rows).map((row) => values.subarray((row * values.length) / rows, ((row + 1) * values.length) / rows));
  const unpacked = episodes.map(({ observations, actions, rewards, terminated }): Episode => {
    const steps = rewards.length;
    return { observations: rowsOf(observations, steps + 1), actions: rowsOf(actions, steps), rewards, terminated };
  });
  return datasetFromEpisodes(name, unpacked, { actionKind: env.action.kind, observationShape: env.observation.shape });
}

/** Whole episodes of `policy` on `env`, until they hold at least `transitions`. `writeD4rl` saves the result. */
export async function collectDataset(env: Env, policy: Policy, transitions: number, random: Random): Promise<Dataset> {
  const episodes: Packed[] = [];
  for (let total = 0; total < transitions; total += episodes[episodes.length - 1].rewards.length) {
    episodes.push(await record(env, policy, random.uint32()));
  }
  return asDataset(`collected on ${env.spec.id}`, env.spec, episodes);
}

type Collection = { steps: number; episodes: Packed[] };

export function collectedDataset({ method, env, finalState }: Parent): Dataset {
  if (method !== "collect") throw new InputError(`The parent "data" must be a run of collect, not of ${method}.`);
  return asDataset(`collected on ${env.id}`, env, (finalState as { collection: Collection }).collection.episodes);
}

const COLLECT_SETTINGS = { steps: count(1_000_000, "Transitions to record at least") };

const method: Method<ValuesOf<typeof COLLECT_SETTINGS>> = {
  id: "collect",
  title: "A recording of a trained policy",
  settings: schemaOf(COLLECT_SETTINGS),
  learnsFrom: "nothing",
  async start({ settings, task, parents, random, recorder }) {
    if (!parents.policy) throw new InputError('collect needs a parent run named "policy".');
    const [noise, starts] = [random.split("policy"), random.split("episodes")];
    const policy = parents.policy.policy(noise);
    const env = await makeEnv(task);
    try {
      requireSameSpaces(parents.policy.env, env.spec, "task");
    } catch (error) {
      await env.close();
      throw error;
    }
    const collection: Collection = { steps: 0, episodes: [] };
    const returns = (): number[] => collection.episodes.map(({ rewards }) => sum(rewards));
    return {
      ...together({ collection: plain(collection), noise, starts }),
      env: env.spec,
      get progress() {
        return Math.min(1, collection.steps / settings.steps);
      },
      async advance() {
        const episode = await record(env, policy, starts.uint32());
        collection.episodes.push(episode);
        collection.steps += episode.rewards.length;
        // Each episode counts as an update, which gives the run a fingerprint: the first action that it recorded.
        recorder.update({ firstAction: episode.actions[0] });
      },
      // They tie a cached recording to its stored result.
      weights: (): Weights => ({ returns: ndarray(returns()) }),
      outcome: async () => ({
        metrics: {
          steps: collection.steps,
          episodes: collection.episodes.length,
          terminals: collection.episodes.filter(({ terminated }) => terminated).length,
          meanReturn: sum(returns()) / collection.episodes.length,
        },
        samples: { returns: toDecimals(returns(), 0) },
      }),
      close: async () => env.close(),
    };
  },
  policy() {
    throw new InputError("A recording is not a policy.");
  },
};

export const collect = method as Method;
