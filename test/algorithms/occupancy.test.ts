// The flow trainer that TD-Flow, CompPlan and InFOM share, against closed forms.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { geometricWait } from "../../lib/algorithms/occupancy/futures";
import {
  BOOTSTRAPS,
  bootstrapError,
  bootstrapPair,
  drawForFlow,
  mixedLoss,
  oneStepError,
} from "../../lib/algorithms/occupancy/objective";
import {
  ALPHA_BARS,
  diffusionTransport,
  flowTransport,
  noiseShare,
  signalShare,
} from "../../lib/algorithms/occupancy/transport";
import { occupancy, successorMeasure } from "../../lib/envs/occupancy";
import { flowLogDensity, solveOde } from "../../lib/nn/ode";
import { timeColumn } from "../../lib/nn/time-features";
import { gaussianField } from "../../lib/papers/td-flow/exact";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager, logNormal, mean } from "./baselines";

const column = (...values) => ndarray(values, [values.length, 1]);
const MIDPOINT = flowTransport({ solver: "midpoint", steps: 10 });
const FIELD = gaussianField(2, 0.5);

test("the futures of a cycle of three, from the present state and from the next", () => {
  const cycle = [
    [0, 1, 0],
    [0, 0, 1],
    [1, 0, 0],
  ];
  assertClose(occupancy(cycle, 0.9)[0], [0.369004, 0.332103, 0.298893]);
  assertClose(successorMeasure(cycle, 0.9)[0], [0.298893, 0.369004, 0.332103]);
  const random = Random.fromSeed(0);
  const waits = Array.from({ length: 100_000 }, () => geometricWait(0.9, random) % 3);
  assertClose(
    [0, 1, 2].map((state) => mean(waits.map((wait) => Number(wait === state)))),
    occupancy(cycle, 0.9)[0],
    0.004,
  );
  assert.equal(Math.abs(geometricWait(0, random)), 0);
});

test("the solvers have their known errors on a Gaussian flow", () => {
  for (const [solver, steps, end] of [
    ["midpoint", 10, 2.499885],
    ["midpoint", 5, 2.499107],
    ["euler", 10, 2.430783],
  ]) {
    assertClose(compiledAndEager((x) => solveOde(FIELD, x, { solver, steps }), column(1)).data[0], end, 2e-6);
  }
});

test("each row stops at its own time", () => {
  const [starts, times] = [
    [1, -0.5, 0.3, 2],
    [0, 0.25, 0.7, 1],
  ];
  const ends = compiledAndEager((x, until) => MIDPOINT.travel(FIELD, x, until), column(...starts), ndarray(times));
  assertClose(
    ends.data,
    times.map((t, row) => 2 * t + starts[row] * Math.hypot(0.5 * t, 1 - t)),
    2e-3,
  );
});

test("a flow's log density is that of the Gaussian that it ends in, on every axis", () => {
  const points = [2.5, 2, 1, 3.1];
  const density = compiledAndEager(
    (x) => flowLogDensity(FIELD, x, { solver: "midpoint", steps: 20 }),
    ndarray(points, [2, 2]),
  );
  assertClose(
    density.data,
    [0, 2].map((at) => logNormal(points[at], 2, 0.5) + logNormal(points[at + 1], 2, 0.5)),
    2e-3,
  );
});

test("DDIM and the probability flow recover a Gaussian from its exact noise", () => {
  assertClose([ALPHA_BARS[500] / 0.078587, ALPHA_BARS[1000] / 4.0358e-5], [1, 1]);
  const noise = (x, time) => {
    const [signal, spread] = [signalShare(time), noiseShare(time)];
    return tf.div(
      tf.mul(tf.sub(x, tf.mul(signal, 2)), spread),
      tf.add(tf.square(tf.mul(signal, 0.5)), tf.square(spread)),
    );
  };
  assertClose(jit((x) => diffusionTransport(100).travel(noise, x))(column(-1, 0, 1)).data, [1.5, 2, 2.5], 0.015);
  const density = jit((x) =>
    flowLogDensity(diffusionTransport(1).velocity(noise), x, { solver: "midpoint", steps: 50 }),
  );
  assertClose(
    density(column(2.5, 1.8)).data,
    [2.5, 1.8].map((x) => logNormal(x, 2, 0.5)),
    0.02,
  );
});

test("both paths start at the noise, end at the data, and move at their stated velocity", () => {
  for (const path of ["straight", "curved"]) {
    const pair = jit((time) =>
      flowTransport({ solver: "euler", steps: 1 }, path).pair(tf.fill([5, 1], -1), tf.fill([5, 1], 3), time),
    );
    const { position, target } = pair(ndarray([0, 1, 0.29, 0.3, 0.31]));
    assertClose([position.data[0], position.data[1]], [-1, 3]);
    assertClose(target.data[3], (position.data[4] - position.data[2]) / 0.02, 1e-3);
  }
});

test("only the uncoupled bootstrap asks for more than the field's own velocity, by πσ/2", () => {
  const draws = drawForFlow(MIDPOINT, Random.fromSeed(0), 100_000, 1);
  const errorOf = (rule) =>
    jit((given) => tf.mean(bootstrapError({ transport: MIDPOINT, rule, field: FIELD, next: FIELD, draws: given })))(
      draws,
    ).data[0];
  assertClose(errorOf("fresh"), Math.PI / 4, 0.01);
  assertClose([errorOf("field"), errorOf("hybrid")], [0, 0]);
});

test("towards a single point, coupling and TD² ask for the same", () => {
  const toPoint = (x, time) => tf.div(tf.sub(3, x), tf.sub(1, timeColumn(time)));
  const draws = drawForFlow(MIDPOINT, Random.fromSeed(0), 20, 1);
  const [coupled, field] = ["coupled", "field"].map((rule) =>
    compiledAndEager((given) => bootstrapPair(rule, MIDPOINT, toPoint, given), draws),
  );
  assertClose(coupled, field, 1e-3);
});

test("no gradient passes through a bootstrap, and at γ = 0 every rule is plain flow matching", () => {
  const draws = drawForFlow(MIDPOINT, Random.fromSeed(0), 8, 1);
  const slopesOf = (rule, discount) =>
    compiledAndEager(
      (scales, given) =>
        gradient((both) => {
          const [field, next] = tf.unstack(both).map((scale) => (x) => tf.mul(x, scale));
          const backup = { transport: MIDPOINT, rule, field, next, draws: given };
          return mixedLoss(oneStepError(backup, tf.ones([8, 1])), bootstrapError(backup), discount);
        }, scales),
      ndarray([0.5, -0.3]),
      draws,
    ).data;
  const plain = mean(
    Array.from(draws.noise.data, (noise, row) => {
      const x = draws.time.data[row] + (1 - draws.time.data[row]) * noise;
      return 2 * (0.5 * x - (1 - noise)) * x;
    }),
  );
  for (const rule of BOOTSTRAPS) {
    assertClose(slopesOf(rule, 0), [plain, 0]);
    const [own, target] = slopesOf(rule, 0.9);
    assert.ok(Math.abs(own - 0.1 * plain) > 0.01 && target === 0, rule);
  }
});
