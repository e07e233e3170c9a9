import { InputError } from "../support/errors";
import type { Action, EnvSpec, ResetOptions } from "./env";

/** An action held NaN or an infinity. In a training loop this means that the policy has diverged. */
export class NonFiniteActionError extends InputError {}

export type Phase = "unstarted" | "running" | "ended";

export function checkSeed(spec: EnvSpec, seed: number): void {
  if (Number.isInteger(seed) && seed >= 0 && seed < 2 ** 32) return;
  throw new InputError(`${spec.id}: reset needs a whole-number seed from 0 to 2^32 − 1, not ${seed}.`);
}

export function checkRunning(spec: EnvSpec, phase: Phase): void {
  if (phase === "running") return;
  const cause = phase === "ended" ? "the episode has ended" : "no episode has started";
  throw new InputError(`${spec.id}: cannot step, because ${cause}. Call reset first.`);
}

export function actionSize(spec: EnvSpec): number {
  return spec.action.kind === "discrete" ? 1 : spec.action.low.length;
}

/** A continuous action may lie outside its bounds: what happens then is the task's own rule. */
export function checkAction(spec: EnvSpec, action: Action): void {
  const size = actionSize(spec);
  if (action?.length !== size) {
    const given = action?.length === undefined ? JSON.stringify(action) : `an array of ${action.length}`;
    throw new InputError(`${spec.id}: an action is an array of ${size} number${size === 1 ? "" : "s"}, not ${given}.`);
  }
  for (let index = 0; index < size; index++) {
    const value = action[index];
    if (typeof value === "number" && Number.isFinite(Math.fround(value))) continue;
    throw new NonFiniteActionError(
      `${spec.id}: entry ${index} of the action is ${value}, not a finite float32 number.`,
    );
  }
  if (spec.action.kind === "continuous") return;
  const { count } = spec.action;
  if (!(Number.isInteger(action[0]) && action[0] >= 0 && action[0] < count)) {
    throw new InputError(`${spec.id}: an action is a whole number from 0 to ${count - 1}, not ${action[0]}.`);
  }
}

export function checkResetOptions(spec: EnvSpec, options: ResetOptions, known: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const choices = known.length > 0 ? `It takes: ${known.join(", ")}.` : "It takes none.";
  throw new InputError(`${spec.id} has no reset option "${unknown}". ${choices}`);
}

export function checkSavedBy(spec: EnvSpec, savedId: unknown): void {
  if (savedId !== spec.id) throw new InputError(`A state saved by ${savedId} cannot be restored into ${spec.id}.`);
}
