// Temporally abstract actor-critic: Yu, Xu and Zhang (2021). The actor proposes an action, and a switch chooses between
// that and the previous one.
import * as tf from "@tensorflow/tfjs";
import type { Updated } from "../../nn/learner";
import { stopGradient } from "../../tensor/autodiff";
import type { Traced } from "../../tensor/tree";
import { valueLoss } from "../critics";
import type { Weights } from "../method";
import { lesserValue, type SacNetworks, type SacState, sacStep, sampleAction } from "../sac";
import { choice, flag, type ValuesOf } from "../settings";
import { actionEntropyTarget, BACKBONE_SETTINGS, CHOICE_SETTINGS, choiceEntropyTarget } from "./backbone";
import { firstSteps, ofNextStep, tracedReturns, type WindowDraws, type Windows } from "./windows";

export const TAAC_SETTINGS = {
  ...BACKBONE_SETTINGS,
  ...CHOICE_SETTINGS,
  backup: choice(
    ["compare-through", "uncorrected"],
    "compare-through",
    "Stop at the first switch, or take all N steps",
  ),
  bootstrap: choice(
    ["sampled", "released"],
    "sampled",
    "Value the drawn action, as Eq. (4), or average over the switch",
  ),
  positions: choice(["first", "all"], "all", "The steps of each window that are trained on"),
  favoursSwitching: flag(false, "Never repeat with a chance above a half, as the paper does for locomotion"),
};
export type TaacSettings = ValuesOf<typeof TAAC_SETTINGS>;

/** The actor's α″ and the switch's α′. */
export function temperaturesOf(logTemperature: tf.Tensor): Record<"acting" | "choosing", tf.Tensor> {
  const [acting, choosing] = tf.unstack(tf.exp(logTemperature));
  return { acting, choosing: tf.maximum(choosing, 1e-10) };
}

/** All that a policy needs whose discrete choice is a softmax of the critics' values. */
export function choosingWeights({ actor, critics, logTemperature }: SacState): Weights {
  return { actor: actor.parameters, critics: critics.parameters, logTemperature: logTemperature.parameters };
}

/** The logit of β₁, Eq. (13): the switch is a softmax over two values, and needs no network. */
export function switchLogit(
  { favoursSwitching }: Pick<TaacSettings, "favoursSwitching">,
  proposed: tf.Tensor,
  repeated: tf.Tensor,
  temperature: tf.Tensor | number,
): tf.Tensor {
  const gain = tf.sub(proposed, repeated);
  return tf.div(favoursSwitching ? tf.relu(gain) : gain, temperature);
}

/** The entropy of a coin with this logit. */
export function coinEntropy(logit: tf.Tensor): tf.Tensor {
  const against = tf.neg(tf.abs(logit));
  return tf.sub(tf.softplus(against), tf.mul(against, tf.sigmoid(against)));
}

/** Eq. (4) for each step of the windows. The target has no entropy bonus. */
export function compareThrough(
  settings: TaacSettings,
  networks: SacNetworks,
  state: Traced<SacState>,
  windows: Windows,
  { noise, coin }: Omit<WindowDraws, "own">,
): tf.Tensor {
  // At each next state, a⁻ is the stored action, whatever today's policy would have played.
  const { nextObservation: at, action: previous } = windows;
  const proposal = sampleAction(networks, state.actor.parameters, tf.concat([at, previous], 1), noise).action;
  const valuesOf = (critics: tf.Tensor): tf.Tensor[] =>
    tf.split(lesserValue(networks.critics, critics, tf.concat([at, at]), tf.concat([proposal, previous])), 2);
  const [proposed, repeated] = valuesOf(state.critics.parameters);
  const { choosing } = temperaturesOf(state.logTemperature.parameters);
  const chance = tf.sigmoid(switchLogit(settings, proposed, repeated, choosing));
  const switches = tf.cast(tf.less(coin, chance), "float32");

  const between = (old: tf.Tensor, fresh: tf.Tensor, share: tf.Tensor): tf.Tensor =>
    tf.add(old, tf.mul(share, tf.sub(fresh, old)));
  const averaged = ([fresh, old]: tf.Tensor[]): tf.Tensor => between(old, fresh, chance);
  const value =
    settings.bootstrap === "sampled"
      ? lesserValue(networks.critics, state.targetCritics, at, between(previous, proposal, tf.expandDims(switches, 1)))
      : averaged(valuesOf(state.targetCritics));
  // Where the stored step and today's policy both repeat, they play the same action, so the next reward can be trusted.
  const bothRepeat = tf.mul(tf.sub(1, switches), tf.sub(1, ofNextStep(windows.switched, settings.reach)));
  const trace = settings.backup === "compare-through" ? bothRepeat : tf.onesLike(value);
  return tracedReturns(windows, { value, trace, stored: value }, settings.reach);
}

/** Eq. (7): SAC's objective, with each value weighted by the chance that the proposal is played. */
export function taacActorLoss(
  settings: Pick<TaacSettings, "favoursSwitching">,
  proposal: Readonly<Record<"value" | "logDensity", tf.Tensor>>,
  repeated: tf.Tensor,
  { acting, choosing }: ReturnType<typeof temperaturesOf>,
): Record<"loss" | "entropy", tf.Tensor> {
  const logit = stopGradient(switchLogit(settings, proposal.value, repeated, choosing));
  return {
    loss: tf.mean(tf.sub(tf.mul(acting, proposal.logDensity), tf.mul(tf.sigmoid(logit), proposal.value))),
    entropy: tf.stack([tf.neg(tf.mean(proposal.logDensity)), tf.mean(coinEntropy(logit))]),
  };
}

export function taacUpdate(
  settings: TaacSettings,
  networks: SacNetworks,
  state: Traced<SacState>,
  windows: Windows,
  draws: WindowDraws,
): Updated<SacState> {
  const returns = compareThrough(settings, networks, state, windows, draws);
  const [steps, target] =
    settings.positions === "all"
      ? [windows, returns]
      : [firstSteps(windows, settings.reach), tf.split(returns, settings.reach)[0]];
  const { observation, previous } = steps;
  return sacStep(settings, state, {
    critic: (critics) => valueLoss("mse", networks.critics.apply(critics, steps), target, steps.live),
    actor(actor, critics) {
      const { action, logDensity } = sampleAction(networks, actor, tf.concat([observation, previous], 1), draws.own);
      const [value, repeated] = [action, previous].map((each) =>
        lesserValue(networks.critics, critics, observation, each),
      );
      return taacActorLoss(settings, { value, logDensity }, repeated, temperaturesOf(state.logTemperature.parameters));
    },
    // Eq. (8)
    targetEntropy: [
      actionEntropyTarget(previous.shape[1] as number, settings.actionShare),
      choiceEntropyTarget(2, settings.choiceShare),
    ],
  });
}
