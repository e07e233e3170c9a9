import { unknownName } from "../support/errors";
import { mapValues } from "../runs/json";
import { methodNamed, named, plugins, withUniqueIds } from "../runs/plugins";
import type { RunResult } from "../runs/result";
import { type RawSettings, interpretSettings, settingNames } from "../runs/settings";
import { type DatasetIdentities, type Run, type RunSpec, resolveRun, withAncestors } from "../runs/spec";
import { type Lookup, type Store, lookUp } from "../runs/store";
import {
  type Arm,
  type ArmResults,
  type Experiment,
  NotRun,
  type Paper,
  problemOf,
  type Results,
  SCALES,
  type Scale,
} from "./paper";
import { PAPERS } from "./registry";

/** What a user changed in a paper's experiments. */
export interface Overrides {
  /** Each applies to every run whose method has that setting. */
  readonly settings?: RawSettings;
  /** In place of every arm's own. */
  readonly seeds?: readonly number[];
}

/** A paper's experiments at one scale, worked out down to single runs. */
export interface Design {
  readonly paper: Paper;
  readonly scale: Scale;
  readonly isModified: boolean;
  readonly arms: readonly { readonly experiment: string; readonly arm: Arm; readonly runs: readonly Run[] }[];
}

export function allPapers(): Paper[] {
  return withUniqueIds("paper", [...PAPERS, ...plugins().flatMap((plugin) => (plugin.papers ?? []) as Paper[])]);
}

export function paperNamed(id: string): Paper {
  return named("paper", id, allPapers());
}

export function isModified({ settings = {}, seeds }: Overrides): boolean {
  return Object.keys(settings).length > 0 || seeds !== undefined;
}

export async function designOf(paper: Paper, scale: Scale, overrides: Overrides = {}): Promise<Design> {
  const identities: DatasetIdentities = new Map();
  const arms: Design["arms"][number][] = [];
  for (const experiment of paper.experiments(scale)) {
    requireDistinctArms(paper, experiment);
    for (const original of experiment.arms) {
      const arm = { ...overridden(original, overrides), seeds: overrides.seeds ?? original.seeds };
      const { method, task, dataset, settings } = arm;
      const runs: Run[] = [];
      for (const seed of arm.seeds) {
        const parents = overriddenParents(arm.parents?.(seed), overrides);
        runs.push(await resolveRun({ method, task, dataset, settings, seed, parents }, identities));
      }
      arms.push({ experiment: experiment.id, arm, runs });
    }
  }
  return { paper, scale, isModified: isModified(overrides), arms };
}

function overridden<Spec extends Pick<RunSpec, "method" | "settings">>(spec: Spec, { settings = {} }: Overrides): Spec {
  const method = methodNamed(spec.method);
  const applicable = Object.entries(settings).filter(([name]) => settingNames(method).includes(name));
  return { ...spec, settings: { ...spec.settings, ...interpretSettings(method, Object.fromEntries(applicable)) } };
}

function overriddenParents(parents: RunSpec["parents"], overrides: Overrides): RunSpec["parents"] {
  return mapValues(parents ?? {}, (parent) => ({
    ...overridden(parent, overrides),
    parents: overriddenParents(parent.parents, overrides),
  }));
}

function requireDistinctArms(paper: Paper, { id, arms }: Experiment): void {
  const seen = new Set<string>();
  for (const { label, seeds, ...arm } of arms) {
    const name = `"${label}" on ${problemOf(arm)}`;
    if (seen.has(name)) throw new Error(`${paper.id}: the experiment ${id} has two arms ${name}.`);
    if (new Set(seeds).size < seeds.length) throw new Error(`${paper.id}: the arm ${name} repeats a seed.`);
    seen.add(name);
  }
}

/** Every run of the designs, or of some of their experiments. */
export function runsOf(designs: readonly Design[], only?: readonly string[]): Run[] {
  const arms = designs.flatMap((design) => design.arms);
  return arms.filter(({ experiment }) => only?.includes(experiment) ?? true).flatMap(({ runs }) => runs);
}

/** Refuses a setting that would change none of `runs`. */
export function requireOverridesApply(runs: readonly Run[], { settings = {} }: Overrides): void {
  const methods = new Set(withAncestors(runs).map((run) => run.method));
  const known = new Set([...methods].flatMap((id) => settingNames(methodNamed(id))));
  for (const name of Object.keys(settings)) if (!known.has(name)) throw unknownName("setting", name, [...known]);
}

export function estimatesOf(designs: readonly Design[]): Map<string, number> {
  const arms = designs.flatMap((design) => design.arms);
  return new Map(arms.flatMap(({ arm, runs }) => runs.map((run) => [run.key, arm.coreSeconds] as const)));
}

type ReadListener = (runs: readonly RunResult[], arm: Design["arms"][number]) => void;

/** Reads a design's runs from a store, each when it is first asked for. */
export class StoredResults implements Results {
  readonly scale: Scale;

  /** @param onRead told of every list of runs that is handed out */
  constructor(
    readonly design: Design,
    private readonly store: Store,
    private readonly onRead?: ReadListener,
    private readonly lookups: Map<string, Lookup> = new Map(),
  ) {
    this.scale = design.scale;
  }

  /** The same results, reporting what is read from them. */
  watched(onRead: ReadListener): StoredResults {
    return new StoredResults(this.design, this.store, onRead, this.lookups);
  }

  /** Does the experiment exist at this scale, with every run stored? */
  has(experiment: string): boolean {
    try {
      return this.arms(experiment).length > 0;
    } catch (error) {
      if (error instanceof NotRun) return false;
      throw error;
    }
  }

  arms(experiment: string): ArmResults[] {
    const arms = this.design.arms.filter((entry) => entry.experiment === experiment);
    if (arms.length === 0) throw this.absent("experiment", experiment, ({ id }) => [id]);
    return arms.map((entry) => ({ arm: entry.arm, runs: this.read(entry) }));
  }

  problemsOf(experiment: string, label: string): string[] {
    const arms = this.design.arms.filter((entry) => entry.experiment === experiment && entry.arm.label === label);
    // Where this scale lacks the arm, another's name for it lets `runs` tell a slip from what was not run.
    const elsewhere = (): readonly Arm[] =>
      SCALES.flatMap((scale) => this.design.paper.experiments(scale)).flatMap(({ id, arms: all }) =>
        id === experiment ? all : [],
      );
    return (arms.length > 0 ? arms.map(({ arm }) => arm) : elsewhere().filter((arm) => arm.label === label)).map(
      problemOf,
    );
  }

  runs(experiment: string, problem: string, label: string): RunResult[] {
    const name = (id: string, arm: Arm): string => `${id}/${problemOf(arm)}/${arm.label}`;
    const wanted = `${experiment}/${problem}/${label}`;
    const entry = this.design.arms.find((candidate) => name(candidate.experiment, candidate.arm) === wanted);
    if (!entry) {
      // An experiment that this scale lacks is the plainer reason.
      if (!this.design.arms.some((candidate) => candidate.experiment === experiment)) this.arms(experiment);
      throw this.absent("arm", wanted, ({ id, arms }) => arms.map((arm) => name(id, arm)));
    }
    return this.read(entry);
  }

  metric(experiment: string, problem: string, label: string, metric: string): number[] {
    return this.runs(experiment, problem, label).map(({ metrics, status }) => {
      if (Object.hasOwn(metrics, metric)) return metrics[metric];
      if (status === "diverged") return NaN;
      throw unknownName("metric", metric, Object.keys(metrics));
    });
  }

  private read(entry: Design["arms"][number]): RunResult[] {
    const { experiment, arm, runs } = entry;
    const found = runs.map((run) => {
      const lookup = this.lookups.get(run.key) ?? lookUp(this.store, run);
      this.lookups.set(run.key, lookup);
      return lookup;
    });
    const results = found.flatMap(({ result }) => (result ? [result] : []));
    if (results.length < runs.length) {
      const stale = found.find((lookup) => lookup.stale)?.stale;
      const state = stale ? `stale (${stale}) or not stored` : "not stored";
      const count = `${runs.length - results.length} of ${runs.length} runs of ${arm.label} on ${problemOf(arm)}`;
      throw new NotRun(`In the experiment ${experiment}, ${count} are ${state}.`);
    }
    this.onRead?.(results, entry);
    return results;
  }

  /** What another scale has was not run; what no scale has is a slip, which must not pass for that. */
  private absent(kind: string, name: string, namesIn: (experiment: Experiment) => string[]): Error {
    const known = new Set(SCALES.flatMap((scale) => this.design.paper.experiments(scale).flatMap(namesIn)));
    if (known.has(name)) return new NotRun(`The ${kind} ${name} is not part of the ${this.scale} scale.`);
    return unknownName(kind, name, [...known]);
  }
}
