// The package as its users get it: in an empty folder, from a tarball and from git.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { describe, test } from "node:test";
import { pathToFileURL } from "node:url";
import { packageRoot } from "../../lib/support/paths";
import { temporaryFolder } from "../datasets/helpers";
import { filesUnder } from "../support/command";

const scratch = temporaryFolder();
/** Nothing of this checkout's npm may reach the user's. */
const clean = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache))|REPLICATE_|INIT_CWD|NODE_TEST|PYTHONDONT|PYTHONPYC)/.test(name),
  ),
);
clean.PATH = clean.PATH.split(delimiter)
  .filter((folder) => !folder.includes("node_modules"))
  .join(delimiter);

const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env: clean, encoding: "utf8", stdio: "pipe" });
const stamps = (folder) =>
  filesUnder(folder)
    .filter((name) => name !== ".package-lock.json")
    .map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);

const PROGRAM = `import { type RunResult, toFrame, train } from "rl-replications";

async function main(): Promise<void> {
  const { result }: { result: RunResult } = await train({ method: "ddqn", task: "chain-5", settings: { steps: 300 } });
  // @ts-expect-error The types are real.
  result.updates.toUpperCase;
  console.log(result.updates, toFrame({ columns: ["a"], rows: [[2], [4]] }).column("a").mean(), result.weightsSha256);
}
void main();
`;

function installed(name, source) {
  const project = join(scratch, `from ${name}`);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), "{}");
  run(project, "npm", "install", source, "--no-audit", "--no-fund");
  return project;
}

function runsPaper(folder, ...command) {
  run(folder, ...command, "run", "ute", "--scale", "smoke");
  assert.match(readFileSync(join(folder, "out", "smoke", "figures", "ute", "chain-curves.svg"), "utf8"), /^<svg/);
}

function compilesAndTrains(project) {
  writeFileSync(join(project, "mine.ts"), PROGRAM);
  const compiler = join("node_modules", "typescript", "bin", "tsc");
  run(project, "node", compiler, "--strict", "--skipLibCheck", "--module", "node16", "--target", "es2022", "mine.ts");
  const printed = run(project, "node", "mine.js");
  assert.match(printed, /^300 3 [0-9a-f]{64}\n$/);
  return printed;
}

describe("from npm pack's tarball", () => {
  let project, before, printed;

  test("it installs, and doctor says what is not there yet", () => {
    const tarball = run(packageRoot, "npm", "pack", "--pack-destination", scratch).trim().split("\n").at(-1);
    project = installed("tarball", join(scratch, tarball));
    before = stamps(join(project, "node_modules"));
    const { ok, checks } = JSON.parse(run(project, "npx", "replicate", "doctor", "--json"));
    const statuses = Object.fromEntries(checks.map(({ name, status }) => [name, status]));
    assert.deepEqual(
      [ok, statuses.workspace, statuses.jupyter, statuses["device cpu"], statuses["device cuda"]],
      [true, "ok", "absent", "absent", "absent"],
    );
  });

  test("a paper runs to its figures, and the stored runs give verdicts", () => {
    runsPaper(project, "npx", "replicate");
    assert.ok(
      JSON.parse(run(project, "npx", "replicate", "claims", "ute", "--json")).some(
        ({ verdict }) => verdict === "supported",
      ),
    );
  });

  test("a user's TypeScript has its types, and trains", () => void (printed = compilesAndTrains(project)));

  test("init lays out a workspace whose own notebooks and results are used, and overwrites nothing", () => {
    const course = join(project, "my course");
    run(project, "npx", "replicate", "init", course);
    assert.throws(() => run(project, "npx", "replicate", "init", course), /not an empty folder/);
    const notebook = join(course, "notebooks", "ute.ipynb");
    writeFileSync(notebook, readFileSync(notebook, "utf8").replace("## The idea", "## Lecture 3"));
    run(join(course, "notebooks"), "npx", "replicate", "report", "ute");
    assert.match(readFileSync(join(course, "out", "site", "notebooks", "ute.html"), "utf8"), /Lecture 3/);
    assert.match(readFileSync(join(course, "out", "site", "claims.csv"), "utf8"), /,supported,scaled-down,/);
    assert.ok(!existsSync(join(course, ".tools")));
  });

  for (const major of [22, 24]) {
    test(`it works on Node ${major}, to the same bits`, () => {
      const home = join(scratch, `node-${major}`);
      mkdirSync(home);
      run(home, "npm", "install", "--prefix=.", `node-${process.platform}-${process.arch}@${major}`);
      const node = join(home, "node_modules", `node-${process.platform}-${process.arch}`, "bin", "node");
      assert.match(run(home, node, "--version"), new RegExp(`^v${major}\\.`));
      assert.equal(run(project, node, "mine.js"), printed);
      const folder = join(project, `on-${major}`);
      mkdirSync(folder);
      runsPaper(folder, node, join(project, "node_modules", "rl-replications", "dist", "scripts", "replicate.js"));
    });
  }

  test("none of that wrote inside node_modules", () => assert.deepEqual(stamps(join(project, "node_modules")), before));
});

test("from a git URL, it builds itself, runs a paper and serves a user's TypeScript", () => {
  // The files as they are now, committed or not, in a repository of their own.
  const repository = join(scratch, "repository");
  run(scratch, "git", "init", "--quiet", "--bare", repository);
  const git = (...args) => run(packageRoot, "git", `--git-dir=${repository}`, `--work-tree=${packageRoot}`, ...args);
  git("add", "--all");
  git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=test");
  const project = installed("git", `git+${pathToFileURL(repository)}`);
  const before = stamps(join(project, "node_modules"));
  runsPaper(project, "npx", "replicate");
  compilesAndTrains(project);
  assert.deepEqual(stamps(join(project, "node_modules")), before);
});
