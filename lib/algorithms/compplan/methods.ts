// CompPlan's two steps as methods: `jumpy-model` learns the futures of a saved policy, and `compplan` plans with them.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, gatherTransitions, sampleRows } from "../../datasets/batches";
import { requireSequential } from "../../datasets/dataset";
import { type GoalMix, sampleGoalRows } from "../../datasets/goals";
import { observationRange } from "../../datasets/summary";
import type { EnvSpec } from "../../envs/env";
import { KNOWN_TASKS } from "../../envs/known";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { together } from "../../support/resumable";
import { ndarray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { stackRows } from "../../tensor/rows";
import type { Host } from "../../tensor/tree";
import { type ModelData, type ModelLearner, modelMethod } from "../loops/model";
import { planningMethod } from "../loops/planning";
import { fromAgentUnits } from "../loops/units";
import type { Method, TrainingContext } from "../method";
import { optimiserOf } from "../occupancy/networks";
import { drawForFlow, fitWithTarget, oneStepError, type WithTarget } from "../occupancy/objective";
import { flowTransport, type Transport, withinRange } from "../occupancy/transport";
import { requiredParent } from "../parents";
import { optionalCount, type ValuesOf } from "../settings";
import { measureJumps } from "./measure";
import { consistencyLoss, type JumpyBatch, jumpyNetwork, JUMPY_SETTINGS, type JumpySettings } from "./objective";
import { COMPPLAN_SETTINGS, compositionalPlanner } from "./planner";
import { consistencyWeights } from "./switching";
import { basePolicy, converter, learnedWorld } from "./world";

const GOALS: GoalMix = { current: 0, geometric: 0.5, trajectory: 0, random: 0.5 };

/** The consistency rows come first and the masked ones last. */
export function jumpyBatch(
  settings: JumpySettings,
  { dataset, batches: random }: ModelData,
  transport: Transport,
  noiseSize: number,
): Host<JumpyBatch> {
  const { batchSize, maxDiscount } = settings;
  const [consistent, masked] = [
    Math.ceil(batchSize * settings.consistencyShare),
    Math.floor(batchSize * settings.maskedShare),
  ];
  const rows = sampleRows(dataset, random, batchSize);
  const { observation, action, nextObservation, terminated } = gatherTransitions(dataset, rows);
  const discounts = range(batchSize).map(() =>
    random.bernoulli(settings.longShare) ? 1 - (1 - maxDiscount) ** random.uniform() : random.uniform(0, maxDiscount),
  );
  const shorter = discounts.map((discount, row) => (row < consistent ? random.uniform(0, discount) : discount));
  // A task that has ended stays where it is.
  const weights = discounts.map((discount, row) =>
    terminated.data[row] ? [1, 0, 0] : consistencyWeights(discount, shorter[row]),
  );
  const normals = (width: number): Host<tf.Tensor> => random.normals([consistent, width]);
  return {
    ...{ observation, action, nextObservation, discount: ndarray(discounts), shorter: ndarray(shorter) },
    goal: gatherObservations(dataset, sampleGoalRows(dataset, random, rows, GOALS, settings.goalDiscount)),
    isMasked: ndarray(
      range(batchSize).map((row) => Number(row >= batchSize - masked)),
      [batchSize, 1],
    ),
    weights: stackRows(range(3).map((term) => weights.map((row) => row[term]))),
    actionNoise: random.normals([batchSize, noiseSize]),
    draws: drawForFlow(transport, random, batchSize, dataset.observationSize),
    further:
      consistent === 0
        ? null
        : {
            jumpNoise: normals(dataset.observationSize),
            actionNoise: normals(noiseSize),
            start: normals(dataset.observationSize),
          },
  };
}

function jumpyLearner(
  { settings, parents, random }: TrainingContext<JumpySettings>,
  env: EnvSpec,
  data: ModelData,
): ModelLearner {
  const { dataset, statistics } = data;
  requireSequential(dataset, "future goals");
  const [base, network] = [basePolicy(env, parents), jumpyNetwork(settings, env)];
  const transport = flowTransport({ solver: "euler", steps: settings.bootstrapSteps });
  const [forBase, inRange] = [
    converter(dataset.observationSize, statistics, base.weights),
    withinRange(observationRange(dataset)),
  ];
  const target = network.initialise(random.split("initialisation"));
  const learner = new Learner<WithTarget>({ online: trainable(target), target });
  const update = learner.compile((state, actor: tf.Tensor, batch: JumpyBatch, done: tf.Tensor) =>
    fitWithTarget(state, optimiserOf(settings, done), (parameters) => {
      if (settings.maxDiscount === 0) {
        return {
          loss: tf.mean(
            oneStepError(
              { transport, field: network.field(parameters, batch, batch.discount), draws: batch.draws },
              batch.nextObservation,
            ),
          ),
        };
      }
      const policy = (observation: tf.Tensor, goal: tf.Tensor, noise: tf.Tensor): tf.Tensor =>
        base.actor.apply(actor, { observation: forBase(observation), goal: forBase(goal), noise });
      return { loss: consistencyLoss({ network, transport, policy, inRange }, parameters, state.target, batch) };
    }),
  );
  return {
    ...together({ learner }),
    update: (step) =>
      update(base.weights.actor, jumpyBatch(settings, data, transport, base.actor.noiseSize), step / settings.steps),
    weights: () => ({ model: learner.state.online.parameters }),
    measure(weights) {
      const task = KNOWN_TASKS.get(env.id);
      if (!task || settings.measuredDiscounts.length === 0) return { metrics: {} };
      const stream: Random = random.split("evaluation");
      const [states, goals] = range(2).map(() =>
        fromAgentUnits(gatherObservations(dataset, sampleRows(dataset, stream, settings.evaluationStarts)), weights),
      );
      return measureJumps(settings, task, learnedWorld(settings, env, weights, base), { states, goals }, stream);
    },
  };
}

export const jumpyModel: Method = modelMethod<JumpySettings>({
  id: "jumpy-model",
  title: "A jumpy world model",
  settings: JUMPY_SETTINGS,
  parents: { policy: "the goal-conditioned policy whose futures to learn" },
  seesGoals: true,
  check({ settings, parents }, env) {
    basePolicy(env, parents);
    jumpyNetwork(settings, env);
    const { consistencyShare, maskedShare, measuredDiscounts, maxDiscount } = settings;
    if (consistencyShare + maskedShare > 1)
      throw new InputError("consistencyShare and maskedShare are of separate rows, so they must add up to 1 or less.");
    if (measuredDiscounts.length > 0 && !KNOWN_TASKS.has(env.id)) {
      throw new InputError(
        `measuredDiscounts plays on from the data's states, which ${env.id} cannot. Leave it empty.`,
      );
    }
    if (measuredDiscounts.some((discount) => discount < 0 || discount > maxDiscount)) {
      throw new InputError(`measuredDiscounts must lie from 0 to maxDiscount, ${maxDiscount}.`);
    }
  },
  learner: jumpyLearner,
});

const LEARNED_SETTINGS = {
  ...COMPPLAN_SETTINGS,
  jumpSteps: optionalCount(null, "Euler steps of a jump; by default the model's samplingSteps"),
};

export const compplan: Method = planningMethod<ValuesOf<typeof LEARNED_SETTINGS>>({
  id: "compplan",
  title: "CompPlan",
  settings: LEARNED_SETTINGS,
  parents: { model: "a jumpy-model, which brings its policy with it" },
  planner(settings, env, parents) {
    const model = requiredParent(parents, "model", env, { methods: ["jumpy-model"] });
    const trained = model.settings as JumpySettings;
    if (settings.proposal === "unconditional" && Math.floor(trained.batchSize * trained.maskedShare) === 0) {
      throw new InputError(
        'The parent "model" was trained with no masked rows, so it has no unconditional proposal. Raise its maskedShare.',
      );
    }
    const world = learnedWorld(
      trained,
      env,
      model.weights,
      basePolicy(env, model.parents),
      settings.jumpSteps ?? undefined,
    );
    return compositionalPlanner(settings, env, world, trained.maxDiscount);
  },
});
