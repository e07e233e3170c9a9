// Plain JavaScript without dependencies, because set-up calls npm before anything is installed or built.
"use strict";
const { basename } = require("node:path");

/**
 * How to start the npm that started us, or else the one on the PATH. On Windows that one is a batch file, which needs a
 * shell, so `args` must be plain words.
 * @param {readonly string[]} args
 * @returns {{ command: string, args: string[], shell: boolean }}
 */
function npmCall(args) {
  const script = process.env.npm_execpath ?? "";
  const all = [...args, "--no-audit", "--no-fund", "--loglevel=error"];
  return basename(script) === "npm-cli.js"
    ? { command: process.execPath, args: [script, ...all], shell: false }
    : { command: "npm", args: all, shell: process.platform === "win32" };
}

module.exports = { npmCall };
