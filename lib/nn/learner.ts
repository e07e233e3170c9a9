import type * as tf from "@tensorflow/tfjs";
import type { Resumable, Snapshot } from "../support/snapshot";
import { jit, type JitOptions } from "../tensor/jit";
import type { HostInput, Traced } from "../tensor/tree";

export type Diagnostics = Readonly<Record<string, number>>;

/** What an update returns: the next state, and scalars that describe the step. */
export interface Updated<State> {
  readonly state: Traced<State>;
  readonly diagnostics: Readonly<Record<string, tf.Tensor>>;
}

/** Holds an agent's parameters, optimiser states and targets between calls of its pure, compiled updates. */
export class Learner<State extends Snapshot> implements Resumable<State> {
  constructor(public state: State) {}

  /** Compiles `update` into a function that advances this learner's state and returns the diagnostics. */
  compile<Args extends unknown[]>(
    update: (state: Traced<State>, ...args: Args) => Updated<State>,
    options?: JitOptions,
  ): (...args: { [K in keyof Args]: HostInput<Args[K]> }) => Diagnostics {
    type Result = { state: State; diagnostics: Record<string, { data: Float32Array }> };
    const compiled = jit(update, options) as unknown as (state: State, ...args: unknown[]) => Result;
    return (...args) => {
      const { state, diagnostics } = compiled(this.state, ...args);
      this.state = state;
      const numbers: Record<string, number> = {};
      for (const name in diagnostics) {
        const { data } = diagnostics[name];
        if (data.length !== 1)
          throw new Error(`The diagnostic "${name}" must be a scalar, but has ${data.length} values.`);
        numbers[name] = data[0];
      }
      return numbers;
    };
  }

  save(): State {
    return this.state;
  }

  restore(saved: State): void {
    this.state = saved;
  }
}
