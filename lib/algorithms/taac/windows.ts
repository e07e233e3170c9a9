// The agent of the methods whose targets look along N stored steps.
import * as tf from "@tensorflow/tfjs";
import { ReplayBuffer } from "../../datasets/replay";
import type { Action, EnvSpec, Observation } from "../../envs/env";
import { Learner, type Updated } from "../../nn/learner";
import { plain, together } from "../../support/resumable";
import { ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import { isTimeToUpdate, type TransitionField, transitionFields } from "../loops/off-policy";
import type { OnlineAgent } from "../loops/online";
import type { TrainingContext, Weights } from "../method";
import type { SacState } from "../sac";
import { continuousSize } from "../spaces";
import { type BackboneSettings, rewardNormaliser } from "./backbone";

export interface Choice {
  /** The proposal â before its tanh. */
  readonly raw: Action;
  /** b: play the proposal, and not the previous action. */
  readonly switched: boolean;
  /** log μ of both, where a target needs it. */
  readonly logDensity: number;
}

type WindowField = TransitionField | "previous" | "raw" | "switched" | "logDensity" | "live";

/**
 * B windows of N steps, as N · B rows: all first steps, then all second ones. `previous` is a⁻. Past the end of its
 * episode, or of what is stored so far, a window repeats its last step with `live` at 0.
 */
export type Windows = Readonly<Record<WindowField, tf.Tensor>>;

/** `noise` [N · B, A] is normal and `coin` [N · B] uniform, for what follows each step; `own` is for the actor's loss. */
export type WindowDraws = Readonly<Record<"noise" | "coin" | "own", tf.Tensor>>;

/** Without a source of noise it takes the mode of both stages, and repeats on a tie (Appendix C). */
export type Chooser = (weights: Weights, observation: Observation, previous: Action, noise?: Random) => Choice;

export interface WindowMethod {
  readonly state: SacState;
  readonly choose: Chooser;
  warmUp(random: Random): Choice;
  update(state: Traced<SacState>, windows: Windows, draws: WindowDraws): Updated<SacState>;
  /** If it acts on more than the actor and the critics. */
  readonly weightsOf?: (state: SacState) => Weights;
  /** The actor's loss covers every step of a window, and not only the first. */
  readonly trainsEveryStep?: boolean;
}

export function sampleWindowRows(
  buffer: Pick<ReplayBuffer<"ended">, "size" | "capacity" | "newest" | "at">,
  random: Random,
  count: number,
  length: number,
): { rows: Int32Array; live: Float32Array } {
  const [rows, live] = [new Int32Array(count * length), new Float32Array(count * length)];
  for (let at = 0; at < rows.length; at++) {
    const before = rows[at - count];
    const goesOn = at < count || (before !== buffer.newest && buffer.at("ended", before) === 0);
    rows[at] = at < count ? random.integer(buffer.size) : goesOn ? (before + 1) % buffer.capacity : before;
    live[at] = Number(goesOn);
  }
  return { rows, live };
}

export function windowAgent(
  { settings, random, recorder }: TrainingContext<BackboneSettings>,
  env: EnvSpec,
  method: WindowMethod,
): OnlineAgent {
  const size = continuousSize(env);
  const [vector, number] = [{ shape: [size] }, { shape: [] }];
  const buffer = new ReplayBuffer(
    {
      ...transitionFields(env, size),
      previous: vector,
      raw: vector,
      switched: number,
      logDensity: number,
      ended: number,
    },
    settings.bufferSize,
  );
  const [batches, rewards] = [random.split("batches"), rewardNormaliser(settings.rewardClip)];
  const [learner, exploration, noise] = [new Learner(method.state), random.split("exploration"), random.split("noise")];
  const [update, count] = [learner.compile(method.update), settings.batchSize * settings.reach];
  const weights = (): Weights =>
    method.weightsOf?.(learner.state) ?? {
      actor: learner.state.actor.parameters,
      critics: learner.state.critics.parameters,
    };
  const rest = new Array<number>(size).fill(0);
  const now = { previous: rest, raw: rest, switched: 0, logDensity: 0 };

  return {
    ...together({ learner, exploration, noise, buffer, batches, rewards, now: plain(now) }),
    act(observation, clock) {
      const { raw, switched, logDensity } =
        clock.step < settings.learningStarts
          ? method.warmUp(exploration)
          : method.choose(weights(), observation, now.previous, exploration);
      Object.assign(now, { raw: Array.from(raw), switched: Number(switched), logDensity });
      return switched ? now.raw.map(Math.tanh) : now.previous;
    },
    observe(experience, clock) {
      const { terminated, ended, ...step } = experience;
      buffer.add({ ...step, ...now, discount: terminated ? 0 : settings.discount, ended: Number(ended) });
      now.previous = ended ? rest : Array.from(step.action);
      for (let round = 0; round < settings.rounds && isTimeToUpdate(settings, experience, clock); round++) {
        const { rows, live } = sampleWindowRows(buffer, batches, settings.batchSize, settings.reach);
        const { ended: _, ...steps } = buffer.gather(rows);
        const draws = {
          ...{ noise: noise.normals([count, size]), coin: noise.uniforms([count]) },
          own: noise.normals([method.trainsEveryStep ? count : settings.batchSize, size]),
        };
        recorder.update(update({ ...steps, reward: rewards.normalise(steps.reward), live: ndarray(live) }, draws));
      }
    },
    weights,
  };
}

/** A uniform action, before its tanh. */
export const uniformRaw = (random: Random, size: number): Action =>
  random.uniforms([size], -1, 1).data.map((action) => Math.atanh(0.999999 * action));

/** Each step's row holds the following step's value, and the last step's holds 0. */
export function ofNextStep(values: tf.Tensor, length: number): tf.Tensor {
  const [, ...later] = tf.split(values, length);
  return tf.concat([...later, tf.zeros([values.shape[0] / length])]);
}

export function firstSteps(windows: Windows, length: number): Windows {
  return Object.fromEntries(
    Object.entries(windows).map(([name, rows]) => [name, tf.split(rows, length)[0]]),
  ) as Windows;
}

/**
 * G = r + γ (V′ + c (G′ − Q′)) for each step, from the last one back (Appendix L.1). All are [N · B].
 * @param next what follows each step: its value V′, its trace c, and the value Q′ of the action that was stored there
 */
export function tracedReturns(
  { reward, discount, live }: Pick<Windows, "reward" | "discount" | "live">,
  next: Readonly<Record<"value" | "trace" | "stored", tf.Tensor>>,
  length: number,
): tf.Tensor {
  const trace = tf.mul(next.trace, ofNextStep(live, length));
  const [offsets, slopes] = [
    tf.add(reward, tf.mul(discount, tf.sub(next.value, tf.mul(trace, next.stored)))),
    tf.mul(discount, trace),
  ].map((rows) => tf.split(rows, length));
  const returns = [offsets[length - 1]];
  for (let step = length - 2; step >= 0; step--)
    returns.unshift(tf.add(offsets[step], tf.mul(slopes[step], returns[0])));
  return tf.concat(returns);
}
