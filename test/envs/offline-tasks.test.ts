// The expected figures come from a separate NumPy simulation of the same rules.
import assert from "node:assert/strict";
import { test } from "node:test";
import { episodeCount, firstEpisodes } from "../../lib/datasets/dataset";
import { GENERATED_DATASETS, generatedDataset } from "../../lib/datasets/generated";
import { CLUSTER_BANDITS } from "../../lib/datasets/generated/bandits";
import { carDrivers } from "../../lib/datasets/generated/car";
import { ENERGY_SETS } from "../../lib/datasets/generated/energy-sets";
import { FREE_CELLS, movesTo, steerTo } from "../../lib/datasets/generated/maze";
import { EXPERT_GAIT, learningGait, MEDIUM_GAIT, runWith } from "../../lib/datasets/generated/runner";
import { playScripted } from "../../lib/datasets/generated/scripted";
import { carDynamics } from "../../lib/envs/car";
import { cellOf, isFree, MAZE_GOAL, MAZE_START, mazeDynamics } from "../../lib/envs/maze";
import { runnerDynamics } from "../../lib/envs/runner";
import { mean } from "../../lib/evaluation/statistics";
import { sharesOf } from "../../lib/papers/offline/bandit-measures";
import { asPoints } from "../../lib/report/plane";
import { range, sum } from "../../lib/support/numbers";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

const near = (value, expected, tolerance) =>
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected}`);
const meanReturn = (episodes, play) => mean(range(episodes).map(() => sum(play().rewards)));

test("the runner's gaits earn their reference returns, and driving past the grip is punished", () => {
  const random = Random.fromSeed(1);
  const steady = (drive) => ({ drive, driveNoise: 0, balance: 1, steerNoise: 0 });
  const flail = () => playScripted(runnerDynamics(), () => random.uniforms([2], -1, 1).data, random);
  near(meanReturn(4000, flail), 1.52, 0.1);
  near(
    meanReturn(4000, () => runWith(learningGait(random), random)),
    7.66,
    0.3,
  );
  near(
    meanReturn(1000, () => runWith(MEDIUM_GAIT, random)),
    16.65,
    0.3,
  );
  near(
    meanReturn(4000, () => runWith(EXPERT_GAIT, random)),
    29.26,
    0.3,
  );
  near(
    meanReturn(100, () => runWith(steady(0.75), random)),
    35.75,
    0.01,
  );
  near(
    meanReturn(100, () => runWith(steady(-0.75), random)),
    35.75,
    0.01,
  );
  near(
    meanReturn(8000, () => runWith(steady(1), random)),
    8.7,
    0.3,
  );
});

test("the maze is crossed by its controller and not by chance, and nothing enters a wall", () => {
  const random = Random.fromSeed(2);
  assert.deepEqual([FREE_CELLS.length, movesTo(MAZE_GOAL)(MAZE_START)], [26, 10]);
  const guided = range(200).map(() => playScripted(mazeDynamics(), steerTo(MAZE_GOAL, random), random));
  assert.ok(guided.every(({ terminated }) => terminated));
  near(mean(guided.map(({ actions }) => actions.length)), 22, 1.5);
  const aimless = range(500).map(() => playScripted(mazeDynamics(), () => random.uniforms([2], -3, 3).data, random));
  assert.ok(mean(aimless.map(({ terminated }) => Number(terminated))) < 0.01);
  assert.ok(aimless.every(({ observations }) => observations.every(isFree)));
});

test("no trip of maze-stitch joins the start to the goal", () => {
  const data = generatedDataset("maze-stitch");
  near(data.transitions, 30_000, 20);
  near(episodeCount(data), 4500, 200);
  near(sum(data.rewards), 330, 50);
  const moves = movesTo(MAZE_GOAL);
  for (const episode of range(episodeCount(data))) {
    const [first, end] = data.episodeStarts.subarray(episode, episode + 2);
    if (data.rewards[end - 1] > 0) assert.ok(moves(cellOf(data.observations.subarray(2 * first, 2 * first + 2))) <= 4);
  }
});

test("under a steady throttle c the car is at 0.0025 c² n (n − 1), and arriving on the last step terminates", () => {
  const fromRest = { ...carDynamics(), start: () => ({ position: 0, speed: 0 }) };
  for (const [throttle, steps, position, terminated] of [
    [1, 64, 10.08, true],
    [-0.64, 100, -10.1376, true],
    [0.63, 100, 9.823275, false],
  ]) {
    const episode = playScripted(fromRest, () => [throttle], Random.fromSeed(0));
    assert.deepEqual([episode.actions.length, episode.terminated], [steps, terminated]);
    assertClose(episode.observations.at(-1)[0], position);
  }
});

test("the car's four drivers succeed at their reference rates, and one dataset never arrives on the left", () => {
  const rates = Object.values(carDrivers(Random.fromSeed(3))).map((play) => meanReturn(1500, play));
  [1, 0, 0.14, 0.19].forEach((expected, driver) => near(rates[driver], expected, 0.03));
  const arrivals = (name) => {
    const { terminated, nextRows, observations } = generatedDataset(name);
    return new Set(
      range(terminated.length)
        .filter((row) => terminated[row])
        .map((row) => Math.sign(observations[2 * nextRows[row]])),
    );
  };
  assert.deepEqual(arrivals("car-both-sides-small"), new Set([-1, 1]));
  assert.deepEqual(arrivals("car-single-side-small"), new Set([1]));
});

test("each bandit keeps 99% of its data in its discs, in episodes of one step", () => {
  for (const [name, bandit] of Object.entries(CLUSTER_BANDITS)) {
    const data = generatedDataset(name);
    assert.equal(episodeCount(data), bandit.centres.length * bandit.pointsEach);
    assert.ok(!data.terminated.includes(0) && sharesOf(asPoints(data.actions), bandit).outside < 0.02, name);
  }
  near(mean(generatedDataset("bandit-four-corners").rewards), 2.375, 0.02);
  assert.equal(firstEpisodes(generatedDataset("bandit-rings"), 7).actions.length, 14);
});

test("the plane sets have their mean energies, and the checkerboard its squares", () => {
  // The swiss roll's is (E u² + 2) / 225, with E u² = 13 (1.5 π)² / 3.
  const expected = [0.5, 0.5, 1 - 0.2 * Math.PI, (9.75 * Math.PI ** 2 + 2) / 225, 0.5, 0.5];
  const random = Random.fromSeed(4);
  Object.values(ENERGY_SETS).forEach((draw, set) =>
    near(mean(range(20_000).map(() => draw(random).reward)), expected[set], 0.015),
  );
  for (const { action, reward } of range(500).map(() => ENERGY_SETS["energy-checkerboard"](random))) {
    const [column, row] = action.map((value) => Math.floor(value / 2));
    assert.deepEqual([Math.abs(column + row) % 2, reward], [0, Number(column === -2 || column === 0)]);
  }
});

test("generated data does not change without its version", () => {
  const pinned = {
    "runner-medium": [1, 20807.4676],
    "runner-medium-replay": [1, -355.5123],
    "runner-medium-expert": [1, 58150.2625],
    "maze-stitch": [1, 1476.7767],
    "car-both-sides-small": [1, 2388.8773],
    "bandit-three-clusters": [1, 0.1477],
    "bandit-four-corners": [1, -10.4419],
    "energy-2spirals": [1, 280.5862],
  };
  for (const [name, [version, total]] of Object.entries(pinned)) {
    assert.equal(GENERATED_DATASETS.get(name).version, version);
    assertClose(sum(generatedDataset(name).actions), total, 1e-4, name);
  }
});
