// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { IQL, SFBC } from "../offline/labels";
import { problemsOf, scores } from "../offline/scores";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { carScores, throttle, withCalls } from "./claims";
import { GAUSSIAN, PAPER_SWEEP, VAE } from "./experiments";
import { byRound, CALLS } from "./figures";

export function car(results: Results): string {
  const success = (label: string): string => `${averageOf(carScores(results, "both", label))}%`;
  const size = (label: string): string => averageOf(throttle(results, label), 2);
  return (
    `With data from both sides SfBC arrives in ${success(SFBC)} of its episodes and IQL in ${success(IQL)}. ` +
    `Around the start the mean size of their actions is ${size(SFBC)} and ${size(IQL)}. ` +
    `A steady action below about 0.64 cannot reach either end from the middle in time.`
  );
}

export function planning(results: Results): string {
  const list = (label: string): string =>
    byRound(results, label)
      .map((seeds) => averageOf(seeds))
      .join(", ");
  return (
    `Round by round, the released sweep succeeds in ${list(SFBC)} per cent of episodes, and that of Eq. (12) in ${list(PAPER_SWEEP)}. ` +
    `The two differ most on an episode's last row, which Eq. (12) pins to its own reward although the trip was only cut short.`
  );
}

export function behaviour(results: Results): string {
  const three = (part: "dense" | "sparse", change?: string): string =>
    [SFBC, GAUSSIAN, VAE]
      .map((label) =>
        averageOf(scores(results, part, label, { experiment: label === SFBC ? undefined : "behaviour", change })),
      )
      .join(", ");
  const dense = `On the dense tasks the diffusion, the Gaussian and the VAE average ${three("dense")}`;
  if (results.scale === "paper") return `${dense}.`;
  return (
    `${dense}, and in the maze ${three("sparse")}. Playing one sample, which is plain cloning, the dense averages are ` +
    `${three("dense", "candidates=1")}. The best of 32 candidates comes from a model's tail, so on the runner it is the ` +
    `tail that is judged: a drive that is a little too hard slips.`
  );
}

export function solver(results: Results): string {
  const where = results.scale === "paper" ? "locomotion" : problemsOf(results, "twoModes")[0].dataset;
  const list = CALLS.map((calls) => `${averageOf(withCalls(results, calls))} with ${calls}`).join(", ");
  return `On ${where} the same weights score ${list} calls.`;
}
