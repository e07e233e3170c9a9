// A plugin of tiny methods and a paper. FAKE_* variables stand for edits to their code.
import { appendFileSync } from "node:fs";
import { z } from "zod";
import type { Method } from "../../lib/algorithms/method";
import { exceeds } from "../../lib/evaluation/verdict";
import type { Paper } from "../../lib/papers/paper";
import { InputError } from "../../lib/support/errors";
import { ndarray } from "../../lib/tensor/ndarray";

const schema = () =>
  z.strictObject({
    steps: z.int().min(1).default(40).describe("Updates"),
    rate: z
      .number()
      .gt(0)
      .max(1)
      .default(Number(process.env.FAKE_DEFAULT_RATE ?? 0.1))
      .describe("Step size"),
    hidden: z.array(z.int().min(1)).min(1).default([4]).describe("Its sum is the number of weights"),
    pauseMs: z.number().min(0).default(0).describe("Blocks each step, as native work does"),
    fault: z.enum(["none", "diverge", "throw", "crash", "refuse"]).default("none").describe("What goes wrong"),
    verbose: z.boolean().default(false).describe("Prints on stdout"),
    ...(process.env.FAKE_NEW_SETTING && { novelty: z.number().default(1) }),
  });

function log(line) {
  if (process.env.FAKE_LOG) appendFileSync(process.env.FAKE_LOG, `${line}\n`);
}

/** Noisy gradient descent towards 1, from 0 or from its parent's weights. */
function descent(id): Method {
  return {
    id,
    title: id.toUpperCase(),
    learnsFrom: "interaction",
    get settings() {
      return schema();
    },
    async start({ settings, task, random, recorder, parents }) {
      if (settings.fault === "refuse") throw new InputError(`${id} cannot learn ${task}.`);
      if (settings.verbose) console.log("chatter");
      log(`start ${id}`);
      const weights = new Float32Array(settings.hidden.reduce((sum, width) => sum + width));
      if (parents.base) weights.set(parents.base.finalState.weights);
      const sleeper = new Int32Array(new SharedArrayBuffer(4));
      const scale = Number(process.env[`FAKE_LOSS_${id.toUpperCase()}`] ?? 1);
      const loss = () => scale * weights.reduce((sum, weight) => sum + (weight - 1) ** 2, 0);
      let step = 0;
      return {
        env: {
          id: task,
          observation: { shape: [1], dtype: "float32" },
          action: { kind: "continuous", low: [-9], high: [9] },
        },
        get progress() {
          return step / settings.steps;
        },
        async advance() {
          if (settings.pauseMs && !process.env.FAKE_NO_PAUSE) Atomics.wait(sleeper, 0, 0, settings.pauseMs);
          const fault = ++step === 20 && settings.fault;
          if (fault === "throw") throw new Error("the fake broke");
          if (fault === "crash") process.kill(process.pid, "SIGKILL");
          weights.forEach((weight, index) => (weights[index] -= settings.rate * (weight - 1 + 0.1 * random.normal())));
          recorder.update({ loss: fault === "diverge" ? NaN : loss() });
          if (step % 10 === 0) recorder.curve("loss", step, loss());
        },
        save: () => ({ step, weights, random: random.save() }),
        restore(saved) {
          log(`resume ${saved.step}`);
          step = saved.step;
          weights.set(saved.weights);
          random.restore(saved.random);
        },
        weights: () => ({ line: ndarray(weights) }),
        outcome: async () => ({
          metrics: { finalReturn: -loss(), lastStep: step },
          samples: { weights: [...weights] },
        }),
        close: async () => log(`close ${id}`),
      };
    },
    policy: (_settings, _env, weights) => ({ reset() {}, act: ([x]) => [weights.line.data[0] * x] }),
  };
}

const toy: Paper = {
  id: "toy",
  title: "A toy paper",
  citation: "None",
  experiments(scale) {
    const steps = { smoke: 10, laptop: 30, paper: 50 }[scale];
    const arm = { method: "descent", task: "line", seeds: [0, 1, 2], coreSeconds: 36 };
    const parents = (seed) => ({ base: { method: "descent", task: "line", settings: { steps: 12 }, seed } });
    return [
      {
        id: "rates",
        title: "Step sizes",
        arms: [
          { ...arm, label: "fast", settings: { steps } },
          { ...arm, label: "slow", settings: { steps, rate: 0.01 } },
        ],
      },
      {
        id: "tuning",
        title: "Fine-tuning",
        arms: [{ ...arm, method: "tuner", label: "tuned", settings: { steps }, parents }],
      },
    ];
  },
  claims: [
    ["rates", "fast"],
    ["tuning", "tuned"],
  ].map(([experiment, label]) => ({
    id: label,
    statement: `The ${label} arm beats the slow one.`,
    source: "Nowhere",
    evidence: "scaled-down",
    checks: (results) => [
      exceeds(
        `${label} − slow`,
        results.metric(experiment, "line", label, "finalReturn"),
        results.metric("rates", "line", "slow", "finalReturn"),
      ),
    ],
  })),
};

export const methods = [descent("descent"), descent("tuner")];
export const papers = [toy];
