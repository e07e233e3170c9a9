// Fitting the ensemble, and stopping when a paired test no longer sees it improve: Appendix A.3.
import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import * as tf from "@tensorflow/tfjs";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { dropoutMasks } from "../../nn/dropout";
import type { Diagnostics } from "../../nn/learner";
import { mean, range, sum } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { jit } from "../../tensor/jit";
import { type NdArray, ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import type { RealBuffer } from "./experience";
import {
  dropoutRate,
  type Dynamics,
  memberLoss,
  modelInput,
  type Observed,
  stackMembers,
  standardChange,
  type Units,
  validationScores,
  type World,
} from "./model";
import type { DhmbpoSettings } from "./settings";

export const BATCHES_PER_EPOCH = 6;
const [MOST_SAMPLES, SCORED_AT_ONCE] = [100_000, 128];
const NORMAL_TENTH_PERCENTILE = -1.2815515655446004;

export const patienceFor = (stateSize: number): number => Math.floor(50 * Math.log(stateSize + 1));

/** One-sided and paired: `better` at p < 0.1, and `promising` at p < 0.5. */
export function compareScores(scores: ArrayLike<number>, saved: ArrayLike<number>): "better" | "promising" | "worse" {
  const changes = Array.from(scores, (score, at) => score - saved[at]);
  const [count, average] = [changes.length, mean(changes)];
  if (!(average < 0)) return "worse";
  if (count === 1) return "better";
  const error = Math.sqrt(sum(changes.map((change) => (change - average) ** 2)) / (count - 1) / count);
  return average / error < (count < 1000 ? tQuantile(0.1, count - 1) : NORMAL_TENTH_PERCENTILE)
    ? "better"
    : "promising";
}

export interface Fitter extends Resumable {
  /** Goes on from the last fit's weights, with `factor` times the usual patience and epochs. */
  begin(units: Units, factor: number): void;
  isFitting(): boolean;
  /** One minibatch for every member. */
  step(units: Units): Diagnostics;
  /** The best members so far. */
  ensemble(): World["ensemble"];
  /** Of the latest fit. */
  epochs(): number;
}

export function fitter(settings: DhmbpoSettings, dynamics: Dynamics, buffer: RealBuffer, random: Random): Fitter {
  const draws = random.split("draws");
  const best = range(settings.members).map((member) => dynamics.member.initialise(random.split(member)));
  const rows = (): Int32Array => new Int32Array();
  const now = {
    ...{ best, members: best.map(trainable), bestScores: new Float32Array() as Float32Array },
    ...{
      training: rows(),
      validation: rows(),
      batches: 0,
      epochs: 0,
      idle: 0,
      patience: 0,
      mostEpochs: 0,
      isFitting: false,
    },
  };
  const masks = settings.hidden.map((width, layer) =>
    dropoutMasks([settings.modelBatch, width], dropoutRate(settings, layer)),
  );

  // A member at a time, because the activations of all eight would not fit a processor's cache.
  const update = jit(
    (state: Traced<Trainable>, units: Traced<Units>, batch: Observed, weight: tf.Tensor, dropped?: tf.Tensor[]) => {
      const adam = { learningRate: settings.modelRate, weightDecay: tf.tensor(dynamics.decay) };
      const input = { input: modelInput(units, batch.state, batch.action), masks: dropped };
      const { next, loss } = minimise(state, adam, (parameters) => ({
        loss: memberLoss(
          dynamics.member.apply(parameters, input),
          standardChange(units, batch),
          batch.continues,
          weight,
        ),
      }));
      return { next, loss };
    },
  );
  const stack = jit((members: readonly tf.Tensor[]) => stackMembers(dynamics, members));
  const score = jit(({ units, ensemble }: Traced<World>, batch: Observed) => {
    const belief = dynamics.member.forward(ensemble, { input: modelInput(units, batch.state, batch.action) });
    return validationScores(belief, standardChange(units, batch));
  });

  function scoresOf(members: readonly NdArray[], units: Units): Float32Array {
    const [world, { length }] = [{ units, ensemble: stack(members) }, now.validation];
    const scores = new Float32Array(length + SCORED_AT_ONCE);
    for (let first = 0; first < length; first += SCORED_AT_ONCE) {
      const chunk = range(SCORED_AT_ONCE).map((row) => now.validation[(first + row) % length]);
      scores.set(score(world, buffer.gather(chunk)).data, first);
    }
    return scores.slice(0, length);
  }

  function endEpoch(units: Units): void {
    const members = now.members.map(({ parameters }) => parameters);
    const scores = scoresOf(members, units);
    const change = compareScores(scores, now.bestScores);
    if (change === "better") Object.assign(now, { best: members, bestScores: scores });
    now.idle = change === "worse" ? now.idle + 1 : 0;
    now.batches = 0;
    now.isFitting = ++now.epochs < now.mostEpochs && now.idle < now.patience;
  }

  return {
    ...together({ draws, now: plain(now) }),
    begin(units, factor) {
      const patience = factor * patienceFor(units.stateMean.data.length);
      const mostEpochs = settings.mostEpochs === null ? 5 * patience : factor * settings.mostEpochs;
      const chosen = draws.permutation(buffer.size).slice(0, MOST_SAMPLES);
      const side = (validates: number): Int32Array => {
        const own = chosen.filter((row) => buffer.at("validates", row) === validates);
        return own.length > 0 ? own : chosen;
      };
      const members = now.best.map((parameters, member) =>
        settings.resetOptimisers ? trainable(parameters) : { ...now.members[member], parameters },
      );
      Object.assign(now, { members, training: side(0), validation: side(1), patience, mostEpochs });
      Object.assign(now, { bestScores: scoresOf(now.best, units), epochs: 0, idle: 0, isFitting: true });
    },
    isFitting: () => now.isFitting,
    step(units) {
      const drawn = range(settings.modelBatch).map(() => now.training[draws.integer(now.training.length)]);
      const { weights, ...batch } = buffer.gather(drawn);
      const stepped = now.members.map((state, member) => {
        const weight = ndarray(drawn.map((_, row) => weights.data[row * settings.members + member]));
        return update(
          state,
          units,
          batch,
          weight,
          settings.modelDropout ? masks.map((draw) => draw(draws)) : undefined,
        );
      });
      now.members = stepped.map(({ next }) => next);
      if (++now.batches >= Math.min(BATCHES_PER_EPOCH, now.training.length / settings.modelBatch)) endEpoch(units);
      return { modelLoss: mean(stepped.map(({ loss }) => loss.data[0])) };
    },
    ensemble: () => stack(now.best),
    epochs: () => now.epochs,
  };
}
