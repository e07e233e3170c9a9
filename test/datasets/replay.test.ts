import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { ReplayBuffer } from "../../lib/datasets/replay";
import { Random } from "../../lib/tensor/random";

const FIELDS = {
  id: { shape: [] },
  pair: { shape: [2] },
  none: { shape: [0] },
  pixels: { shape: [10, 11], dtype: "uint8" },
};
const record = (id) => ({ id, pair: [id, -id - 1], none: [], pixels: new Uint8Array(110).fill(id % 256) });

test("a buffer holds exactly its latest records, whole, through growth, wrapping and a restore", () => {
  const sizes = fc.integer({ min: 1, max: 2600 });
  const property = fc.property(sizes, sizes, sizes, (capacity, before, after) => {
    const [saved, buffer] = [new ReplayBuffer(FIELDS, capacity), new ReplayBuffer(FIELDS, capacity)];
    for (let id = 0; id < before; id++) saved.add(record(id));
    buffer.restore(saved.save());
    for (let id = before; id < before + after; id++) buffer.add(record(id));

    const { id, pair, pixels } = buffer.gather([...Array(buffer.size).keys()]);
    assert.deepEqual(
      [...id.data].sort((a, b) => a - b),
      [...Array(before + after).keys()].slice(-capacity),
    );
    assert.deepEqual(
      [...pair.data],
      [...id.data].flatMap((own) => record(own).pair),
    );
    assert.ok(pixels.data.every((value, index) => value === id.data[Math.floor(index / 110)] % 256));
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test("sampling reaches every record and no empty row, and a field of the wrong size is refused", () => {
  const buffer = new ReplayBuffer(FIELDS, 100);
  for (const id of [5, 6, 7]) buffer.add(record(id));
  const { id, pixels } = buffer.sample(Random.fromSeed(0), 60);
  assert.deepEqual([new Set(id.data), pixels.shape], [new Set([5, 6, 7]), [60, 10, 11]]);
  assert.throws(() => buffer.add({ ...record(1), pair: [1] }), /"pair" holds 2 values, not 1/);
});
