import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import fc from "fast-check";
import type { Dataset } from "../../lib/datasets/dataset";
import { InputError } from "../../lib/support/errors";

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "datasets-"));
  after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A dataset as plain lists: the transitions of each episode. */
export function unpack(dataset: Dataset) {
  const row = (values, size, index) => Array.from(values.subarray(index * size, (index + 1) * size));
  return Array.from(dataset.episodeStarts.subarray(1), (end, episode) =>
    Array.from({ length: end - dataset.episodeStarts[episode] }, (_, step) => {
      const index = dataset.episodeStarts[episode] + step;
      return {
        observation: row(dataset.observations, dataset.observationSize, index),
        action: row(dataset.actions, dataset.actionSize, index),
        reward: dataset.rewards[index],
        nextObservation: row(dataset.observations, dataset.observationSize, dataset.nextRows[index]),
        terminated: dataset.terminated[index] === 1,
        truncated: dataset.truncated[index] === 1,
      };
    }),
  );
}

/** For `assert.throws`: bad input, explained in one line. */
export function refusal(pattern: RegExp) {
  return (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, pattern);
    assert.doesNotMatch(error.message, /\n/);
    return true;
  };
}

/** Episodes in which a state is [episode, step], so that any crossing shows. */
export function labelledEpisodes(ends: readonly (readonly [number, boolean])[]) {
  return ends.map(([steps, terminated], episode) => ({
    observations: Array.from({ length: steps + 1 }, (_, step) => [episode, step]),
    actions: Array.from({ length: steps }, (_, step) => [episode + 0.5, step + 0.5, 7]),
    rewards: Array.from({ length: steps }, (_, step) => 1 + 16 * episode + step),
    terminated,
  }));
}

export const anyEpisodes = fc
  .array(fc.tuple(fc.integer({ min: 1, max: 9 }), fc.boolean()), { minLength: 1, maxLength: 8 })
  .map(labelledEpisodes);
