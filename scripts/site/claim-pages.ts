// The scoreboard, and for each paper a page of the runs behind its claims.
import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Check } from "../../lib/evaluation/verdict";
import { type ClaimVerdict, runsBehind } from "../../lib/papers/claims";
import { type Paper, problemOf } from "../../lib/papers/paper";
import type { StoredResults } from "../../lib/papers/results";
import { EVIDENCE, scoreboard, VERDICTS } from "../../lib/papers/scoreboard";
import { formatNumber } from "../../lib/report/format";
import { escapeMarkdown, toCsv, toMarkdown } from "../../lib/report/table";
import { lookUp, type Store } from "../../lib/runs/store";
import { type Site, tag } from "./layout";
import { escapeHtml, renderMarkdown } from "./markdown";
import { type ClaimPlaces, notebookPage } from "./notebook-page";

export interface Judged {
  readonly paper: Paper;
  readonly results: StoredResults;
  readonly verdicts: readonly ClaimVerdict[];
  readonly places: ClaimPlaces;
}

export const runsPage = (id: string): string => `runs/${id}.html`;

const badge = (verdict: string): string => tag("span", verdict, { class: `verdict ${verdict}` });
const row = (cells: readonly string[], attributes?: Record<string, string>): string =>
  tag("tr", cells.map((cell) => tag("td", cell)).join(""), attributes);
const table = (headers: readonly string[], rows: readonly string[]): string =>
  tag("div", tag("table", tag("tr", headers.map((header) => tag("th", header)).join("")) + rows.join("\n")), {
    class: "scrolls",
  });

function effect({ estimate, interval, seeds }: Check): string {
  const bounds = seeds > 0 ? ` [${interval.map((bound) => formatNumber(bound)).join(", ")}]` : "";
  return tag("span", formatNumber(estimate) + bounds, { class: "short" });
}

/** One word for a POSIX shell. */
const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

export function writeRunsPage(site: Site, { paper, results, verdicts }: Judged, store: Store, replicate: string): void {
  const [path, copied] = [runsPage(paper.id), new Set<string>()];
  const sections = verdicts.map((claim) => {
    const arms = runsBehind(claim.id, results);
    const rows = arms.map(({ experiment, arm, runs }) => {
      const seeds = runs.map((run) => {
        const { file = "", result } = lookUp(store, run);
        const copy = `results/${basename(dirname(file))}/${basename(file)}`;
        if (!copied.has(copy)) site.write(copy, readFileSync(file));
        copied.add(copy);
        return tag("a", `${run.seed}${result?.status === "diverged" ? " (diverged)" : ""}`, {
          href: site.href(path, copy),
        });
      });
      return row([...[experiment, problemOf(arm), arm.label].map(escapeHtml), seeds.join(" ")]);
    });
    const only = [...new Set(arms.map(({ experiment }) => experiment))].flatMap((id) => ["--only", id]);
    const scale = results.scale === "laptop" ? [] : ["--scale", results.scale];
    const words =
      arms.length > 0
        ? ["run", paper.id, ...scale, ...only, "--fresh"]
        : [claim.reason ? "run" : "claims", paper.id, ...scale];
    const checks = claim.checks.map((check) =>
      row([escapeHtml(check.label), effect(check), escapeHtml(check.rule), badge(check.verdict)]),
    );
    return [
      tag("h2", escapeHtml(`${claim.id}. ${claim.statement}`), { id: claim.id }),
      tag(
        "p",
        `${badge(claim.verdict)} ${escapeHtml([claim.source, claim.evidence, claim.reason].filter(Boolean).join(" · "))}`,
      ),
      checks.length > 0 ? table(["check", "estimate [one-sided 95% bounds]", "rule", "verdict"], checks) : "",
      rows.length > 0
        ? table(["experiment", "task or dataset", "arm", "stored runs, by seed"], rows)
        : tag("p", "It reads no stored run."),
      tag("pre", tag("code", escapeHtml(`${replicate} ${words.map(quoted).join(" ")}`)), { id: `${claim.id}-command` }),
    ].join("\n");
  });
  const heading = tag("h1", `The runs behind ${site.link(path, notebookPage(paper.id), paper.id)}`);
  site.page(
    path,
    `Runs: ${paper.id}`,
    [heading, tag("p", escapeHtml(`${paper.title}. ${paper.citation}`)), ...sections].join("\n"),
  );
}

function claimRow(site: Site, { paper, places }: Judged, claim: ClaimVerdict): string {
  const [place, [check]] = [places.get(claim.id), claim.checks];
  const link = (to: string, text: string, anchor?: string): string => site.link("index.html", to, text, anchor);
  const more = claim.checks.length > 1 ? `; the first of ${claim.checks.length} checks` : "";
  const links = [
    link(notebookPage(paper.id), place?.figure ? "figure" : "notebook", place?.figure ?? place?.anchor),
    ...[link(runsPage(paper.id), "runs", claim.id), link(runsPage(paper.id), "command", `${claim.id}-command`)],
  ];
  return row(
    [
      tag("span", link(notebookPage(paper.id), `${paper.id} ${claim.id}`, place?.anchor), { class: "short" }),
      ...[escapeHtml(claim.statement), badge(claim.verdict), tag("span", claim.evidence ?? "–", { class: "short" })],
      check ? `${effect(check)}<br>${tag("small", escapeHtml(check.label + more))}` : "–",
      `${claim.seeds || "–"}${claim.diverged > 0 ? ` (${claim.diverged} diverged)` : ""}`,
      tag("span", links.join(" · "), { class: "short" }),
    ],
    { class: `is-${claim.verdict} is-${claim.evidence}` },
  );
}

const INTRODUCTION = `# Every claim, and how it fared

Each verdict is computed from stored runs. A claim is *supported* if the one-sided 95% bounds of all its checks meet
their rules, and *contradicted* if one excludes its rule. \`exact\` evidence is a calculation, and \`paper-scale\` evidence the
paper's own experiment. \`scaled-down\` evidence has the paper's task with a smaller budget, and \`stand-in\` evidence a
task of ours: **neither of those two can refute a published number.**`;

export function writeScoreboard(site: Site, papers: readonly Judged[]): void {
  const all = papers.flatMap(({ verdicts }) => verdicts);
  const byPaper = scoreboard(all, (id) => ({
    text: id,
    markdown: `[${escapeMarkdown(id)}](<${site.href("index.html", notebookPage(id))}>)`,
  }));
  const titled = {
    columns: [...byPaper.columns, "title"],
    rows: byPaper.rows.map((cells, at) => [...cells, papers[at]?.paper.title ?? ""]),
  };
  // The filters need no script: an unticked box hides its rows.
  const kinds = [...VERDICTS, ...EVIDENCE].filter((kind) =>
    all.some(({ verdict, evidence }) => verdict === kind || evidence === kind),
  );
  const hiding = kinds.map((kind) => `main:has(#show-${kind}:not(:checked)) .is-${kind}`).join(", ");
  const body = [
    renderMarkdown(`${INTRODUCTION}\n\n${toMarkdown(titled)}`, (href) =>
      site.pages.has(decodeURIComponent(href)) ? href : undefined,
    ),
    tag("h2", "The claims"),
    tag("style", `${hiding} { display: none; }`),
    tag(
      "p",
      kinds.map((kind) => tag("label", `<input type="checkbox" id="show-${kind}" checked> ${kind}`)).join(" ") +
        tag("a", "CSV", { href: "claims.csv" }),
    ),
    table(
      ["claim", "statement", "verdict", "evidence", "effect [one-sided 95% bounds]", "seeds", ""],
      papers.flatMap((judged) => judged.verdicts.map((claim) => claimRow(site, judged, claim))),
    ),
  ];
  site.page("index.html", "rl-replications: the scoreboard", body.join("\n"));
  const columns = ["paper", "claim", "statement", "verdict", "evidence", "estimate", "lower", "upper", "seeds"];
  const rows = all.map(({ paper, id, statement, verdict, evidence, estimate, interval, seeds }) => [
    paper,
    id,
    statement,
    verdict,
    evidence,
    estimate,
    interval?.[0],
    interval?.[1],
    seeds,
  ]);
  site.write("claims.csv", toCsv({ columns, rows }));
}
