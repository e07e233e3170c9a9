import type { z } from "zod";
import type { Action, EnvSpec, Observation } from "../envs/env";
import type { Resumable } from "../support/snapshot";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";

/** A run's fingerprint is the diagnostics of this many updates. */
export const FINGERPRINT_UPDATES = 8;

export type SettingValue = null | boolean | number | string | readonly number[] | readonly string[];
export type Settings = Readonly<Record<string, SettingValue>>;

/** Flat parameter vectors and whatever else a policy needs in order to act, such as observation statistics. */
export type Weights = Readonly<Record<string, NdArray>>;

/** Where a training reports. The runner checkpoints it, so a method need not. */
export interface Recorder {
  /** Call after every gradient update. The first few make the fingerprint; a non-finite value ends the run as diverged. */
  update(diagnostics: Readonly<Record<string, number>>): void;
  /** Adds a point to a named curve of the stored result. */
  curve(name: string, x: number, y: number): void;
}

export interface TrainingContext<S extends Settings = Settings> {
  readonly settings: S;
  /** A task id for `makeEnv`. */
  readonly task: string;
  /** A dataset's name or file, for offline methods. */
  readonly dataset?: string;
  /** The root of all the run's randomness; split it into named streams. */
  readonly random: Random;
  readonly recorder: Recorder;
  /** The runs that this one depends on, by the names that its spec gave them. */
  readonly parents: Readonly<Record<string, Parent>>;
}

/** What a finished run leaves behind, in a policy file or for the runs that start from it. */
export type SavedAgent = {
  readonly method: string;
  readonly settings: Settings;
  /** The task that it was trained on. */
  readonly env: EnvSpec;
  readonly weights: Weights;
  /** Only if its method `keepsParents`. */
  readonly parents?: Readonly<Record<string, SavedAgent>>;
};

export type FinishedRun = SavedAgent & {
  /** What its `save` returned when it had finished; null for a policy file. */
  readonly finalState: unknown;
};

export type Parents = Readonly<Record<string, Parent | undefined>>;

export interface Parent extends Omit<FinishedRun, "parents"> {
  readonly parents: Parents;
  policy(random: Random): Policy;
}

/** Where a model of futures is asked. */
export interface FutureQuery {
  /** [B, S] in the task's units, and [B, A] within ±1. */
  readonly observations: NdArray;
  readonly actions: NdArray;
  /** For a jumpy model: the goal of its policy, and the γ to ask at. */
  readonly goal?: ArrayLike<number>;
  readonly discount?: number;
  /** For a model of a family of policies, the w of one. */
  readonly index?: ArrayLike<number>;
}

export interface FutureSampler {
  /** The optional entries of a query that it reads. */
  readonly takes: readonly string[];
  /** One future [B, S] for each row, in the task's units. */
  sample(model: Parent, query: FutureQuery, random: Random): NdArray;
}

export interface Outcome {
  /** Scores of the last checkpoint. Methods that act give `finalReturn`. */
  readonly metrics: Readonly<Record<string, number>>;
  /** The few values that figures need, such as a histogram or a path. */
  readonly samples?: Readonly<Record<string, readonly number[]>>;
}

/** One training in progress. Between two calls of `advance` it can be saved, and restored into a newly started one. */
export interface Training extends Resumable {
  readonly env: EnvSpec;
  /** The fraction of the work that is done; 1 when finished. */
  readonly progress: number;
  /** Does a small piece of work, such as one step. */
  advance(): Promise<void>;
  weights(): Weights;
  /** Also called on a run that diverged, which is scored as it stands. */
  outcome(): Promise<Outcome>;
  close(): Promise<void>;
}

/** A trained agent, without exploration. */
export interface Policy {
  /** Call at the start of each episode, with its goal if the task sets one. A policy may be holding an action. */
  reset(goal?: Observation): void;
  /** One action a step, in the task's own units. `elapsed` is the last step's `info.interval`, if the task reports one. */
  act(observation: Observation, elapsed?: number): Action;
}

export interface Method<S extends Settings = Settings> {
  readonly id: string;
  /** Its name in figures and tables. */
  readonly title: string;
  /** A strict, flat object schema in which every setting has a default and a description. `steps` is the budget. */
  readonly settings: z.ZodType<S> & { readonly shape: Readonly<Record<string, z.ZodType>> };
  /**
   * `model` marks a planner, which only plays. `nothing` marks a step of an experiment, such as recording data, which
   * `train` and `list` leave out.
   */
  readonly learnsFrom: "interaction" | "dataset" | "model" | "nothing";
  /** The saved policies or models that `train` may hand it, each with what it is for. */
  readonly parents?: Readonly<Record<string, string>>;
  /** Its weights mean nothing without its parents', so they are saved together. */
  readonly keepsParents?: boolean;
  /** If it learns a model of future states. */
  readonly futures?: FutureSampler;
  /**
   * For a method whose first updates do not use all its losses: settings under which `FINGERPRINT_UPDATES` updates do.
   * The fingerprint is then taken with these.
   */
  rehearsal?(settings: S): S;
  /**
   * For its estimated cost, if it does not simply update as `steps` and `updateEvery` say: about how many updates of
   * each kind a run makes. An update is of the last kind here that names one of its diagnostics, or else an `update`.
   */
  updates?(settings: S): Readonly<Record<string, number>>;
  /** Throws an `InputError` that gives the reason if the task or the dataset does not suit the method. */
  start(context: TrainingContext<S>): Promise<Training>;
  policy(settings: S, env: EnvSpec, weights: Weights, random: Random, parents?: Parents): Policy;
}
