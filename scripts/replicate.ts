#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { usePlugin } from "../lib/runs/plugins";
import { Interrupted, exitCodeOf } from "../lib/runs/signals";
import { messageOf } from "../lib/support/errors";
import * as bench from "./commands/bench";
import * as claims from "./commands/claims";
import * as doctor from "./commands/doctor";
import * as init from "./commands/init";
import * as inspect from "./commands/inspect";
import * as install from "./commands/install";
import * as lab from "./commands/lab";
import * as list from "./commands/list";
import * as report from "./commands/report";
import * as run from "./commands/run";
import * as train from "./commands/train";
import * as verify from "./commands/verify";

const FAILURE = 1;
const BAD_INPUT = 2;

const oneLine = (message: string): string => message.trim().replace(/\s*\n\s*/g, " ");

function createProgram(): Command {
  const program = new Command("replicate")
    .description("Replicate reinforcement-learning papers, and train their methods on your own tasks.")
    .option("--plugin <file>", "a module that exports more methods, tasks or papers; may be repeated", usePlugin)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: (message, write) => write(`${oneLine(message)} See --help.\n`) })
    .exitOverride();
  for (const command of [run, claims, verify, report, train, inspect, list, lab, init, install, bench, doctor])
    command.register(program);
  return program;
}

function exitCodeFor(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  // By name, because a plugin may hold its own copy of the class.
  const isInputError = error instanceof Error && error.name === "InputError";
  if (isInputError) process.stderr.write(`error: ${oneLine(error.message)}\n`);
  else process.stderr.write(`${error instanceof Interrupted ? "" : "error: "}${explain(error)}\n`);
  return isInputError ? BAD_INPUT : error instanceof Interrupted ? exitCodeOf(error) : FAILURE;
}

/** An error that JavaScript itself raised is a fault in the code, and only its stack says where. */
function explain(error: unknown): string {
  const isFault = [TypeError, RangeError, ReferenceError].some((kind) => error instanceof kind);
  return ((isFault || process.env.REPLICATE_DEBUG) && (error as Error).stack) || messageOf(error);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    process.exitCode = exitCodeFor(error);
  });
