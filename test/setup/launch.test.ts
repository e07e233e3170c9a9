import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { packagesState } from "../../scripts/setup/packages";
import { runCommand, scratchFolder } from "../support/command";

function write(root, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), typeof content === "string" ? content : JSON.stringify(content));
  }
}

function run(command, args, cwd) {
  return new Promise((resolve) =>
    execFile(command, args, { cwd }, (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr })),
  );
}

test("npm start builds once for two commands, rebuilds on change, and passes arguments and exit codes on", async (t) => {
  const root = scratchFolder(t);
  for (const name of ["scripts/setup", "lib/support/lock-folder.js", "lib/support/npm.js", "package.json", ".npmrc"]) {
    cpSync(join(packageRoot, name), join(root, name), { recursive: true });
  }
  const command = (code) =>
    `const typeError: string = 1; console.log(JSON.stringify(process.argv.slice(2))); process.exitCode = ${code};`;
  write(root, {
    "package-lock.json": { packages: {} },
    "node_modules/.package-lock.json": { packages: {} },
    "tsconfig.json": { compilerOptions: { rootDir: ".", outDir: "dist", noLib: true }, include: ["scripts"] },
    "scripts/replicate.ts": command(0),
    "dist/removed.js": "",
  });
  symlinkSync(join(packageRoot, "node_modules", "typescript"), join(root, "node_modules", "typescript"), "junction");
  const start = (...args) => run("npm", ["start", "--", ...args], root);

  const both = await Promise.all([start(), start("list", "a b")]);
  assert.deepEqual(
    both.map(({ stdout }) => JSON.parse(stdout)),
    [["run"], ["list", "a b"]],
  );
  assert.equal(both.filter(({ stderr }) => stderr.includes("Building")).length, 1);
  assert.ok(!existsSync(join(root, "dist", "removed.js")));

  write(root, { "scripts/replicate.ts": command(2) });
  assert.equal((await start()).code, 2);
  write(root, { "scripts/replicate.ts": "const = ;" });
  assert.match((await start()).stderr, /syntax errors:\n.*replicate\.ts/);
  write(root, { "scripts/replicate.ts": command(2) });
  assert.deepEqual(await start(), { code: 2, stdout: '["run"]\n', stderr: "" });
});

test("node_modules counts as installed only when it is whole and matches the lock file", (t) => {
  const root = scratchFolder(t);
  const packages = (version) => ({ "node_modules/a": { version } });
  const stateAfter = (files) => (write(root, files), packagesState(root));
  const otherPlatform = { "node_modules/b": { version: "1", optional: true } };
  assert.equal(
    stateAfter({ "package-lock.json": { packages: { "": {}, ...packages("2"), ...otherPlatform } } }),
    "unusable",
  );
  assert.equal(stateAfter({ "node_modules/.package-lock.json": { packages: packages("2") } }), "outdated");
  assert.equal(stateAfter({ "node_modules/a/package.json": {} }), "ready");
  assert.equal(stateAfter({ "node_modules/.package-lock.json": { packages: packages("1") } }), "outdated");
  assert.equal(stateAfter({ ".tools/installing-packages": "" }), "unusable");
});

test("an old Node is told which version is needed", async () => {
  const script =
    'Object.defineProperty(process.versions, "node", { value: "20.18.3" }); require("./scripts/setup/launch")';
  const { code, stderr } = await run(process.execPath, ["-e", script], packageRoot);
  assert.equal(code, 1);
  assert.match(stderr, /Node 20\.19 or later is needed, but this is 20\.18\.3/);
});

test("doctor reports a missing Python as failed and a working device as ok", async (t) => {
  const workspace = scratchFolder(t);
  const missing = join(workspace, "python");
  const env = { REPLICATE_PYTHON: missing, REPLICATE_SIMULATOR_PYTHON: missing };
  const result = await runCommand(["doctor", "--json"], { workspace, env });
  const status = Object.fromEntries(result.json().checks.map(({ name, status }) => [name, status]));
  assert.equal(result.code, 1);
  assert.deepEqual(
    [status.node, status.python, status.simulators, status["device cpu"], status["device eager"]],
    ["ok", "failed", "failed", "ok", "ok"],
  );
});
