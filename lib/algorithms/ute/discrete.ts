// UTE and TempoRL (Biedenkapp et al., 2021) on double DQN.
import type { EnvSpec } from "../../envs/env";
import { sizeOf } from "../../tensor/ndarray";
import { DQN_SETTINGS, dqnLearner, dqnOptimiser, dqnPolicies, torso } from "../dqn";
import { epsilonAt } from "../exploration";
import { onlineMethod } from "../loops/online";
import type { Method, TrainingContext } from "../method";
import type { ValuesOf } from "../settings";
import { type Base, extensionAgent, extensionPolicies } from "./agent";
import { extensionNetwork } from "./extension";
import { EXTENSION_SETTINGS, SINGLE_HEAD_SETTINGS } from "./settings";

const UTE_SETTINGS = { ...DQN_SETTINGS, ...EXTENSION_SETTINGS };

function dqnBase(
  { settings, random }: TrainingContext<ValuesOf<typeof UTE_SETTINGS>>,
  env: EnvSpec,
  exploresLengths: boolean,
): Base {
  const dqn = dqnLearner(settings, env, random);
  const { learner } = dqn;
  const features = torso(env);
  // On images both losses train one set of convolutions, each with its own Adam state.
  const shared: Base["shared"] = {
    size: features.blocks.reduce((total, { shape }) => total + sizeOf(shape), 0),
    get: () => learner.state.values.parameters,
    set: (parameters) => void (learner.state = { ...learner.state, values: { ...learner.state.values, parameters } }),
  };
  return {
    learner: dqn,
    network: extensionNetwork(settings, features, 1),
    optimiser: { ...dqnOptimiser(settings), loss: settings.loss },
    headsFirst: true,
    lengthEpsilon: (clock) => (exploresLengths ? epsilonAt(settings, clock) : 0),
    shared: shared.size > 0 ? shared : undefined,
  };
}

function method(id: string, title: string, shape: typeof UTE_SETTINGS, exploresLengths: boolean): Method {
  return onlineMethod({
    id,
    title,
    settings: shape,
    agent: (context, env) => extensionAgent(context, env, dqnBase(context, env, exploresLengths)),
    policies: (settings, env) =>
      extensionPolicies(extensionNetwork(settings, torso(env), 1), env, dqnPolicies(settings, env)),
  });
}

export const ute: Method = method("ute", "UTE", UTE_SETTINGS, false);
export const temporl: Method = method("temporl", "TempoRL", { ...UTE_SETTINGS, ...SINGLE_HEAD_SETTINGS }, true);
