import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { isLocked, tryLock, withLock } from "../../lib/support/lock";
import { scratchFolder } from "./command";

const withLibrary = (script, cwd) =>
  spawn(
    process.execPath,
    [
      "-e",
      `const { withLock, tryLock } = require(process.argv[1]); ${script}`,
      require.resolve("../../lib/support/lock-folder"),
    ],
    { cwd },
  );

test("processes that count under one lock lose no step, and leave nothing behind", async (t) => {
  const folder = scratchFolder(t);
  writeFileSync(join(folder, "count"), "0");
  const step = `async () => { const n = +fs.readFileSync("count"); await new Promise(r => setTimeout(r, 2)); fs.writeFileSync("count", String(n + 1)); }`;
  const script = `(async () => { for (let i = 0; i < 20; i++) await withLock("lock", ${step}); })()`;
  await Promise.all([1, 2, 3, 4].map(() => once(withLibrary(script, folder), "exit")));
  assert.equal(readFileSync(join(folder, "count"), "utf8"), "80");
  assert.deepEqual(readdirSync(folder), ["count"]);
});

test("a lock is free once its holder and the child that shares it are killed", async (t) => {
  const folder = scratchFolder(t);
  const child = withLibrary("setInterval(() => {}, 1000)", folder);
  const holder = withLibrary(
    `tryLock("lock").shareWith(${child.pid}); console.log(); setInterval(() => {}, 1000)`,
    folder,
  );
  t.after(() => [child, holder].forEach((each) => each.kill()));
  await once(holder.stdout, "data");
  for (const each of [holder, child]) {
    assert.equal(tryLock(join(folder, "lock")), undefined);
    each.kill("SIGKILL");
    await once(each, "exit");
  }
  await assert.rejects(
    withLock(join(folder, "lock"), () => Promise.reject(new Error("inside"))),
    /inside/,
  );
  assert.equal(isLocked(join(folder, "lock")), false);
});

test("a holder on another machine is trusted until its heartbeat stops", (t) => {
  const lock = join(scratchFolder(t), "lock");
  mkdirSync(lock);
  writeFileSync(join(lock, "holder"), JSON.stringify({ machine: "elsewhere", pid: 1 }));
  assert.equal(isLocked(lock), true);
  utimesSync(join(lock, "holder"), 0, 0);
  assert.equal(isLocked(lock), false);
});
