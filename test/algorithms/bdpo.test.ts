import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { bdpo } from "../../lib/algorithms/bdpo/agent";
import { pathTarget, stepPenalty, stepValue } from "../../lib/algorithms/bdpo/objective";
import { stageAt } from "../../lib/algorithms/bdpo/settings";
import { penalisedValue } from "../../lib/algorithms/bdpo/simple-actors";
import { minimise, trainable } from "../../lib/nn/adam";
import { atLevel, NOISE_SCHEDULES, reverseMean, samplePath } from "../../lib/nn/diffusion";
import { Learner } from "../../lib/nn/learner";
import { targetModeShares } from "../../lib/papers/bdpo/targets";
import { range } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const ddpm = { levels: NOISE_SCHEDULES.vp(5), variance: "beta", clip: false };
const LEVELS = ndarray([1, 2, 3, 4, 5]);

test("the penalty is Eq. (17) summed over the axes, and is flat at the behaviour", () => {
  const random = Random.fromSeed(0);
  const found = compiledAndEager(
    (noisy, own, behaviour, level) => ({
      weights: stepPenalty(ddpm, tf.ones([5, 1]), tf.zeros([5, 1]), level),
      penalty: stepPenalty(ddpm, own, behaviour, level),
      fromMeans: tf.sum(
        tf.div(
          tf.squaredDifference(reverseMean(ddpm, noisy, own, level), reverseMean(ddpm, noisy, behaviour, level)),
          atLevel(ddpm, level, ({ beta }) => 2 * beta),
        ),
        1,
      ),
      slope: gradient((guess) => stepPenalty(ddpm, guess, behaviour, level), behaviour),
    }),
    ...range(3).map(() => random.normals([5, 3])),
    LEVELS,
  );
  assertClose(found.weights.data, [0.621794, 0.750509, 1.037196, 1.602045, 2.547205]);
  assertClose(found.penalty, found.fromMeans, 1e-4);
  assertClose(found.slope, zeros([5, 3]));
});

// The behaviour is N(0, 1) and Q = a. A policy's five parameters shift its predicted noise at each level.
const byLevel = (table, level) =>
  tf.gather(tf.reshape(table, [-1, 1]), typeof level === "number" ? [level] : tf.cast(level, "int32"));
const GAUSSIAN = {
  actor: {
    ddpm,
    predictor: (shifts) => (x, level) =>
      tf.add(
        tf.mul(
          x,
          atLevel(ddpm, level, ({ alphaBar }) => Math.sqrt(1 - alphaBar)),
        ),
        byLevel(tf.pad(shifts, [[1, 0]]), level),
      ),
  },
  critics: { apply: (_, { action }) => tf.transpose(action) },
  // The exact V_n has the slope √ᾱ_n. A decoy stands at n = 0, where Q must be asked.
  values: {
    apply: (_, { action, time }) =>
      tf.transpose(
        tf.mul(action, byLevel(tf.tensor1d([-50, ...ddpm.levels.map(({ alphaBar }) => Math.sqrt(alphaBar))]), time)),
      ),
  },
};
const SETTINGS = bdpo.settings.parse({ eta: 2, valueDraws: 3, nextActions: 2 });

function bestShifts() {
  const learner = new Learner(trainable(zeros([5])));
  const update = learner.compile((state, step, rate) => {
    const lossOf = (shifts) => ({
      loss: tf.neg(tf.mean(stepValue(SETTINGS, GAUSSIAN, { behaviour: tf.zeros([5]) }, shifts, step).value)),
    });
    return { state: minimise(state, { learningRate: rate }, lossOf).next, diagnostics: {} };
  });
  const random = Random.fromSeed(1);
  for (let step = 0; step < 600; step++) {
    const draws = { action: random.normals([5, 1]), noise: random.normals([5, 1]), stepNoise: random.normals([15, 1]) };
    update({ ...draws, observation: zeros([5, 1]), level: LEVELS }, 0.02 * (1 - step / 600));
  }
  return learner.state.parameters;
}

test("in the Gaussian case the actor's objective is best at the known shifts, and the critic's target pays for them", () => {
  const shifts = bestShifts();
  const meanShifts = jit((own, level) => reverseMean(ddpm, tf.zeros([5, 1]), tf.reshape(own, [5, 1]), level))(
    shifts,
    LEVELS,
  );
  assertClose(meanShifts.data, [0.097937, 0.205718, 0.209706, 0.150266, 0.082296], 1e-4);
  const finalMean = jit((own) => samplePath(ddpm, GAUSSIAN.actor.predictor(own), tf.zeros([5, 1, 1])).sample)(shifts);
  assertClose(finalMean.data, [0.496795], 1e-4);

  const batch = { reward: ndarray([1, 1]), discount: ndarray([0.5, 0]), nextObservation: zeros([2, 1]) };
  const target = compiledAndEager(
    (targetActor, rows) =>
      pathTarget(SETTINGS, GAUSSIAN, { targetActor, behaviour: tf.zeros([5]) }, rows, tf.zeros([5, 4, 1])),
    shifts,
    batch,
  );
  assertClose(target.data, [1 + 0.5 * (0.496795 - 2 * 0.124199), 1], 1e-4);
});

test("the simple actors pay Eq. (22) and Eq. (23)", () => {
  const actor = {
    apply: (weights) => ({
      mean: tf.reshape(tf.slice(weights, 0, 1), [1, 1]),
      logStd: tf.reshape(tf.slice(weights, 1), [1, 1]),
    }),
  };
  const value = (kind) =>
    compiledAndEager(
      (own, behaviour) =>
        penalisedValue({ ...SETTINGS, actor: kind }, { ...GAUSSIAN, actor }, { behaviour }, own, {
          noise: tf.tensor2d([[0.25]]),
        }),
      ndarray([0.5, 0]),
      ndarray([-0.5, Math.LN2]),
    ).data[0];
  assertClose([value("deterministic"), value("gaussian")], [0.5 - 2 * 0.5, 0.75 - 2 * (Math.LN2 + 2 / 8 - 0.5)]);
});

test("cloning comes first, then the values alone, and then the actor at its own pace", () => {
  const settings = { steps: 12, behaviourShare: 1 / 3, warmUpShare: 0.25, actorDelay: 2 };
  const letter = ({ isCloning, begins, movesActor }) => (isCloning ? "c" : begins ? "B" : movesActor ? "a" : "v");
  assert.equal(
    range(12)
      .map((step) => letter(stageAt(settings, step)))
      .join(""),
    "ccccBvvavava",
  );
});

test("the eight modes have their exact shares", () => {
  assertClose(targetModeShares().slice(4), [0.000717, 0.007759, 0.083913, 0.907538]);
  assertClose(targetModeShares(0.25)[7], 0.439831);
});
