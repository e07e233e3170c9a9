// Executes the manual's examples, page by page. Training is cut to a few steps, and `run` to its plan.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { packageRoot } from "../../lib/support/paths";

const PAGES = ["README.md", ...readdirSync(join(packageRoot, "docs")).map((name) => join("docs", name))];

const BRIEFLY = `set -e
replicate() { "$NODE" "$ROOT/dist/scripts/replicate.js" "$@"; }
npm() {
  [ "$1" = start ] || { echo "Mark this example as tested elsewhere: npm $*" >&2; return 1; }
  shift $(($# < 2 ? 1 : 2))
  case "\${1:-run}" in
    train) replicate "$@" --steps 2 ;;
    run) replicate "\${@:-run}" --dry-run ;;
    *) replicate "$@" ;;
  esac
}
`;

// Inside the checkout, where its name can be imported.
mkdirSync(join(packageRoot, "out"), { recursive: true });
const home = mkdtempSync(join(packageRoot, "out", "docs-"));
after(() => rmSync(home, { recursive: true, force: true }));

function execute(language, code, cwd, name = "example.mts") {
  const options = { cwd, env: { ...process.env, NODE: process.execPath, ROOT: packageRoot }, stdio: "pipe" };
  if (language === "sh") return execFileSync("bash", ["-c", BRIEFLY + code], options);
  writeFileSync(join(cwd, name), code);
  if (name === "example.mts") execFileSync(process.execPath, ["--import", "tsx", name], options);
}

/** A block after a comment `not run:` says why. One that starts with a file's name is that file. */
function examplesIn(page) {
  const blocks = readFileSync(join(packageRoot, page), "utf8").matchAll(
    /(<!-- not run: .+ -->\n\n)?^```(\w+)\n([^]*?)^```$/gm,
  );
  return [...blocks]
    .filter(([, excuse]) => !excuse)
    .map(([, , language, code]) => [language, code, /^(?:\/\/|#) (\w+\.\w+)\n/.exec(code)?.[1]]);
}

/** What the pages take their reader to have. */
const OWN_FILES = `import * as rl from "rl-replications";
await rl.trainInFolder("out/sac", { method: "sac", task: "gym:Hopper-v5", settings: { steps: 2, evaluationEpisodes: 1, sampleActions: true } });
const env = await rl.makeEnv("gym:Hopper-v5");
const dataset = await rl.collectDataset(env, rl.loadPolicy("out/sac"), 500, rl.Random.fromSeed(0));
for (const name of ["my-data.hdf5", "hopper.hdf5"]) await rl.writeD4rl(dataset, name);
await env.close();`;

before(() => {
  mkdirSync(join(home, "own"));
  execute("ts", OWN_FILES, join(home, "own"));
});

for (const page of PAGES.filter((each) => examplesIn(each).length > 0)) {
  test(`the examples in ${page} run`, () => {
    const folder = mkdtempSync(join(home, "page-"));
    cpSync(join(home, "own"), folder, { recursive: true });
    if (examplesIn(page).some(([, code]) => code.includes("--out out/sac\n")))
      rmSync(join(folder, "out"), { recursive: true });
    for (const [language, code, name] of examplesIn(page))
      assert.doesNotThrow(() => execute(language, code, folder, name), code);
  });
}
