/** The mean returns of a random and of an expert policy, which score 0 and 100. */
export interface ReferenceReturns {
  readonly random: number;
  readonly expert: number;
}

/** From `infos.py` of D4RL (Fu et al., 2020). */
const d4rlReferences = new Map<string, ReferenceReturns>([
  ["HalfCheetah", { random: -280.178953, expert: 12135.0 }],
  ["Hopper", { random: -20.272305, expert: 3234.3 }],
  ["Walker2d", { random: 1.629008, expert: 4592.3 }],
]);

/** The runner's are those of uniform actions and of its expert gait. The others make the score a rate of success. */
const nativeReferences = new Map<string, ReferenceReturns>([
  ["runner", { random: 1.52, expert: 29.26 }],
  ["maze", { random: 0, expert: 1 }],
  ["car", { random: 0, expert: 1 }],
]);

/** To be shown beside every normalised score on one of Gymnasium's tasks. */
export const NORMALISED_SCORE_CAVEAT =
  "D4RL measured its reference returns on older versions of the simulator and tasks than Gymnasium's v4 and v5, " +
  "so this score is only approximately comparable with published ones.";

function referenceReturns(taskId: string): ReferenceReturns | undefined {
  const robot = /^gym:(\w+)-v[45]$/.exec(taskId)?.[1];
  return robot === undefined ? nativeReferences.get(taskId) : d4rlReferences.get(robot);
}

/** 100 (return − random) / (expert − random), or undefined for a task without reference returns. */
export function normalisedScore(taskId: string, episodeReturn: number): number | undefined {
  const reference = referenceReturns(taskId);
  return reference && (100 * (episodeReturn - reference.random)) / (reference.expert - reference.random);
}
