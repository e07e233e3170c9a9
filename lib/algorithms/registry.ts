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
import { dfp, mvp } from "./dfp/methods";
import { dfpTiming } from "./dfp/timing";
import { dhmbpo } from "./dhmbpo/method";
import { diayn } from "./diayn";
import { diffusionQl } from "./diffusion-ql";
import { bootstrappedDqn, ddqn } from "./dqn";
import { ezGreedy } from "./ez-greedy";
import { fb } from "./fb";
import { figar } from "./figar";
import { exactFlag } from "./flag/exact-critic";
import { flagMethod } from "./flag/online";
import { gcBc, hfbc } from "./goals/cloning";
import { crl, gcOneStep, gcTd3 } from "./goals/critics";
import { dyno } from "./gsp/dyno";
import { gsp } from "./gsp/method";
import { gspModels } from "./gsp/pretraining";
import { bfn, fql } from "./guided/flow-q";
import { infom } from "./infom/fine-tuning";
import { infomPretraining } from "./infom/pretraining";
import { iql } from "./iql";
import { maximix } from "./maximix/method";
import { maximixTable } from "./maximix/tabular";
import { tokenDqn, tokenPpo } from "./maximix/tokens";
import type { Method } from "./method";
import { ppo } from "./ppo";
import { rebrac } from "./rebrac";
import { rewardModel } from "./reward-model";
import { sac } from "./sac";
import { sfbc } from "./sfbc/agent";
import { smdpDqn } from "./smdp-ode/dqn-method";
import { smdpModel } from "./smdp-ode/model-method";
import { smdpMpc } from "./smdp-ode/mpc-method";
import { sacEz, sacKrep, sacNrep } from "./taac/holding";
import { taac } from "./taac/method";
import { sacHybrid, sacNtd } from "./taac/retracing";
import { gpi } from "./td-flow/gpi";
import { tdFlow, tdGan, tdVae } from "./td-flow/methods";
import { td3Bc } from "./td3-bc";
import { tdp } from "./tdp";
import { fbrac, tfp } from "./tfp";
import { gcIql, gcTd, hindsightBc, sgt, trl } from "./trl/methods";
import { trlTable } from "./trl/table";
import { tDdpg, uteDdpg } from "./ute/continuous";
import { temporl, ute } from "./ute/discrete";
import { vgf } from "./vgf/method";

export const METHODS: readonly Method[] = [
  ...[ddqn, bootstrappedDqn, ddpg, td3, sac, ppo],
  ...[bc, iql, td3Bc, rebrac, fb],
  ...[ute, uteDdpg, temporl, tDdpg, ezGreedy, dar, figar],
  ...[sfbc, diffusionQl, dac, bdpo, bdpoSimple, tdp, tfp, fbrac],
  ...[gcBc, hfbc, gcTd3, gcOneStep, crl],
  ...[tdFlow, tdGan, tdVae, rewardModel, gpi, jumpyModel, compplan, exactCompplan, infomPretraining, infom],
  ...[trl, gcTd, sgt, gcIql, hindsightBc],
  ...[bfn, fql, vgf, dfp, mvp, flagMethod, exactFlag],
  ...[taac, sacNrep, sacEz, sacKrep, sacNtd, sacHybrid],
  ...[gspModels, gsp, dyno],
  ...[maximix, diayn, tokenPpo, tokenDqn],
  ...[smdpModel, smdpDqn, smdpMpc, dhmbpo],
  maximixTable,
  trlTable,
  dfpTiming,
  actorCost,
  collect,
];
