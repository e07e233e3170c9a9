import assert from "node:assert/strict";
import { setDevice } from "../../lib/tensor/device";
import { isNdArray } from "../../lib/tensor/ndarray";

/** Compares numbers, arrays with shapes, and any nesting of them, to a tolerance relative to 1 + |expected|. */
export function assertClose(actual, expected, tolerance = 1e-5, path = "value") {
  if (typeof expected === "number") {
    const close = actual === expected || Math.abs(actual - expected) <= tolerance * (1 + Math.abs(expected));
    assert.ok(close, `${path}: ${actual} is not within ${tolerance} of ${expected}`);
  } else if (expected === null) {
    assert.equal(actual, null, path);
  } else if (isNdArray(expected)) {
    assert.deepEqual([...actual.shape], [...expected.shape], `${path}: shape`);
    assertClose(actual.data, expected.data, tolerance, path);
  } else {
    assert.deepEqual(Object.keys(actual), Object.keys(expected), `${path}: keys`);
    for (const key of Object.keys(expected)) assertClose(actual[key], expected[key], tolerance, `${path}.${key}`);
  }
}

export function eagerly(body) {
  setDevice("eager");
  try {
    return body();
  } finally {
    setDevice("cpu");
  }
}
