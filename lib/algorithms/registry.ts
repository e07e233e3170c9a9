import { unknownName } from "../support/errors";
import { bc } from "./bc";
import { collectMethod } from "./collect";
import { dar } from "./dar";
import { ddpg, td3 } from "./ddpg";
import { bootstrappedDqn, ddqn } from "./dqn";
import { ezGreedy } from "./ez-greedy";
import { figar } from "./figar";
import { iql } from "./iql";
import type { Method } from "./method";
import { ppo } from "./ppo";
import { sac } from "./sac";
import { td3Bc } from "./td3-bc";
import { tDdpg, uteDdpg } from "./ute/continuous";
import { temporl, ute } from "./ute/discrete";

export const METHODS: readonly Method[] = [
  ...[ddqn, bootstrappedDqn, ddpg, td3, sac, ppo],
  ...[bc, iql, td3Bc],
  ...[ute, uteDdpg, temporl, tDdpg, ezGreedy, dar, figar],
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
