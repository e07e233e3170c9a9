// Plain JavaScript without dependencies, because set-up takes these locks before anything is installed or built.
//
// A lock is a folder with one file for each process that holds it. It is taken by renaming a prepared folder into
// place, which fails unless the place is free or empty. A dead holder's file has a unique name, so removing it can
// never remove a newer holder's.
"use strict";
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const os = require("node:os");
const { basename, dirname, join } = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");

const HEARTBEAT_MS = 10_000;
/** A holder on another machine cannot be asked, so it counts as dead after this long without a heartbeat. */
const SILENCE_MS = 5 * 60_000;
const POLL_MS = 100;

/**
 * @typedef {object} Lock
 * @property {() => void} release Frees the lock. Further calls do nothing.
 * @property {(pid: number) => void} shareWith Keeps the lock held for a child process that outlives a killed parent.
 */

/** @typedef {{ machine: string, pid: number, started: string | undefined }} Holder */

/**
 * @param {unknown} error
 * @returns {string}
 */
function codeOf(error) {
  return /** @type {NodeJS.ErrnoException} */ (error).code ?? "";
}

/**
 * Where a process id means the same process: a host, and on Linux a container within it.
 * @returns {string}
 */
function thisMachine() {
  const namespace = "/proc/self/ns/pid";
  return `${os.hostname()} ${fs.existsSync(namespace) ? fs.readlinkSync(namespace) : ""}`;
}

/**
 * On Linux, what tells a process from a later one with its id, and from its own unreaped remains.
 * @param {number} pid
 * @returns {string | undefined}
 */
function startOf(pid) {
  try {
    const status = fs.readFileSync(`/proc/${pid}/stat`, "utf8");
    const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? "ended" : fields[19];
  } catch {
    return undefined;
  }
}

/**
 * @param {string} folder
 * @param {number} pid
 * @returns {string} the name of the holder's file
 */
function addHolder(folder, pid) {
  const name = `${pid}-${randomBytes(6).toString("hex")}`;
  /** @type {Holder} */
  const holder = { machine: thisMachine(), pid, started: startOf(pid) };
  fs.writeFileSync(join(folder, name), JSON.stringify(holder));
  return name;
}

/**
 * @param {string} file
 * @returns {boolean}
 */
function isAlive(file) {
  try {
    const silence = Date.now() - fs.statSync(file).mtimeMs;
    const { machine, pid, started } = /** @type {Holder} */ (JSON.parse(fs.readFileSync(file, "utf8")));
    if (machine !== thisMachine()) return silence < SILENCE_MS;
    const startedNow = startOf(pid);
    if (startedNow !== undefined) return startedNow === started && started !== "ended";
    process.kill(pid, 0);
    return silence < os.uptime() * 1000 + SILENCE_MS;
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/**
 * @param {string} path
 * @param {readonly string[]} names
 * @returns {void}
 */
function removeHolders(path, names) {
  for (const name of names) fs.rmSync(join(path, name), { force: true });
  try {
    fs.rmdirSync(path);
  } catch {
    // It is gone already, or has a new holder.
  }
}

/**
 * Whether a live process holds the lock at `path`. Changes nothing.
 * @param {string} path
 * @returns {boolean}
 */
function isLocked(path) {
  return holdersOf(path).some((name) => isAlive(join(path, name)));
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function holdersOf(path) {
  try {
    return fs.readdirSync(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  }
}

/**
 * Takes the lock at `path`, or gives `undefined` while a live process, this one included, holds it.
 * @param {string} path
 * @returns {Lock | undefined}
 */
function tryLock(path) {
  const holders = holdersOf(path);
  if (holders.some((name) => isAlive(join(path, name)))) return undefined;
  removeHolders(path, holders);

  const prepared = join(dirname(path), `.${basename(path)}.${randomBytes(6).toString("hex")}.partial`);
  fs.mkdirSync(prepared, { recursive: true });
  try {
    const name = addHolder(prepared, process.pid);
    fs.renameSync(prepared, path);
    return held(path, name);
  } catch (error) {
    if (["ENOTEMPTY", "EEXIST"].includes(codeOf(error))) return undefined;
    if (process.platform === "win32" && codeOf(error) === "EPERM") return undefined;
    throw error;
  } finally {
    fs.rmSync(prepared, { recursive: true, force: true });
  }
}

/**
 * @param {string} path
 * @param {string} name
 * @returns {Lock}
 */
function held(path, name) {
  const names = [name];
  const heartbeat = setInterval(() => fs.utimes(join(path, name), new Date(), new Date(), () => {}), HEARTBEAT_MS);
  heartbeat.unref();
  return {
    shareWith: (pid) => void names.push(addHolder(path, pid)),
    release: () => {
      clearInterval(heartbeat);
      removeHolders(path, names);
    },
  };
}

/**
 * Runs `work` once the lock at `path` is free, and holds it meanwhile. It is not re-entrant.
 * @template T
 * @param {string} path
 * @param {(lock: Lock) => T | Promise<T>} work
 * @param {{ onWait?: () => void }} [options] `onWait` is called once, if another holder is in the way.
 * @returns {Promise<T>}
 */
async function withLock(path, work, options = {}) {
  let lock = tryLock(path);
  if (!lock) options.onWait?.();
  while (!lock) {
    await sleep(POLL_MS);
    lock = tryLock(path);
  }
  try {
    return await work(lock);
  } finally {
    lock.release();
  }
}

module.exports = { isLocked, tryLock, withLock };
