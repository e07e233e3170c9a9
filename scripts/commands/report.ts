import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import { scaleNamed } from "../../lib/papers/setup";
import { requireFolder } from "../../lib/runs/train";
import { InputError } from "../../lib/support/errors";
import { isInside, workspaceRoot } from "../../lib/support/paths";
import { publishFolder } from "../notebook/publish";
import { chosenPapers, existingDestination, option } from "./options";
import { counted, print, printJson, shortPath } from "./output";

interface Options {
  scale: string;
  from?: string;
  out?: string;
  json?: boolean;
}

/** Tells a site, which may be replaced, from a folder of the user's. */
const MARK = ".replicate-site";

async function report(ids: string[], { scale, from, out, json }: Options): Promise<void> {
  const [papers, source] = [chosenPapers(ids), existingDestination({ scale, out: from })];
  const folder = resolve(out ?? join(workspaceRoot(), "out", "site"));
  requireFolder(folder);
  if (existsSync(folder) && readdirSync(folder).length > 0 && !existsSync(join(folder, MARK))) {
    throw new InputError(`${folder} holds files that are not a site's. Give --out a new or empty folder.`);
  }
  if (isInside(process.cwd(), folder))
    throw new InputError(`The site replaces ${folder}, so run this from outside it.`);

  // Loaded here, so that other commands do not wait for the typesetter.
  const { buildSite } = createRequire(__filename)("../site/build") as typeof import("../site/build");
  const staged = mkdtempSync(join(tmpdir(), "replicate-site-"));
  try {
    const claims = await buildSite(staged, papers, source, scaleNamed(scale));
    writeFileSync(join(staged, MARK), "");
    await publishFolder(staged, folder, false);
    if (json) printJson({ out: folder, papers: papers.length, claims });
    else
      print(
        `Wrote ${counted(claims, "claim")} of ${counted(papers.length, "paper")}. Open ${shortPath(join(folder, "index.html"))}`,
      );
  } finally {
    rmSync(staged, { recursive: true, force: true });
  }
}

export function register(program: Command): void {
  program
    .command("report")
    .description("build a static site of every claim, which works offline")
    .argument("[ids...]", "papers (default: all)")
    .option("--out <dir>", "where to write it (default: out/site)")
    .addOption(option.scale())
    .option("--from <dir>", "report on the folder that run --out wrote")
    .addOption(option.json())
    .action(report);
}
