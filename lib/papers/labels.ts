import { formatNumber } from "../report/format";

/** "UTE (λ = −1.5)", or "BDPO (Gaussian actor, η = 1)" for a label that is a variant already. */
export function variant(method: string, symbol: string, value: number): string {
  const setting = `${symbol} = ${formatNumber(value, String(value).split(".")[1]?.length ?? 0)}`;
  return method.endsWith(")") ? `${method.slice(0, -1)}, ${setting})` : `${method} (${setting})`;
}
