import { showFigure, showMarkdown, showTable } from "../report/display";
import { formatNumber } from "../report/format";
import type { FigureSpec } from "../report/svg";
import { type Table, escapeMarkdown, toMarkdown } from "../report/table";
import { canonicalJson } from "../runs/json";
import { named } from "../runs/plugins";
import { localExecutor } from "../runs/pool";
import type { RunSpec } from "../runs/spec";
import { timedSeconds } from "../runs/step-times";
import { sum } from "../support/numbers";
import { runOf } from "./arms";
import { type ClaimVerdict, judgeClaims } from "./claims";
import { NotRun, type Arm, type Paper, type Results, type Scale } from "./paper";
import { StoredResults, designOf, paperNamed, requireOverridesApply, runsOf } from "./results";
import { type Setup, destinationOf, scaleNamed, setupFromEnvironment } from "./setup";
import { describeStale, planDesigns, trainPlan } from "./training";

/** A paper with its stored runs, as its notebook uses them. */
export interface Study {
  readonly paper: Paper;
  readonly scale: Scale;
  readonly results: Results;
  readonly verdicts: readonly ClaimVerdict[];
  /** Does the experiment exist at this scale, with every run stored? */
  has(experiment: string): boolean;
  /** Shows every claim's verdict, as the table `verdicts`. */
  showVerdicts(): void;
  /** Shows one claim's verdict, and each check that it rests on. */
  showClaim(id: string): void;
  /** These three show what `build` makes of the results or, if it needs runs that are not stored, say which. */
  showFigure(name: string, build: (results: Results) => FigureSpec): Promise<void>;
  showTable(name: string, build: (results: Results) => Table): void;
  showText(build: (results: Results) => string): void;
  /** Shows every experiment of `paper` scale with its runs and estimated cost, as the table `paper-scale`. */
  showPaperScale(): void;
}

/**
 * Opens a paper's runs, first training those that are missing.
 * @param options override what `replicate run` passed in the environment; by default, the committed laptop scale
 */
export async function openStudy(paperOrId: Paper | string, options: Partial<Setup> = {}): Promise<Study> {
  const paper = typeof paperOrId === "string" ? paperNamed(paperOrId) : paperOrId;
  const setup = { ...setupFromEnvironment(), ...options };
  const design = await designOf(paper, scaleNamed(setup.scale), setup.overrides);
  // `replicate run` has checked its own, which may be meant for another of its papers.
  if (options.overrides) requireOverridesApply(runsOf([design]), options.overrides);
  const { store } = destinationOf(setup);
  const plan = planDesigns(store, [design], { device: setup.device });
  for (const line of describeStale(plan)) showMarkdown(escapeMarkdown(line));
  if (setup.train) await trainPlan(plan, localExecutor());

  const results = new StoredResults(design, store);
  const verdicts = judgeClaims(results);

  function ifRun<Built, Shown>(build: (results: Results) => Built, show: (built: Built) => Shown): Shown | void {
    try {
      return show(build(results));
    } catch (error) {
      if (!(error instanceof NotRun)) throw error;
      return showMarkdown(`*Not run.* ${escapeMarkdown(error.message)}`);
    }
  }

  return {
    paper,
    scale: design.scale,
    results,
    verdicts,
    has: (experiment) => results.has(experiment),
    showVerdicts: () => showTable("verdicts", verdictTable(verdicts)),
    showClaim: (id) => showMarkdown(describeClaim(named("claim", id, verdicts))),
    showFigure: async (name, build) => ifRun(build, (figure) => showFigure(name, figure)),
    showTable: (name, build) => ifRun(build, (table) => showTable(name, table)),
    showText: (build) => ifRun(build, showMarkdown),
    showPaperScale: () => showTable("paper-scale", paperScaleTable(paper)),
  };
}

/** The arms' runs and their ancestors, once each. */
function coreHours(arms: readonly Arm[]): number {
  const seconds = new Map<string, number>();
  function count(spec: RunSpec, rough: number): void {
    const key = canonicalJson(spec);
    if (!seconds.get(key)) seconds.set(key, timedSeconds(spec) ?? rough);
    for (const parent of Object.values(spec.parents ?? {})) count(parent, 0);
  }
  for (const arm of arms) for (const seed of arm.seeds) count(runOf(arm, seed), arm.coreSeconds);
  return sum([...seconds.values()]) / 3600;
}

function paperScaleTable(paper: Paper): Table {
  const rows = paper
    .experiments("paper")
    .map(({ id, title, arms }) => [
      id,
      title,
      sum(arms.map(({ seeds }) => seeds.length)),
      Number(coreHours(arms).toPrecision(2)),
    ]);
  const caption = `npm start -- run ${paper.id} --scale paper --only EXPERIMENT`;
  return { caption, columns: ["experiment", "what it reruns", "runs", "estimated core-hours"], rows };
}

function verdictTable(verdicts: readonly ClaimVerdict[]): Table {
  return {
    columns: ["claim", "statement", "verdict", "evidence", "seeds", "diverged"],
    rows: verdicts.map(({ id, statement, verdict, evidence, seeds, diverged }) => [
      id,
      statement,
      { markdown: `**${verdict}**`, text: verdict },
      evidence,
      seeds || null,
      seeds > 0 ? diverged : null,
    ]),
  };
}

function describeClaim({ id, statement, source, verdict, evidence, diverged, checks, reason }: ClaimVerdict): string {
  const facts = [
    evidence && `Evidence: ${evidence}.`,
    diverged > 0 && `${diverged} of its runs diverged, and ${diverged === 1 ? "is" : "are"} included.`,
    reason,
  ];
  const lines = [
    `> ${escapeMarkdown(`${statement} (${source})`)}`,
    `**${escapeMarkdown(id)}: ${verdict}.** ${escapeMarkdown(facts.filter(Boolean).join(" "))}`.trimEnd(),
  ];
  if (checks.length === 0) return lines.join("\n\n");
  const table: Table = {
    columns: ["check", "estimate", "one-sided 95% bounds", "seeds", "rule", "verdict"],
    rows: checks.map((check) => [
      check.label,
      check.estimate,
      check.seeds > 0 ? `[${check.interval.map((bound) => formatNumber(bound)).join(", ")}]` : null,
      check.seeds || null,
      check.rule,
      check.verdict,
    ]),
  };
  return [...lines, toMarkdown(table)].join("\n\n");
}
