import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { temporaryBeside } from "../../lib/support/atomic";
import { InputError } from "../../lib/support/errors";
import { packageRoot, WORKSPACE_FILE } from "../../lib/support/paths";
import { print, shortPath } from "./output";

/** The manual comes too, because the notebooks link to it. */
const COPIED = ["notebooks", "figures", "docs", "environment.md", "LICENSE", join("data", "results")];

const README = `# A workspace of rl-replications

The notebooks, stored runs and figures here are yours to edit. In this folder:

\`\`\`sh
npx replicate lab       # open the notebooks; start with 00-tour
npx replicate run ute   # execute one, and write its figures
npx replicate report    # build a site of every claim
\`\`\`

[Adding a paper](docs/adding-a-paper.md) says how to bring one of your own.
`;

function init(given: string): void {
  const folder = resolve(given);
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0)) {
    throw new InputError(`${given} exists and is not an empty folder. Choose a new one.`);
  }
  const staged = temporaryBeside(folder);
  try {
    mkdirSync(staged, { recursive: true });
    const filter = (path: string): boolean => !/\.(partial|ipynb_checkpoints)$/.test(path);
    for (const name of COPIED) cpSync(join(packageRoot, name), join(staged, name), { recursive: true, filter });
    writeFileSync(join(staged, "README.md"), README);
    writeFileSync(join(staged, ".gitignore"), "/.tools/\n/data/cache/\n/out/\nnode_modules/\n.ipynb_checkpoints/\n");
    writeFileSync(join(staged, WORKSPACE_FILE), '{ "version": 1 }\n');
    // An empty folder is filled and not replaced, since a shell may be standing in it.
    if (!existsSync(folder)) renameSync(staged, folder);
    else for (const name of readdirSync(staged)) renameSync(join(staged, name), join(folder, name));
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
  print(`Laid out a workspace in ${shortPath(folder)}. Commands that start there use its notebooks and results.`);
}

export function register(program: Command): void {
  program
    .command("init")
    .description("lay out an editable workspace with the notebooks and stored results")
    .argument("<dir>", "a new or empty folder")
    .action(init);
}
