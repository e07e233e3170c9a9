"use strict";
const { spawn } = require("node:child_process");
const fs = require("node:fs");
const { join } = require("node:path");
const { npmCall } = require("../../lib/support/npm");
const { exclusively, note } = require("./checkout");

/** @typedef {Record<string, { version?: string, optional?: boolean } | undefined>} Packages */

/**
 * @param {string} lockFile
 * @returns {Packages | undefined}
 */
function packagesIn(lockFile) {
  try {
    return /** @type {{ packages: Packages }} */ (JSON.parse(fs.readFileSync(lockFile, "utf8"))).packages;
  } catch {
    return undefined;
  }
}

/**
 * Present from the start of an install to its end.
 * @param {string} root
 * @returns {string}
 */
function markerOf(root) {
  return join(root, ".tools", "installing-packages");
}

/**
 * How node_modules compares with the lock file, going by the record that npm writes at the end of an install.
 * @param {string} root
 * @returns {"ready" | "outdated" | "unusable"}
 */
function packagesState(root) {
  const wanted = packagesIn(join(root, "package-lock.json"));
  if (!wanted) throw new Error("package-lock.json is missing or damaged. Restore it from git.");
  const installed = packagesIn(join(root, "node_modules", ".package-lock.json"));
  if (!installed || fs.existsSync(markerOf(root))) return "unusable";
  const isReady = Object.entries(wanted).every(([folder, entry]) => {
    if (folder === "" || (entry?.optional && !installed[folder])) return true;
    return installed[folder]?.version === entry?.version && fs.existsSync(join(root, folder, "package.json"));
  });
  return isReady ? "ready" : "outdated";
}

/**
 * @param {string} root
 * @param {string[]} command
 * @param {import("../../lib/support/lock-folder").Lock} lock
 * @returns {Promise<boolean>} whether it succeeded
 */
function runNpm(root, command, lock) {
  // No package needs its install script, and ONNX Runtime's would download a CUDA provider.
  const call = npmCall([...command, "--ignore-scripts", "--include=dev", "--include=optional"]);
  const npm = spawn(call.command, call.args, { cwd: root, stdio: ["ignore", 2, 2], shell: call.shell });
  if (npm.pid !== undefined) lock.shareWith(npm.pid);
  return new Promise((resolve, reject) => {
    npm.on("error", (error) => reject(new Error(`Cannot run npm (${error.message}). It comes with Node.`)));
    npm.on("exit", (code) => resolve(code === 0));
  });
}

/**
 * Makes node_modules match the lock file, and leaves one that does alone.
 * @param {string} root
 * @returns {Promise<void>}
 */
async function ensurePackages(root) {
  if (packagesState(root) === "ready") return;
  await exclusively(root, async (lock) => {
    const state = packagesState(root);
    if (state === "ready") return;
    note(state === "outdated" ? "Updating the npm packages ..." : "Installing the npm packages ...");
    fs.writeFileSync(markerOf(root), "");
    // `npm ci` starts by emptying node_modules, which would break commands that are running from it.
    if (!(await runNpm(root, state === "outdated" ? ["install", "--no-save"] : ["ci"], lock))) {
      throw new Error("Installing the npm packages failed. Mend what npm reports above, and run the command again.");
    }
    fs.rmSync(markerOf(root));
  });
}

module.exports = { ensurePackages, packagesState };
