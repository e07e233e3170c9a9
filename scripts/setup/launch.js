// The entry of every npm script: checks Node, installs and builds what is missing, then becomes the task.
// It keeps to syntax that an old Node can read, so that such a Node gets as far as the message.
"use strict";

const MINIMUM_NODE = { major: 20, minor: 19 };

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < MINIMUM_NODE.major || (major === MINIMUM_NODE.major && minor < MINIMUM_NODE.minor)) {
  process.stderr.write(
    `error: Node ${MINIMUM_NODE.major}.${MINIMUM_NODE.minor} or later is needed, but this is ${process.versions.node}. ` +
      "Install a newer one from https://nodejs.org.\n",
  );
  process.exit(1);
}

/**
 * Runs the task in this very process, so that signals and exit codes need no passing on.
 * @param {string} task
 * @param {string[]} args
 * @returns {Promise<void>}
 */
async function launch(task, args) {
  const { join } = require("node:path");
  const { root } = require("./checkout");
  if (task !== "kernel") await require("./packages").ensurePackages(root);
  await require("./build").ensureBuilt(root);

  /** @type {(file: string, argv: string[]) => void} */
  const become = (file, argv) => {
    const entry = join(root, "dist", "scripts", file);
    process.argv = [process.execPath, entry, ...argv];
    require(entry);
  };
  if (task === "kernel") return become("notebook/kernel.js", args);
  if (task !== "start") return become("tasks/main.js", [task, ...args]);
  // npm moves to the top of the checkout, but the user's relative paths start where the command was typed.
  if (process.env.npm_lifecycle_event === "start" && process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);
  return become("replicate.js", args.length > 0 ? args : ["run"]);
}

launch(process.argv[2], process.argv.slice(3)).catch((/** @type {Error} */ error) => {
  process.stderr.write(`error: ${error.name === "Error" ? error.message : error.stack}\n`);
  process.exitCode = 1;
});
