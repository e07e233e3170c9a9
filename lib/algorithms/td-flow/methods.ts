// The three kinds of geometric horizon model as methods, and how a trained one is opened again.
import type { EnvSpec } from "../../envs/env";
import { InputError } from "../../support/errors";
import { copiesOf } from "../../tensor/rows";
import { modelMethod } from "../loops/model";
import type { FutureSampler, Method, Parent, Settings } from "../method";
import { REWARD_PARENT, stateRewards } from "../reward-model";
import type { ShapeOf } from "../settings";
import { continuousSize, vectorSize } from "../spaces";
import { horizonBatches, requireKnownRules } from "./batches";
import { flowGenerator, TD_FLOW_SETTINGS } from "./flow";
import type { Generator, HorizonModelSettings, Sizes } from "./generator";
import { measureModel } from "./measure";
import { type HorizonModel, horizonModel } from "./model";
import { GAN_SETTINGS, ganGenerator, VAE_SETTINGS, vaeGenerator } from "./one-shot";
import { type PolicyFamily, policyFamily } from "./policies";

const GENERATORS = { "td-flow": flowGenerator, "td-gan": ganGenerator, "td-vae": vaeGenerator };
export const HORIZON_MODELS = Object.keys(GENERATORS);

function generatorOf(id: string, settings: Settings, env: EnvSpec, family?: PolicyFamily): Generator {
  if (!HORIZON_MODELS.includes(id))
    throw new InputError(`A model of futures comes from ${HORIZON_MODELS.join(" or ")}, not from ${id}.`);
  const sizes: Sizes = {
    state: vectorSize(env),
    condition: vectorSize(env) + continuousSize(env) + (family?.indexSize ?? 0),
  };
  return GENERATORS[id as keyof typeof GENERATORS](settings as never, sizes);
}

export function openHorizonModel({ method, settings, env, weights, parents }: Parent): {
  model: HorizonModel;
  family?: PolicyFamily;
} {
  const family = policyFamily((settings as Partial<HorizonModelSettings>).script ?? "none", env, parents);
  return { model: horizonModel(generatorOf(method, settings, env, family), weights), family };
}

const futures: FutureSampler = {
  takes: ["index"],
  sample(saved, { observations, actions, index = [] }, random) {
    const { model, family } = openHorizonModel(saved);
    const size = family?.indexSize ?? 0;
    if (index.length !== size) throw new InputError(`index must be ${size} numbers for this model's policies.`);
    return model.sample({ observations, actions, indices: copiesOf(index, observations.shape[0]) }, random);
  },
};

function horizonModelMethod<S extends HorizonModelSettings & Settings>(
  id: keyof typeof GENERATORS,
  title: string,
  shape: ShapeOf<S>,
): Method {
  return modelMethod<S>({
    ...{ id, title, futures, settings: shape },
    parents: {
      policy: "whose future to model; fb gives a family. By default, the policy that made the data",
      ...REWARD_PARENT,
    },
    check({ settings, parents }, env) {
      const family = policyFamily(settings.script, env, parents);
      generatorOf(id, settings, env, family);
      stateRewards(env, parents);
      if (settings.monteCarlo) requireKnownRules(env, family);
    },
    learner({ settings, parents, random }, spec, data) {
      const family = policyFamily(settings.script, spec, parents);
      const generator = generatorOf(id, settings, spec, family);
      const [learner, nextBatch] = [generator.learner(random), horizonBatches(settings, spec, data, family)];
      return {
        save: () => learner.save(),
        restore: (saved) => learner.restore(saved),
        update: (step) => learner.update(nextBatch(), step / settings.steps),
        weights: () => ({ model: learner.parameters() }),
        measure(weights, env) {
          if (!env || !family) return { metrics: {} };
          const parts = { model: horizonModel(generator, weights), family, rewards: stateRewards(spec, parents) };
          return measureModel(settings, parts, env, random.split("evaluation"));
        },
      };
    },
  });
}

export const tdFlow: Method = horizonModelMethod("td-flow", "TD-Flow", TD_FLOW_SETTINGS);
export const tdGan: Method = horizonModelMethod("td-gan", "A GAN of future states", GAN_SETTINGS);
export const tdVae: Method = horizonModelMethod("td-vae", "A β-VAE of future states", VAE_SETTINGS);
