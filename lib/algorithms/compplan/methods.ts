// CompPlan's two steps as methods: `jumpy-model` learns the futures of a saved policy, and `compplan` plans with them.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, sampleRows } from "../../datasets/batches";
import { observationRange } from "../../datasets/summary";
import type { EnvSpec } from "../../envs/env";
import { KNOWN_TASKS } from "../../envs/known";
import { trainable } from "../../nn/adam";
import { Learner } from "../../nn/learner";
import { InputError } from "../../support/errors";
import { range } from "../../support/numbers";
import { together } from "../../support/resumable";
import { copiesOf } from "../../tensor/rows";
import { type ModelData, type ModelLearner, modelMethod } from "../loops/model";
import { planningMethod } from "../loops/planning";
import { fromAgentUnits } from "../loops/units";
import type { Method, TrainingContext } from "../method";
import { optimiserOf } from "../occupancy/networks";
import { fitWithTarget, oneStepError, type WithTarget } from "../occupancy/objective";
import { flowTransport, withinRange } from "../occupancy/transport";
import { requiredParent } from "../parents";
import { optionalCount, type ValuesOf } from "../settings";
import { jumpyBatches, maskedRows } from "./batches";
import { measureJumps } from "./measure";
import { consistencyLoss, type JumpyBatch, jumpyNetwork, JUMPY_SETTINGS, type JumpySettings } from "./objective";
import { COMPPLAN_SETTINGS, compositionalPlanner } from "./planner";
import { basePolicy, converter, learnedWorld } from "./world";

function jumpyLearner(
  { settings, parents, random }: TrainingContext<JumpySettings>,
  env: EnvSpec,
  data: ModelData,
): ModelLearner {
  const { dataset, statistics } = data;
  const [base, network] = [basePolicy(env, parents), jumpyNetwork(settings, env)];
  const transport = flowTransport({ solver: "euler", steps: settings.bootstrapSteps });
  const [forBase, inRange] = [
    converter(dataset.observationSize, statistics, base.weights),
    withinRange(observationRange(dataset)),
  ];
  const nextBatch = jumpyBatches(settings, data, transport, base.actor.noiseSize);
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
    update: (step) => update(base.weights.actor, nextBatch(), step / settings.steps),
    weights: () => ({ model: learner.state.online.parameters }),
    measure(weights) {
      const task = KNOWN_TASKS.get(env.id);
      if (!task || settings.measuredDiscounts.length === 0) return { metrics: {} };
      const stream = random.split("evaluation");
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
  futures: {
    takes: ["goal", "discount"],
    sample({ settings, env, weights, parents }, { observations, actions, goal, discount }, random) {
      const trained = settings as JumpySettings;
      if (!goal || discount === undefined || !(discount >= 0 && discount <= trained.maxDiscount)) {
        throw new InputError(`This jumpy model needs a goal, and a discount from 0 to ${trained.maxDiscount}.`);
      }
      const aim = { actions, goals: copiesOf(goal, observations.shape[0]) };
      return learnedWorld(trained, env, weights, basePolicy(env, parents)).jump(observations, aim, discount, random);
    },
  },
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
    if (settings.proposal === "unconditional" && maskedRows(trained) < 2) {
      throw new InputError(
        'The parent "model" was trained with too few masked rows, so it has no unconditional proposal. Raise its maskedShare.',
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
