import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { earthMoversDistance } from "../../lib/support/assignment";
import { range } from "../../lib/support/numbers";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";
import { refusal } from "../datasets/helpers";
import { assertClose } from "../support/numeric";

const random = Random.fromSeed(0);
const cloud = (count, size, draw) => range(count).map(() => range(size).map(draw));

test("the earth mover's distance is SciPy's, also with ties and repeated points", async () => {
  const cases = range(40).map((index) => {
    const [count, size] = [index === 0 ? 300 : 1 + random.integer(40), 1 + random.integer(4)];
    const draws = [() => random.normal(), () => random.integer(3), () => 1];
    return [cloud(count, size, draws[index % 2]), cloud(count, size, draws[index % 3])];
  });
  const scipy = execFileSync(await ensurePython("oracles"), [join(__dirname, "scipy_assignment.py")], {
    input: JSON.stringify(cases),
    encoding: "utf8",
  });
  assertClose(
    cases.map(([a, b]) => earthMoversDistance(a, b)),
    JSON.parse(scipy),
    1e-9,
  );
});

test("moving every point by c costs |c|, and sets that cannot be matched say so", () => {
  const points = cloud(50, 2, () => random.normal());
  assertClose(earthMoversDistance(points, points.map(([x, y]) => [x + 3, y - 4]).reverse()), 5, 1e-9);
  assert.ok(!Number.isFinite(earthMoversDistance([[0], [1]], [[NaN], [1]])));
  assert.throws(() => earthMoversDistance(points, points.slice(1)), refusal(/as many points/));
});
