// Checks on the saved policies and models that a method starts from. They come before any training.
import type { EnvSpec } from "../envs/env";
import { InputError } from "../support/errors";
import { sizeOf } from "../tensor/ndarray";
import type { Parent, Parents, Settings } from "./method";

function describeSpaces({ observation, action }: EnvSpec): string {
  const actions =
    action.kind === "discrete"
      ? `${action.count} discrete actions`
      : `actions from [${action.low}] to [${action.high}]`;
  return `observations of ${sizeOf(observation.shape)} numbers and ${actions}`;
}

export interface ParentNeeds {
  /** Any, if left out. */
  readonly methods?: readonly string[];
  /** Settings that it must have been trained with, such as the widths of a network that is taken over. */
  readonly settings?: Settings;
}

/** The parent of that name if there is one, checked against the task. */
export function optionalParent(
  parents: Parents,
  name: string,
  env: EnvSpec,
  needs: ParentNeeds = {},
): Parent | undefined {
  const parent = parents[name];
  if (!parent) return undefined;
  const refuse = (reason: string): InputError => new InputError(`The parent "${name}" ${reason}.`);
  if (needs.methods && !needs.methods.includes(parent.method)) {
    throw refuse(`must come from ${needs.methods.join(" or ")}, not from ${parent.method}`);
  }
  if (describeSpaces(parent.env) !== describeSpaces(env)) {
    throw refuse(
      `was trained on ${parent.env.id}, with ${describeSpaces(parent.env)}, but ${env.id} has ${describeSpaces(env)}`,
    );
  }
  for (const [setting, value] of Object.entries(needs.settings ?? {})) {
    const [theirs, ours] = [parent.settings[setting], value].map((given) => JSON.stringify(given));
    if (theirs !== ours) throw refuse(`has ${setting} = ${theirs}, and this run ${ours}. Give both the same`);
  }
  if (Object.values(parent.weights).some(({ data }) => !data.every(Number.isFinite))) {
    throw refuse("has diverged: its weights are not finite. Train it again");
  }
  return parent;
}

export function requiredParent(
  parents: Parents,
  name: string,
  env: EnvSpec,
  needs: ParentNeeds & Required<Pick<ParentNeeds, "methods">>,
): Parent {
  const parent = optionalParent(parents, name, env, needs);
  if (parent) return parent;
  throw new InputError(
    `This method needs ${name.endsWith("s") ? `${name}. Train them` : `a ${name}. Train one`} with ${needs.methods.join(" or ")}, and add --parent ${name}=DIR.`,
  );
}

/** The named settings alone. */
export function picked<S extends Settings>(settings: S, names: readonly (keyof S & string)[]): Settings {
  return Object.fromEntries(names.map((name) => [name, settings[name]]));
}
