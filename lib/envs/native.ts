import type { Snapshot } from "../support/snapshot";
import { Random, type SavedRandom } from "../tensor/random";
import { checkAction, checkResetOptions, checkRunning, checkSavedBy, checkSeed, type Phase } from "./checks";
import type { Action, Env, EnvSpec, Observation, Reset, ResetOptions, Step } from "./env";
import type { TimedTask } from "./timed/task";

/** The rules of a task written in TypeScript. They never change a state that they were given. */
export interface Dynamics<State extends Snapshot> {
  readonly spec: EnvSpec;
  /** The names that `start` understands; any other is refused. */
  readonly resetOptions?: readonly string[];
  start(episode: { readonly seed: number; readonly random: Random; readonly options: ResetOptions }): State;
  step(state: State, action: Action, random: Random): Move<State>;
  observe(state: State): Observation;
  goal?(state: State): Observation;
  /** Set by `timedDynamics`. */
  readonly timed?: TimedTask;
}

export interface Move<State> {
  readonly state: State;
  readonly reward: number;
  readonly terminated: boolean;
  /** For a task whose clock does not count steps. */
  readonly isOutOfTime?: boolean;
  readonly info?: Step["info"];
}

export type SavedNativeEnv<State extends Snapshot> = {
  readonly id: string;
  readonly phase: Phase;
  readonly steps: number;
  readonly state: State | null;
  readonly random: SavedRandom;
};

/** Adds to a task's rules what all tasks share: checks, the time limit, saving and restoring. It answers at once. */
export class NativeEnv<State extends Snapshot> implements Env {
  readonly spec: EnvSpec;
  private currentPhase: Phase = "unstarted";
  private steps = 0;
  private state: State | null = null;
  private random = Random.fromSeed(0);

  constructor(private readonly dynamics: Dynamics<State>) {
    this.spec = dynamics.spec;
  }

  get phase(): Phase {
    return this.currentPhase;
  }

  reset(seed: number, options: ResetOptions = {}): Reset {
    checkSeed(this.spec, seed);
    checkResetOptions(this.spec, options, this.dynamics.resetOptions ?? []);
    const random = Random.fromSeed(seed);
    const state = this.dynamics.start({ seed, random, options });
    this.random = random;
    this.state = state;
    this.steps = 0;
    this.currentPhase = "running";
    const observation = this.dynamics.observe(state);
    return this.dynamics.goal ? { observation, goal: this.dynamics.goal(state) } : { observation };
  }

  step(action: Action): Step {
    checkRunning(this.spec, this.currentPhase);
    checkAction(this.spec, action);
    const { state, reward, terminated, isOutOfTime, info } = this.dynamics.step(
      this.state as State,
      action,
      this.random,
    );
    this.state = state;
    this.steps++;
    const truncated = !terminated && (isOutOfTime === true || this.steps === this.spec.timeLimit);
    if (terminated || truncated) this.currentPhase = "ended";
    return { observation: this.dynamics.observe(state), reward, terminated, truncated, info };
  }

  save(): SavedNativeEnv<State> {
    return {
      id: this.spec.id,
      phase: this.currentPhase,
      steps: this.steps,
      state: this.state,
      random: this.random.save(),
    };
  }

  restore(snapshot: Snapshot): void {
    const saved = snapshot as SavedNativeEnv<State>;
    checkSavedBy(this.spec, saved?.id);
    this.currentPhase = saved.phase;
    this.steps = saved.steps;
    this.state = saved.state;
    this.random.restore(saved.random);
  }

  close(): void {}
}

/** A deterministic task whose observation is its whole state, so that it can be played on from any row of a dataset. */
export interface KnownTask {
  readonly dynamics: Dynamics<Snapshot>;
  next(observation: ArrayLike<number>, action: Action): readonly number[];
  /** For being at `observation`; without an action, as if that cost nothing. Tasks that set goals have none. */
  reward?(observation: ArrayLike<number>, action?: Action): number;
  /** False for a state that the task cannot be in, as inside a wall. */
  isPossible?(observation: ArrayLike<number>): boolean;
}
