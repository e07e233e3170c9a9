import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { checkpointInterval, readCheckpoint, readFinalState } from "../../lib/runs/checkpoint";
import { usePlugin } from "../../lib/runs/plugins";
import { loadPolicy, weightsSha256 } from "../../lib/runs/policy";
import { readResult, rounded, writeResult } from "../../lib/runs/result";
import { readSnapshotFile, writeSnapshotFile } from "../../lib/runs/snapshot-file";
import { trainInFolder } from "../../lib/runs/train";
import { FAKES, scratchFolder, useEnvironment } from "../support/command";

usePlugin(FAKES);
// Files that version 1 wrote for one run. Never regenerate them: users hold files like these.
const fixture = (name) => join(__dirname, "data", "version-1", name);
const format = { name: "sample", version: 1, remedy: "Delete it." };

test("version 1 of each format opens", async (t) => {
  const result = readResult(fixture("result.json"));
  assert.deepEqual(
    [result.spec.method, result.spec.seed, result.status, result.updates],
    ["descent", 3, "finished", 40],
  );
  assert.deepEqual(result.curves.loss.x, [10, 20, 30, 40]);

  const policy = loadPolicy(fixture(""));
  assert.equal(policy.env.id, "line");
  assert.equal(weightsSha256(policy.weights), result.weightsSha256);
  assert.deepEqual(rounded(policy.act(Float32Array.of(1))), [result.samples.weights[0]]);
  assert.equal(weightsSha256(readFinalState(fixture("final-state.bin")).weights), result.weightsSha256);

  const folder = scratchFolder(t);
  copyFileSync(fixture("checkpoint.bin"), join(folder, "checkpoint.bin"));
  useEnvironment(t, { FAKE_LOG: join(folder, "log") });
  const resumed = await trainInFolder(folder, result.spec);
  assert.match(readFileSync(join(folder, "log"), "utf8"), /resume [1-9]/);
  for (const field of ["weightsSha256", "curves", "fingerprint"]) assert.deepEqual(resumed[field], result[field]);
});

test("any snapshot survives its file", (t) => {
  const file = join(scratchFolder(t), "a.bin");
  const key = fc.oneof(fc.string(), fc.constantFrom("$array", "$number", "$$", "$"));
  const arrays = [fc.float32Array(), fc.float64Array(), fc.int32Array(), fc.uint32Array(), fc.uint8Array()];
  const { snapshot } = fc.letrec((tie) => ({
    snapshot: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.double(), fc.constantFrom(null, true, NaN, -0, -Infinity, "NaN"), fc.string({ unit: "binary" })),
      fc.oneof(...arrays).map((array) => array.subarray(1)),
      fc.array(tie("snapshot"), { maxLength: 4 }),
      fc.dictionary(key, tie("snapshot"), { maxKeys: 4, noNullPrototype: true }),
    ),
  }));
  const roundTrip = (value) => {
    writeSnapshotFile(file, format, value);
    assert.deepEqual(readSnapshotFile(file, format), value);
  };
  fc.assert(fc.property(snapshot, roundTrip), { seed: 1, numRuns: 60 });
  assert.throws(() => writeSnapshotFile(file, format, { seen: new Map() }), /type Map/);
});

test("a checkpoint that is cut short, or has one bit changed, is refused by name", (t) => {
  const file = join(scratchFolder(t), "damaged.bin");
  const whole = readFileSync(fixture("checkpoint.bin"));
  for (let at = 0; at < whole.length; at += at < 16 ? 1 : 7) {
    for (const bytes of [whole.subarray(0, at), whole.map((byte, index) => (index === at ? byte ^ 1 : byte))]) {
      writeFileSync(file, bytes);
      assert.throws(() => readCheckpoint(file), { name: "InputError", message: /damaged\.bin.*(Delete it|Update)/ });
    }
  }
  assert.throws(() => loadPolicy(fixture("checkpoint.bin")), /is a checkpoint, not a policy/);
  writeSnapshotFile(file, { ...format, name: "checkpoint", version: 2 }, {});
  assert.throws(() => readCheckpoint(file), /format version 2.*Update/);
});

test("a result keeps non-finite numbers and uneven axes, and a damaged or newer one is refused", (t) => {
  const file = join(scratchFolder(t), "a.json");
  const result = {
    ...readResult(fixture("result.json")),
    metrics: { a: NaN, b: -Infinity, c: 1 / 3 },
    curves: {
      uneven: { x: [0, 1, 2, 4], y: [Infinity, NaN, 0, 1] },
      tenths: { x: [0, 0.1, 0.2, 0.3], y: [1, 2, 3, 4] },
    },
  };
  writeResult(file, result);
  assert.deepEqual(readResult(file), result);
  assert.deepEqual(rounded([12345678, 1 / 3, NaN]), [12345678, 0.333333, NaN]);

  const text = readFileSync(file, "utf8");
  for (const [content, message] of [
    [text.slice(0, 200), /a\.json is truncated or corrupt.*delete it/],
    ["null", /truncated or corrupt/],
    [text.replace('"metrics"', '"metric"'), /metrics is missing/],
    [text.replace('"version":1', '"version":2'), /format version 2.*Update/],
  ]) {
    writeFileSync(file, content);
    assert.throws(() => readResult(file), { name: "InputError", message });
  }
});

test("slow checkpoints are spaced out to 3% of the time", () => {
  assert.deepEqual([0, 0.5, 6].map(checkpointInterval), [30, 30, 200]);
});
