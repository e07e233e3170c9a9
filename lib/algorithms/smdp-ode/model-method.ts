// The first half of Algorithm 2: play at random, and fit a model to what happened.
import type { Env } from "../../envs/env";
import { makeEnv } from "../../envs/registry";
import { InputError } from "../../support/errors";
import { toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { modelPolicy } from "../loops/model";
import type { Method, Training, TrainingContext } from "../method";
import { count, optionalCount, schemaOf, type ValuesOf } from "../settings";
import { FITTING_SETTINGS, modelFit, openLoop, predictor, requireTimeable } from "./fitting";
import { randomSequences, type Sequence } from "./sequences";

const SETTINGS = {
  steps: count(12_000, "Updates to train for"),
  ...FITTING_SETTINGS,
  episodes: count(1000, "Random episodes to learn from"),
  testEpisodes: count(100, "Further ones, on which it is scored"),
  testInterval: optionalCount(null, "Also score it on episodes that all have this τ"),
};
type ModelSettings = ValuesOf<typeof SETTINGS>;

const [CURVE_POINTS, AMPLE_ATTEMPTS] = [24, 40];

async function train({ settings, random, recorder }: TrainingContext<ModelSettings>, env: Env): Promise<Training> {
  const collect = (name: string, episodes: number, interval?: number): Promise<Sequence[]> =>
    randomSequences(env, episodes, settings.decisions, random.split(name), interval ? { interval } : undefined);
  const [training, test] = [await collect("training", settings.episodes), await collect("test", settings.testEpisodes)];
  const regular = settings.testInterval && (await collect("regular", settings.testEpisodes, settings.testInterval));
  for (const { intervals } of training) for (const interval of intervals) requireTimeable(settings, interval);

  const [{ learner, update }, model] = [
    modelFit(settings, env.spec, random.split("initialisation")),
    predictor(settings, env.spec),
  ];
  const [batches, now] = [random.split("batches"), { step: 0 }];
  const score = (sequences: Sequence[], solved = model): ReturnType<typeof openLoop> =>
    openLoop(solved, learner.state.parameters, sequences, random.split("prior"));
  return {
    ...together({ learner, batches, now: plain(now) }),
    env: env.spec,
    get progress() {
      return now.step / settings.steps;
    },
    async advance() {
      recorder.update(update(training, now.step++, batches));
      if (now.step % Math.ceil(settings.steps / CURVE_POINTS) === 0)
        recorder.curve("testError", now.step, score(test).error);
    },
    weights: () => ({ model: learner.state.parameters }),
    async outcome() {
      const { error, path } = score(test);
      const adaptive = predictor({ ...settings, solver: "dopri5", solverAttempts: AMPLE_ATTEMPTS }, env.spec);
      return {
        metrics: {
          testError: error,
          ...(regular && { regularError: score(regular).error }),
          ...(settings.model.includes("ode") && { adaptiveError: score(test, adaptive).error }),
          steps: now.step,
        },
        samples: {
          predictedPath: toDecimals(path, 2),
          truePath: toDecimals(
            test[0].states.flatMap((state) => [...state]),
            2,
          ),
          pathIntervals: test[0].intervals,
        },
      };
    },
    close: async () => env.close(),
  };
}

const method: Method<ModelSettings> = {
  id: "smdp-model",
  title: "Semi-Markov model",
  settings: schemaOf(SETTINGS),
  learnsFrom: "interaction",
  rehearsal: (settings) => ({
    ...{ ...settings, episodes: Math.min(settings.episodes, 16), testEpisodes: 1 },
    decisions: Math.min(settings.decisions, 8),
  }),
  async start(context) {
    if (context.dataset !== undefined)
      throw new InputError("smdp-model plays its own random episodes and takes no dataset.");
    const env = await makeEnv(context.task);
    return train(context, env).catch(async (error: unknown) => {
      await env.close();
      throw error;
    });
  },
  policy: () => modelPolicy("smdp-model"),
};
export const smdpModel = method as Method;
