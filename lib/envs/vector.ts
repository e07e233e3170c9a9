import { InputError } from "../support/errors";
import type { Snapshot } from "../support/snapshot";
import { checkAction, checkRunning, checkSeed } from "./checks";
import type { Action, EnvSpec, Reset, ResetOptions, Step, VectorEnv } from "./env";
import type { NativeEnv } from "./native";

type Batch = Pick<VectorEnv, "spec" | "count">;

/** The copies that a call acts on, checked against the number of values that it was given. */
export function chooseCopies(batch: Batch, given: readonly unknown[], copies?: readonly number[]): readonly number[] {
  const { spec, count } = batch;
  const isCopy = (copy: number): boolean => Number.isInteger(copy) && copy >= 0 && copy < count;
  if (copies && !(copies.every(isCopy) && new Set(copies).size === copies.length)) {
    throw new InputError(`${spec.id}: copies are distinct numbers from 0 to ${count - 1}, not [${copies.join(", ")}].`);
  }
  const chosen = copies ?? everyCopy(count);
  if (given?.length !== chosen.length) {
    throw new InputError(`${spec.id}: ${chosen.length} copies need an array of as many entries, not ${given?.length}.`);
  }
  return chosen;
}

export function optionsByCopy(
  spec: EnvSpec,
  seeds: readonly number[],
  options: ResetOptions | readonly ResetOptions[] = {},
): readonly ResetOptions[] {
  if (!Array.isArray(options)) return seeds.map(() => options as ResetOptions);
  if (options.length === seeds.length) return options as readonly ResetOptions[];
  throw new InputError(`${spec.id}: ${seeds.length} seeds need as many sets of options, not ${options.length}.`);
}

export function savedByCopy({ spec, count }: Batch, saved: Snapshot): readonly Snapshot[] {
  if (Array.isArray(saved) && saved.length === count) return saved as readonly Snapshot[];
  throw new InputError(`${spec.id}: this state was not saved by a batch of ${count} copies.`);
}

function everyCopy(count: number): number[] {
  const copies: number[] = [];
  for (let copy = 0; copy < count; copy++) copies.push(copy);
  return copies;
}

export class NativeVectorEnv implements VectorEnv {
  readonly spec: EnvSpec;
  readonly count: number;

  constructor(private readonly envs: readonly NativeEnv<Snapshot>[]) {
    this.spec = envs[0].spec;
    this.count = envs.length;
  }

  async reset(
    seeds: readonly number[],
    options?: ResetOptions | readonly ResetOptions[],
    copies?: readonly number[],
  ): Promise<Reset[]> {
    const chosen = chooseCopies(this, seeds, copies);
    const byCopy = optionsByCopy(this.spec, seeds, options);
    for (const seed of seeds) checkSeed(this.spec, seed);
    return chosen.map((copy, index) => this.envs[copy].reset(seeds[index], byCopy[index]));
  }

  async step(actions: readonly Action[], copies?: readonly number[]): Promise<Step[]> {
    const chosen = chooseCopies(this, actions, copies);
    // Checked first, so that a refused call moves no copy.
    chosen.forEach((copy, index) => {
      checkRunning(this.spec, this.envs[copy].phase);
      checkAction(this.spec, actions[index]);
    });
    return chosen.map((copy, index) => this.envs[copy].step(actions[index]));
  }

  save(): Snapshot {
    return this.envs.map((env) => env.save());
  }

  restore(saved: Snapshot): void {
    savedByCopy(this, saved).forEach((state, copy) => this.envs[copy].restore(state));
  }

  async close(): Promise<void> {}
}
