import assert from "node:assert/strict";
import { test } from "node:test";
import { Random } from "../../lib/tensor/random";

const draws = (count, draw) => Array.from({ length: count }, draw);

/** Pearson's statistic stays within five standard deviations of its mean. */
function assertFrequencies(counts, probabilities) {
  const total = counts.reduce((a, b) => a + b);
  const statistic = probabilities.reduce((sum, p, bin) => sum + (counts[bin] - total * p) ** 2 / (total * p), 0);
  const freedom = counts.length - 1;
  assert.ok(statistic < freedom + 5 * Math.sqrt(2 * freedom), `χ² = ${statistic} for counts ${counts}`);
}

function tally(bins, count, draw) {
  const counts = new Array(bins).fill(0);
  for (let index = 0; index < count; index++) counts[draw()]++;
  return counts;
}

test("the generator is xoshiro128**", () => {
  // The reference implementation's first outputs from the state 1, 2, 3, 4.
  const random = Random.fromSeed(0);
  random.restore({ key: "", state: [1, 2, 3, 4] });
  assert.deepEqual(
    draws(6, () => random.uint32()),
    [11520, 0, 5927040, 70819200, 2031721883, 1637235492],
  );
});

test("the sequences that every stored run depends on have not changed", () => {
  const random = Random.fromSeed(0).split("pinned");
  assert.deepEqual(
    [random.uint32(), random.integer(1000), random.uniform(), random.normal()],
    [4182646601, 2, 0.30357291689142585, -1.7846301625982042],
  );
});

test("a split depends on its name and origin, not on earlier draws", () => {
  const [fresh, used] = [Random.fromSeed(3), Random.fromSeed(3)];
  used.uniform();
  assert.equal(fresh.split("a").uint32(), used.split("a").uint32());
  const firsts = [
    fresh.split("a"),
    fresh.split("b"),
    fresh.split("a").split("a"),
    Random.fromSeed(4).split("a"),
    fresh,
  ];
  assert.equal(new Set(firsts.map((random) => random.uint32())).size, firsts.length);
});

test("a restored generator goes on as the saved one does, splits included", () => {
  const [original, copy] = [Random.fromSeed(1), Random.fromSeed(2)];
  original.normal();
  copy.restore(JSON.parse(JSON.stringify(original.save())));
  assert.deepEqual(copy.normals([9]), original.normals([9]));
  assert.equal(copy.split("x").uint32(), original.split("x").uint32());
});

test("normal draws follow the normal distribution, out into its tails", () => {
  const random = Random.fromSeed(5);
  const edges = [-4, -3.5, -3, -2, -1, -0.5, 0, 0.5, 1, 2, 3, 3.5, 4];
  const lowerTail = [3.167124e-5, 2.326291e-4, 1.349898e-3, 0.02275013, 0.1586553, 0.3085375];
  const cumulative = [0, ...lowerTail, 0.5, ...lowerTail.map((p) => 1 - p).reverse(), 1];
  const counts = tally(edges.length + 1, 2e6, () => {
    const x = random.normal();
    return edges.findLastIndex((edge) => edge <= x) + 1;
  });
  assertFrequencies(
    counts,
    counts.map((_, bin) => cumulative[bin + 1] - cumulative[bin]),
  );
});

test("integers, weighted choices and permutations have the right frequencies", () => {
  const random = Random.fromSeed(6);
  // A plain remainder would give the first third of this range half of all draws.
  assertFrequencies(
    tally(3, 30_000, () => Math.floor(random.integer(3 * 2 ** 30) / 2 ** 30)),
    [1 / 3, 1 / 3, 1 / 3],
  );
  assertFrequencies(
    tally(3, 30_000, () => random.categorical([1, 6, 3])),
    [0.1, 0.6, 0.3],
  );
  const orders = ["012", "021", "102", "120", "201", "210"];
  assertFrequencies(
    tally(6, 30_000, () => orders.indexOf(random.permutation(3).join(""))),
    orders.map(() => 1 / 6),
  );
});

test("a seed or a count that is not a whole number is refused", () => {
  assert.throws(() => Random.fromSeed(0.5), /whole number/);
  assert.throws(() => Random.fromSeed(0).integer(0), /whole number/);
});
