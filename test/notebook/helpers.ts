import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../support/command";

/** A notebook of one Markdown cell and then `sources`, beside a folder of old figures. */
export function jobWith(t, ...sources) {
  const folder = scratchFolder(t);
  const cells = [
    { cell_type: "markdown", metadata: {}, source: "# Trial" },
    ...sources.map((source) => ({ cell_type: "code", metadata: {}, source, outputs: [], execution_count: null })),
  ];
  const notebook = join(folder, "trial.ipynb");
  const figuresDir = join(folder, "figures");
  writeFileSync(notebook, JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 4 }));
  mkdirSync(figuresDir);
  writeFileSync(join(figuresDir, "old.svg"), "old");
  return { folder, notebook, outputNotebook: notebook, figuresDir };
}
