import type { NativeEnv } from "./native";
import { tabularEnv, type TabularMdp, tabularMdp } from "./tabular";

export type LavaId = "lava-cliff" | "lava-bridge" | "lava-zigzag";

/** The grids of Biedenkapp et al. (2021), top row first: S is the start, G the goal, L lava. */
// prettier-ignore
export const lavaLayouts: Readonly<Record<LavaId, readonly string[]>> = {
  "lava-cliff": [
    "S.LLLLLL.G",
    "..LLLLLL..",
    "..LLLLLL..",
    "..........",
    "..........",
    "..........",
  ],
  "lava-bridge": [
    "S.LLLLLL.G",
    "..LLLLLL..",
    "..........",
    "..........",
    "..LLLLLL..",
    "..LLLLLL..",
  ],
  "lava-zigzag": [
    "S.LL......",
    "..LL......",
    "..LL..LL..",
    "..LL..LL..",
    "......LL..",
    "......LL.G",
  ],
};

/** The actions, in the order of their indices. */
export const lavaMoves: readonly { readonly name: string; readonly rows: number; readonly columns: number }[] = [
  { name: "left", rows: 0, columns: -1 },
  { name: "up", rows: -1, columns: 0 },
  { name: "right", rows: 0, columns: 1 },
  { name: "down", rows: 1, columns: 0 },
];

/** What entering a cell pays, for the cells that end an episode. */
const ENDINGS: Readonly<Record<string, number>> = { G: 1, L: -1 };

/** A cell's state is width · row + column. */
export function lavaMdp(id: LavaId): TabularMdp {
  const layout = lavaLayouts[id];
  const cells = layout.join("");
  const width = layout[0].length;
  return tabularMdp({
    stateCount: cells.length,
    actionCount: lavaMoves.length,
    start: cells.indexOf("S"),
    horizon: 50,
    isTerminal: (state) => cells[state] in ENDINGS,
    move(state, action) {
      const row = Math.floor(state / width) + lavaMoves[action].rows;
      const column = (state % width) + lavaMoves[action].columns;
      const next = layout[row]?.[column] === undefined ? state : width * row + column;
      return { next, reward: ENDINGS[cells[next]] ?? 0 };
    },
  });
}

export function oneHot(length: number, index: number): Float32Array {
  const code = new Float32Array(length);
  code[index] = 1;
  return code;
}

export function lavaEnv(id: LavaId): NativeEnv<number> {
  const mdp = lavaMdp(id);
  return tabularEnv(id, mdp, (state) => oneHot(mdp.stateCount, state));
}
