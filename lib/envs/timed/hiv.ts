// The model of an HIV infection of Adams et al. (2004), with the visits of Du, Futoma and Doshi-Velez (2020).
// The state is (T₁, T₂, T₁*, T₂*, V, E): healthy and infected cells of two kinds, free virus, and immune response.
import { integrate } from "../../support/dormand-prince";
import { between, type TimedTask } from "./task";

/** How well each action's two drugs work. */
const DOSES = [
  [0, 0],
  [0.7, 0],
  [0, 0.3],
  [0.7, 0.3],
];

/** An observation is the standardised log₁₀ of the state. */
const LOG_MEANS = [5.41947795, 1.59751311, 3.03701108, 1.45943164, 3.7256933, 1.73064582];
const LOG_SPREADS = [0.1913442, 0.86731865, 1.19517352, 0.48159324, 1.16411527, 0.20234819];
const [VIRUS, RESPONSE] = [4, 5];

export const hivCount = (entry: number, observed: number): number =>
  10 ** (observed * LOG_SPREADS[entry] + LOG_MEANS[entry]);

function infection([first, second]: readonly number[]): (y: Float64Array, slope: Float64Array) => void {
  return (y, slope) => {
    const [virus, response, infected] = [y[VIRUS], y[RESPONSE], y[2] + y[3]];
    const newFirst = (1 - first) * 8e-7 * virus * y[0];
    const newSecond = (1 - 0.34 * first) * 1e-4 * virus * y[1];
    const death = 0.7 + 1e-5 * response;
    slope[0] = 1e4 - 0.01 * y[0] - newFirst;
    slope[1] = 31.98 - 0.01 * y[1] - newSecond;
    slope[2] = newFirst - death * y[2];
    slope[3] = newSecond - death * y[3];
    slope[4] = (1 - second) * 70 * infected - 13 * virus - newFirst - newSecond;
    slope[5] = 1 + response * ((0.3 * infected) / (infected + 100) - (0.25 * infected) / (infected + 500) - 0.1);
  };
}

/** The least and most days until the next visit: sooner for a sicker patient, and for one on drugs. */
function visitWindow(virus: number, action: number): [number, number] {
  if (virus <= 1e4) return action === 0 ? [7, 14] : [3, 7];
  if (virus <= 1e5) return [3, action === 0 ? 7 : action === 3 ? 3 : 5];
  return action === 0 ? [3, 3] : [1, 2];
}

/** @param isPartial hides the infected cells */
export function hiv(isPartial: boolean): TimedTask {
  const seen = isPartial ? [0, 1, VIRUS, RESPONSE] : [0, 1, 2, 3, VIRUS, RESPONSE];
  return {
    id: isPartial ? "hiv-partial" : "hiv",
    ...{ observationSize: seen.length, actions: DOSES.length, duration: 1000, hasKnownIntervals: false },
    start: () => [163573, 5, 11945, 46, 63919, 24],
    interval: (state, action, random) => between(...visitWindow(state[VIRUS], action), random),
    // The system is stiff, so the steps must adapt: fifty equal ones a day blow up when the virus rebounds.
    advance: (state, action, interval) => integrate(infection(DOSES[action]), state, interval, 1e-7),
    observe: (state) => seen.map((entry) => (Math.log10(state[entry]) - LOG_MEANS[entry]) / LOG_SPREADS[entry]),
    reward(_observation, action, next) {
      const [virus, response] = [VIRUS, RESPONSE].map((entry) => hivCount(entry, next[seen.indexOf(entry)]));
      const [first, second] = DOSES[action[0]];
      return 1000 * response - 0.1 * virus - 20_000 * first ** 2 - 2000 * second ** 2;
    },
    isTerminal: () => false,
  };
}
