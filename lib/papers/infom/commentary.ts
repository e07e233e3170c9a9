// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { formatNumber } from "../../report/format";
import type { Results } from "../paper";
import { averageOf } from "../summaries";
import { probed, returns } from "./claims";
import { bestReturn } from "./exact";
import { AS_CODED, BC, INFOM, IQL, ONE_STEP, OPTIMISTIC, REBRAC } from "./experiments";

export function intentions(results: Results): string {
  const of = (label: string, metric: string, digits: number): string =>
    averageOf(probed(results, label, metric), digits);
  return (
    `With the paper's gradient, z holds ${of(INFOM, "divergence", 2)} nats, and the rewarded share of the future varies over z by ${of(INFOM, "rewardSpread", 3)}. ` +
    `With the code's, it holds ${of(AS_CODED, "divergence", 3)} nats and the share varies by ${of(AS_CODED, "rewardSpread", 3)}. ` +
    `A model without z shows ${of(ONE_STEP, "rewardSpread", 3)}, which is sampling noise alone.`
  );
}

export function control(results: Results): string {
  const of = (label: string): string => averageOf(returns(results, label), 1);
  return (
    `InFOM returns ${of(INFOM)} with the paper's gradient and ${of(AS_CODED)} with the code's. Without z, FOM returns ${of(ONE_STEP)}, or ${of(OPTIMISTIC)} with the same expectile. ` +
    `IQL returns ${of(IQL)}, ReBRAC ${of(REBRAC)} and cloning ${of(BC)}.` +
    (results.scale === "paper" ? "" : ` Going straight to the reward returns ${formatNumber(bestReturn(), 1)}.`)
  );
}

export function ablations(results: Results): string {
  const of = (label: string): string => averageOf(returns(results, label, "ablations"), 1);
  return `With z from the encoder in place of the prior, InFOM returns ${of("InFOM (posterior z)")} against ${of(INFOM)}, and without pre-training ${of("InFOM (no pre-training)")}. The paper finds the first change insignificant.`;
}
