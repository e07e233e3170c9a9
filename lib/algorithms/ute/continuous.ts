// UTE and TempoRL (t-DDPG) on DDPG.
import type { EnvSpec } from "../../envs/env";
import { DDPG_SETTINGS, ddpgLearner, ddpgPolicies } from "../ddpg";
import { torso } from "../dqn";
import { onlineMethod } from "../loops/online";
import type { Method } from "../method";
import { choice, flag, fraction, optionalPositive } from "../settings";
import { continuousSize } from "../spaces";
import { extensionAgent, extensionPolicies } from "./agent";
import { extensionNetwork, type ExtensionNetwork, type ExtensionShape } from "./extension";
import { CONTINUOUS_EXTENSION_SETTINGS, SINGLE_HEAD_SETTINGS } from "./settings";

const UTE_DDPG_SETTINGS = {
  ...DDPG_SETTINGS,
  ...CONTINUOUS_EXTENSION_SETTINGS,
  extensionLoss: choice(["huber", "mse"], "huber", "Loss of the heads"),
  clipGradientEntries: optionalPositive(10, "Clamp each entry of the heads' gradient to ± this"),
  lengthEpsilon: fraction(0, "Chance of a uniformly random length; the paper says 0 and its code uses 0.1"),
};

const T_DDPG_SETTINGS = {
  ...UTE_DDPG_SETTINGS,
  ...SINGLE_HEAD_SETTINGS,
  nStep: flag(false, "Learn the critic from whole holds instead of from single steps"),
  extensionLoss: choice(["huber", "mse"], "mse", "Loss of the head"),
  clipGradientEntries: optionalPositive(null, "Clamp each entry of the head's gradient to ± this"),
  lengthEpsilon: fraction(0.1, "Chance of a uniformly random length"),
};

function networkFor(shape: ExtensionShape, env: EnvSpec): ExtensionNetwork {
  return extensionNetwork(shape, torso(env), continuousSize(env));
}

function method(id: string, title: string, shape: typeof UTE_DDPG_SETTINGS): Method {
  return onlineMethod({
    id,
    title,
    settings: shape,
    agent(context, env) {
      const { settings, random } = context;
      return extensionAgent(context, env, {
        learner: ddpgLearner(settings, env, random),
        network: networkFor(settings, env),
        optimiser: {
          learningRate: settings.learningRate,
          clipEntries: settings.clipGradientEntries,
          loss: settings.extensionLoss,
        },
        headsFirst: false,
        lengthEpsilon: (clock) => (clock.step < settings.learningStarts ? 1 : settings.lengthEpsilon),
      });
    },
    policies: (settings, env) => extensionPolicies(networkFor(settings, env), env, ddpgPolicies(settings, env)),
  });
}

export const uteDdpg: Method = method("ute-ddpg", "UTE-DDPG", UTE_DDPG_SETTINGS);
export const tDdpg: Method = method("t-ddpg", "t-DDPG", T_DDPG_SETTINGS);
