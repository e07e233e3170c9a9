/** What stands in a table where there is no value. */
export const MISSING = "–";

/**
 * A number for reading, with a true minus sign and the same in every locale.
 * @param digits decimal places; without it, whole numbers stay whole and others get three significant digits or more
 */
export function formatNumber(value: number, digits?: number): string {
  if (Number.isNaN(value)) return "NaN";
  const size = Math.abs(value);
  const text = size === Infinity ? "∞" : digits === undefined ? significant(size) : size.toFixed(digits);
  const grouped = text.replace(/^\d{5,}/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  return (value < 0 && Number(text) !== 0 ? "−" : "") + grouped.replace("e-", "e−").replace("e+", "e");
}

function significant(size: number): string {
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return size.toExponential(2);
  return Number.isInteger(size) || size >= 99.95 ? size.toFixed(0) : size.toPrecision(3);
}

/** "0.919 [0.901, 0.937]" */
export function formatInterval(estimate: number, low: number, high: number, digits?: number): string {
  return `${formatNumber(estimate, digits)} [${formatNumber(low, digits)}, ${formatNumber(high, digits)}]`;
}

/** "0.919 ± 0.018" */
export function formatPlusMinus(estimate: number, spread: number, digits?: number): string {
  return `${formatNumber(estimate, digits)} ± ${formatNumber(spread, digits)}`;
}

/** 0.25 as "25%". */
export function formatPercent(fraction: number, digits: number = 0): string {
  return `${formatNumber(100 * fraction, digits)}%`;
}
