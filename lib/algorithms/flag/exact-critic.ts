// FLAG's actor against a critic that is known exactly, which leaves only the question of how it samples.
import * as tf from "@tensorflow/tfjs";
import { BOWL_SIZES, bowlCentre } from "../../envs/bandits";
import { ACTION_COST, GRID_EDGE, GRID_SIDE, GRID_STEP, multiGoalValues } from "../../envs/multi-goal";
import { InputError } from "../../support/errors";
import { range, toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { repeatRows, stackRows } from "../../tensor/rows";
import { overSets } from "../guided/sets";
import { studyMethod } from "../loops/study";
import type { Method } from "../method";
import { batchSize, count, positive, real, type ValuesOf, withDefaults } from "../settings";
import { FLAG_ACTOR_SETTINGS, flagActor } from "./actor";
import { logDensities, randomSigns } from "./guidance";

export const PROBE_STATES = [
  [0, 0],
  [3, 3],
] as const;

/** Q [B] of the multi-goal task, with W interpolated between the points of its grid. */
export function multiGoalQ(observation: tf.Tensor, action: tf.Tensor): tf.Tensor {
  const table = tf.tensor1d(Float32Array.from(multiGoalValues().onArrival));
  const place = tf.clipByValue(tf.div(tf.add(tf.add(observation, action), GRID_EDGE), GRID_STEP), 0, GRID_SIDE - 1.001);
  const [[column, row], [across, down]] = [tf.floor(place), tf.sub(place, tf.floor(place))].map((both) =>
    tf.unstack(both, 1),
  );
  const at = (offset: number): tf.Tensor =>
    tf.gather(table, tf.cast(tf.add(tf.add(column, tf.mul(row, GRID_SIDE)), offset), "int32"));
  const between = (from: tf.Tensor, to: tf.Tensor, share: tf.Tensor): tf.Tensor =>
    tf.add(from, tf.mul(tf.sub(to, from), share));
  const onArrival = between(between(at(0), at(1), across), between(at(GRID_SIDE), at(GRID_SIDE + 1), across), down);
  return tf.sub(onArrival, tf.mul(tf.sum(tf.square(action), 1), ACTION_COST));
}

function knownCritic(task: string): { states: readonly (readonly number[])[]; size: number; value: typeof multiGoalQ } {
  if (task === "multi-goal") return { states: PROBE_STATES, size: 2, value: multiGoalQ };
  const size = BOWL_SIZES.find((known) => task === `bowl-${known}`);
  if (size)
    return {
      states: [[0]],
      size,
      value: (_, action) => tf.neg(tf.sum(tf.squaredDifference(action, tf.tensor1d(bowlCentre(size))), 1)),
    };
  throw new InputError(`An exact critic exists for multi-goal and the bowl tasks, and not for ${task}. Use flag.`);
}

const EXACT_SETTINGS = {
  steps: count(1000, "E-steps"),
  batchSize: batchSize(64),
  ...withDefaults(FLAG_ACTOR_SETTINGS, {
    hidden: [64, 64],
    timeFrequencies: 0,
    solver: "euler",
    flowSteps: 4,
    learningRate: 1e-3,
    weightDecay: 0,
    guidanceSize: 0,
  }),
  temperature: positive(0.02, "α"),
  logSpread: real(-2, "log σ"),
  replays: count(2, "Steps on old labels after each E-step, once the guidance buffer is full", 0, 1000),
  keepSamples: count(0, "Actions at each state to keep, for a figure", 0, 10_000),
};

const [MEASURED, CURVE_POINTS, PROBES] = [512, 20, 64];

/** `regret` is the mean of −Q, relative to the first policy's: on a bowl, from 1 down to 0. */
export const exactFlag: Method = studyMethod<ValuesOf<typeof EXACT_SETTINGS>>({
  id: "flag-exact",
  title: "FLAG with an exact critic",
  learnsFrom: "model",
  settings: EXACT_SETTINGS,
  rehearsal: (settings) => ({ ...settings, guidanceSize: Math.min(settings.guidanceSize, settings.batchSize) }),
  begin({ settings, task, random, recorder }) {
    const [{ states, size, value }, spread] = [knownCritic(task), Math.exp(settings.logSpread)];
    const actor = flagActor(
      settings,
      [states[0].length, size],
      (_, at) => (sets) => tf.div(overSets(at, sets, value), settings.temperature),
      random.split("actor"),
    );
    const batch = stackRows(range(settings.batchSize).map((row) => states[row % states.length]));
    const draw = jit((parameters: tf.Tensor, observation: tf.Tensor, latent: tf.Tensor) => {
      const actions = tf.tanh(actor.network.apply(parameters, null).anchor(observation, latent));
      return { actions, cost: tf.neg(tf.mean(value(observation, actions))) };
    });
    const anchors = (each: number): ReturnType<typeof draw> =>
      draw(
        actor.parameters(),
        repeatRows(stackRows(states), each),
        random.split("evaluation").normals([each * states.length, size]),
      );
    const [firstCost, now] = [anchors(MEASURED).cost.data[0], { regrets: [] as number[] }];
    const regret = (): number => anchors(MEASURED).cost.data[0] / firstCost;

    // The variance over probes of log π̃(u) − log π̃(μ), at fixed u and μ.
    const probeNoise = jit(
      (parameters: tf.Tensor, observation: tf.Tensor, latent: tf.Tensor, noise: tf.Tensor, signs: tf.Tensor) => {
        const guide = { policy: actor.network.apply(parameters, null), observation };
        const anchor = tf.tile(overSets(observation, latent, guide.policy.anchor), [1, PROBES, 1]);
        const [own, other] = tf.split(signs, 2, 2);
        const density = (points: tf.Tensor, probes: tf.Tensor): tf.Tensor =>
          logDensities({ probes: "shared" }, guide, points, probes);
        const moved = density(tf.add(anchor, tf.mul(noise, spread)), own);
        const varianceWith = (probes: tf.Tensor): tf.Tensor =>
          tf.mean(tf.moments(tf.sub(moved, density(anchor, probes)), 1).variance);
        return { shared: varianceWith(own), independent: varianceWith(other) };
      },
    );

    return {
      ...together({ actor, now: plain(now) }),
      take(step) {
        const diagnostics = actor.improve(batch, {}, spread, 1);
        for (let replay = 0; replay < settings.replays; replay++) actor.rehearse(1);
        if (
          Math.floor(((step + 1) * CURVE_POINTS) / settings.steps) > Math.floor((step * CURVE_POINTS) / settings.steps)
        ) {
          now.regrets = [...now.regrets, regret()];
          recorder.curve("regret", step + 1, now.regrets[now.regrets.length - 1]);
        }
        return diagnostics;
      },
      outcome() {
        const [stream, shape] = [random.split("probes"), [settings.batchSize, 1, size]];
        const variances = probeNoise(
          actor.parameters(),
          batch,
          stream.normals(shape),
          stream.normals(shape),
          randomSigns(stream, [settings.batchSize, PROBES, 2 * size]),
        );
        return {
          metrics: {
            ...{ regret: regret(), meanRegret: now.regrets.reduce((a, b) => a + b, 0) / now.regrets.length },
            ...{ sharedVariance: variances.shared.data[0], independentVariance: variances.independent.data[0] },
          },
          samples:
            settings.keepSamples > 0
              ? { actions: toDecimals(anchors(settings.keepSamples).actions.data, 2) }
              : undefined,
        };
      },
    };
  },
});
