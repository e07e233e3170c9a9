import assert from "node:assert/strict";
import { test } from "node:test";
import { divergence, energyDistance, totalVariation } from "../../lib/support/distances";
import { atMost } from "../../lib/evaluation/verdict";
import { assertClose } from "../support/numeric";

test("distances that can be worked by hand", () => {
  const pair = [
    [0, 0],
    [6, 8],
  ];
  assertClose(
    [energyDistance(pair, pair), energyDistance(pair, [[3, 4]]), energyDistance([[0, 0]], [[3, 4]])],
    [0, 5, 10],
  );
  assertClose(totalVariation([0.5, 0.5, 0], [0.25, 0.25, 0.5]), 0.5);
  assertClose(divergence([0.5, 0.5, 0], [0.25, 0.25, 0.5]), Math.LN2);
  assert.throws(() => energyDistance([], pair), /needs points/);
});

test("at most is judged by the upper bound, and contradicted by the lower", () => {
  // The mean is 2, and the one-sided 95% bounds are 2 ± 2.92 / √3.
  const verdicts = [3.7, 3.6, 0.4, 0.3].map((threshold) => atMost("", [1, 2, 3], threshold).verdict);
  assert.deepEqual(verdicts, ["supported", "inconclusive", "inconclusive", "contradicted"]);
});
