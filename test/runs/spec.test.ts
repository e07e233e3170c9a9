import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { z } from "zod";
import { methodNamed, usePlugin } from "../../lib/runs/plugins";
import { interpretSettings, parseAssignments, resolveSettings } from "../../lib/runs/settings";
import { resolveRun, storedSpec } from "../../lib/runs/spec";
import { FAKES, scratchFolder, useEnvironment } from "../support/command";

usePlugin(FAKES);
const spec = { method: "descent", task: "line", settings: { steps: 7, hidden: [2, 3] }, seed: 0 };
const keyOf = async (changes) => (await resolveRun({ ...spec, ...changes })).key;

test("a key is the SHA-256 of the documented text", async () => {
  // printf '%s' '{"method":"descent","parents":{},"seed":0,"settings":{"hidden":[2,3],"steps":7},"task":"line"}' | sha256sum
  assert.equal(await keyOf({}), "32b53b8ff359f369");
});

test("a key ignores order, spelled-out defaults and settings added later, and nothing else", async (t) => {
  const key = await keyOf({});
  assert.equal(await keyOf({ settings: { rate: 0.1, hidden: [2, 3], steps: 7 } }), key);
  const changes = [
    { seed: 1 },
    { task: "other" },
    { method: "tuner" },
    { settings: { steps: 7, hidden: [3, 2] } },
    { parents: { base: spec } },
    { parents: { base: { ...spec, seed: 1 } } },
  ];
  assert.equal(new Set([key, ...(await Promise.all(changes.map(keyOf)))]).size, changes.length + 1);
  useEnvironment(t, { FAKE_NEW_SETTING: "1" });
  assert.equal((await resolveRun(spec)).settings.novelty, 1);
  assert.equal(await keyOf({}), key);
});

test("a dataset counts by its content, and its folder is not stored", async (t) => {
  const folder = scratchFolder(t);
  const file = (name, content) => {
    writeFileSync(join(folder, name), `\x89HDF\r\n\x1a\n${content}`, "latin1");
    return { dataset: join(folder, name) };
  };
  const run = await resolveRun({ ...spec, ...file("a.hdf5", "one") });
  assert.equal(run.unavailable, undefined);
  assert.equal(await keyOf(file("b.hdf5", "one")), run.key);
  assert.notEqual(await keyOf(file("a.hdf5", "two")), run.key);
  assert.equal(storedSpec(run).dataset, "a.hdf5");
  assert.match((await resolveRun({ ...spec, dataset: join(folder, "c.hdf5") })).unavailable, /c\.hdf5/);
});

test("typed values are read as the schema wants them", () => {
  const settings = z.strictObject({
    hidden: z.array(z.int()).default([1]),
    label: z.string().default(""),
    tags: z.array(z.string()).default([]),
    lambda: z
      .union([z.number(), z.literal("auto")])
      .nullable()
      .default(0),
    on: z.boolean().default(true),
  });
  for (const [text, value] of [
    ["hidden=64,64", [64, 64]],
    ["hidden=64", [64]],
    ["hidden=[8, 4]", [8, 4]],
    ["hidden=", []],
    ["label=64", "64"],
    ["label=a=b,c", "a=b,c"],
    ["tags=1,b", ["1", "b"]],
    ["lambda=3e-4", 0.0003],
    ["lambda=1_000", 1000],
    ["lambda=auto", "auto"],
    ["lambda=null", null],
    ["on=False", false],
  ]) {
    assert.deepEqual(Object.values(interpretSettings({ settings }, parseAssignments([text]))), [value], text);
  }
  assert.deepEqual(interpretSettings({ settings }, { hidden: 64 }), { hidden: [64] });
});

test("a bad setting is named, with its value and what is allowed", () => {
  const method = methodNamed("descent");
  for (const [text, message] of [
    ["rat=0.1", /Unknown descent setting "rat"\. Did you mean "rate"\?/],
    ["constructor=1", /Unknown descent setting "constructor"/],
    ["rate=2", /rate cannot be 2: it must be a number that is above 0 and at most 1\./],
    ["rate=", /rate cannot be ""/],
    ["rate=0,5", /rate cannot be "0,5"/],
    ["steps=1.5", /steps cannot be 1\.5: it must be a whole number that is at least 1\./],
    ["hidden=4,0", /hidden cannot be "4,0": it must be a list of length at least 1, each item a whole number/],
    ["fault=no", /one of none, diverge/],
    ["verbose=2", /true or false/],
    ["steps", /name=value/],
  ]) {
    const read = () => resolveSettings(method, interpretSettings(method, parseAssignments([text])));
    assert.throws(read, { name: "InputError", message }, text);
  }
});
