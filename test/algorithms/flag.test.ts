import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { projectOnAtoms, softCritics } from "../../lib/algorithms/flag/critics";
import { multiGoalQ, PROBE_STATES } from "../../lib/algorithms/flag/exact-critic";
import { drawForGuidance, globalLabels, localLabels, probesOf } from "../../lib/algorithms/flag/guidance";
import { flagLearner, flagMethod, flagPolicies, spreadAt } from "../../lib/algorithms/flag/online";
import { flowPolicy } from "../../lib/algorithms/flag/policy";
import { offPolicyAgent } from "../../lib/algorithms/loops/off-policy";
import { GRID_SIDE, multiGoalValues } from "../../lib/envs/multi-goal";
import { batchNormalisedMlp } from "../../lib/nn/batch-norm";
import { flowLogDensity } from "../../lib/nn/ode";
import { TARGET_MODES } from "../../lib/papers/flag/claims";
import { effectiveSamples } from "../../lib/papers/flag/exact";
import { euclidean, linspace } from "../../lib/support/numbers";
import { jit } from "../../lib/tensor/jit";
import { argmax, ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { copiesOf, stackRows } from "../../lib/tensor/rows";
import { assertClose } from "../support/numeric";
import {
  compiledAndEager,
  contextFor,
  logNormal,
  mean,
  playRooms,
  ROOM_OBSERVATIONS,
  ROOMS,
  ROOMS_SPEC,
  sum,
} from "./baselines";

const random = Random.fromSeed(0);

test("the probes' mean over all signs is the trace, and unit vectors give it at once", () => {
  const matrix = [
    [0.3, -0.8],
    [0.2, -0.1],
  ];
  const densityBy = (probes) =>
    compiledAndEager(
      (x) =>
        flowLogDensity(
          (place) => tf.matMul(place, tf.tensor2d(matrix)),
          x,
          { solver: "midpoint", steps: 8 },
          probes?.(x),
        ),
      ndarray([0.4, -0.2], [1, 2]),
    ).data[0];
  const [same, opposite] = [
    [1, 1],
    [1, -1],
  ].map((signs) => densityBy(() => [tf.tensor2d([signs])]));
  assertClose([(same + opposite) / 2, densityBy((x) => probesOf({ probes: "exact" }, x))], [densityBy(), densityBy()]);
  assertClose(opposite - same, 2 * (-0.8 + 0.2));
});

test("a policy whose field is zero has the density of a squashed standard normal", () => {
  const network = flowPolicy({ hidden: [3], timeFrequencies: 2, solver: "midpoint", flowSteps: 2 }, 1, 2);
  const point = ndarray([0.5, -1], [1, 2]);
  const density = compiledAndEager(
    (own, at) => network.apply(own, null).logDensity(tf.zeros([1, 1]), at, [tf.onesLike(at)]),
    zeros(network.initialise(random).shape),
    point,
  );
  assertClose(density.data[0], sum([0.5, -1].map((u) => logNormal(u, 0, 1) - Math.log(1 - Math.tanh(u) ** 2))));
});

/** π̃ is N(0, 1), and Q / α is −(u − 1)² / 0.08, both before the tanh. */
const gaussianGuide = (anchor, spread, shift = 0) => ({
  policy: { anchor, logDensity: (_, point) => tf.mul(tf.sum(tf.square(point), 1), -0.5) },
  observation: tf.zeros([1, 1]),
  scaledValue: (actions) => tf.add(tf.div(tf.sum(tf.square(tf.sub(tf.atanh(actions), 1)), 2), -0.08), shift),
  spread,
});

test("a local label is the mean of Eq. (86)'s Gaussian, whatever is added to Q", () => {
  const settings = { sampling: "local", samples: 200_000, restraint: 10, weighsDensity: true, probes: "shared" };
  const draws = drawForGuidance(settings, random, 1, 1);
  for (const shift of [0, 30]) {
    const { labels, latents } = jit((given) =>
      localLabels(
        settings,
        gaussianGuide((_, z) => tf.add(tf.zerosLike(z), 0.5), 0.2, shift),
        given,
      ),
    )(draws);
    assertClose(labels.data[0], 0.547445, 0.001);
    assert.deepEqual(latents, draws.latent);
  }
});

test("global weights aim at exp(Q / α) with the density in them, and at its product with the policy without", () => {
  for (const [weighsDensity, expected] of [
    [true, 1],
    [false, 25 / 26],
  ]) {
    const settings = { sampling: "global", samples: 200_000, weighsDensity, probes: "shared" };
    const { labels, weights } = jit((given) =>
      globalLabels(
        settings,
        gaussianGuide((_, z) => z, 0),
        given,
      ),
    )(drawForGuidance(settings, random, 1, 1));
    assertClose(sum(weights.data.map((weight, at) => weight * labels.data[at])), expected, 0.002);
  }
});

test("the weights that count in 38 dimensions are those of a separate simulation", () => {
  const counts = [1, 0.1].flatMap((sharpness) =>
    [true, false].map((isLocal) => effectiveSamples(38, sharpness, isLocal)),
  );
  assertClose(counts, [1.32, 1.07, 5.3, 1.8], 0.03);
});

test("the multi-goal task's value and modes are those of a separate solution", () => {
  assertClose(multiGoalValues().values[(GRID_SIDE * GRID_SIDE - 1) / 2], -109.6426, 1e-4);
  const axis = linspace(-1, 1, 201);
  const actions = axis.flatMap((y) => axis.map((x) => [x, y]));
  PROBE_STATES.forEach((state, index) => {
    const { data } = jit(multiGoalQ)(copiesOf(state, actions.length), stackRows(actions));
    const weights = data.map((value) => Math.exp((value - data[argmax(data)]) / 0.1));
    for (const mode of TARGET_MODES[index]) {
      const share = sum(weights.filter((_, at) => euclidean(actions[at], mode) < 0.2)) / sum(weights);
      assertClose(share, 1 / TARGET_MODES[index].length, 0.01);
    }
  });
});

test("projecting on the atoms keeps the mass, and the mean where nothing is clipped", () => {
  const project = (places) =>
    compiledAndEager(
      (shares, at) => projectOnAtoms(shares, at, 2),
      ndarray([0.1, 0.2, 0.3, 0.4, 0], [1, 5]),
      ndarray(places, [1, 5]),
    ).data;
  assertClose(project([-1.5, 0, 0.25, 2, 1]), [0.05, 0.05, 0.425, 0.075, 0.4]);
  assertClose(project([-9, 9, 9, 9, 9]), [0.1, 0, 0, 0, 0.9]);
});

test("renormalisation uses the running statistics, within its limits", () => {
  const network = batchNormalisedMlp({ inputs: 1, hidden: [], outputs: 1, ensemble: 1 });
  const run = (mode, statistics) =>
    compiledAndEager(
      (own, x, running) => network.apply(own, { x, statistics: running, mode }),
      ndarray([1, 0, 1, 0]),
      ndarray([1, 5], [2, 1]),
      ndarray(statistics, [2, 1, 1, 1]),
    );
  assertClose(run("batch", [1, 1]).output.data, [-1, 1]);
  assertClose(run("batch", [1, 1]).statistics.data, [1.02, 1.03]);
  for (const mode of ["running", "renormalised"]) assertClose(run(mode, [1, 1]).output.data, [0, 4], 1e-4);
  assertClose(run("renormalised", [0, 0.01]).output.data, [2, 8], 1e-4);
});

test("log σ falls geometrically after its warm-up", () => {
  const settings = flagMethod.settings.parse({});
  assertClose(
    [0, 200_000, 600_000, 2e6].map((step) => Math.log(spreadAt(settings, step))),
    [-2, -2, -2 * Math.sqrt(1.5), -3],
  );
});

for (const critic of ["crossq", "plain"]) {
  test(`with ${critic} critics FLAG finds each room's best action, and bootstraps at a time limit`, () => {
    const context = contextFor(flagMethod, {
      ...{ critic, criticHidden: [32, 32], atoms: 31, valueLimit: 3, normWarmUp: 300, targetRate: 0.1, discount: 0.5 },
      ...{
        hidden: [16, 16],
        timeFrequencies: 0,
        solver: "euler",
        flowSteps: 2,
        samples: 4,
        logSpread: -1.5,
        restraint: 1,
      },
      ...{
        batchSize: 32,
        learningStarts: 200,
        learningRate: 0.003,
        rounds: 1,
        actorDelay: 2,
        temperature: 0.001,
        temperatureRate: 0,
      },
      ...{ guidanceSize: 64, guidanceWarmUp: 0, guidanceRamp: 100 },
    });
    const { settings } = context;
    const weights = playRooms(
      offPolicyAgent(context, ROOMS_SPEC, flagLearner(settings, ROOMS_SPEC, context.random)),
      1500,
    );
    const policy = flagPolicies(settings, ROOMS_SPEC)(weights, random);
    for (const room of ROOMS)
      assertClose(mean(Array.from({ length: 50 }, () => policy.act(room.observation)[0])), room.best, 0.12);
    const input = { observation: ROOM_OBSERVATIONS, action: stackRows(ROOMS.map(({ best }) => [best])) };
    assertClose(jit(softCritics(settings, 3).value)(weights.critics, weights.criticTarget, input).data, [1, 2], 0.1);
  });
}
