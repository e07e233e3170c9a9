// Discounted futures of finite chains, in closed form. A chain's row s holds the probabilities of the next state.
import { combine, identity, type Matrix, multiply, solve } from "../support/linear";

/** (1 − γ)(I − γP)⁻¹: where the chain is after a geometric number of steps, which may be none. */
export function occupancy(chain: Matrix, discount: number): number[][] {
  const same = identity(chain.length);
  return solve(combine([1, same], [-discount, chain]), combine([1 - discount, same]));
}

/** The same after at least one step. */
export function successorMeasure(chain: Matrix, discount: number): number[][] {
  return multiply(chain, occupancy(chain, discount));
}
