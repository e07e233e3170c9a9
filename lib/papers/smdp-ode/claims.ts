import { mean } from "../../evaluation/statistics";
import { atLeast, atMost, type Check, exceeds } from "../../evaluation/verdict";
import { type Claim, claimsOn, type Results } from "../paper";
import {
  ACROBOT,
  DECAY_RNN,
  DOMAINS,
  DT_RNN,
  EVERY_OTHER_DAY,
  GRID,
  HIV,
  LATENT_ODE,
  LATENT_RNN,
  MODEL_SCHEDULE,
  ODE_RNN,
  ORACLE,
  PARTIAL_HIV,
  RNN,
  TITLES,
  WITH_LATENT,
} from "./experiments";

function predictsBetter(
  results: Results,
  task: string,
  better: string,
  worse: string,
  metric: string = "testError",
): Check {
  const [low, high] = [better, worse].map((label) => results.metric("models", task, label, metric));
  return exceeds(
    `${TITLES[task]}, error${metric === "testError" ? "" : " at a fixed τ"}: ${worse} / ${better}`,
    high,
    low,
    { ratio: true },
  );
}

function earnsMore(
  results: Results,
  experiment: string,
  task: string,
  better: string,
  worse: string,
  ratio: boolean = false,
): Check {
  const [high, low] = [better, worse].map((label) => results.metric(experiment, task, label, "finalReturn"));
  return exceeds(`${TITLES[task]}, return: ${better} ${ratio ? "/" : "−"} ${worse}`, high, low, { ratio });
}

/** The HIV comparisons say nothing unless learning on the task itself triples the return of random actions. */
function ifLearnable(results: Results, experiment: string, reference: string, checks: Check[]): Check[] {
  const [learned, random] = ["finalReturn", "randomReturn"].map((metric) =>
    mean(results.metric(experiment, HIV, reference, metric)),
  );
  if (learned >= 3 * random) return checks;
  return checks.map((check) => ({
    ...check,
    verdict: "inconclusive",
    rule: `${check.rule} (not judged: ${reference} did not triple a random return)`,
  }));
}

const [paperScale, scaledDown] = [claimsOn("paper-scale"), claimsOn("scaled-down")];

export const claims: readonly Claim[] = [
  paperScale("C1a", "On HIV, Latent-ODE predicts better than the four recurrent models", "Table 1", (results) =>
    [DT_RNN, RNN, DECAY_RNN, LATENT_RNN].map((other) => predictsBetter(results, HIV, LATENT_ODE, other)),
  ),
  paperScale("C1b", "On Acrobot, both ODE models predict better than those that ignore τ", "Table 1", (results) =>
    [LATENT_ODE, ODE_RNN].flatMap((own) =>
      [RNN, LATENT_RNN].map((other) => predictsBetter(results, ACROBOT, own, other)),
    ),
  ),
  paperScale("C2a", "Merely being told τ helps", "Table 1", (results) =>
    DOMAINS.map((task) => predictsBetter(results, task, DT_RNN, RNN)),
  ),
  paperScale("C2b", "On the grid, Δt-RNN predicts better than Latent-ODE", "Table 1", (results) => [
    predictsBetter(results, GRID, DT_RNN, LATENT_ODE),
  ]),
  scaledDown(
    "C3a",
    "On the grid, a policy from Latent-ODE comes near one from the task itself",
    "Table 2a",
    (results) => {
      const [real, random] = ["finalReturn", "randomReturn"].map((metric) =>
        mean(results.metric("policies", GRID, ORACLE, metric)),
      );
      const shares = results
        .metric("policies", GRID, LATENT_ODE, "finalReturn")
        .map((earned) => (earned - random) / (real - random));
      return [atLeast("share of the model-free gain over random actions", shares, 0.8)];
    },
  ),
  scaledDown("C3b", "On Acrobot, it beats a policy from the RNN", "Table 2a", (results) => [
    earnsMore(results, "policies", ACROBOT, LATENT_ODE, RNN),
  ]),
  scaledDown("C3c", "On HIV, it beats a policy from the RNN", "Table 2a", (results) =>
    ifLearnable(results, "policies", ORACLE, [earnsMore(results, "policies", HIV, LATENT_ODE, RNN)]),
  ),
  paperScale("C4a", "Latent-ODE predicts better than the RNN under a new, regular schedule", "Section 5.2", (results) =>
    [ACROBOT, HIV].map((task) => predictsBetter(results, task, LATENT_ODE, RNN, "regularError")),
  ),
  scaledDown("C4b", "It gives a better policy for that schedule", "Table 2b", (results) => [
    earnsMore(results, "transfer", ACROBOT, LATENT_ODE, RNN),
  ]),
  scaledDown("C5", "Letting the model choose τ saves visits at little cost", "Figure 3", (results) => {
    const of = (label: string, metric: string): number[] => results.metric("schedules", HIV, label, metric);
    return ifLearnable(results, "schedules", EVERY_OTHER_DAY, [
      exceeds(
        "return: chosen − 0.8 × every other day",
        of(MODEL_SCHEDULE, "finalReturn"),
        of(EVERY_OTHER_DAY, "finalReturn").map((earned) => 0.8 * earned),
      ),
      atMost("visits in 1,000 days", of(MODEL_SCHEDULE, "decisions"), 250),
    ]);
  }),
  scaledDown("C6", "Under partial observation, a policy does better if it sees z", "Table 3", (results) => [
    earnsMore(results, "partial", PARTIAL_HIV, WITH_LATENT, LATENT_ODE, true),
  ]),
];
