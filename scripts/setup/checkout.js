"use strict";
const fs = require("node:fs");
const { dirname, join } = require("node:path");
const { withLock } = require("../../lib/support/lock-folder");

const root = join(__dirname, "..", "..");

/**
 * Set-up reports on stderr, so that a command's stdout holds only its answer.
 * @param {string} line
 * @returns {void}
 */
function note(line) {
  process.stderr.write(`${line}\n`);
}

/**
 * @param {string} file
 * @returns {string | undefined}
 */
function readIfPresent(file) {
  return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined;
}

/**
 * Replaces a file in one step. The caller holds the lock that covers it.
 * @param {string} file
 * @param {string} text
 * @returns {void}
 */
function writeIfChanged(file, text) {
  if (readIfPresent(file) === text) return;
  fs.mkdirSync(dirname(file), { recursive: true });
  fs.writeFileSync(`${file}.partial`, text);
  fs.renameSync(`${file}.partial`, file);
}

/**
 * Runs `work` while no other command installs or builds in the checkout at `folder`.
 * @param {string} folder
 * @param {(lock: import("../../lib/support/lock-folder").Lock) => void | Promise<void>} work
 * @returns {Promise<void>}
 */
function exclusively(folder, work) {
  const onWait = () => note("Waiting for another command to finish setting up ...");
  return withLock(join(folder, ".tools", "setup.lock"), work, { onWait });
}

module.exports = { exclusively, note, readIfPresent, root, writeIfChanged };
