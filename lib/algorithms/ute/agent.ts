// Algorithm 1 of UTE, around any off-policy learner that picks the actions.
import type * as tf from "@tensorflow/tfjs";
import { ReplayBuffer } from "../../datasets/replay";
import type { Action, EnvSpec, Observation } from "../../envs/env";
import { type AdamOptions, trainable } from "../../nn/adam";
import { type Diagnostics, Learner } from "../../nn/learner";
import type { RegressionLoss } from "../../nn/losses";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import type { Bootstrapping, StateAction } from "../critics";
import { isTimeToUpdate, type OffPolicyLearner, type OffPolicySettings, transitionFields } from "../loops/off-policy";
import type { Clock, Experience, OnlineAgent } from "../loops/online";
import { holdingPolicies, type PolicyMaker } from "../loops/policies";
import type { TrainingContext, Weights } from "../method";
import { asBatch } from "../spaces";
import { SlidingWindowBandit } from "./bandit";
import {
  chooseLength,
  type ExtensionNetwork,
  type ExtensionState,
  extensionUpdate,
  type TracedHolds,
} from "./extension";
import { extendHold, followingPolicy, type HoldStart } from "./holds";
import type { ExtensionSettings } from "./settings";

/** What differs between the forms on DQN and on DDPG. */
export interface Base {
  readonly learner: OffPolicyLearner & Bootstrapping;
  readonly network: ExtensionNetwork;
  readonly optimiser: AdamOptions & { readonly loss: RegressionLoss };
  /** The released DQN code updates the heads before the action values, and the DDPG code after. */
  readonly headsFirst: boolean;
  /** The chance of a uniformly random length. */
  lengthEpsilon(clock: Clock): number;
  /** Leading parameters that the action values and the heads have in common, and how to set the former's. */
  readonly shared?: { readonly size: number; get(): NdArray; set(parameters: NdArray): void };
}

const MASK_PROBABILITY = 0.5;
/** Batches drawn to find one batch of holds that follow the policy, as in the released code. */
const N_STEP_OVERDRAW = 3;

type LengthChooser = (
  parameters: NdArray,
  observation: NdArray<Observation>,
  action: NdArray<Observation>,
  lambda: number,
) => Float32Array;

function lengthChooser(network: ExtensionNetwork): LengthChooser {
  const choose = jit((parameters: tf.Tensor, input: StateAction, lambda: tf.Tensor) =>
    chooseLength(network.apply(parameters, input), lambda),
  );
  return (parameters, observation, action, lambda) => choose(parameters, { observation, action }, lambda).data;
}

function asRow(action: Action): NdArray {
  return ndarray(Float32Array.from(action), [1, action.length]);
}

/** `target` with its first `size` values taken from `source`. */
function withLeading(target: NdArray, source: NdArray, size: number): NdArray {
  const data = target.data.slice();
  data.set(source.data.subarray(0, size));
  return { data, shape: target.shape };
}

export function extensionAgent(
  { settings, random, recorder }: TrainingContext<OffPolicySettings & ExtensionSettings>,
  env: EnvSpec,
  base: Base,
): OnlineAgent {
  const { learner: actions, network, shared } = base;
  const { lambda: lambdas, maxLength, heads: headCount } = settings;
  const heads = new Learner<ExtensionState>({
    extension: trainable(network.initialise(random.split("initialisation").split("extension"))),
  });
  const updateHeads = heads.compile((state, holds: TracedHolds, weights: Traced<Weights>) =>
    extensionUpdate(base.optimiser, network, state, holds, actions.bootstrap(weights, holds.nextObservation)),
  );
  const lengthsOf = lengthChooser(network);

  const fields = transitionFields(env, actions.actionSize);
  const stepBuffer = new ReplayBuffer(fields, settings.bufferSize);
  const maskField = { shape: [settings.masks === "stored" ? headCount : 0] };
  const holdBuffer = new ReplayBuffer({ ...fields, length: { shape: [] }, mask: maskField }, settings.bufferSize);
  const bandit = new SlidingWindowBandit(lambdas.length, settings);
  const [batches, choices, masks] = ["batches", "lengths", "masks"].map((name) => random.split(name));
  const now = {
    arm: 0,
    episodeReturn: 0,
    action: [0],
    remaining: 0,
    starts: [] as HoldStart[],
    lengthCounts: new Array<number>(maxLength).fill(0),
    armCounts: lambdas.map(() => 0),
  };

  const drawMask = (size: number): Float32Array =>
    new Float32Array(size).map(() => Number(masks.bernoulli(MASK_PROBABILITY)));
  const headParameters = (): NdArray => heads.state.extension.parameters;

  function pullSharedIntoHeads(): void {
    if (shared === undefined) return;
    heads.state = {
      extension: { ...heads.state.extension, parameters: withLeading(headParameters(), shared.get(), shared.size) },
    };
  }

  function learnLengths(): Diagnostics {
    const rows = settings.extensionBatchSize;
    const { mask: stored, ...holds } = holdBuffer.sample(batches, rows);
    const mask = settings.masks === "per-update" ? ndarray(drawMask(rows * headCount), [rows, headCount]) : stored;
    const diagnostics = updateHeads(settings.masks === "off" ? holds : { ...holds, mask }, actions.bootstrapWeights());
    shared?.set(withLeading(shared.get(), headParameters(), shared.size));
    return diagnostics;
  }

  /** Eq. (5). Rows that are missing from a full batch are filled with ones that weigh nothing. */
  function learnFromHolds(clock: Clock): Diagnostics {
    const { batchSize } = settings;
    const drawn = Int32Array.from({ length: N_STEP_OVERDRAW * batchSize }, () => batches.integer(holdBuffer.size));
    const candidates = holdBuffer.gather(drawn);
    const chosen = lengthsOf(headParameters(), candidates.observation, candidates.action, lambdas[now.arm]);
    const kept = followingPolicy(candidates.length.data, chosen, batchSize);
    if (kept.length === 0) return {};
    const rows = Int32Array.from({ length: batchSize }, (_, row) => drawn[kept[row] ?? 0]);
    const { observation, action, reward, discount, nextObservation } = holdBuffer.gather(rows);
    const weight = ndarray(new Float32Array(batchSize).fill(batchSize / kept.length, 0, kept.length));
    return actions.update({ observation, action, reward, discount, nextObservation, weight }, clock);
  }

  function learnActions(clock: Clock): Diagnostics {
    const diagnostics = settings.nStep
      ? learnFromHolds(clock)
      : actions.update(stepBuffer.sample(batches, settings.batchSize), clock);
    pullSharedIntoHeads();
    return diagnostics;
  }

  function store({ observation, action, reward, nextObservation, terminated }: Experience): void {
    const discount = terminated ? 0 : settings.discount;
    if (!settings.nStep) stepBuffer.add({ observation, action, reward, discount, nextObservation });
    now.starts = extendHold(now.starts, observation, reward, discount);
    for (const start of now.starts) {
      const mask = settings.masks === "stored" ? drawMask(headCount) : [];
      holdBuffer.add({
        observation: start.observation,
        action,
        length: start.length,
        reward: start.reward,
        discount: start.discount,
        nextObservation,
        mask,
      });
    }
  }

  function endEpisode(): void {
    bandit.record(now.arm, now.episodeReturn);
    now.armCounts[now.arm]++;
    Object.assign(now, { arm: bandit.choose(choices), episodeReturn: 0, remaining: 0 });
  }

  pullSharedIntoHeads();
  return {
    ...together({ actions, heads, stepBuffer, holdBuffer, bandit, batches, choices, masks, now: plain(now) }),
    act(observation, clock) {
      if (now.remaining > 0) return now.action;
      now.action = Array.from(actions.explore(observation, clock));
      now.remaining = choices.bernoulli(base.lengthEpsilon(clock))
        ? 1 + choices.integer(maxLength)
        : lengthsOf(headParameters(), asBatch(env, observation), asRow(now.action), lambdas[now.arm])[0];
      now.starts = [];
      now.lengthCounts[now.remaining - 1]++;
      return now.action;
    },
    observe(experience, clock) {
      store(experience);
      now.remaining--;
      now.episodeReturn += experience.reward;
      if (isTimeToUpdate(settings, experience, clock)) {
        recorder.update(
          base.headsFirst
            ? { ...learnLengths(), ...learnActions(clock) }
            : { ...learnActions(clock), ...learnLengths() },
        );
      }
      if (experience.ended) endEpisode();
    },
    weights: () => ({ ...actions.weights(), extension: headParameters(), lambda: ndarray([lambdas[now.arm]]) }),
    samples: () => ({ holdLengths: now.lengthCounts, ...(lambdas.length > 1 && { lambdaEpisodes: now.armCounts }) }),
  };
}

/** Holds each action of `actionPolicies` for the length that the heads choose, with the λ that training last used. */
export function extensionPolicies(network: ExtensionNetwork, env: EnvSpec, actionPolicies: PolicyMaker): PolicyMaker {
  const lengthsOf = lengthChooser(network);
  return holdingPolicies(actionPolicies, (action, observation, weights) => {
    const [length] = lengthsOf(weights.extension, asBatch(env, observation), asRow(action), weights.lambda.data[0]);
    return { action, length };
  });
}
