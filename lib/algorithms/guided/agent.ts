// A guided actor as a method: its batches, its policy, and forking a finished run to go on from it.
import type * as tf from "@tensorflow/tfjs";
import { gatherObservations } from "../../datasets/batches";
import { ChunkStore } from "../../datasets/chunks";
import type { EnvSpec, Observation } from "../../envs/env";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { toDecimals } from "../../support/numbers";
import { together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { repeatRows, stackRows } from "../../tensor/rows";
import { critics, meanActionValues } from "../critics";
import { needsBootstrap } from "../diffusion/ensemble";
import { layersOf } from "../layers";
import type { TracedTransitions } from "../loops/off-policy";
import { type OfflineAgent, type OfflineData, offlineMethod } from "../loops/offline";
import type { PolicyMaker } from "../loops/policies";
import type { Method, Parent, Settings, TrainingContext, Weights } from "../method";
import { optionalParent, picked } from "../parents";
import type { ShapeOf } from "../settings";
import { asBatch, continuousSize, vectorSize } from "../spaces";
import {
  decide,
  type Draws,
  type GuidedActor,
  type GuidedParts,
  type GuidedSettings,
  type GuidedState,
  guidedUpdate,
  judgeOf,
  type Purpose,
} from "./update";

/** `action` counts a whole chunk. */
export type Sizes = Readonly<Record<"observation" | "action", number>>;

export interface GuidedDefinition<S extends GuidedSettings> {
  readonly id: string;
  readonly title: string;
  readonly settings: ShapeOf<S>;
  /** Throws an `InputError` at settings that do not fit each other. */
  actor(settings: S, sizes: Sizes): GuidedActor;
  /** Its settings that change only how it acts. */
  readonly acting?: readonly (keyof S & string)[];
  /** Those that give its actor's weights their meaning, beyond the layers. */
  readonly inherited?: readonly (keyof S & string)[];
}

export type Decider = (weights: Weights, observations: NdArray, random: Random) => NdArray;

export function guidedParts<S extends GuidedSettings>(
  definition: GuidedDefinition<S>,
  settings: S,
  env: EnvSpec,
): GuidedParts & { readonly sizes: Sizes; decider(purpose: Purpose): Decider } {
  const sizes = { observation: vectorSize(env), action: settings.chunk * continuousSize(env) };
  const [actor, twins] = [
    definition.actor(settings, sizes),
    critics(sizes.observation + sizes.action, 2, layersOf(settings)),
  ];
  function decider(purpose: Purpose): Decider {
    const choose = jit((own: tf.Tensor, judging: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor) =>
      decide(actor, own, observation, noise, judgeOf(settings, twins, judging, observation), purpose),
    );
    return (weights, observations, random) =>
      choose(
        weights.actor,
        weights.critics,
        observations,
        random.normals([observations.shape[0], actor.candidates(purpose), sizes.action]),
      );
  }
  return { sizes, actor, critics: twins, decider };
}

/** A run's own final state brings its optimisers and targets along. A policy file has only weights. */
export function firstState(
  { actor, critics: twins }: GuidedParts,
  parent: Parent | undefined,
  random: Random,
): GuidedState {
  const saved = (parent?.finalState as { agent: { learner: GuidedState } } | null | undefined)?.agent.learner;
  const target = parent?.weights.critics ?? twins.initialise(random.split("critics"));
  const own = saved?.actor ?? trainable(parent?.weights.actor ?? actor.initialise(random.split("actor")));
  return {
    actor: own,
    old: actor.oldRate === undefined ? null : own.parameters,
    critics: saved?.critics ?? { online: trainable(target), target },
  };
}

const LAYERS = ["hidden", "activation", "layerNorm", "chunk", "standardiseObservations"] as const;

export function guidedMethod<S extends GuidedSettings & Settings>(definition: GuidedDefinition<S>): Method {
  const { id, acting = [], inherited = [] } = definition;
  const pretrained = ({ settings, parents }: TrainingContext<S>, env: EnvSpec): Parent | undefined =>
    optionalParent(parents, "pretrained", env, {
      methods: [id],
      settings: picked(settings, [...LAYERS, ...inherited]),
    });

  function agent(context: TrainingContext<S>, env: EnvSpec, data: OfflineData): OfflineAgent {
    const { settings, random } = context;
    const [parts, { batchSize, keepSamples }] = [guidedParts(definition, settings, env), settings];
    const learner = new Learner(firstState(parts, pretrained(context, env), random.split("initialisation")));
    const update = learner.compile((state, batch: TracedTransitions, nextNoise: tf.Tensor | null, draws: Draws) =>
      guidedUpdate(settings, parts, state, batch, nextNoise, draws),
    );
    const store = new ChunkStore(data.dataset, settings, settings.online ? settings.steps : 0);
    const [noise, exploration, explore] = [
      random.split("noise"),
      random.split("exploration"),
      parts.decider("exploring"),
    ];
    const nextShape =
      settings.online || needsBootstrap(data)
        ? [batchSize, parts.actor.candidates("target"), parts.sizes.action]
        : null;
    const weights = (): Record<"actor" | "critics", NdArray> => ({
      actor: learner.state.actor.parameters,
      critics: learner.state.critics.online.parameters,
    });
    return {
      ...together({ learner, store, noise, exploration }),
      update: () =>
        update(
          store.sample(data.batches, batchSize),
          nextShape && noise.normals(nextShape),
          parts.actor.draw(noise, batchSize),
        ),
      weights,
      explorer: {
        explore: (observation) => explore(weights(), stackRows([observation]), exploration).data,
        observe: (step) => store.add(step),
        isReady: (step) => step >= settings.learningStarts,
      },
      actionValues: settings.chunk === 1 ? meanActionValues(parts.critics, () => weights().critics) : undefined,
      report() {
        if (keepSamples === 0) return {};
        const [first, stream] = [gatherObservations(data.dataset, [0]), random.split("samples")];
        const actions = toDecimals(parts.decider("acting")(weights(), repeatRows(first, keepSamples), stream).data, 2);
        return {
          samples: {
            actions,
            ...parts.actor.picture?.(
              weights(),
              first,
              (judging, at) => judgeOf(settings, parts.critics, judging, at),
              stream,
            ),
          },
        };
      },
    };
  }

  function policies(settings: S, env: EnvSpec): PolicyMaker {
    const [choose, size] = [guidedParts(definition, settings, env).decider("acting"), continuousSize(env)];
    return (weights, random) => {
      let pending: number[] = [];
      return {
        reset: () => void (pending = []),
        act(observation: Observation) {
          if (pending.length === 0)
            pending = Array.from(choose(weights, asBatch(env, observation) as NdArray, random).data);
          return pending.splice(0, size);
        },
      };
    };
  }

  const shape = definition.settings as Method["settings"]["shape"];
  return offlineMethod<S>({
    ...{ id, title: definition.title, settings: definition.settings, agent, policies },
    acting: Object.fromEntries(acting.map((name) => [name, shape[name]])),
    parents: { pretrained: `a finished run of ${id} with the same networks, to go on from` },
    check: pretrained,
    rehearsal: (settings) => ({ ...settings, learningStarts: 0 }),
  });
}
