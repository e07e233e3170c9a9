import { variant } from "../labels";

export const EZ_GREEDY = "εz-greedy";
export const TEMPORL = "TempoRL";
export const MATCHED_TEMPORL = "TempoRL (UTE's settings)";
export const DDQN = "DDQN";

export function uteAt(lambda: number): string {
  return variant("UTE", "λ", lambda);
}
