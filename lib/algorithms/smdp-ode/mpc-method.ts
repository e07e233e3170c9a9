// Algorithm 3: DDPG with the discount γ^τ, whose actions a model improves while it learns.
import * as tf from "@tensorflow/tfjs";
import { ReplayBuffer } from "../../datasets/replay";
import type { EnvSpec } from "../../envs/env";
import { LOCOMOTION_RULES } from "../../envs/timed/locomotion";
import type { TimedRules } from "../../envs/timed/task";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { jit } from "../../tensor/jit";
import { type NdArray, ndarray, zeros } from "../../tensor/ndarray";
import { columnMoments, copiesOf, stackRows } from "../../tensor/rows";
import { DDPG_SETTINGS, ddpgCore, ddpgNetworks, ddpgPolicies, withNoise } from "../ddpg";
import { shortWarmUp, transitionFields } from "../loops/off-policy";
import { type OnlineAgent, onlineMethod } from "../loops/online";
import { asAgentSees, fromAgentUnits, toAgentUnits } from "../loops/units";
import type { Method, TrainingContext, Weights } from "../method";
import { count, positive, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";
import { FITTING_SETTINGS, modelFit, openLoop, predictor, requireTimeable } from "./fitting";
import { type Foresight, plan, PLANNER_SETTINGS } from "./planner";
import { type Sequence, timedTransition } from "./sequences";

/** Appendix C and Table 5, for Swimmer and Hopper. */
const SETTINGS = {
  ...withDefaults(DDPG_SETTINGS, { hidden: [64, 64], batchSize: 128, targetRate: 1e-3, learningStarts: 15_000 }),
  ...withDefaults(FITTING_SETTINGS, {
    latentSize: 128,
    fieldWidth: 128,
    modelBatch: 128,
    decisions: 10,
    longestInterval: 9,
  }),
  ...PLANNER_SETTINGS,
  actorRate: positive(1e-4, "Adam's rate for the actor"),
  roundSteps: count(5000, "Steps between fits of the model"),
  mostEpochs: count(200, "Ends a fit that has not stopped early"),
};
type MpcSettings = ValuesOf<typeof SETTINGS>;

const VALIDATE_EVERY = 10;
/** A guess at where a fit stops, for a run's estimated cost: twice the mean patience. */
const USUAL_EPOCHS = 10;

function rulesFor(env: EnvSpec): TimedRules {
  const rules = LOCOMOTION_RULES.get(env.id);
  if (rules) return rules;
  throw new InputError(
    `Planning needs a known reward. Choose one of ${[...LOCOMOTION_RULES.keys()].join(", ")}, or set plans=0.`,
  );
}

function agent({ settings, random, recorder }: TrainingContext<MpcSettings>, env: EnvSpec): OnlineAgent {
  const [size, actionSize, rules] = [
    vectorSize(env),
    continuousSize(env),
    settings.plans > 0 ? rulesFor(env) : undefined,
  ];
  if (rules && settings.timerWeight === 0) throw new InputError("Planning needs the timer. Set timerWeight above 0.");
  const networks = ddpgNetworks(settings, size, actionSize);
  const core = ddpgCore(settings, networks, random);
  const [fit, model] = [modelFit(settings, env, random.split("model")), predictor(settings, env)];
  const buffer = new ReplayBuffer(transitionFields(env, actionSize), settings.bufferSize);
  const [exploration, batches] = [random.split("exploration"), random.split("batches")];
  const now = {
    units: { observationMean: zeros([size]), observationStd: ndarray(new Float32Array(size).fill(1)) } as Weights,
    /** Episodes cut into the planner's horizon. The last is still growing unless `isCut`. */
    ...{ pieces: [] as Sequence[], isCut: true, latent: null as NdArray | null, best: fit.learner.state.parameters },
    ...{ rounds: 0, updates: 0, epochs: 0, idle: 0, bestError: Infinity, isFitting: false },
  };
  let split: Record<"training" | "validation", Sequence[]> | undefined;

  const standard = (states: NdArray): NdArray => toAgentUnits(states, now.units);
  const valueOf = jit(({ actor, critics }: Record<string, tf.Tensor>, observation: tf.Tensor) =>
    tf.min(networks.critics.apply(critics, { observation, action: networks.actor.apply(actor, observation) }), 0),
  );
  const foresight: Foresight | undefined = rules && {
    ...rules,
    act: (states) => core.act(standard(states)),
    value: (states) => valueOf(core.weights(), standard(states)).data,
    step(latent, state, action) {
      const seen = standard(state);
      const interval = model.interval(now.best, latent, seen, action);
      const next = model.step(now.best, latent, seen, action, interval);
      return { interval, latent: next.latent, state: fromAgentUnits(next.state, now.units) };
    },
  };

  function splitPieces(): NonNullable<typeof split> {
    const all = now.pieces.map((piece) => ({
      ...piece,
      states: piece.states.map((state) => asAgentSees(state, now.units) as Float32Array),
    }));
    const training = all.filter((_, at) => at % VALIDATE_EVERY > 0);
    return {
      training: training.length > 0 ? training : all,
      validation: all.filter((_, at) => at % VALIDATE_EVERY === 0),
    };
  }

  function fitModel(): void {
    const { training, validation } = (split ??= splitPieces());
    recorder.update(fit.update(training, now.updates++, batches));
    if (now.updates % Math.ceil(training.length / settings.modelBatch) > 0) return;
    const { parameters } = fit.learner.state;
    const { error } = openLoop(model, parameters, validation, random.split("prior"));
    if (!Number.isFinite(error)) recorder.update({ validationError: error });
    Object.assign(
      now,
      error < now.bestError ? { best: parameters, bestError: error, idle: 0 } : { idle: now.idle + 1 },
    );
    now.isFitting = ++now.epochs < settings.mostEpochs && now.idle < Math.max(15 - now.rounds, 3);
  }

  function beginRound(): void {
    const { data } = buffer.gather(range(buffer.size)).observation;
    const [observationMean, observationStd] = columnMoments(
      buffer.size,
      size,
      (row, column) => data[row * size + column],
    );
    Object.assign(now, {
      units: { observationMean, observationStd },
      rounds: now.rounds + 1,
      isFitting: rules !== undefined,
    });
    Object.assign(now, { updates: 0, epochs: 0, idle: 0, bestError: Infinity });
    fit.learner.state = { ...fit.learner.state, parameters: now.best };
    split = undefined;
  }

  return {
    ...together({ core, model: fit.learner, buffer, exploration, batches, now: plain(now) }),
    act(observation, { step }) {
      if (step < settings.learningStarts) return exploration.uniforms([actionSize], -1, 1).data;
      if (!foresight)
        return withNoise(core.act(standard(stackRows([observation]))), settings.explorationNoise, exploration);
      const latent = copiesOf((now.latent ??= model.start(1, exploration)).data, settings.plans);
      return plan(settings, foresight, { latent, state: copiesOf(observation, settings.plans) }, exploration);
    },
    observe(experience, { step }) {
      const { observation, action, nextObservation, ended, interval = 1 } = experience;
      buffer.add(timedTransition(experience, settings.discount));
      if (rules) {
        requireTimeable(settings, interval);
        const open = now.isCut
          ? { states: [Float32Array.from(observation)], actions: [], intervals: [] }
          : (now.pieces.pop() as Sequence);
        now.pieces.push({
          states: [...open.states, Float32Array.from(nextObservation)],
          ...{ actions: [...open.actions, Float32Array.from(action)], intervals: [...open.intervals, interval] },
        });
        now.isCut = ended || open.intervals.length + 1 === settings.decisions;
        const [state, taken, elapsed] = [observation, action, [interval]].map((row) => stackRows([row]));
        now.latent = ended
          ? null
          : now.latent && model.step(now.best, now.latent, standard(state), taken, elapsed).latent;
      }
      const since = step - settings.learningStarts;
      if (since > 0) {
        const batch = buffer.sample(batches, settings.batchSize);
        const [from, to] = [batch.observation, batch.nextObservation].map((states) => standard(states as NdArray));
        recorder.update(core.update({ ...batch, observation: from, nextObservation: to }));
      }
      if (since >= 0 && since % settings.roundSteps === 0 && step < settings.steps) beginRound();
    },
    backlog: { isEmpty: () => !now.isFitting, work: fitModel },
    weights: () => ({ ...core.weights(), ...now.units }),
  };
}

export const smdpMpc: Method = onlineMethod({
  id: "smdp-mpc",
  title: "Semi-Markov MPC",
  settings: SETTINGS,
  rehearsal: (settings) => ({ ...shortWarmUp(settings), mostEpochs: 1 }),
  updates({ steps, learningStarts, roundSteps, decisions, modelBatch, plans }) {
    const [learning, meanPieces] = [Math.max(0, steps - learningStarts), (steps + learningStarts) / 2 / decisions];
    const fitting = (learning / roundSteps) * USUAL_EPOCHS * Math.ceil(meanPieces / modelBatch);
    return { modelLoss: plans > 0 ? fitting : 0, criticLoss: learning };
  },
  agent,
  // As in the released code, the actor is scored alone.
  policies(settings, env) {
    const actors = ddpgPolicies(settings, env);
    return (weights, random) => {
      const actor = actors(weights, random);
      return { reset: () => undefined, act: (observation) => actor.act(asAgentSees(observation, weights)) };
    };
  },
});
