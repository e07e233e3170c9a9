// The three measures of TD-Flow's Appendix C.1, against the policy's true future on the task itself.
import type { Env } from "../../envs/env";
import { earthMoversDistance } from "../../support/assignment";
import { sum, toDecimals } from "../../support/numbers";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { copiesOf, repeatRows, rowsOf, stackRows } from "../../tensor/rows";
import { episodeLimit, playable } from "../loops/rollout";
import type { Outcome } from "../method";
import { resampled, stepsToCover } from "../occupancy/futures";
import type { StateRewards } from "../reward-model";
import { toTaskUnits } from "../spaces";
import type { HorizonModelSettings } from "./generator";
import type { HorizonModel, Origins } from "./model";
import type { PolicyFamily } from "./policies";

interface Rollout {
  readonly origin: Origins;
  /** From the state after the first step on. */
  readonly states: readonly Float32Array[];
  readonly value: number;
}

async function rollOut(
  env: Env,
  family: PolicyFamily,
  discount: number,
  seed: number,
  random: Random,
): Promise<Rollout> {
  const indices = family.draw(1, random);
  const originAt = (observations: NdArray): Origins => ({
    observations,
    indices,
    actions: family.act(observations, indices, random),
  });
  const origin = originAt(stackRows([(await env.reset(seed)).observation]));
  const states: Float32Array[] = [];
  let value = 0;
  for (let now = origin; states.length < Math.min(stepsToCover(discount), episodeLimit(env.spec));) {
    const step = await env.step(playable(toTaskUnits(env.spec.action, now.actions.data)));
    value += discount ** states.length * step.reward;
    states.push(Float32Array.from(step.observation));
    if (step.terminated || step.truncated) break;
    now = originAt(stackRows([step.observation]));
  }
  return { origin, states, value };
}

/** `stayDistance` is the distance of a model that predicts the start itself. */
export async function measureModel(
  { discount, evaluationStarts, evaluationSamples: count, keepSamples }: HorizonModelSettings,
  {
    model,
    family,
    rewards,
  }: { readonly model: HorizonModel; readonly family: PolicyFamily; readonly rewards?: StateRewards },
  env: Env,
  random: Random,
): Promise<Outcome> {
  const metrics: Record<string, number> = {};
  const add = (name: string, value: number): void =>
    void (metrics[name] = (metrics[name] ?? 0) + value / evaluationStarts);
  // Every model of one seed meets the same starts and the same true futures.
  const [truth, noise] = [random.split("truth"), random.split("noise")];
  let samples: Outcome["samples"];
  for (let start = 0; start < evaluationStarts; start++) {
    const { origin, states, value } = await rollOut(env, family, discount, truth.uint32(), truth);
    const real = resampled([states], discount, count, truth);
    const [observations, actions, indices] = [origin.observations, origin.actions, origin.indices].map((row) =>
      repeatRows(row, count),
    );
    const predicted = model.sample({ observations, actions, indices }, noise);
    add("distance", earthMoversDistance(real, rowsOf(predicted)));
    add("stayDistance", earthMoversDistance(real, rowsOf(copiesOf(origin.observations.data, count))));
    if (model.logDensity)
      add("negativeLogLikelihood", -sum(model.logDensity(origin, stackRows(real))) / predicted.data.length);
    if (rewards) add("valueError", (sum(rewards(predicted)) / count / (1 - discount) - value) ** 2);
    if (start > 0 || keepSamples === 0) continue;
    const kept = (rows: readonly Float32Array[]): number[] =>
      rows.slice(0, keepSamples).flatMap((row) => toDecimals(row, 3));
    samples = {
      start: toDecimals(origin.observations.data, 3),
      trueFutures: kept(real),
      futures: kept(rowsOf(predicted)),
    };
  }
  return { metrics, samples };
}
