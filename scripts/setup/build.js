"use strict";
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const { join, resolve } = require("node:path");
const { exclusively, note, readIfPresent, writeIfChanged } = require("./checkout");

const SOURCE_FOLDERS = ["lib", "scripts"];

/**
 * Lets notebook cells import the library by name, which their kernel looks up in node_modules only.
 * A forwarding package, unlike a link, needs no privileges on Windows and puts no cycle in the tree.
 */
const SELF_PACKAGE = {
  file: join("node_modules", "rl-replications", "package.json"),
  text: JSON.stringify({
    name: "rl-replications",
    main: "../../dist/lib/index.js",
    types: "../../dist/lib/index.d.ts",
  }),
};

/**
 * @param {string} folder
 * @returns {string[]}
 */
function filesUnder(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name.startsWith(".")) return [];
    return entry.isDirectory() ? filesUnder(join(folder, entry.name)) : [join(folder, entry.name)];
  });
}

/**
 * By content, because times change with every clone and checkout.
 * @param {string} root
 * @returns {string}
 */
function hashOfSources(root) {
  const sources = SOURCE_FOLDERS.flatMap((folder) => filesUnder(join(root, folder))).sort();
  const hash = createHash("sha256");
  for (const file of [join(root, "tsconfig.json"), join(root, "package-lock.json"), ...sources]) {
    if (/\.(ts|js|json)$/.test(file)) hash.update(`${file.slice(root.length)}\0`).update(fs.readFileSync(file));
  }
  return hash.digest("hex");
}

/**
 * Compiles what changed since the build that `record` describes. Checking types is `npm run typecheck`'s job.
 * @param {string} root
 * @param {string} record
 * @returns {{ changed: Map<string, string>, all: Set<string> }} the new texts, and every file that dist/ should have
 */
function compile(root, record) {
  const ts = require("typescript");
  const { config } = /** @type {{ config: unknown }} */ (
    ts.readConfigFile(join(root, "tsconfig.json"), (file) => ts.sys.readFile(file))
  );
  const project = ts.parseJsonConfigFileContent(
    config,
    ts.sys,
    root,
    { noCheck: true, incremental: true, tsBuildInfoFile: record },
    join(root, "tsconfig.json"),
  );
  const { fileNames, options } = project;
  const host = ts.createIncrementalCompilerHost(options);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  const program = ts.createIncrementalProgram({ rootNames: fileNames, options, host });
  const errors = program.getSyntacticDiagnostics();
  if (errors.length > 0) {
    throw new Error(`The sources have syntax errors:\n${ts.formatDiagnostics(errors, host).trimEnd()}`);
  }
  /** @type {Map<string, string>} */
  const changed = new Map();
  program.emit(undefined, (file, text) => changed.set(resolve(file), text));
  const all = fileNames.flatMap((file) => ts.getOutputFileNames(project, file, false)).map((file) => resolve(file));
  return { changed, all: new Set(all) };
}

/**
 * Rebuilds dist/ if a source changed. Files are replaced one by one and only after all have compiled, so a running
 * command never misses one; the stamp comes last, so no command starts from half a build.
 * @param {string} root
 * @returns {Promise<void>}
 */
async function ensureBuilt(root) {
  const dist = join(root, "dist");
  const stamp = join(dist, ".built");
  const isLinked = readIfPresent(join(root, SELF_PACKAGE.file)) === SELF_PACKAGE.text;
  if (isLinked && readIfPresent(stamp) === hashOfSources(root)) return;
  await exclusively(root, () => {
    writeIfChanged(join(root, SELF_PACKAGE.file), SELF_PACKAGE.text);
    const hash = hashOfSources(root);
    if (readIfPresent(stamp) === hash) return;
    note("Building dist/ ...");
    const record = join(dist, ".tsbuildinfo");
    if (!fs.existsSync(stamp)) fs.rmSync(record, { force: true });
    const { changed, all } = compile(root, record);
    fs.rmSync(stamp, { force: true });
    for (const [file, text] of changed) writeIfChanged(file, text);
    for (const file of filesUnder(dist)) if (!all.has(file)) fs.rmSync(file);
    writeIfChanged(stamp, hash);
  });
}

module.exports = { ensureBuilt };
