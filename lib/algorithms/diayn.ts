// Diversity is all you need (Eysenbach et al., 2019): SAC with a skill for each episode, paid for showing which it has.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec, Observation } from "../envs/env";
import { minimise, trainable } from "../nn/adam";
import { mlp } from "../nn/mlp";
import { plain, together } from "../support/resumable";
import { jit } from "../tensor/jit";
import { offPolicyAgent, type OffPolicyLearner, shortWarmUp } from "./loops/off-policy";
import { onlineMethod } from "./loops/online";
import type { Method } from "./method";
import { SAC_SETTINGS, sacLearner, sacPolicies } from "./sac";
import { count, type ValuesOf, withDefaults } from "./settings";
import { vectorSize } from "./spaces";

const DIAYN_SETTINGS = {
  ...withDefaults(SAC_SETTINGS, {
    temperature: 0.1,
    learnTemperature: false,
    learningStarts: 2000,
    evaluateEvery: null,
  }),
  skills: count(64, "K", 2, 4096),
};
export type DiaynSettings = ValuesOf<typeof DIAYN_SETTINGS>;

/** The task as a skill's policy sees it, with the skill's one-hot code after each observation. */
export const withSkills = (env: EnvSpec, skills: number): EnvSpec => ({
  ...env,
  observation: { shape: [vectorSize(env) + skills], dtype: "float32" },
});

export function withSkill(observation: Observation, skill: number, skills: number): Float32Array {
  const both = new Float32Array(observation.length + skills);
  both.set(observation);
  both[observation.length + skill] = 1;
  return both;
}

export const diayn: Method = onlineMethod<DiaynSettings>({
  id: "diayn",
  title: "DIAYN",
  settings: DIAYN_SETTINGS,
  agent(context, env) {
    const { settings, random } = context;
    const [{ skills }, states] = [settings, vectorSize(env)];
    const classifier = mlp({ inputs: states, hidden: settings.hidden, outputs: skills });
    const [sac, choices] = [sacLearner(settings, withSkills(env, skills), random), random.split("skills")];
    const now = {
      classifier: trainable(classifier.initialise(random.split("classifier"))),
      skill: choices.integer(skills),
    };
    const classify = jit((state: Parameters<typeof minimise>[0], next: tf.Tensor) => {
      const [observation, code] = tf.split(next, [states, skills], 1);
      return minimise(state, settings, (parameters) => {
        const logChance = tf.sum(tf.mul(tf.logSoftmax(classifier.apply(parameters, observation)), code), 1);
        // Eq. (3): log q(z | s′) − log p(z)
        return { loss: tf.neg(tf.mean(logChance)), reward: tf.add(logChance, Math.log(skills)) };
      });
    });
    const learner: OffPolicyLearner = {
      ...sac,
      update(batch, clock) {
        const { next, loss, reward } = classify(now.classifier, batch.nextObservation);
        now.classifier = next;
        return { ...sac.update({ ...batch, reward }, clock), skillLoss: loss.data[0] };
      },
    };
    const agent = offPolicyAgent(context, withSkills(env, skills), learner);
    const seen = (observation: Observation): Observation => withSkill(observation, now.skill, skills);
    return {
      ...together({ agent, choices, now: plain(now) }),
      act: (observation, clock) => agent.act(seen(observation), clock),
      observe(experience, clock) {
        agent.observe(
          {
            ...experience,
            observation: seen(experience.observation),
            nextObservation: seen(experience.nextObservation),
          },
          clock,
        );
        if (experience.ended) now.skill = choices.integer(skills);
      },
      weights: () => ({ ...agent.weights(), classifier: now.classifier.parameters }),
    };
  },
  // A random skill for each episode.
  policies(settings, env) {
    const policies = sacPolicies(settings, withSkills(env, settings.skills));
    return (weights, random) => {
      const policy = policies(weights, random);
      let skill = 0;
      return {
        reset: () => void (skill = random.integer(settings.skills)),
        act: (observation) => policy.act(withSkill(observation, skill, settings.skills)),
      };
    };
  },
  rehearsal: shortWarmUp,
});
