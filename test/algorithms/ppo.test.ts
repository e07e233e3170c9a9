import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import {
  clippedObjective,
  generalisedAdvantages,
  ppo,
  ppoAgent,
  ppoPolicies,
  ppoUpdate,
} from "../../lib/algorithms/ppo";
import { actorCritic } from "../../lib/algorithms/ppo-network";
import { trainable } from "../../lib/nn/adam";
import { orthogonal } from "../../lib/nn/initialisers";
import { mlp } from "../../lib/nn/mlp";
import { train } from "../../lib/runs/train";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import {
  assertResumesAndReloads,
  assertTrainedOn,
  batchOf,
  compiledAndEager,
  contextFor,
  linear,
  logNormal,
  mean,
  playRooms,
  randomTransitions,
  ROOM_OBSERVATIONS,
  roomActions,
  ROOMS_SPEC,
  slopes,
  sum,
} from "./baselines";

const observation = { shape: [3], dtype: "float32" };
const CONTINUOUS = { id: "task", observation, action: { kind: "continuous", low: [-1, -1], high: [1, 1] } };
const DISCRETE = { id: "task", observation, action: { kind: "discrete", count: 3 } };

test("orthogonal layers have orthogonal rows or columns of the gain's length, in each member of an ensemble", () => {
  for (const [inputs, outputs] of [
    [3, 5],
    [5, 3],
    [4, 4],
  ]) {
    const layer = mlp({ inputs, hidden: [], outputs, ensemble: 2, initialiser: orthogonal(3) });
    const { data } = layer.initialise(Random.fromSeed(1));
    const size = inputs * outputs;
    const range = (length) => Array.from({ length }, (_, index) => index);
    const [few, many] = [range(Math.min(inputs, outputs)), range(Math.max(inputs, outputs))];
    for (const start of [0, size]) {
      const entry = (vector, at) => data[start + (inputs <= outputs ? vector * outputs + at : at * outputs + vector)];
      assertClose(
        few.map((a) => few.map((b) => sum(many.map((at) => entry(a, at) * entry(b, at))))),
        few.map((a) => few.map((b) => (a === b ? 9 : 0))),
      );
    }
    assert.notDeepEqual(data.slice(0, size), data.slice(size, 2 * size));
    assert.deepEqual(data.slice(2 * size), new Float32Array(2 * outputs));
    assert.deepEqual(layer.initialise(Random.fromSeed(1)).data, data);
  }
});

test("an advantage bootstraps at a time limit, not at termination, and stops at both", () => {
  const steps = {
    reward: [1, 2, 3, 4],
    discount: [0.5, 0.5, 0, 0.5],
    ended: [0, 1, 1, 0],
    value: [2, 4, 1, 1],
    nextValue: [4, 20, 900, 6],
  };
  assert.deepEqual(Array.from(generalisedAdvantages(steps, 0.5)), [1 + 8 / 4, 8, 2, 6]);
});

test("an advantage is the λ-weighted mean of n-step returns, less the value", () => {
  const number = fc.integer({ min: -9, max: 9 });
  const step = fc.record({
    reward: number,
    value: number,
    last: number,
    end: fc.constantFrom("", "", "limit", "fall"),
  });
  const property = fc.property(fc.array(step, { minLength: 1 }), fc.constantFrom(0, 0.6, 1), (rows, lambda) => {
    const stops = (row) => rows[row].end !== "" || row === rows.length - 1;
    const nextValue = rows.map(({ last }, row) => (stops(row) ? last : rows[row + 1].value));
    const expected = rows.map(({ value }, first) => {
      let [rewards, total] = [0, 0];
      for (let row = first, n = 1; ; row++, n++) {
        rewards += 0.9 ** (n - 1) * rows[row].reward;
        const nStepReturn = rewards + (rows[row].end === "fall" ? 0 : 0.9 ** n * nextValue[row]);
        total += lambda ** (n - 1) * (stops(row) ? 1 : 1 - lambda) * nStepReturn;
        if (stops(row)) return total - value;
      }
    });
    const steps = {
      reward: rows.map(({ reward }) => reward),
      value: rows.map(({ value }) => value),
      discount: rows.map(({ end }) => (end === "fall" ? 0 : 0.9)),
      ended: rows.map(({ end }) => Number(end !== "")),
      nextValue,
    };
    assertClose(generalisedAdvantages(steps, lambda), expected);
  });
  fc.assert(property, { seed: 1 });
});

test("clipping removes the gradient only where the ratio has moved too far with profit", () => {
  const { objective, slope } = jit((ratio, advantage) => ({
    objective: clippedObjective(ratio, advantage, 0.2),
    slope: gradient((x) => clippedObjective(x, advantage, 0.2), ratio),
  }))(ndarray([1.5, 1.5, 0.5, 0.5, 1.1]), ndarray([2, -2, 2, -2, 2]));
  assertClose(objective.data, [2.4, -3, 1, -1.6, 2.2]);
  assertClose(slope.data, [0, -2, 2, 0, 2]);
});

const REFERENCES = {
  continuous(parameters, row) {
    const stds = parameters.slice(12).map(Math.exp);
    const centres = linear(parameters, row.observation, 2);
    return {
      logProbability: sum(row.action.map((action, axis) => logNormal(action, centres[axis], stds[axis]))),
      entropy: sum(stds.map((std) => 0.5 * Math.log(2 * Math.PI * Math.E * std * std))),
      value: linear(parameters.slice(8), row.observation, 1)[0],
    };
  },
  discrete(parameters, row) {
    const odds = linear(parameters, row.observation, 3).map(Math.exp);
    const chances = odds.map((odd) => odd / sum(odds));
    return {
      logProbability: Math.log(chances[row.action[0]]),
      entropy: -sum(chances.map((chance) => chance * Math.log(chance))),
      value: linear(parameters.slice(12), row.observation, 1)[0],
    };
  },
};

for (const env of [CONTINUOUS, DISCRETE]) {
  const { kind } = env.action;
  test(`the ${kind} update follows Eq. (9), and clips the gradient of both networks as one`, () => {
    const random = Random.fromSeed(4);
    const model = actorCritic([], env);
    const before = trainable(random.uniforms(model.initialise(random).shape, -1, 1));
    const rows = randomTransitions(random).map((row, index) => {
      const step = { observation: row.observation, action: kind === "discrete" ? [index % 3] : row.action };
      const { logProbability } = REFERENCES[kind](Array.from(before.parameters.data), step);
      const oldLogProbability = logProbability + random.uniform(-0.6, 0.6);
      return { ...step, oldLogProbability, advantage: 3 + 5 * random.normal(), valueTarget: 5 * row.reward };
    });
    const centre = mean(rows.map((row) => row.advantage));
    const spread = Math.sqrt(sum(rows.map((row) => (row.advantage - centre) ** 2)) / (rows.length - 1));
    const rowLoss = (parameters, row) => {
      const { logProbability, entropy, value } = REFERENCES[kind](parameters, row);
      const [ratio, advantage] = [Math.exp(logProbability - row.oldLogProbability), (row.advantage - centre) / spread];
      const gain = advantage * (advantage > 0 ? Math.min(ratio, 1.2) : Math.max(ratio, 0.8));
      return -gain + 0.5 * (value - row.valueTarget) ** 2 - 0.3 * entropy;
    };
    const lossOf = (parameters) => mean(rows.map((row) => rowLoss(parameters, row)));
    const updateWith = (clipGradientNorm) => {
      const settings = ppo.settings.parse({ entropyWeight: 0.3, clipGradientNorm });
      return compiledAndEager((...all) => ppoUpdate(settings, model, ...all), { actorCritic: before }, batchOf(rows));
    };

    const { state, diagnostics } = updateWith(null);
    assertTrainedOn(lossOf, { before, after: state.actorCritic, loss: diagnostics.loss });
    const raw = slopes(lossOf, before.parameters.data);
    const clipped = raw.map((slope) => (0.1 * slope) / Math.hypot(...raw));
    assertClose(updateWith(0.1).state.actorCritic.gradientSum.data, clipped);
  });
}

test("exploration draws actions from the policy", () => {
  const draws = (env, parameters) => {
    const [model, random] = [actorCritic([], env), Random.fromSeed(5)];
    const noise = Array.from({ length: 4000 }, () => Array.from(model.noise(random).data));
    const inputs = batchOf(noise.map((row) => ({ noise: row, observation: [0, 0, 0] })));
    const sample = jit((weights, { observation, noise }) => model.apply(weights, observation).policy.sample(noise));
    return Array.from(sample(ndarray(parameters), inputs).data);
  };
  const zeros = (length) => new Array(length).fill(0);
  const indices = draws(DISCRETE, [...zeros(9), ...[0.1, 0.3, 0.6].map(Math.log), ...zeros(4)]);
  assertClose(
    [0, 1, 2].map((action) => mean(indices.map((index) => Number(index === action)))),
    [0.1, 0.3, 0.6],
    0.02,
  );
  const firstAxis = draws(CONTINUOUS, [...zeros(6), 0.4, 0, ...zeros(4), Math.log(0.5), 0]).filter(
    (_, at) => at % 2 === 0,
  );
  assertClose([mean(firstAxis), mean(firstAxis.map((action) => (action - 0.4) ** 2))], [0.4, 0.25], 0.02);
});

test("it learns the rooms' best actions and their values", () => {
  const settings = { hidden: [16], rolloutSteps: 128, epochs: 5, learningRate: 0.01, discount: 0.5 };
  const context = contextFor(ppo, settings);
  const weights = playRooms(ppoAgent(context, ROOMS_SPEC), 5120);
  assertClose(roomActions(ppoPolicies(context.settings, ROOMS_SPEC), weights), [0.5, -0.5], 0.05);
  const values = jit((parameters, states) => actorCritic([16], ROOMS_SPEC).apply(parameters, states).value);
  assertClose(values(weights.actorCritic, ROOM_OBSERVATIONS).data, [1, 2], 0.05);
});

test("on a chain that only its time limit ends, the far end is worth 1 / (1 − γ)", async () => {
  const settings = { steps: 3000, hidden: [16], rolloutSteps: 128, learningRate: 0.01, discount: 0.8 };
  const { result, policy } = await train({ method: ppo, task: "chain-3", settings });
  assert.equal(result.metrics.finalReturn, 10);
  const value = jit((parameters, state) => actorCritic([16], policy.env).apply(parameters, state).value);
  assertClose(value(policy.weights.actorCritic, ndarray([1, 1, 1], [1, 3])).data, [5], 0.02);
});

test("a last, short rollout is learned from if it fills a batch, and a batch of one does no harm", async () => {
  for (const [steps, updates] of [
    [9 + 3, 3],
    [9 + 4, 4],
  ]) {
    const settings = { steps, rolloutSteps: 9, batchSize: 4, epochs: 1, hidden: [4], evaluationEpisodes: 1 };
    const { result } = await train({ method: ppo, task: "chain-3", settings });
    assert.deepEqual([result.status, result.updates], ["finished", updates]);
  }
});

for (const task of ["pendulum", "chain-5"]) {
  test(`on ${task} it resumes in mid-rollout, and its policy reloads`, (t) => {
    const settings = { steps: 96, rolloutSteps: 32, batchSize: 16, epochs: 2, hidden: [8] };
    return assertResumesAndReloads(t, ppo, { task, settings, pause: 45 });
  });
}
