import { unknownName } from "../support/errors";
import { actorCost } from "./actor-cost";
import { bc } from "./bc";
import { bdpo } from "./bdpo/agent";
import { bdpoSimple } from "./bdpo/simple-actors";
import { collect } from "./collect";
import { exactCompplan } from "./compplan/exact";
import { compplan, jumpyModel } from "./compplan/methods";
import { dac } from "./dac";
import { dar } from "./dar";
import { ddpg, td3 } from "./ddpg";
import { diffusionQl } from "./diffusion-ql";
import { bootstrappedDqn, ddqn } from "./dqn";
import { ezGreedy } from "./ez-greedy";
import { fb } from "./fb";
import { figar } from "./figar";
import { gcBc, hfbc } from "./goals/cloning";
import { crl, gcOneStep, gcTd3 } from "./goals/critics";
import { infom } from "./infom/fine-tuning";
import { infomPretraining } from "./infom/pretraining";
import { iql } from "./iql";
import type { Method } from "./method";
import { ppo } from "./ppo";
import { rebrac } from "./rebrac";
import { rewardModel } from "./reward-model";
import { sac } from "./sac";
import { sfbc } from "./sfbc/agent";
import { gpi } from "./td-flow/gpi";
import { tdFlow, tdGan, tdVae } from "./td-flow/methods";
import { td3Bc } from "./td3-bc";
import { tdp } from "./tdp";
import { fbrac, tfp } from "./tfp";
import { tDdpg, uteDdpg } from "./ute/continuous";
import { temporl, ute } from "./ute/discrete";

export const METHODS: readonly Method[] = [
  ...[ddqn, bootstrappedDqn, ddpg, td3, sac, ppo],
  ...[bc, iql, td3Bc, rebrac, fb],
  ...[ute, uteDdpg, temporl, tDdpg, ezGreedy, dar, figar],
  ...[sfbc, diffusionQl, dac, bdpo, bdpoSimple, tdp, tfp, fbrac],
  ...[gcBc, hfbc, gcTd3, gcOneStep, crl],
  ...[tdFlow, tdGan, tdVae, rewardModel, gpi, jumpyModel, compplan, exactCompplan, infomPretraining, infom],
  actorCost,
  collect,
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
