import { unknownName } from "../support/errors";
import { actorCost } from "./actor-cost";
import { bc } from "./bc";
import { bdpo } from "./bdpo/agent";
import { bdpoSimple } from "./bdpo/simple-actors";
import { collectMethod } from "./collect";
import { dac } from "./dac";
import { dar } from "./dar";
import { ddpg, td3 } from "./ddpg";
import { diffusionQl } from "./diffusion-ql";
import { bootstrappedDqn, ddqn } from "./dqn";
import { ezGreedy } from "./ez-greedy";
import { figar } from "./figar";
import { iql } from "./iql";
import type { Method } from "./method";
import { ppo } from "./ppo";
import { sac } from "./sac";
import { sfbc } from "./sfbc/agent";
import { td3Bc } from "./td3-bc";
import { tdp } from "./tdp";
import { fbrac, tfp } from "./tfp";
import { tDdpg, uteDdpg } from "./ute/continuous";
import { temporl, ute } from "./ute/discrete";

export const METHODS: readonly Method[] = [
  ...[ddqn, bootstrappedDqn, ddpg, td3, sac, ppo],
  ...[bc, iql, td3Bc],
  ...[ute, uteDdpg, temporl, tDdpg, ezGreedy, dar, figar],
  ...[sfbc, diffusionQl, dac, bdpo, bdpoSimple, tdp, tfp, fbrac],
  actorCost,
  collectMethod(({ method, settings, env, weights }, random) =>
    findMethod(method).policy(settings, env, weights, random),
  ),
];

export function findMethod(id: string): Method {
  const method = METHODS.find((candidate) => candidate.id === id);
  if (method !== undefined) return method;
  throw unknownName(
    "method",
    id,
    METHODS.map((known) => known.id),
  );
}
