import { OFFLINE_SETTINGS, REWARD_SETTINGS } from "../loops/offline";
import {
  choice,
  count,
  fraction,
  optionalCount,
  positive,
  real,
  type ValuesOf,
  widths,
  withDefaults,
} from "../settings";

/** These change only how trained weights act. */
export const ACTING_SETTINGS = {
  solverCalls: count(15, "D, the network calls that make one candidate", 1, 1000),
  candidates: count(32, "Actions that the policy draws, for the critic to choose among", 1, 1024),
  averageBest: count(1, "Play the mean of this many best candidates; more than 1 blurs modes that lie apart"),
  round: optionalCount(null, "Act with the critic of this round, in place of the last"),
};

/** Appendix B for locomotion, with the released code's 600 epochs of cloning and 100 for each of two critics. */
export const SFBC_SETTINGS = {
  ...withDefaults(OFFLINE_SETTINGS, {
    steps: 635_000,
    batchSize: 4096,
    evaluateEvery: null,
    evaluationEpisodes: 20,
    standardiseObservations: false,
  }),
  ...REWARD_SETTINGS,
  ...ACTING_SETTINGS,
  behaviour: choice(["diffusion", "gaussian", "vae"], "diffusion", "The model that clones the data"),
  architecture: choice(["u-net", "mlp"], "u-net", "The diffusion's network: Figure 6's dense U-Net, or a plain MLP"),
  hidden: widths([512, 256, 128], "The behaviour model's hidden layers; for the U-Net, those of its way down"),
  behaviourShare: fraction(0.923, "The share of the updates that clone the data; the rounds divide the rest"),
  behaviourRate: positive(1e-4, "Adam's rate for the behaviour model"),
  rounds: count(2, "K, the critics that are fitted in turn, with a planning sweep between two", 1, 100),
  sweep: choice(["code", "paper"], "code", "The sweep of the released code, or that of Eq. (12)"),
  alpha: real(20, "α, the inverse temperature of the policy that is planned with", 0),
  planningSamples: count(16, "Candidates at each state of the data, for its value", 1, 1024),
  criticHidden: widths([256, 256], "Hidden layers of the critic"),
  criticBatchSize: count(4096, "Records in each update of the critic", 1, 65_536),
  criticRate: positive(1e-3, "Adam's rate for the critic"),
  finalRateShare: fraction(1, "In each stage the rate falls along a cosine to this share of itself"),
  keepTargets: count(0, "Keep each round's targets at this many evenly spaced rows, for a figure", 0, 10_000),
};
export type SfbcSettings = ValuesOf<typeof SFBC_SETTINGS>;

/** The number of updates in each stage: the cloning, and then every round. */
export function stageLengths({ steps, behaviourShare, rounds }: SfbcSettings): number[] {
  const cloning = Math.min(Math.round(behaviourShare * steps), steps - rounds);
  const roundsEnd = (round: number): number => Math.round((round * (steps - cloning)) / rounds);
  return [cloning, ...Array.from({ length: rounds }, (_, round) => roundsEnd(round + 1) - roundsEnd(round))];
}
