// InFOM's Algorithm 2: value each intention by the rewards of its sampled futures, and improve on the best of them.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { Learner, type Updated } from "../../nn/learner";
import type { Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { together } from "../../support/resumable";
import type { Traced } from "../../tensor/tree";
import { critics, type Critics, meanActionValues, type StateAction, valueLoss } from "../critics";
import { repeated } from "../diffusion/ensemble";
import { expectileLoss } from "../iql";
import { layersOf } from "../layers";
import { type OfflineAgent, type OfflineData, offlineMethod, REWARD_SETTINGS } from "../loops/offline";
import type { Method, Parent, TrainingContext } from "../method";
import type { WithTarget } from "../occupancy/objective";
import { optionalParent, picked } from "../parents";
import { rewardNetwork } from "../reward-model";
import { choice, count, flag, fraction, real, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";
import { type IntentionBatch, latentNoiseSize, PRETRAINING_SETTINGS } from "./model";
import { cloningLoss, infomFutures, type InfomParts, infomParts, infomPolicies, modelUpdate } from "./pretraining";
import { checkProbes, probeIntentions } from "./probes";

const INFOM_SETTINGS = {
  ...REWARD_SETTINGS,
  ...withDefaults(PRETRAINING_SETTINGS, { steps: 500_000, evaluateEvery: 50_000 }),
  futures: count(16, "N, the sampled futures of each value", 1, 4096),
  expectile: fraction(0.95, "μ; 0.5 values the mean intention, and towards 1 the best"),
  alpha: real(30, "α, the weight of cloning against the value", 0),
  actorDelay: count(4, "Updates for each of the actor"),
  improvement: choice(
    ["implicit", "explicit"],
    "implicit",
    "Climb an expectile critic, or the best sampled value itself, through the flow",
  ),
  intentions: count(32, "M, the intentions of which explicit improvement takes the best", 1, 4096),
  latentFrom: choice(
    ["prior", "posterior"],
    "prior",
    "Draw the critic's intentions from the prior, or from the encoder",
  ),
  latentPerFuture: flag(false, "Give each future its own intention, as the code that made the published tables did"),
};
export type InfomSettings = ValuesOf<typeof INFOM_SETTINGS>;

export type InfomState = { readonly model: WithTarget } & Readonly<Record<"reward" | "critics" | "actor", Trainable>>;

export interface FineTuningParts extends InfomParts {
  readonly reward: Network;
  readonly critics: Critics;
}

/** Noise for each intention [B or N · B, noiseSize], and for each future [N · B, S]. */
export type ValueDraws = Readonly<Record<"latentNoise" | "futureNoise", tf.Tensor>>;
export type FineTuningBatch = IntentionBatch & { readonly reward: tf.Tensor };

/** Eq. (6): Q_z(s, a) = mean r(s_f) / (1 − γ) over N futures of one intention. Gives [B]. */
export function intentionValues(
  { futures, discount }: InfomSettings,
  parts: FineTuningParts,
  state: Traced<InfomState>,
  { observation, action, latent }: StateAction & { readonly latent: tf.Tensor },
  noise: tf.Tensor,
): tf.Tensor {
  const origins = { observation: repeated(observation, futures), action: repeated(action, futures) };
  const field = parts.model
    .apply(state.model.online.parameters, null)
    .field(origins, repeated(latent, noise.shape[0] / latent.shape[0]));
  const rewards = parts.reward.apply(state.reward.parameters, parts.transport.travel(field, noise));
  return tf.div(tf.mean(tf.reshape(rewards, [futures, -1]), 0), 1 - discount);
}

/** @param draws null on an update that samples no value */
export function fineTuningUpdate(
  settings: InfomSettings,
  parts: FineTuningParts,
  state: Traced<InfomState>,
  batch: FineTuningBatch,
  draws: ValueDraws | null,
  movesActor: boolean,
): Updated<InfomState> {
  const { observation, action } = batch;
  const { prior, infer } = parts.model.apply(state.model.online.parameters, null);
  const model = modelUpdate(settings, parts, state.model, batch);
  const reward = minimise(state.reward, settings, (own) => ({
    loss: valueLoss("mse", parts.reward.apply(own, observation), batch.reward),
  }));
  const next = { ...state, model: model.state, reward: reward.next };
  const diagnostics: Record<string, tf.Tensor> = { ...model.diagnostics, rewardLoss: reward.loss };
  if (draws === null) return { state: next, diagnostics };

  let valueOf = (chosen: tf.Tensor): tf.Tensor =>
    tf.min(parts.critics.apply(state.critics.parameters, { observation, action: chosen }), 0);
  if (settings.improvement === "implicit") {
    // Eq. (7): an upper expectile over intentions stands in for their maximum.
    const again = (rows: tf.Tensor): tf.Tensor => repeated(rows, draws.latentNoise.shape[0] / rows.shape[0]);
    const latent =
      settings.latentFrom === "prior"
        ? prior(draws.latentNoise)
        : infer({ observation: again(batch.nextObservation), action: again(batch.nextAction) }, draws.latentNoise)
            .latent;
    const target = intentionValues(settings, parts, state, { observation, action, latent }, draws.futureNoise);
    const critic = minimise(state.critics, settings, (own) => ({
      loss: expectileLoss(parts.critics.apply(own, batch), target, settings.expectile),
    }));
    [next.critics, diagnostics.criticLoss] = [critic.next, critic.loss];
  } else {
    valueOf = (chosen) => {
      const each = {
        observation: repeated(observation, settings.intentions),
        action: repeated(chosen, settings.intentions),
        latent: prior(draws.latentNoise),
      };
      return tf.max(
        tf.reshape(intentionValues(settings, parts, state, each, draws.futureNoise), [settings.intentions, -1]),
        0,
      );
    };
  }
  if (!movesActor) return { state: next, diagnostics };

  // Eq. (8)
  const actor = minimise(state.actor, settings, (own) => {
    const mean = parts.actor.apply(own, observation);
    return {
      loss: tf.sub(tf.mul(cloningLoss(mean, action), settings.alpha), tf.mean(valueOf(tf.clipByValue(mean, -1, 1)))),
    };
  });
  return { state: { ...next, actor: actor.next }, diagnostics: { ...diagnostics, actorLoss: actor.loss } };
}

const SHARED = [
  "hidden",
  "encoderHidden",
  "activation",
  "layerNorm",
  "latentSize",
  "codes",
  "standardiseObservations",
] as const;

function pretrained({ settings, parents }: TrainingContext<InfomSettings>, env: EnvSpec): Parent | undefined {
  return optionalParent(parents, "pretrained", env, {
    methods: ["infom-pretrain", "infom"],
    settings: picked(settings, SHARED),
  });
}

export function fineTuningParts(settings: InfomSettings, env: EnvSpec, data: OfflineData): FineTuningParts {
  const twins = critics(vectorSize(env) + continuousSize(env), 2, layersOf(settings));
  return { ...infomParts(settings, env, data), reward: rewardNetwork(settings, vectorSize(env)), critics: twins };
}

function infomAgent(context: TrainingContext<InfomSettings>, env: EnvSpec, data: OfflineData): OfflineAgent {
  const { settings, random } = context;
  const [parts, inherited] = [fineTuningParts(settings, env, data), pretrained(context, env)?.weights];
  const [model, actor, reward, twins] = (["model", "actor", "reward", "critics"] as const).map((name, index) =>
    trainable(
      (index < 2 ? inherited?.[name] : undefined) ?? parts[name].initialise(random.split("initialisation").split(name)),
    ),
  );
  const learner = new Learner<InfomState>({
    model: { online: model, target: model.parameters },
    actor,
    reward,
    critics: twins,
  });
  const update = learner.compile((state, batch: FineTuningBatch, draws: ValueDraws | null, movesActor: boolean) =>
    fineTuningUpdate(settings, parts, state, batch, draws, movesActor),
  );
  const [noise, isImplicit] = [random.split("noise"), settings.improvement === "implicit"];
  const values = settings.batchSize * (isImplicit ? 1 : settings.intentions);
  return {
    ...together({ learner, noise }),
    update(step) {
      const movesActor = (step + 1) % settings.actorDelay === 0;
      if (!isImplicit && !movesActor) return update(parts.nextBatch(), null, false);
      const latentNoise = noise.normals([
        values * (settings.latentPerFuture ? settings.futures : 1),
        latentNoiseSize(settings),
      ]);
      return update(
        parts.nextBatch(),
        { latentNoise, futureNoise: noise.normals([values * settings.futures, vectorSize(env)]) },
        movesActor,
      );
    },
    weights() {
      const { state } = learner;
      return {
        model: state.model.online.parameters,
        actor: state.actor.parameters,
        reward: state.reward.parameters,
        critics: state.critics.parameters,
      };
    },
    actionValues: isImplicit ? meanActionValues(parts.critics, () => learner.state.critics.parameters) : undefined,
    report: (weights) => ({
      metrics: probeIntentions(settings, parts, { env, dataset: data.dataset, weights }, random.split("probes"))
        .metrics,
    }),
  };
}

export const infom: Method = offlineMethod<InfomSettings>({
  id: "infom",
  title: "InFOM",
  settings: INFOM_SETTINGS,
  parents: { pretrained: "a run of infom-pretrain with the same networks; without one, it starts from nothing" },
  check(context, env) {
    const { improvement, latentFrom } = context.settings;
    if (improvement === "explicit" && latentFrom === "posterior")
      throw new InputError("Explicit improvement draws its intentions from the prior. Leave latentFrom out.");
    pretrained(context, env);
    checkProbes(context.settings, env);
  },
  agent: infomAgent,
  policies: infomPolicies,
  futures: infomFutures,
});
