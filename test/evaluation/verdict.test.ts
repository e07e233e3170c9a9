import assert from "node:assert/strict";
import { test } from "node:test";
import { atLeast, combineVerdicts, exact, exceeds, rankCorrelationAtLeast, within } from "../../lib/evaluation/verdict";
import { InputError } from "../../lib/support/errors";
import { Random } from "../../lib/tensor/random";

// Five seeds with a standard error of √½; t(0.95; 4) = 2.1318 and t(0.95; 8) = 1.8595 in any table.
const around = (centre: number) => [-2, -1, 0, 1, 2].map((offset) => centre + offset);
const verdicts = (...checks) => checks.map((check) => check.verdict);
const ALL_THREE = ["supported", "inconclusive", "contradicted"];

test("exceeds turns at its bounds, 5 ± 1.8595", () => {
  const at = (margin) => exceeds("a beats b", around(15), around(10), { margin });
  assert.deepEqual(verdicts(at(3.14), at(3.15), at(6.86)), ALL_THREE);
  const { interval, ...rest } = at(6.85);
  assert.deepEqual(
    interval.map((bound) => bound.toFixed(4)),
    ["3.1405", "6.8595"],
  );
  const rule = "lower bound of the difference > 6.85";
  assert.deepEqual(rest, { label: "a beats b", verdict: "inconclusive", estimate: 5, seeds: 5, rule });
});

test("a negative margin allows a to fall that far below b", () => {
  const at = (margin) => exceeds("", around(10), around(11), { margin });
  assert.deepEqual(verdicts(at(-3), at(-2), at(1)), ALL_THREE);
});

test("pairing removes what the two arms share", () => {
  const [a, b] = [
    [11, 102, 1001.5],
    [10, 101.2, 1000],
  ];
  assert.deepEqual(verdicts(exceeds("", a, b, { paired: true }), exceeds("", a, b)), ["supported", "inconclusive"]);
});

test("a ratio's margin is a factor, 1 by default", () => {
  const at = (margin) => exceeds("", [2, 40, 800], [1, 10, 100], { ratio: true, paired: true, margin });
  assert.deepEqual(verdicts(at(undefined), at(2), at(13)), ALL_THREE);
  assert.ok(Math.abs(at(2).estimate - 4) < 1e-12);
  assert.equal(at(undefined).rule, "lower bound of the paired ratio > 1");
  for (const bad of [0, -1]) {
    const check = exceeds("", [9, 9, 9], [1, bad, 1], { ratio: true });
    assert.equal(check.verdict, "inconclusive");
    assert.match(check.rule, /needs positive values/);
  }
});

test("atLeast and within turn at their bounds, 10 ± 1.5074", () => {
  assert.deepEqual(verdicts(...[8.49, 8.5, 11.51].map((least) => atLeast("", around(10), least))), ALL_THREE);
  for (const side of [-1, 1]) {
    const at = (offset) => within("", around(10), 10 + side * offset, 2);
    assert.deepEqual(verdicts(at(0.49), at(0.5), at(3.51)), ALL_THREE);
    assert.equal(at(3.5).verdict, "inconclusive");
  }
});

test("ties and rounding decide nothing", () => {
  assert.equal(exceeds("", [1000, 1000], [1000, 1000, 1000]).verdict, "inconclusive");
  assert.equal(exceeds("", [0.8, 0.8], [0.7, 0.7], { margin: 0.1 }).verdict, "inconclusive");
  assert.equal(exceeds("", [0.1 + 0.2, 0.1 + 0.2], [0.3, 0.3]).verdict, "inconclusive");
  assert.equal(exceeds("", [30, 30], [10, 10], { ratio: true, margin: 3 }).verdict, "inconclusive");
  assert.equal(atLeast("", [0.7 + 0.1, 0.7 + 0.1], 0.8).verdict, "supported");
  assert.equal(within("", [0.8, 0.8], 0.7, 0.1).verdict, "supported");
});

test("a rank correlation needs the trend to outlast the noise of the seeds", () => {
  const at = (slope) =>
    rankCorrelationAtLeast(
      "",
      [1, 2, 3, 4],
      [1, 2, 3, 4].map((x) => around(slope * x)),
      0.8,
    );
  assert.deepEqual(verdicts(at(10), at(0.1), at(-10)), ALL_THREE);
  assert.equal(at(0.1).estimate, 1);
  assert.deepEqual(at(0.7), at(0.7));
  assert.equal(at(0).verdict, "inconclusive");
});

test("no seeds, one seed or a diverged seed never give a verdict", () => {
  const easyChecks = (values) => [
    exceeds("", values, around(3)),
    exceeds("", around(900), values),
    exceeds("", values, around(3), { ratio: true }),
    exceeds(
      "",
      values,
      values.map(() => 0),
      { paired: true },
    ),
    atLeast("", values, 0),
    within("", values, 50, 1000),
    rankCorrelationAtLeast("", [1, 2], [around(3), values], -1),
  ];
  for (const check of easyChecks([50, 51, 52])) assert.equal(check.verdict, "supported");
  for (const check of easyChecks([])) assert.deepEqual([check.verdict, check.seeds], ["not-run", 0]);
  for (const values of [[50], [50, 51, NaN], [50, 51, Infinity], [50, 51, -Infinity]]) {
    for (const check of easyChecks(values)) {
      assert.deepEqual([check.verdict, check.seeds], ["inconclusive", values.length]);
      assert.match(check.rule, values.length === 1 ? /fewer than two seeds/ : /1 of \d values not finite/);
    }
  }
});

test("exact compares with an absolute tolerance", () => {
  assert.deepEqual(verdicts(...[100.5, NaN, 99.4].map((value) => exact("", value, 100, 0.5))), ALL_THREE);
  assert.equal(exact("", Infinity, Infinity, 1).verdict, "inconclusive");
});

test("a claim needs all of its checks", () => {
  const combine = (...list) => combineVerdicts(list.map((verdict) => ({ verdict })));
  assert.equal(combine("supported", "supported"), "supported");
  assert.equal(combine("supported", "inconclusive"), "inconclusive");
  assert.equal(combine("supported", "not-run"), "inconclusive");
  assert.equal(combine("supported", "not-run", "inconclusive", "contradicted"), "contradicted");
  assert.equal(combine("not-run", "not-run"), "not-run");
  assert.equal(combine(), "not-run");
});

test("a rule that makes no sense is refused", () => {
  assert.throws(() => exceeds("speed", [1, 2], [1, 2], { ratio: true, margin: 0 }), /speed: .* factor above 0/);
  assert.throws(() => exceeds("", [1, 2], [1, 2, 3], { paired: true }), InputError);
  assert.throws(() => atLeast("", [1, 2], NaN), InputError);
  assert.throws(() => within("", [1, 2], 0, -1), InputError);
  assert.throws(() => exact("", 1, 2, Infinity), InputError);
  assert.throws(() => rankCorrelationAtLeast("", [1, 2, 3], [around(0), around(1)], 0.5), InputError);
});

const random = Random.fromSeed(3);
const normals = (seeds, centre, std) => Array.from({ length: seeds }, () => centre + std * random.normal());
const shareOf = (checks, verdict) => checks.filter((check) => check.verdict === verdict).length / checks.length;

const onTheBoundary = {
  "equal arms": () => exceeds("", normals(5, 0, 1), normals(5, 0, 1)),
  "a small noisy arm": () => exceeds("", normals(5, 2, 4), normals(12, 0, 1), { margin: 2 }),
  "paired arms": () => {
    const shared = normals(5, 0, 10);
    return exceeds(
      "",
      shared.map((value) => value + random.normal()),
      shared,
      { paired: true },
    );
  },
  "a ratio": () =>
    exceeds("", normals(6, Math.log(2), 1).map(Math.exp), normals(8, 0, 0.5).map(Math.exp), { ratio: true, margin: 2 }),
  "a threshold": () => atLeast("", normals(5, 7, 3), 7),
  "the edge of a tolerance": () => within("", normals(5, 11, 0.1), 10, 1),
};
for (const [name, check] of Object.entries(onTheBoundary)) {
  test(`a claim on the boundary is supported about 5% of the time, and contradicted as often: ${name}`, (context) => {
    const checks = Array.from({ length: 4000 }, check);
    for (const verdict of ["supported", "contradicted"]) {
      const share = shareOf(checks, verdict);
      context.diagnostic(`${verdict}: ${share}`);
      assert.ok(share > 0.038 && share < 0.062, `${verdict}: ${share}`);
    }
  });
}

test("a rise that is not there is supported at most about 5% of the time", (context) => {
  // Two groups are the hardest case: one lucky gap makes a perfect correlation.
  const check = () => rankCorrelationAtLeast("", [1, 2], [normals(5, 0, 1), normals(5, 0, 1)], 1);
  const share = shareOf(Array.from({ length: 200 }, check), "supported");
  context.diagnostic(`supported: ${share}`);
  assert.ok(share > 0 && share < 0.062, `${share}`);
});
