// Times one step of each diffusion actor as the number of denoising steps grows, for DAC's Table 8 and BDPO's Table 2.
// The networks have each method's default, published sizes, and the task HalfCheetah's 17 observations and 6 actions.
import { type Diagnostics, Learner } from "../nn/learner";
import { InputError, unknownName } from "../support/errors";
import { plain, together } from "../support/resumable";
import type { NdArray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { drawStep, initialBdpoState } from "./bdpo/agent";
import { bdpoActorUpdate, bdpoNetworks, type StepDraws } from "./bdpo/objective";
import { BDPO_SETTINGS, type BdpoSettings } from "./bdpo/settings";
import type { StateAction } from "./critics";
import { DAC, DAC_SETTINGS, type DacSettings } from "./dac";
import { DIFFUSION_QL, DIFFUSION_QL_SETTINGS, type DiffusionQlSettings } from "./diffusion-ql";
import { actorCriticState, drawForActor } from "./diffusion/actor-critic";
import { type ActorCriticSettings, type ActorDraws, type ActorRule, actorUpdate, networksOf } from "./diffusion/update";
import type { DiffusionActor } from "./diffusion/actors";
import type { Method } from "./method";
import { count, counts, optionalCount, schemaOf, texts, type ValuesOf } from "./settings";

const SIZES = { observationSize: 17, actionSize: 6 };

type Batch = Record<keyof StateAction, NdArray>;
/** Draws what one step needs, and gives the step itself, which alone is timed. */
type Stepper = (batch: Batch) => () => Diagnostics;

function actorCriticStepper<S extends ActorCriticSettings>(
  rule: ActorRule<S, DiffusionActor>,
  settings: S,
  random: Random,
): Stepper {
  const networks = networksOf(rule, settings, SIZES);
  const update = new Learner(actorCriticState(settings, networks, random)).compile(
    (state, batch: StateAction, draws: ActorDraws) => actorUpdate(settings, networks, state, batch, draws, 1),
  );
  return (batch) => update.bind(null, batch, drawForActor(settings, networks.actor, random));
}

function bdpoStepper(settings: BdpoSettings, random: Random): Stepper {
  const networks = bdpoNetworks(settings, SIZES);
  const update = new Learner(initialBdpoState(networks, random)).compile((state, step: StateAction & StepDraws) =>
    bdpoActorUpdate(settings, networks, state, step, 1),
  );
  return (batch) => update.bind(null, { ...batch, ...drawStep(settings, networks, random) });
}

const STEPPERS: Readonly<Record<string, (changes: object, random: Random) => Stepper>> = {
  soft: (changes, random) => actorCriticStepper(DAC, schemaOf<DacSettings>(DAC_SETTINGS).parse(changes), random),
  denoised: (changes, random) =>
    actorCriticStepper(DAC, schemaOf<DacSettings>(DAC_SETTINGS).parse({ ...changes, guidance: "denoised" }), random),
  "diffusion-ql": (changes, random) =>
    actorCriticStepper(DIFFUSION_QL, schemaOf<DiffusionQlSettings>(DIFFUSION_QL_SETTINGS).parse(changes), random),
  bdpo: (changes, random) => bdpoStepper(schemaOf<BdpoSettings>(BDPO_SETTINGS).parse(changes), random),
};

const ACTOR_COST_SETTINGS = {
  steps: count(10, "Timed steps of each actor at each number of denoising steps, after one that compiles it"),
  actors: texts(`Any of ${Object.keys(STEPPERS).join(", ")}`),
  diffusionSteps: counts([5, 50], "The numbers of denoising steps"),
  width: optionalCount(null, "Give every network one hidden layer of this width, in place of the published ones"),
};

/** The sample that holds the milliseconds of each timed step. */
export const timesOf = (actor: string, diffusionSteps: number): string => `ms ${actor} ${diffusionSteps}`;

const BATCH_SIZE = 256;

const method: Method<ValuesOf<typeof ACTOR_COST_SETTINGS>> = {
  id: "actor-cost",
  title: "The time of a diffusion actor's step",
  settings: schemaOf(ACTOR_COST_SETTINGS),
  learnsFrom: "nothing",
  async start({ settings, task, random, recorder }) {
    const { actors, diffusionSteps, steps, width } = settings;
    for (const actor of actors)
      if (!Object.hasOwn(STEPPERS, actor)) throw unknownName("actor", actor, Object.keys(STEPPERS));
    if (actors.length === 0) throw new InputError("Name at least one of the actors to time.");
    const sizes = width === null ? {} : { hidden: [width], criticHidden: [width] };
    const now = { done: 0, times: {} as Record<string, number[]> };
    return {
      ...together({ now: plain(now) }),
      env: { id: task, observation: { shape: [0], dtype: "float32" }, action: { kind: "discrete", count: 1 } },
      get progress() {
        return now.done / diffusionSteps.length;
      },
      // The actors take turns, so that a slow moment of the machine falls on all of them.
      async advance() {
        const levels = diffusionSteps[now.done++];
        const stream = random.split(levels);
        const steppers = actors.map((actor) =>
          STEPPERS[actor]({ ...sizes, diffusionSteps: levels }, stream.split(actor)),
        );
        for (let step = 0; step <= steps; step++) {
          const observation = stream.normals([BATCH_SIZE, SIZES.observationSize]);
          const action = stream.uniforms([BATCH_SIZE, SIZES.actionSize], -1, 1);
          actors.forEach((actor, index) => {
            const take = steppers[index]({ observation, action });
            const began = performance.now();
            const { actorLoss } = take();
            if (step > 0) (now.times[timesOf(actor, levels)] ??= []).push(performance.now() - began);
            recorder.update({ [actor]: actorLoss });
          });
        }
      },
      weights: () => ({}),
      // As samples, because metrics must come out the same when a run is repeated.
      outcome: async () => ({ metrics: {}, samples: now.times }),
      close: async () => undefined,
    };
  },
  policy() {
    throw new InputError("A timing is not a policy.");
  },
  rehearsal: (settings) => ({ ...settings, steps: 1, diffusionSteps: [2, 3], width: 16 }),
};

export const actorCost = method as Method;
