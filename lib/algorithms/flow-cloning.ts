// A conditional flow that clones vectors, such as actions (Lipman et al., 2023; Park et al., 2025).
import * as tf from "@tensorflow/tfjs";
import { eulerFlow, straightPath } from "../nn/flow";
import { compose, type Network } from "../nn/network";
import type { Time } from "../nn/ode";
import { timeColumn } from "../nn/time-features";
import type { Random } from "../tensor/random";
import type { Host } from "../tensor/tree";
import { flowActor } from "./diffusion/actors";
import type { LayerSettings } from "./layers";
import { count, type ValuesOf } from "./settings";

export const FLOW_SETTINGS = { flowSteps: count(10, "Euler steps from noise to a sample", 1, 1000) };
export type FlowSettings = LayerSettings & ValuesOf<typeof FLOW_SETTINGS>;

/** Uniform [B], and standard normal [B, size]. */
export type CloningDraws = Readonly<Record<"time" | "noise", tf.Tensor>>;

export function drawForCloning(random: Random, rows: number, size: number): Host<CloningDraws> {
  return { time: random.uniforms([rows]), noise: random.normals([rows, size]) };
}

/** The flow under one batch of conditions. */
export interface ConditionedFlow {
  sample(noise: tf.Tensor): tf.Tensor;
  /** The mean squared error of its velocity on straight paths to `data`. */
  loss(data: tf.Tensor, draws: CloningDraws): tf.Tensor;
}

/** @param clips keeps samples within ±1, as actions are */
export function conditionalFlow(
  settings: FlowSettings,
  conditionSize: number,
  size: number,
  clips: boolean = true,
): Network<tf.Tensor, ConditionedFlow> {
  const layers = { ...settings, initialiser: "glorot", scaleActions: clips } as const;
  const { network } = flowActor(layers, { observationSize: conditionSize, actionSize: size });
  return compose({ network }, (parts, observation: tf.Tensor): ConditionedFlow => {
    const velocity = (action: tf.Tensor, time: Time): tf.Tensor => parts.network({ observation, action, time });
    return {
      sample(noise) {
        const end = eulerFlow(velocity, noise, settings.flowSteps);
        return clips ? tf.clipByValue(end, -1, 1) : end;
      },
      loss(data, { time, noise }) {
        const path = straightPath(noise, data, timeColumn(time));
        return tf.mean(tf.squaredDifference(velocity(path.position, time), path.velocity));
      },
    };
  });
}
