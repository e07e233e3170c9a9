// A policy for a semi-Markov task, learned in a model (Algorithm 2), on the task, or while choosing τ (Algorithm 1).
import type { EnvSpec } from "../../envs/env";
import { timedTaskNamed } from "../../envs/registry";
import { timedDynamics } from "../../envs/timed/task";
import { InputError } from "../../support/errors";
import { mean, toDecimals } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { argmax } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { DQN_SETTINGS, dqnPolicies, type DqnSettings } from "../dqn";
import { EPSILON_SETTINGS } from "../exploration";
import type { Method, Outcome, Parents, Training, TrainingContext } from "../method";
import { optionalParent } from "../parents";
import {
  choice,
  count,
  flag,
  fraction,
  optionalCount,
  positive,
  schemaOf,
  type ValuesOf,
  withDefaults,
} from "../settings";
import { vectorSize } from "../spaces";
import { predictor } from "./fitting";
import type { DynamicsSettings } from "./model";
import { timedLearner } from "./q-learning";
import {
  imaginedWorld,
  intervalScores,
  predictFrom,
  realWorld,
  type Situation,
  type TrainedModel,
  type World,
} from "./worlds";

const { episodes, evaluationEpisodes, evaluationEpsilon, discount, hidden, batchSize, bufferSize } = DQN_SETTINGS;
const { learningRate, targetRate, clipGradientEntries, timeLimitIsTerminal } = DQN_SETTINGS;

/** Appendix C.2, with the released code's clipping and its quick decay of ε. */
const SETTINGS = {
  steps: count(100_000, "Decisions to train for, with an update after each"),
  ...withDefaults(
    {
      ...{ episodes, evaluationEpisodes, evaluationEpsilon, discount, hidden, batchSize, bufferSize, learningRate },
      ...{ targetRate, clipGradientEntries, timeLimitIsTerminal, ...EPSILON_SETTINGS },
    },
    {
      ...{ evaluationEpisodes: 100, evaluationEpsilon: 0.05, hidden: [256, 512], batchSize: 128, bufferSize: 100_000 },
      ...{
        learningRate: 5e-4,
        clipGradientEntries: 1,
        epsilonEnd: 0.05,
        epsilonDuration: 600,
        epsilonDecay: "geometric",
      },
    },
  ),
  targetCopyEpisodes: optionalCount(
    10,
    "Episodes between copies of Q into its target; null follows it at `targetRate`",
  ),
  prioritised: flag(true, "Replay decisions in proportion to their errors"),
  rewardScale: positive(1, "Rewards are divided by this for learning, but not in scores"),
  scoreDiscount: fraction(1, "The return is discounted by this for each unit of time"),
  interval: optionalCount(null, "A fixed τ in place of the task's schedule"),
  schedule: choice(
    ["given", "model", "oracle"],
    "given",
    "Or choose each τ, on the real task, by looking ahead with one of these",
  ),
  lookAhead: count(14, "δ, the longest τ that it may choose", 1, 1000),
  unitRewards: flag(false, "The real task pays for every unit of time, and not for every decision"),
  seesLatent: flag(false, "Q also gets the model's z"),
};
type PolicySettings = ValuesOf<typeof SETTINGS>;

function modelAmong(parents: Parents, env: EnvSpec): (TrainedModel & { settings: DynamicsSettings }) | undefined {
  const parent = optionalParent(parents, "model", env, { methods: ["smdp-model"] });
  const settings = parent?.settings as DynamicsSettings;
  return parent && { settings, env, parameters: parent.weights.model, predictor: predictor(settings, env) };
}

/** What the library's DQN takes this to be. With hard copies, its clock's steps are the episodes. */
function asDqn(
  settings: PolicySettings,
  env: EnvSpec,
  latentSize: number = 0,
): [DqnSettings & PolicySettings, EnvSpec] {
  const shape = [vectorSize(env) + (settings.seesLatent ? latentSize : 0)];
  const all = { ...schemaOf(DQN_SETTINGS).parse({}), ...settings, targetCopyEvery: settings.targetCopyEpisodes };
  return [all, { ...env, observation: { shape, dtype: "float32" } }];
}

const inputOf = (
  { seesLatent }: PolicySettings,
  { observation, latent }: Pick<Situation, "observation" | "latent">,
): Float32Array => (seesLatent ? Float32Array.of(...observation, ...latent) : observation);

function train({ settings, task: id, random, recorder, parents }: TrainingContext<PolicySettings>): Training {
  const task = timedTaskNamed(id);
  const env = timedDynamics(task).spec;
  const model = modelAmong(parents, env);
  const needsLatent = settings.seesLatent || settings.schedule === "model";
  if (needsLatent && !model)
    throw new InputError(
      "seesLatent and schedule=model need a model. Train one with smdp-model, and add --parent model=DIR.",
    );
  if (settings.schedule !== "given" && (!settings.unitRewards || settings.interval !== null || settings.seesLatent)) {
    throw new InputError("To choose τ, set unitRewards=true, and leave interval and seesLatent alone.");
  }
  const real = realWorld(task, needsLatent ? model : undefined, settings.unitRewards ? settings.discount : undefined);
  const imagined = model && imaginedWorld(task, model);
  const world = (settings.schedule === "given" && imagined) || real;
  if (world === imagined && settings.unitRewards)
    throw new InputError("unitRewards needs the real task. Leave the model out, or set schedule=model.");
  if (
    world === imagined &&
    !task.hasKnownIntervals &&
    settings.interval === null &&
    model?.settings.timerWeight === 0
  ) {
    throw new InputError(
      `The intervals of ${id} must be predicted. Train the model with timerWeight above 0, or set interval.`,
    );
  }

  const [dqnSettings, seen] = asDqn(settings, env, model?.settings.latentSize);
  const [learner, policies] = [timedLearner(dqnSettings, seen, random), dqnPolicies(dqnSettings, seen)];
  const [chance, now] = [random.split("episodes"), { step: 0, episode: 0, situation: null as Situation | null }];

  function intervalIn(place: World, from: Situation, action: number, stream: Random): number {
    if (settings.schedule === "given") return settings.interval ?? place.interval(from, action, stream);
    const ahead = (settings.schedule === "model" ? (imagined as World) : real).foresee(
      from,
      action,
      settings.lookAhead,
      stream,
    );
    const values = learner
      .values(ahead.map(({ next }) => next.observation))
      .map((value, unit) => (task.isTerminal(ahead[unit].next.observation) ? 0 : value));
    return (
      1 +
      argmax(
        intervalScores(
          ahead.map(({ reward }) => reward / settings.rewardScale),
          values,
          settings.discount,
        ),
      )
    );
  }

  function play(
    choose: (situation: Situation) => number,
    stream: Random,
  ): { earned: number; visited: Situation[]; actions: number[] } {
    const [visited, actions] = [[real.start(stream)], [] as number[]];
    let earned = 0;
    for (let [at] = visited; at.time < task.duration && !task.isTerminal(at.observation); visited.push(at)) {
      const action = choose(at);
      const { next, reward } = real.pass(at, action, intervalIn(real, at, action, stream), stream);
      earned += settings.scoreDiscount ** at.time * reward;
      actions.push(action);
      at = next;
    }
    return { earned, visited, actions };
  }

  function outcome(): Outcome {
    const stream = random.split("evaluation");
    const policy = policies(learner.dqn.weights(), stream.split("policy"));
    const episodesOf = (choose: (situation: Situation) => number): ReturnType<typeof play>[] =>
      Array.from({ length: settings.evaluationEpisodes }, (_, episode) => play(choose, stream.split(episode)));
    const played = episodesOf((situation) => policy.act(inputOf(settings, situation))[0]);
    const atRandom = model ? [] : episodesOf(() => stream.integer(task.actions));
    const shown = played[0].visited.slice(0, 250);
    return {
      metrics: {
        finalReturn: mean(played.map(({ earned }) => earned)),
        decisions: mean(played.map(({ actions }) => actions.length)),
        ...(!model && { randomReturn: mean(atRandom.map(({ earned }) => earned)) }),
        ...{ steps: now.step, episodes: now.episode },
      },
      samples: {
        tracedTimes: shown.map(({ time }) => time),
        tracedStates: toDecimals(
          shown.flatMap(({ observation }) => [...observation.slice(-2)]),
          2,
        ),
      },
    };
  }

  return {
    ...together({ learner, chance, now: plain(now) }),
    env,
    get progress() {
      return Math.max(now.step / settings.steps, now.episode / (settings.episodes ?? Infinity));
    },
    async advance() {
      const from = now.situation ?? world.start(chance);
      const observation = inputOf(settings, from);
      const action = learner.dqn.explore(observation, now)[0];
      const interval = intervalIn(world, from, action, chance);
      const { next, reward } = world.pass(from, action, interval, chance);
      // A model that has blown up ends the run here, before its predictions reach Q.
      const prediction = [reward / settings.rewardScale, ...next.observation].find(
        (value) => !Number.isFinite(Math.fround(value)),
      );
      if (prediction !== undefined) return recorder.update({ prediction: Math.fround(prediction) });
      const ended = task.isTerminal(next.observation) || next.time >= task.duration;
      Object.assign(now, { step: now.step + 1, episode: now.episode + Number(ended), situation: ended ? null : next });
      const terminated = settings.timeLimitIsTerminal ? ended : task.isTerminal(next.observation);
      const decision = { observation, action, interval, terminated, nextObservation: inputOf(settings, next) };
      recorder.update(
        learner.learn({ ...decision, reward: reward / settings.rewardScale }, { ...now, step: now.episode }),
      );
    },
    weights: () => learner.dqn.weights(),
    outcome: async () => outcome(),
    close: async () => undefined,
  };
}

const method: Method<PolicySettings> = {
  id: "smdp-dqn",
  title: "Semi-Markov DQN",
  settings: schemaOf(SETTINGS),
  learnsFrom: "interaction",
  parents: { model: "From smdp-model. Without one, it learns on the task itself" },
  keepsParents: true,
  async start(context) {
    if (context.dataset !== undefined) throw new InputError("smdp-dqn learns by playing and takes no dataset.");
    return train(context);
  },
  policy(settings, env, weights, random, parents = {}) {
    const model = settings.seesLatent ? modelAmong(parents, env) : undefined;
    const inner = dqnPolicies(...asDqn(settings, env, model?.settings.latentSize))(weights, random);
    if (!model) return inner;
    let last: (Pick<Situation, "observation" | "latent"> & { action: number }) | undefined;
    return {
      reset: () => void (last = undefined),
      act(observation, elapsed) {
        if (last && elapsed === undefined)
          throw new InputError(
            "This policy needs the time since its last decision: call act(observation, step.info.interval).",
          );
        const { latent } = last
          ? predictFrom(model, last, last.action, [elapsed ?? 1])[0]
          : { latent: model.predictor.start(1, random).data };
        const situation = { latent, observation: Float32Array.from(observation) };
        last = { ...situation, action: inner.act(inputOf(settings, situation))[0] };
        return [last.action];
      },
    };
  },
};
export const smdpDqn = method as Method;
