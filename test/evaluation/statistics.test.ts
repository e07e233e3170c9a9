import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { stratifiedInterquartileMean } from "../../lib/evaluation/bootstrap";
import * as statistics from "../../lib/evaluation/statistics";
import { InputError } from "../../lib/support/errors";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";

const random = Random.fromSeed(1);

/** Positive values that are constant, full of ties, or continuous on a random scale. */
function sample(kind: number, size: number) {
  const scale = 10 ** random.uniform(-3, 3);
  const draw = [() => 2, () => 1 + random.integer(4), () => scale * Math.exp(random.normal())][kind % 3];
  return Array.from({ length: size }, draw);
}

const cases = Array.from({ length: 54 }, (_, index) => {
  const size = index < 9 ? 2 : 3 + random.integer(20);
  return {
    a: sample(index, size),
    b: sample(Math.floor(index / 3), 2 + random.integer(12)),
    partner: sample(Math.floor(index / 9), size),
    counts: Array.from({ length: size }, () => random.integer(4)),
  };
});
const tasks = [5, 10, 8].map((seeds, task) => Array.from({ length: seeds }, () => 3 * task + random.normal()));

describe("against SciPy", () => {
  let scipy;
  before(async () => {
    const script = join(__dirname, "scipy_statistics.py");
    const input = JSON.stringify({ cases, tasks });
    scipy = JSON.parse(execFileSync(await ensurePython("oracles"), [script], { input, encoding: "utf8" }));
  });

  const ours = {
    mean: ({ a }) => statistics.mean(a),
    std: ({ a }) => statistics.sampleStd(a),
    interval95: ({ a }) => statistics.meanInterval(a).interval,
    interval80: ({ a }) => statistics.meanInterval(a, 0.8).interval,
    bounds: ({ a }) => statistics.meanBounds(a).interval,
    welch: ({ a, b }) => statistics.welchBounds(a, b).interval,
    paired: ({ a, partner }) => statistics.pairedBounds(a, partner).interval,
    ratio: ({ a, b }) => [statistics.ratioBounds(a, b).estimate, ...statistics.ratioBounds(a, b).interval],
    pairedRatio: ({ a, partner }) => statistics.ratioBounds(a, partner, { paired: true }).interval,
    spearman: ({ a, partner }) => statistics.spearman(a, partner),
    entropy: ({ counts }) => statistics.entropy(counts),
    interquartileMean: ({ a }) => statistics.interquartileMean(a),
  };
  for (const [name, compute] of Object.entries(ours)) {
    test(name, () => {
      cases.forEach((input, index) => {
        const actual = [compute(input)].flat();
        [scipy.cases[index][name]].flat().forEach((expected, at) => {
          const message = `${actual[at]} against ${expected} on ${JSON.stringify(input)}`;
          if (expected === null) assert.ok(Number.isNaN(actual[at]), message);
          else assert.ok(Math.abs(actual[at] - expected) <= 1e-12 + 1e-8 * Math.abs(expected), message);
        });
      });
    });
  }

  test("the stratified bootstrap, up to its sampling error", () => {
    const { estimate, interval } = stratifiedInterquartileMean(tasks, Random.fromSeed(2));
    assert.equal(estimate, statistics.interquartileMean(tasks.flat()));
    const width = scipy.bootstrap[1] - scipy.bootstrap[0];
    for (const end of [0, 1]) assert.ok(Math.abs(interval[end] - scipy.bootstrap[end]) < 0.04 * width, `${interval}`);
  });
});

test("the bootstrap redraws seeds within a task, never across tasks", () => {
  const constantTasks = [0, 10].map((score) => Array(4).fill(score));
  assert.deepEqual(stratifiedInterquartileMean(constantTasks, Random.fromSeed(0)), { estimate: 5, interval: [5, 5] });
});

test("equal values have exactly their own mean and no spread", () => {
  for (let size = 2; size < 40; size++) {
    const value = random.uniform();
    assert.deepEqual(statistics.meanInterval(Array(size).fill(value)), { estimate: value, interval: [value, value] });
  }
});

test("one seed or a diverged seed leaves the interval unbounded", () => {
  for (const values of [[], [3], [1, NaN, 2], [1, Infinity, 2]]) {
    assert.deepEqual(statistics.meanInterval(values).interval, [-Infinity, Infinity]);
    assert.deepEqual(statistics.welchBounds([1, 2, 3], values).interval, [-Infinity, Infinity]);
    assert.deepEqual(stratifiedInterquartileMean([[1, 2, 3], values], random).interval, [-Infinity, Infinity]);
  }
});

test("a NaN is never trimmed or ranked away", () => {
  assert.equal(statistics.interquartileMean([1, 2, 3, 4, 5, 6, 7, NaN]), NaN);
  assert.equal(statistics.spearman([1, 2, 3], [1, 2, NaN]), NaN);
});

test("typed arrays read like lists", () => {
  const [a, b] = [Int32Array.of(10, 9, 2, 5), Float32Array.of(1, 2, 4, 4)];
  assert.deepEqual(statistics.ratioBounds(a, b), statistics.ratioBounds([...a], [...b]));
  assert.equal(statistics.spearman(a, b), statistics.spearman([...a], [...b]));
});

test("misuse is refused", () => {
  assert.throws(() => statistics.pairedBounds([1, 2, 3], [1, 2]), /equal length, but got 3 and 2/);
  assert.throws(() => statistics.spearman([1, 2, 3], [1, 2]), InputError);
  assert.throws(() => statistics.meanInterval([1, 2], 95), /between 0 and 1/);
  assert.throws(() => statistics.entropy([1, -1]), /negative/);
});
