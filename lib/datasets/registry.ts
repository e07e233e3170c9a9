import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { closest, distance } from "fastest-levenshtein";
import type { EnvSpec } from "../envs/env";
import { InputError } from "../support/errors";
import { datasetFolder, publishedNames, whereabouts } from "./catalogue";
import { type Dataset, DatasetFault, type LoadOptions } from "./dataset";
import { checkDatasetFitsTask, type FitOptions } from "./fit";
import { GENERATED_DATASETS } from "./generated";
import { findSource, hashSource, readSource, type Source } from "./source";

/** The generated datasets, then the published ones that are known by name, downloaded or not. */
export function listDatasets(): string[] {
  return [...GENERATED_DATASETS.keys(), ...publishedNames()];
}

/** Equal for equal data wherever it lies, and different as soon as a byte of it changes. */
export async function datasetIdentity(nameOrFile: string): Promise<string> {
  const generated = GENERATED_DATASETS.get(nameOrFile);
  if (generated) return `generated:${nameOrFile}@${generated.version}`;
  return withSource(nameOrFile, (source) => `sha256:${hashSource(source)}`);
}

/** Reads and checks a dataset given by name, file or folder. The format is told from the content. */
export async function loadDataset(nameOrFile: string, options: LoadOptions = {}): Promise<Dataset> {
  const { timeLimit } = options;
  if (timeLimit !== undefined && !(Number.isInteger(timeLimit) && timeLimit > 0)) {
    throw new InputError(`A time limit must be a whole number of steps above 0, not ${timeLimit}.`);
  }
  const generated = GENERATED_DATASETS.get(nameOrFile);
  if (generated) return generated.generate();
  return withSource(nameOrFile, (source) => readSource(source, nameOrFile, options));
}

/** What a training calls: loads with the task's time limit, and refuses data that does not fit the task. */
export async function loadDatasetForTask(
  nameOrFile: string,
  env: EnvSpec,
  options: LoadOptions & FitOptions = {},
): Promise<Dataset> {
  const dataset = await loadDataset(nameOrFile, { timeLimit: env.timeLimit, ...options });
  checkDatasetFitsTask(dataset, env, options);
  return dataset;
}

function findPath(nameOrFile: string): string | undefined {
  if (nameOrFile === "") return undefined;
  const inProject = ["", ".hdf5", ".npz"].map((extension) => resolve(datasetFolder(), nameOrFile + extension));
  return [resolve(nameOrFile), ...(whereabouts(nameOrFile)?.paths ?? []), ...inProject].find((path) =>
    existsSync(path),
  );
}

async function withSource<T>(nameOrFile: string, use: (source: Source) => T | Promise<T>): Promise<T> {
  const path = findPath(nameOrFile);
  if (path === undefined) throw notFound(nameOrFile);
  try {
    return await use(findSource(path));
  } catch (error) {
    const isFileError = error instanceof Error && "syscall" in error;
    if (!(error instanceof DatasetFault) && !isFileError) throw error;
    throw new InputError(`Cannot read the dataset ${JSON.stringify(path)}: ${error.message}`, { cause: error });
  }
}

function notFound(name: string): InputError {
  const known = listDatasets();
  const nearest = closest(name, known);
  const suggestion = nearest !== name && distance(name, nearest) <= 3 ? ` Did you mean "${nearest}"?` : "";
  const place = whereabouts(name);
  const remedy = place
    ? `${place.origin}, and put it at ${place.paths[0]} or in ${join(place.paths[place.paths.length - 1], "..")}.`
    : `There is no such file or folder, here or in ${datasetFolder()}. Give a path, or a name from "replicate list".`;
  return new InputError(`The dataset ${JSON.stringify(name)} was not found.${suggestion} ${remedy}`);
}
