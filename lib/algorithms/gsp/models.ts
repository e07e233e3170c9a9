// The local models r_γ and Γ of every subgoal (Section 3.2 and Appendix C), as one ensemble.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { minimise, type Trainable } from "../../nn/adam";
import { fanInNormal } from "../../nn/initialisers";
import type { Updated } from "../../nn/learner";
import { pick } from "../../nn/losses";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { polyak } from "../../nn/target";
import { clamp, range } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import type { NdArray, NdData } from "../../tensor/ndarray";
import { rowOf, stackRows } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { ONLINE_SETTINGS } from "../loops/online";
import type { Parent } from "../method";
import {
  batchSize,
  choice,
  count,
  discountBelowOne,
  fraction,
  positive,
  real,
  type ValuesOf,
  widths,
  withDefaults,
} from "../settings";
import { discreteCount, vectorSize } from "../spaces";
import type { Options } from "./planning";
import { SUBGOAL_SETTINGS, type Subgoals, subgoalsOf } from "./subgoals";

/** Appendix F, for the simple table. */
export const MODEL_SETTINGS = {
  ...withDefaults(ONLINE_SETTINGS, { steps: 300_000, evaluateEvery: null, evaluationEpisodes: 1 }),
  ...SUBGOAL_SETTINGS,
  discount: discountBelowOne(0.95),
  leastReward: real(-5, "r_min: an option that leaves its range is valued as if it earned this for ever"),
  greedyFor: choice(
    ["discount", "reward"],
    "discount",
    "What an option maximises: Γ, as released for the simple table, or r_γ, as printed",
  ),
  hidden: widths([128, 128, 128, 128, 64, 64], "Hidden layers of each subgoal's two networks"),
  batchSize: batchSize(16, "Records in each update, for each subgoal"),
  bufferSize: count(1_000_000, "Records that each subgoal's buffer keeps"),
  learningStarts: count(25_000, "Steps before the first update", 0),
  updateEvery: count(1, "Steps between updates"),
  learningRate: positive(1e-3, "Adam's rate"),
  targetRate: fraction(0.1, "Polyak rate of the target networks"),
};
export type ModelSettings = ValuesOf<typeof MODEL_SETTINGS>;

/** States [G, B, S] → r_γ and Γ, each [G, B, actions]. */
export type LocalModels = Network<tf.Tensor, Record<"reward" | "discount", tf.Tensor>>;

export function localModels(settings: ModelSettings, env: EnvSpec): LocalModels {
  const [{ hidden, discount }, { centres, initiationRadius }] = [settings, subgoalsOf(settings, env)];
  const sizes = { inputs: vectorSize(env), hidden, outputs: discreteCount(env), ensemble: 2 * centres.length };
  const body = mlp({ ...sizes, initialiser: fanInNormal(Math.SQRT2), outputInitialiser: fanInNormal(0.1) });
  // Each model measures places from its own subgoal, so that a small network can resolve so small a target.
  const origins = centres.map((centre) => [range(sizes.inputs).map((axis) => centre[axis] ?? 0)]);
  const zoom = range(sizes.inputs).map((axis) => (axis < centres[0].length ? 4 / initiationRadius : 1));
  return compose({ body }, (parts, states: tf.Tensor) => {
    const seen = tf.mul(tf.sub(states, origins), zoom);
    const [perStep, left] = tf.split(parts.body(tf.concat([seen, seen])), 2);
    // The first networks give a reward for each step, which keeps their outputs near 1.
    return { reward: tf.div(perStep, 1 - discount), discount: left };
  });
}

export type ModelState = { readonly online: Trainable; readonly target: NdArray };

/** All [G, B, …]. `arrived` is m(s′, g), and `strayed` is 1 if s′ is out of range. */
export type LocalSteps = Readonly<
  Record<"observation" | "action" | "reward" | "discount" | "nextObservation" | "arrived" | "strayed", tf.Tensor>
>;

/** Algorithms 4 and 6: both models follow the same option, which ends on arriving or straying. */
export function localTargets(
  settings: Pick<ModelSettings, "discount" | "leastReward">,
  steps: Pick<LocalSteps, "reward" | "discount" | "arrived" | "strayed">,
  next: Readonly<Record<"reward" | "discount", tf.Tensor>>,
): Record<"reward" | "discount", tf.Tensor> {
  const goesOn = tf.mul(steps.discount, tf.sub(1, tf.add(steps.arrived, steps.strayed)));
  const lost = tf.mul(steps.strayed, tf.mul(steps.discount, settings.leastReward / (1 - settings.discount)));
  return {
    reward: tf.add(tf.add(steps.reward, lost), tf.mul(goesOn, next.reward)),
    discount: tf.add(tf.mul(steps.discount, steps.arrived), tf.mul(goesOn, next.discount)),
  };
}

export function modelUpdate(
  settings: ModelSettings,
  models: LocalModels,
  state: Traced<ModelState>,
  steps: LocalSteps,
): Updated<ModelState> {
  const option = tf.argMax(models.apply(state.online.parameters, steps.nextObservation)[settings.greedyFor], -1);
  const frozen = models.apply(state.target, steps.nextObservation);
  const target = localTargets(settings, steps, {
    reward: pick(frozen.reward, option),
    discount: pick(frozen.discount, option),
  });
  const { next, rewardLoss, discountLoss } = minimise(state.online, settings, (parameters) => {
    const own = models.apply(parameters, steps.observation);
    const [ofReward, ofDiscount] = (["reward", "discount"] as const).map((name) =>
      tf.mean(tf.squaredDifference(pick(own[name], steps.action), target[name])),
    );
    return { loss: tf.add(ofReward, ofDiscount), rewardLoss: ofReward, discountLoss: ofDiscount };
  });
  return {
    state: { online: next, target: polyak(state.target, next.parameters, settings.targetRate) },
    diagnostics: { rewardLoss, discountLoss },
  };
}

/** For states [G, B, S]: each option's action, r_γ and Γ, all [G, B]. */
export type ModelQuery = (
  parameters: NdArray,
  states: NdArray<NdData>,
) => Record<"action" | "reward" | "discount", NdArray>;

export function compiledQuery(settings: ModelSettings, env: EnvSpec): ModelQuery {
  const models = localModels(settings, env);
  return jit((parameters: tf.Tensor, states: tf.Tensor) => {
    const { reward, discount } = models.apply(parameters, states);
    const action = tf.argMax(settings.greedyFor === "reward" ? reward : discount, -1);
    return { action, reward: pick(reward, action), discount: tf.clipByValue(pick(discount, action), 0, 1) };
  });
}

export interface FrozenModels {
  readonly subgoals: Subgoals;
  optionsAt(state: ArrayLike<number>): Options & { readonly action: ArrayLike<number> };
}

export function frozenModels(settings: ModelSettings, env: EnvSpec, parameters: () => NdArray): FrozenModels {
  const subgoals = subgoalsOf(settings, env);
  const [all, query] = [range(subgoals.centres.length), compiledQuery(settings, env)];
  return {
    subgoals,
    optionsAt(state) {
      const { action, reward, discount } = query(parameters(), {
        data: stackRows(all.map(() => state)).data,
        shape: [all.length, 1, state.length],
      });
      // Γ = 1 would let a bonus be collected around a loop without end.
      const capped = discount.data.map((left) => clamp(left, 0, settings.discount));
      return {
        action: action.data,
        reward: reward.data,
        discount: capped,
        inRange: all.map((subgoal) => Number(subgoals.canAim(state, subgoal))),
      };
    },
  };
}

/** What a finished run of `gsp-models` gives a planner. */
export function openModels({
  settings,
  env,
  weights,
}: Parent): FrozenModels & { readonly between: readonly Options[] } {
  const models = frozenModels(settings as ModelSettings, env, () => weights.models);
  const between = models.subgoals.centres.map((_, from) => ({
    reward: rowOf(weights.rewardBetween, from),
    discount: rowOf(weights.discountBetween, from),
    inRange: rowOf(weights.inRangeBetween, from),
  }));
  return { ...models, between };
}
