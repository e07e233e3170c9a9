import { formatNumber } from "../../report/format";

export const EZ_GREEDY = "εz-greedy";
export const TEMPORL = "TempoRL";
export const MATCHED_TEMPORL = "TempoRL (UTE's settings)";
export const DDQN = "DDQN";

/** "UTE (λ = −1.5)" */
export function variant(method: string, symbol: string, value: number): string {
  return `${method} (${symbol} = ${formatNumber(value, String(value).split(".")[1]?.length ?? 0)})`;
}

export function uteAt(lambda: number): string {
  return variant("UTE", "λ", lambda);
}
