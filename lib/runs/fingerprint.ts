export { FINGERPRINT_UPDATES } from "../algorithms/method";

/** Each diagnostic's values over the first few updates. */
export type Fingerprint = Readonly<Record<string, readonly number[]>>;

// Single precision on another CPU moves a diagnostic by about 1e-6 of its size, and a few optimiser steps add little.
const RELATIVE_TOLERANCE = 1e-4;
const ABSOLUTE_TOLERANCE = 1e-6;

/** Says where `replayed` departs from `stored` by more than rounding. A diagnostic that is new is no departure. */
export function firstDifference(stored: Fingerprint, replayed: Fingerprint): string | undefined {
  for (const [name, values] of Object.entries(stored)) {
    const again = replayed[name] ?? [];
    if (again.length !== values.length) return `${name} had ${values.length} values and now has ${again.length}`;
    const size = Math.max(0, ...values.filter(Number.isFinite).map(Math.abs));
    const tolerance = RELATIVE_TOLERANCE * size + ABSOLUTE_TOLERANCE;
    const at = values.findIndex(
      (value, index) => !Object.is(value, again[index]) && !(Math.abs(value - again[index]) <= tolerance),
    );
    if (at >= 0) return `${name} was ${values[at]} and is now ${again[at]}`;
  }
  return undefined;
}
