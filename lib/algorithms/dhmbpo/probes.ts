// What each horizon does for a trained agent: where its states lie, its gradients (Appendix D.2), and how fast new
// critics learn (Section 4.5).
import * as tf from "@tensorflow/tfjs";
import type { Env, Observation } from "../../envs/env";
import { sampleTanhGaussian } from "../../nn/distributions";
import { energyDistance } from "../../support/distances";
import { euclidean, mean, median, range, sum } from "../../support/numbers";
import { gradient } from "../../tensor/autodiff";
import { jit } from "../../tensor/jit";
import { type NdArray, ndarray, type NdData } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, groupMeans, repeatRows, rowsOf } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { episodeLimit } from "../loops/rollout";
import type { Outcome } from "../method";
import { asBatch, toTaskUnits } from "../spaces";
import { expandedActionValue, expandedValue, rollOut } from "./expansion";
import type { RealBuffer } from "./experience";
import { standardState, type Units, type World } from "./model";
import { imagination, type Networks, rolloutNoise, type RolloutNoise } from "./networks";
import type { DhmbpoSettings } from "./settings";
import { trainer } from "./trainer";
import { type AgentState, criticValues } from "./update";

export const PROBED_HORIZONS = [1, 3, 5, 7, 9];
const [REAL_ROLLOUTS, CHECKS] = [4, 10];

export type EpisodeStart = { readonly row: number; readonly seed: number };

export interface Probed {
  readonly settings: DhmbpoSettings;
  readonly networks: Networks;
  readonly state: AgentState;
  readonly world: World;
  readonly real: RealBuffer;
  readonly episodes: readonly EpisodeStart[];
}

export function compiledDraw(
  networks: Networks,
): (actor: NdArray, units: Units, state: NdArray<NdData>, noise: NdArray) => Record<"action" | "logDensity", NdArray> {
  return jit((actor: tf.Tensor, units: Traced<Units>, state: tf.Tensor, noise: tf.Tensor) => {
    const { mean: centre, logStd } = networks.actor.apply(actor, standardState(units, state));
    return sampleTanhGaussian(centre, logStd, noise);
  });
}

type Played = { readonly states: Observation[]; readonly softRewards: number[]; readonly terminated: boolean };

/** Plays the stochastic policy on from an observation, to the end of the episode. */
function player({ networks, state, world }: Probed, env: Env, random: Random): (from: Observation) => Promise<Played> {
  const [draw, temperature] = [compiledDraw(networks), Math.exp(state.logTemperature.parameters.data[0])];
  return async (from) => {
    const [states, softRewards] = [[from], [] as number[]];
    for (;;) {
      const [seen, noise] = [asBatch(env.spec, states[states.length - 1]), random.normals([1, networks.sizes.action])];
      const { action, logDensity } = draw(state.actor.parameters, world.units, seen, noise);
      const { observation, reward, terminated, truncated } = await env.step(toTaskUnits(env.spec.action, action.data));
      softRewards.push(reward - temperature * logDensity.data[0]);
      if (terminated || truncated || states.length >= episodeLimit(env.spec))
        return { states, softRewards, terminated };
      states.push(observation);
    }
  };
}

async function stateDistances(probed: Probed, env: Env, random: Random): Promise<Outcome> {
  const { settings, networks, real, world, state } = probed;
  const [count, play] = [32 * settings.probeSize, player(probed, env, random)];
  const visited: Observation[] = [];
  for (let episode = 0; episode < Math.ceil(settings.probeSize / 3); episode++) {
    visited.push(...(await play((await env.reset(random.uint32())).observation)).states);
  }
  const rollouts = trainer(settings, env.spec, networks, real, random.split("rollouts"));
  rollouts.learner.state = state;
  rollouts.refill(world);
  const { stateMean, stateStd } = world.units;
  const [onPolicy, replay, imagined] = [
    range(count).map(() => visited[random.integer(visited.length)]),
    ...[real.sample(random, count), rollouts.starts(count)].map((batch) => rowsOf(batch.state as NdArray)),
  ].map((states) => states.map((row) => Array.from(row, (x, at) => (x - stateMean.data[at]) / stateStd.data[at])));
  const raw = (states: number[][]): number[] =>
    states
      .slice(0, 300)
      .flatMap((row) => [0, Math.floor(row.length / 2)].map((at) => row[at] * stateStd.data[at] + stateMean.data[at]));
  return {
    metrics: { replayDistance: energyDistance(replay, onPolicy), rolloutDistance: energyDistance(imagined, onPolicy) },
    samples: { policyStates: raw(onPolicy), replayStates: raw(replay), rolloutStates: raw(imagined) },
  };
}

export type GradientStatistics = Record<"shift" | "standardError" | "paperBias", number>;

/** From each state's gradient at one horizon. `paperBias` is the paper's Bias, which is shift² + (B − 1) SEM². */
export function gradientStatistics(
  gradients: readonly ArrayLike<number>[],
  reference: ArrayLike<number>,
): GradientStatistics {
  const [centre, count] = [meanGradient(gradients), gradients.length];
  const squares = (from: ArrayLike<number>): number => sum(gradients.map((each) => euclidean(each, from) ** 2));
  const standardError = Math.sqrt(squares(centre) / (count * (count - 1)));
  return { shift: euclidean(centre, reference), standardError, paperBias: squares(reference) / count };
}

export const meanGradient = (gradients: readonly ArrayLike<number>[]): number[] =>
  Array.from(gradients[0], (_, at) => sum(gradients.map((each) => each[at])) / gradients.length);

function gradientStudy({ settings, networks, state, world, real }: Probed, random: Random): Outcome["samples"] {
  const gradientAt = jit(
    (agent: Traced<AgentState>, model: Traced<World>, start: tf.Tensor, noise: Traced<RolloutNoise>) => {
      const values = criticValues(settings, networks, model, agent.bounds);
      const objective = { discount: settings.discount, temperature: tf.exp(agent.logTemperature.parameters) };
      return gradient((actor) => {
        const rollout = rollOut(imagination(networks, actor, model, noise), start, noise.model.length);
        return tf.mean(
          expandedValue(
            rollout,
            (last, action) => tf.mean(values(agent.critics.parameters, last, action), 0),
            objective,
          ),
        );
      }, agent.actor.parameters);
    },
  );
  const rollouts = settings.members * Math.ceil(16 / settings.members);
  const starts = rowsOf(real.sample(random, 2 * settings.probeSize).state as NdArray);
  const byHorizon = PROBED_HORIZONS.map((steps) =>
    starts.map(
      (start) =>
        gradientAt(state, world, copiesOf(start, rollouts), rolloutNoise(networks, rollouts, steps, random)).data,
    ),
  );
  const longest = meanGradient(byHorizon[byHorizon.length - 1]);
  const statistics = byHorizon.map((gradients) => gradientStatistics(gradients, longest));
  return {
    gradientShift: statistics.map(({ shift }) => shift),
    gradientError: statistics.map(({ standardError }) => standardError),
    gradientBias: statistics.map(({ paperBias }) => paperBias),
  };
}

/** Q of a stored pair, entropy included, by leading the simulator back to it and playing on. */
async function simulatedValue(probed: Probed, env: Env, row: number, play: ReturnType<typeof player>): Promise<number> {
  const { settings, real, episodes } = probed;
  const start = episodes.findLast((episode) => episode.row <= row) as EpisodeStart;
  const actions = rowsOf(real.gather(range(row + 1 - start.row).map((step) => start.row + step)).action as NdArray);
  await env.reset(start.seed);
  for (const action of actions.slice(0, -1)) await env.step(toTaskUnits(env.spec.action, action));
  const first = await env.step(toTaskUnits(env.spec.action, actions[actions.length - 1]));
  if (first.terminated) return first.reward;
  const { softRewards, terminated } = first.truncated
    ? { softRewards: [], terminated: false }
    : await play(first.observation);
  const rewards = [first.reward, ...softRewards];
  // The time limit is not the end of the value, so the latest rewards are taken to go on.
  const tail = terminated ? 0 : mean(rewards.slice(-100)) / (1 - settings.discount);
  return rewards.reduceRight((later, reward) => reward + settings.discount * later, tail);
}

async function criticStudy(probed: Probed, env: Env, random: Random): Promise<Outcome["samples"]> {
  const { settings, networks, state, world, real } = probed;
  const [rows, play] = [range(settings.probeSize).map(() => random.integer(real.size)), player(probed, env, random)];
  const simulated: number[] = [];
  for (const row of rows) {
    for (let turn = 0; turn < REAL_ROLLOUTS; turn++) simulated.push(await simulatedValue(probed, env, row, play));
  }
  const [truth, pairs, copies] = [groupMeans(simulated, REAL_ROLLOUTS), real.gather(rows), 4 * settings.members];
  // The copies of a pair are spread over the batch, so that they meet different members.
  const tiled = ({ data, shape }: NdArray<NdData>): NdArray =>
    ndarray(repeatRows(ndarray(data as Float32Array, [1, data.length]), copies).data, [copies * shape[0], shape[1]]);
  const noise = rolloutNoise(networks, copies * rows.length, settings.trainingSteps, random);
  const estimate = jit(
    (
      agent: Traced<AgentState>,
      model: Traced<World>,
      start: tf.Tensor,
      first: tf.Tensor,
      draws: Traced<RolloutNoise>,
    ) => {
      const { act, predict } = imagination(networks, agent.actor.parameters, model, draws);
      const rollout = rollOut(
        { act, predict: (at, action, step) => predict(at, step === 0 ? first : action, step) },
        start,
        settings.trainingSteps,
      );
      const values = criticValues(settings, networks, model, agent.bounds);
      const objective = { discount: settings.discount, temperature: tf.exp(agent.logTemperature.parameters) };
      const all = expandedActionValue(
        rollout,
        (last, action) => tf.mean(values(agent.critics.parameters, last, action), 0),
        objective,
      );
      return tf.mean(tf.reshape(all, [copies, -1]), 0);
    },
  );

  const errorsWith = (distributionSteps: number): number[] => {
    const fresh = trainer({ ...settings, distributionSteps }, env.spec, networks, real, random.split("critics"));
    const { critics, targetCritics } = fresh.learner.state;
    fresh.learner.state = { ...state, critics, targetCritics };
    return range(CHECKS).map(() => {
      for (let update = 0; update < 6 * settings.probeSize; update++) {
        if (update % settings.rolloutEvery === 0) fresh.refill(world);
        fresh.update(world, false);
      }
      const { data } = estimate(fresh.learner.state, world, tiled(pairs.state), tiled(pairs.action), noise);
      return Math.sqrt(median(truth.map((value, pair) => ((value - data[pair]) / value) ** 2)));
    });
  };
  return {
    criticUpdates: range(CHECKS).map((check) => 6 * settings.probeSize * (check + 1)),
    criticErrorWithRollouts: errorsWith(settings.distributionSteps),
    criticErrorWithout: errorsWith(0),
  };
}

export async function probe(probed: Probed, env: Env, random: Random): Promise<Outcome> {
  const { metrics, samples } = await stateDistances(probed, env, random.split("states"));
  const gradients = gradientStudy(probed, random.split("gradients"));
  return {
    metrics,
    samples: { ...samples, ...gradients, ...(await criticStudy(probed, env, random.split("values"))) },
  };
}
