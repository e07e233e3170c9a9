import type { Phase } from "../checks";
import type { Action, Observation, Reset, ResetOptions, Step } from "../env";

export type SavedEpisode = {
  readonly version: 1;
  readonly id: string;
  readonly phase: Phase;
  readonly seed: number;
  readonly options: ResetOptions;
  /** Every action so far, end to end. */
  readonly actions: Float32Array;
  // What a replay of those actions must arrive at.
  readonly observation: Observation;
  readonly goal: Observation | null;
  readonly totalReward: number;
  /** A replay arrived elsewhere, so the simulator is not in this state. */
  readonly isLost: boolean;
};

/** The record of a bridged copy's current episode, which is all that saving it takes. */
export class Episode {
  phase: Phase = "unstarted";
  isLost = false;
  private seed = 0;
  private options: ResetOptions = {};
  private actions: number[] = [];
  private observation: Observation = new Float32Array();
  private goal: Observation | null = null;
  private totalReward = 0;

  constructor(private readonly id: string) {}

  begin(seed: number, options: ResetOptions, { observation, goal }: Reset): void {
    this.phase = "running";
    this.isLost = false;
    this.seed = seed;
    this.options = { ...options };
    this.actions = [];
    // Copies, since the caller may write to what it was given.
    this.observation = observation.slice();
    this.goal = goal?.slice() ?? null;
    this.totalReward = 0;
  }

  record(action: Action, step: Step): void {
    for (let index = 0; index < action.length; index++) this.actions.push(action[index]);
    this.observation.set(step.observation);
    this.totalReward += step.reward;
    if (step.terminated || step.truncated) this.phase = "ended";
  }

  /** Ends a lost episode where its learner last saw it, rather than jumping to an unrelated state. */
  interrupt(): Step {
    this.phase = "ended";
    const observation = this.observation.slice();
    return { observation, reward: 0, terminated: false, truncated: true, info: { interrupted: 1 } };
  }

  matches(saved: SavedEpisode): boolean {
    return (
      this.phase === saved.phase &&
      this.actions.length === saved.actions.length &&
      this.totalReward === saved.totalReward &&
      sameValues(this.observation, saved.observation) &&
      sameValues(this.goal ?? [], saved.goal ?? [])
    );
  }

  save(): SavedEpisode {
    const { id, phase, seed, options, goal, totalReward, isLost } = this;
    const [actions, observation] = [Float32Array.from(this.actions), this.observation.slice()];
    return { version: 1, id, phase, seed, options, actions, observation, goal, totalReward, isLost };
  }

  /** Takes on a record without moving the simulator. */
  adopt(saved: SavedEpisode, isLost: boolean): void {
    this.begin(saved.seed, saved.options, { observation: saved.observation, goal: saved.goal ?? undefined });
    this.phase = saved.phase;
    this.isLost = isLost;
    this.actions = Array.from(saved.actions);
    this.totalReward = saved.totalReward;
  }
}

function sameValues(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  return a.length === b.length && Array.from(a).every((value, index) => value === b[index]);
}
