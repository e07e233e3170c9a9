import { unknownName } from "../support/errors";
import { dar } from "./dar";
import { ddpg, td3 } from "./ddpg";
import { bootstrappedDqn, ddqn } from "./dqn";
import { ezGreedy } from "./ez-greedy";
import { figar } from "./figar";
import type { Method } from "./method";
import { sac } from "./sac";
import { tDdpg, uteDdpg } from "./ute/continuous";
import { temporl, ute } from "./ute/discrete";

export const METHODS: readonly Method[] = [
  ...[ddqn, bootstrappedDqn, ddpg, td3, sac],
  ...[ute, uteDdpg, temporl, tDdpg, ezGreedy, dar, figar],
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
