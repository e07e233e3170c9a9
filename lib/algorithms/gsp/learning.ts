// What GSP and its baselines share: the settings of their Double DQN, and the record of its reward rate and values.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { layoutOf } from "../../envs/pinball/layouts";
import { compose, type Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { stackRows } from "../../tensor/rows";
import { DQN_SETTINGS, valueNetwork } from "../dqn";
import type { OnlineAgent } from "../loops/online";
import type { Parent, Parents, TrainingContext } from "../method";
import { requiredParent } from "../parents";
import { count, optionalReals, optionalWholeNumbers, positive, type ValuesOf, withDefaults } from "../settings";
import { discreteCount, vectorSize } from "../spaces";
import { restingBalls } from "./measure";

/** Appendix F, for the simple table. */
export const LEARNER_SETTINGS = {
  ...withDefaults(DQN_SETTINGS, {
    ...{ hidden: [128, 128, 64, 64], initialiser: "glorot", loss: "mse", discount: 0.95, targetRate: 0.8 },
    ...{ batchSize: 16, bufferSize: 1_000_000, learningStarts: 1000, epsilonStart: 0.1, epsilonEnd: 0.1 },
    ...{ evaluateEvery: null, evaluationEpisodes: 1 },
  }),
  rounds: count(4, "Updates after each step", 1, 1000),
  valueScale: positive(
    1,
    "Multiplies the outputs of Q. With the next two, it lets a small network learn in few updates",
  ),
  inputShift: optionalReals("Is subtracted from each observation, entry by entry"),
  inputScale: optionalReals("Then multiplies it, entry by entry"),
  mapSteps: optionalWholeNumbers("On PinBall, the steps after which to keep a map of the values, for a figure"),
};
export type LearnerSettings = ValuesOf<typeof LEARNER_SETTINGS>;

export function scaledValues(settings: LearnerSettings, env: EnvSpec, outputs: number = discreteCount(env)): Network {
  const { valueScale, inputShift, inputScale } = settings;
  if ([inputShift, inputScale].some(({ length }) => length > 0 && length !== vectorSize(env))) {
    throw new InputError(
      `inputShift and inputScale need a number for each of the ${vectorSize(env)} entries of an observation.`,
    );
  }
  return compose({ body: valueNetwork(settings, env, outputs) }, (parts, states: tf.Tensor) => {
    const shifted = inputShift.length > 0 ? tf.sub(states, [...inputShift]) : states;
    return tf.mul(parts.body(inputScale.length > 0 ? tf.mul(shifted, [...inputScale]) : shifted), valueScale);
  });
}

export const MODEL_PARENT = { models: "The subgoal models, from gsp-models" };

export function modelParent(parents: Parents, { discount }: LearnerSettings, env: EnvSpec): Parent {
  return requiredParent(parents, "models", env, { methods: ["gsp-models"], settings: { discount } });
}

const CURVE_POINTS = 40;

/** Adds the curve `rewardRate`, the reward for each step of training, and the value maps. */
export function recording(
  agent: OnlineAgent,
  { settings, recorder }: TrainingContext<LearnerSettings>,
  env: EnvSpec,
  q: Network,
): OnlineAgent {
  const [layout, now] = [layoutOf(env.id), { reward: 0, steps: 0, maps: [] as number[] }];
  const valuesAt = jit((values: tf.Tensor, states: tf.Tensor) => tf.max(q.apply(values, states), -1));
  const pointOf = (step: number): number => Math.floor((CURVE_POINTS * step) / settings.steps);
  return {
    ...agent,
    ...together({ agent, now: plain(now) }),
    observe(experience, clock) {
      agent.observe(experience, clock);
      [now.reward, now.steps] = [now.reward + experience.reward, now.steps + 1];
      if (pointOf(clock.step) > pointOf(clock.step - 1)) {
        recorder.curve("rewardRate", clock.step, now.reward / now.steps);
        [now.reward, now.steps] = [0, 0];
      }
      if (layout && settings.mapSteps.includes(clock.step)) {
        now.maps = [
          ...now.maps,
          ...toDecimals(valuesAt(agent.weights().values, stackRows(restingBalls(layout))).data, 0),
        ];
      }
    },
    samples: () => ({ ...agent.samples?.(), ...(now.maps.length > 0 && { valueMaps: now.maps }) }),
  };
}
