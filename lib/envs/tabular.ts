import { InputError } from "../support/errors";
import type { Observation } from "./env";
import { NativeEnv } from "./native";

export type TabularTransition = { readonly next: number; readonly probability: number; readonly reward: number };

export interface TabularMdp {
  readonly stateCount: number;
  readonly actionCount: number;
  /** What may follow each `[state][action]`; one entry where the move is deterministic. */
  readonly transitions: readonly (readonly (readonly TabularTransition[])[])[];
  /** Entering such a state ends the episode. Its value is 0 and its transitions are ignored. */
  readonly terminal: readonly boolean[];
  readonly start: number;
  /** Steps after which an episode is truncated. */
  readonly horizon: number;
}

export interface TabularValues {
  /** V, by state. */
  readonly values: readonly number[];
  /** Q, by `[state][action]`. */
  readonly actionValues: readonly (readonly number[])[];
}

/** The probability of each action in `state`, after `step` steps of the episode. */
export type TabularPolicy = (state: number, step: number) => ArrayLike<number>;

/** Tabulates and checks an MDP. `move` gives one certain result, or several with their probabilities. */
export function tabularMdp(rules: {
  readonly stateCount: number;
  readonly actionCount: number;
  readonly start: number;
  readonly horizon: number;
  isTerminal?(state: number): boolean;
  move(state: number, action: number): Omit<TabularTransition, "probability"> | readonly TabularTransition[];
}): TabularMdp {
  const { stateCount, actionCount, start, horizon } = rules;
  const isState = (state: number): boolean => Number.isInteger(state) && state >= 0 && state < stateCount;
  if (!isState(start)) throw new InputError(`The start, ${start}, is not one of the ${stateCount} states.`);
  if (!Number.isInteger(horizon) || horizon < 1) {
    throw new InputError(`The horizon must be a positive whole number, not ${horizon}.`);
  }
  const terminal = Array.from({ length: stateCount }, (_, state) => rules.isTerminal?.(state) ?? false);

  function tabulate(state: number, action: number): readonly TabularTransition[] {
    if (terminal[state]) return [{ next: state, probability: 1, reward: 0 }];
    const move = rules.move(state, action);
    const results = "next" in move ? [{ next: move.next, probability: 1, reward: move.reward }] : move;
    const refuse = (fault: string): InputError => new InputError(`Action ${action} in state ${state} ${fault}.`);
    for (const { next, probability, reward } of results) {
      if (!isState(next)) throw refuse(`leads to ${next}, which is not one of the ${stateCount} states`);
      if (!(probability >= 0)) throw refuse(`has a probability of ${probability}`);
      if (!Number.isFinite(reward)) throw refuse(`has a reward of ${reward}`);
    }
    const total = results.reduce((sum, { probability }) => sum + probability, 0);
    if (Math.abs(total - 1) > 1e-9) throw refuse(`has probabilities that sum to ${total}, not 1`);
    return results;
  }

  const transitions = terminal.map((_, state) => Array.from({ length: actionCount }, (_, a) => tabulate(state, a)));
  return { stateCount, actionCount, transitions, terminal, start, horizon };
}

/** One Bellman backup: Q(s, a) = E[r + γ V(s′)], with nothing following a terminal state. */
export function backUp(mdp: TabularMdp, values: readonly number[], discount: number): number[][] {
  return mdp.transitions.map((byAction, state) =>
    byAction.map((results) => {
      let value = 0;
      if (mdp.terminal[state]) return value;
      for (const { next, probability, reward } of results) {
        value += probability * (reward + (mdp.terminal[next] ? 0 : discount * values[next]));
      }
      return value;
    }),
  );
}

/** V* and Q* without the time limit, each within `tolerance` of the truth. */
export function valueIteration(mdp: TabularMdp, discount: number, tolerance: number = 1e-10): TabularValues {
  if (!(discount >= 0 && discount < 1)) {
    throw new InputError(`Value iteration needs a discount in [0, 1), not ${discount}. Try optimiseFiniteHorizon.`);
  }
  let values = new Array<number>(mdp.stateCount).fill(0);
  // The backup contracts by γ, so this bound falls even where rounding keeps the sweeps from settling.
  let change = Infinity;
  for (;;) {
    const actionValues = backUp(mdp, values, discount);
    const improved = actionValues.map(largest);
    const previous = values;
    const measured = largest(improved.map((value, state) => Math.abs(value - previous[state])));
    change = change === Infinity ? measured : Math.min(measured, discount * change);
    values = improved;
    if (!(discount * change > tolerance * (1 - discount))) return { values, actionValues };
  }
}

/** A policy's exact values under the time limit. Entry t holds them after t steps; entry 0 is for a whole episode. */
export function evaluateFiniteHorizon(mdp: TabularMdp, policy: TabularPolicy, discount: number = 1): TabularValues[] {
  return induceBackwards(mdp, discount, (row, state, step) => {
    if (mdp.terminal[state]) return 0;
    const probabilities = Array.from(policy(state, step));
    const total = probabilities.reduce((sum, probability) => sum + probability, 0);
    if (probabilities.length !== row.length || !(Math.abs(total - 1) < 1e-6) || probabilities.some((p) => p < 0)) {
      throw new InputError(`A policy gives ${row.length} probabilities that sum to 1, not [${probabilities}].`);
    }
    return row.reduce((sum, value, action) => sum + probabilities[action] * value, 0);
  });
}

/** The best values that any policy can reach under the time limit, indexed as by `evaluateFiniteHorizon`. */
export function optimiseFiniteHorizon(mdp: TabularMdp, discount: number = 1): TabularValues[] {
  return induceBackwards(mdp, discount, largest);
}

/** Plays an MDP as a task. Each step's `info.state` is the index of the state reached. */
export function tabularEnv(id: string, mdp: TabularMdp, observe: (state: number) => Observation): NativeEnv<number> {
  const example = observe(mdp.start);
  return new NativeEnv<number>({
    spec: {
      id,
      observation: { shape: [example.length], dtype: example instanceof Uint8Array ? "uint8" : "float32" },
      action: { kind: "discrete", count: mdp.actionCount },
      timeLimit: mdp.horizon,
    },
    start: () => mdp.start,
    step(state, action, random) {
      const results = mdp.transitions[state][action[0]];
      const drawn = results.length === 1 ? 0 : random.categorical(results.map(({ probability }) => probability));
      const { next, reward } = results[drawn];
      return { state: next, reward, terminated: mdp.terminal[next], info: { state: next } };
    },
    observe,
  });
}

function induceBackwards(
  mdp: TabularMdp,
  discount: number,
  stateValue: (actionValues: readonly number[], state: number, step: number) => number,
): TabularValues[] {
  if (!(discount >= 0 && discount <= 1)) throw new InputError(`A discount lies in [0, 1], not at ${discount}.`);
  const byStep = new Array<TabularValues>(mdp.horizon);
  let values = new Array<number>(mdp.stateCount).fill(0);
  for (let step = mdp.horizon - 1; step >= 0; step--) {
    const actionValues = backUp(mdp, values, discount);
    values = actionValues.map((row, state) => stateValue(row, state, step));
    byStep[step] = { values, actionValues };
  }
  return byStep;
}

function largest(values: readonly number[]): number {
  return values.reduce((best, value) => Math.max(best, value), -Infinity);
}
