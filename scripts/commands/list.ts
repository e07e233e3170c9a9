import type { Command } from "commander";
import { listDatasets } from "../../lib/datasets/registry";
import { listEnvs } from "../../lib/envs/registry";
import { allPapers } from "../../lib/papers/results";
import { allMethods, methodNamed } from "../../lib/runs/plugins";
import { describeSetting, resolveSettings } from "../../lib/runs/settings";
import { option } from "./options";
import { aligned, print, printJson } from "./output";

const WORK = {
  interaction: "learns from interaction",
  dataset: "learns from a dataset",
  model: "plans with a saved model",
  nothing: "learns from nothing",
};

export function register(program: Command): void {
  program
    .command("list")
    .description("list the papers, methods, tasks and datasets, or one method's settings")
    .argument("[method]", "show this method's settings")
    .addOption(option.json())
    .action((id: string | undefined, { json = false }: { json?: boolean }) =>
      id === undefined ? listEverything(json) : listSettings(id, json),
    );
}

function listEverything(json: boolean): void {
  const [papers, envs, datasets] = [allPapers(), listEnvs(), listDatasets()];
  const methods = allMethods().filter(({ learnsFrom }) => learnsFrom !== "nothing");
  if (json) {
    return printJson({ papers: papers.map(({ id }) => id), methods: methods.map(({ id }) => id), envs, datasets });
  }
  const section = (title: string, rows: string[][]): string[] => [
    title,
    ...(rows.length > 0 ? aligned(rows) : ["(none)"]).map((line) => `  ${line}`),
  ];
  const titled = ({ id, title }: { id: string; title: string }): string[] => [id, title];
  const alone = (id: string): string[] => [id];
  print(
    ...section("Papers", papers.map(titled)),
    ...section('Methods ("replicate list METHOD" shows the settings)', methods.map(titled)),
    ...section("Tasks", envs.map(alone)),
    ...section("Datasets", datasets.map(alone)),
  );
}

function listSettings(id: string, json: boolean): void {
  const method = methodNamed(id);
  const defaults = resolveSettings(method);
  const settings = Object.entries(method.settings.shape).map(([name, schema]) => ({
    name,
    default: defaults[name],
    values: describeSetting(method, name),
    description: schema.description ?? "",
  }));
  if (json) return printJson(settings);
  const rows = settings.map((row) => [row.name, String(row.default), `${row.description} (${row.values})`.trim()]);
  print(`${method.title}, which ${WORK[method.learnsFrom]}`);
  for (const [name, role] of Object.entries(method.parents ?? {})) print(`--parent ${name}=DIR: ${role}`);
  print(...aligned([["setting", "default", "meaning"], ...rows]));
}
