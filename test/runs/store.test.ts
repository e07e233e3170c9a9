import assert from "node:assert/strict";
import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { firstDifference } from "../../lib/runs/fingerprint";
import { performJob } from "../../lib/runs/job";
import { planRuns } from "../../lib/runs/plan";
import { methodNamed, usePlugin } from "../../lib/runs/plugins";
import { writeResult } from "../../lib/runs/result";
import { Schedule } from "../../lib/runs/schedule";
import { resolveRun } from "../../lib/runs/spec";
import { checkpointFile, lookUp, resultFile, storeIn } from "../../lib/runs/store";
import { train, trainInFolder } from "../../lib/runs/train";
import { verifyStore } from "../../lib/runs/verify";
import { FAKES, contentsOf, filesUnder, outcomesUnder, scratchFolder, useEnvironment } from "../support/command";
import { inProcess, paperRuns, trainInto } from "../support/in-process";

usePlugin(FAKES);
const spec = { method: "descent", task: "line", settings: {}, seed: 0 };
const verify = async (store, options) =>
  verifyStore(store, await paperRuns("toy"), { executor: inProcess, ...options });
const methodsOf = (findings) => [...new Set(findings.map(({ method }) => method))].sort();

function stopOnceStarted() {
  const stopping = new AbortController();
  return { signal: stopping.signal, onProgress: (fraction) => fraction > 0 && stopping.abort() };
}

async function trainedStore(t) {
  const store = storeIn(scratchFolder(t));
  await trainInto(store, await paperRuns("toy"));
  return store;
}

test("train gives a result and a policy, and a diverged run is scored as it stands", async () => {
  const { result, policy } = await train({ ...spec, method: methodNamed("descent") });
  assert.deepEqual([result.status, result.fingerprint.loss.length, result.spec.settings.rate], ["finished", 8, 0.1]);
  assert.ok(Math.abs(policy.act(Float32Array.of(5))[0] - 5) < 0.5);
  const { result: diverged } = await train({ ...spec, settings: { fault: "diverge" } });
  assert.deepEqual([diverged.status, diverged.metrics.lastStep], ["diverged", 20]);
  assert.equal(diverged.divergence, "loss was NaN at update 20");
});

test("the loop holds no memory for each update", async () => {
  setFlagsFromString("--expose-gc");
  const collectGarbage = runInNewContext("gc");
  const method = methodNamed("descent");
  const heap = [];
  async function start(context) {
    const training = await method.start(context);
    const { advance } = training;
    let step = 0;
    training.advance = () => {
      if (++step % 100_000 === 10_000) heap.push((collectGarbage(), process.memoryUsage().heapUsed));
      return advance();
    };
    return training;
  }
  await train({ ...spec, method: { ...method, start }, settings: { steps: 110_000 } });
  // The fake's own curve takes about 0.2 MB; one small object an update would take over 3.
  assert.ok(heap[1] - heap[0] < 1e6, `the heap grew by ${heap[1] - heap[0]} bytes`);
});

test("a folder resumes its own run, and refuses any other untouched", async (t) => {
  const folder = scratchFolder(t);
  const slow = { ...spec, settings: { pauseMs: 4 } };
  await assert.rejects(trainInFolder(folder, { ...spec, settings: { fault: "refuse" } }), /cannot learn/);
  const refusesOthers = async () => {
    const before = contentsOf(folder);
    await assert.rejects(trainInFolder(folder, { ...slow, seed: 1 }), /different run \(descent on line, seed 0\)/);
    await assert.rejects(trainInFolder(folder, spec), /different run \(pauseMs was 4 and is now 0\)/);
    assert.deepEqual(contentsOf(folder), before);
  };
  await assert.rejects(trainInFolder(folder, { ...slow, ...stopOnceStarted() }), { name: "AbortError" });
  await refusesOthers();
  const result = await trainInFolder(folder, slow);
  await refusesOthers();
  assert.deepEqual(filesUnder(folder), ["policy.bin", "result.json"]);
  assert.equal(result.weightsSha256, (await train(spec)).result.weightsSha256);
  assert.deepEqual(await trainInFolder(folder, slow), result);
});

test("a fresh clone trains a parent again for its child, and leaves the parent's result alone", async (t) => {
  const store = await trainedStore(t);
  const runs = await paperRuns("toy");
  const child = runs.at(-1);
  const [before, parents] = [outcomesUnder(store.results), contentsOf(join(store.results, "descent"))];
  rmSync(resultFile(store, child));
  assert.equal(planRuns(store, runs).jobs.length, 1);
  rmSync(store.cache, { recursive: true });
  const { jobs } = await trainInto(store, runs);
  assert.deepEqual(
    jobs.map(({ run }) => run.key),
    [child.parents.base.key, child.key],
  );
  assert.deepEqual(outcomesUnder(store.results), before);
  assert.deepEqual(contentsOf(join(store.results, "descent")), parents);
});

test("--fresh keeps the old result until the new one is whole, and a damaged checkpoint is kept", async (t) => {
  const store = storeIn(scratchFolder(t));
  const run = await resolveRun({ ...spec, settings: { pauseMs: 4 } });
  await trainInto(store, [run]);
  const before = contentsOf(store.results);
  await assert.rejects(performJob(planRuns(store, [run], { fresh: true }).jobs[0], stopOnceStarted()));
  assert.deepEqual(contentsOf(store.results), before);

  rmSync(resultFile(store, run));
  truncateSync(checkpointFile(store, run), 50);
  await assert.rejects(trainInto(store, [run]), { name: "InputError", message: /checkpoint .* truncated/ });
  assert.equal(readFileSync(checkpointFile(store, run)).length, 50);
  writeFileSync(resultFile(store, run), "{");
  await trainInto(store, [run], { fresh: true });
  assert.equal(lookUp(store, run).result.status, "finished");
});

test("a changed default makes results stale, children's too; a new setting does not", async (t) => {
  const store = await trainedStore(t);
  useEnvironment(t, { FAKE_NEW_SETTING: "1" });
  assert.equal(planRuns(store, await paperRuns("toy")).jobs.length, 0);
  useEnvironment(t, { FAKE_DEFAULT_RATE: "0.2" });
  const plan = planRuns(store, await paperRuns("toy"));
  assert.deepEqual([plan.stored, plan.stale.length, plan.jobs.length], [3, 9, 9]);
  assert.equal(plan.stale[0].reason, "rate was 0.1 and is now 0.2");
  const { checked, stale } = await verify(store);
  assert.deepEqual([checked, stale.length], [12, 9]);
});

test("verify needs no cache, passes rounding, and names only the method whose loss changed", async (t) => {
  const store = await trainedStore(t);
  await trainInto(store, [await resolveRun({ ...spec, method: "tuner", task: "of no paper" })]);
  rmSync(store.cache, { recursive: true });
  useEnvironment(t, { FAKE_LOSS_TUNER: "1.00001" });
  assert.deepEqual(await verify(store, { includeOthers: true }), {
    checked: 13,
    retrained: 0,
    stale: [],
    unchecked: [],
  });
  process.env.FAKE_LOSS_TUNER = "1.001";
  const { stale } = await verify(store, { includeOthers: true });
  assert.deepEqual([stale.length, methodsOf(stale)], [4, ["tuner"]]);
  assert.equal((await verify(store)).stale.length, 3);
});

test("verify --full finds what a fingerprint cannot, and overwrites nothing", async (t) => {
  const store = await trainedStore(t);
  const [edited, foreign] = await paperRuns("toy");
  writeResult(resultFile(store, edited), { ...lookUp(store, edited).result, weightsSha256: "0" });
  const elsewhere = { hardware: { cpu: "another", platform: "any" }, metrics: { finalReturn: 5 } };
  writeResult(resultFile(store, foreign), { ...lookUp(store, foreign).result, ...elsewhere });
  const before = contentsOf(store.results);
  const { retrained, stale, unchecked } = await verify(store, { full: 99 });
  assert.equal(retrained, 12);
  assert.deepEqual(
    [stale, unchecked].map((list) => list.map(({ file }) => file)),
    [[resultFile(store, edited)], [resultFile(store, foreign)]],
  );
  assert.deepEqual(contentsOf(store.results), before);
});

test("a fingerprint tells missing and non-finite values apart, and allows new diagnostics", () => {
  assert.equal(firstDifference({ a: [1, NaN] }, { a: [1, NaN], b: [2] }), undefined);
  for (const replayed of [{}, { a: [1] }, { a: [1, NaN] }, { a: [1, Infinity] }]) {
    assert.ok(firstDifference({ a: [1, 2] }, replayed));
  }
});

test("the longest chain goes first, and a child waits for its parent", () => {
  const job = (key, coreSeconds, after = []) => ({ run: { key }, coreSeconds, after });
  const jobs = [job("short", 2), job("long", 5), job("parent", 1), job("child", 9, ["parent"])];
  const schedule = new Schedule(jobs);
  assert.deepEqual(
    [1, 2, 3, 4].map(() => schedule.take()?.run.key),
    ["parent", "long", "short", undefined],
  );
  schedule.finish(jobs[2]);
  assert.equal(schedule.take().run.key, "child");
});
