// The processor time of one decision and one update, for DFP's Table 9, with untrained networks on cube-triple's sizes.
import type * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { Learner } from "../../nn/learner";
import { range, sum } from "../../support/numbers";
import { plain, together } from "../../support/resumable";
import { firstState, type GuidedDefinition, guidedParts } from "../guided/agent";
import { BFN } from "../guided/flow-q";
import { type Draws, type GuidedSettings, guidedUpdate } from "../guided/update";
import type { TracedTransitions } from "../loops/off-policy";
import { studyMethod } from "../loops/study";
import type { Method, Settings } from "../method";
import { count, optionalCount, schemaOf, type ValuesOf } from "../settings";
import { DFP } from "./methods";

const bound = (value: number): number[] => range(5).map(() => value);
const CUBES: EnvSpec = {
  id: "cube-triple",
  observation: { shape: [46], dtype: "float32" },
  action: { kind: "continuous", low: bound(-1), high: bound(1) },
};

export const TIMED = ["DFP's decision", "QC-BFN's decision", "DFP's update", "DFP's update without top-K"] as const;

const TIMING_SETTINGS = {
  steps: count(3, "Timed rounds, after one that compiles"),
  decisions: count(20, "Decisions in each round"),
  width: optionalCount(null, "Give every network one hidden layer of this width, in place of the published ones"),
};

export const dfpTiming: Method = studyMethod<ValuesOf<typeof TIMING_SETTINGS>>({
  id: "dfp-cost",
  title: "The time of DFP's decisions and updates",
  settings: TIMING_SETTINGS,
  rehearsal: (settings) => ({ ...settings, steps: 1, decisions: 1, width: 8 }),
  begin({ settings: { width, decisions }, random }) {
    /** Each piece of work gives a number, for the fingerprint. */
    function workOf<S extends GuidedSettings>(
      definition: GuidedDefinition<S>,
      changes: Settings,
    ): Record<"decide" | "update", () => number> {
      const settings = schemaOf(definition.settings).parse({
        chunk: 5,
        ...changes,
        ...(width !== null && { hidden: [width] }),
      });
      const [parts, stream, rows] = [
        guidedParts(definition, settings, CUBES),
        random.split(JSON.stringify(changes)),
        settings.batchSize,
      ];
      const learner = new Learner(firstState(parts, undefined, stream));
      const [choose, weights] = [
        parts.decider("acting"),
        { actor: learner.state.actor.parameters, critics: learner.state.critics.target },
      ];
      const update = learner.compile((state, batch: TracedTransitions, nextNoise: tf.Tensor, draws: Draws) =>
        guidedUpdate(settings, parts, state, batch, nextNoise, draws),
      );
      const [observation, nextObservation] = range(2).map(() => stream.normals([rows, parts.sizes.observation]));
      const batch = {
        observation,
        nextObservation,
        action: stream.uniforms([rows, parts.sizes.action], -1, 1),
        reward: stream.uniforms([rows]),
        discount: stream.uniforms([rows]),
      };
      return {
        decide: () => sum(choose(weights, stream.normals([1, parts.sizes.observation]), stream).data),
        update: () =>
          update(
            batch,
            stream.normals([rows, parts.actor.candidates("target"), parts.sizes.action]),
            parts.actor.draw(stream, rows),
          ).criticLoss,
      };
    }
    const improving = workOf(DFP, { online: true });
    const work = [
      improving.decide,
      workOf(BFN, { candidates: 32 }).decide,
      improving.update,
      workOf(DFP, { topWeight: 0 }).update,
    ];
    const first = Object.fromEntries(work.map((run, index) => [TIMED[index], run()]));
    const now = { times: {} as Record<string, number[]> };
    return {
      ...together({ now: plain(now) }),
      take() {
        work.forEach((run, index) => {
          const [calls, began] = [index < 2 ? decisions : 1, process.cpuUsage()];
          for (let call = 0; call < calls; call++) run();
          const { user, system } = process.cpuUsage(began);
          (now.times[TIMED[index]] ??= []).push((user + system) / 1000 / calls);
        });
        return first;
      },
      // As samples, because metrics must come out the same when a run is repeated.
      outcome: () => ({ metrics: {}, samples: now.times }),
    };
  },
});
