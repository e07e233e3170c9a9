// The tables of Lo et al. (2022), which are variants of those of Konidaris and Barto (2009). y points down.
export type Place = readonly [number, number];

export interface Layout {
  readonly ballRadius: number;
  readonly start: Place;
  /** Each is the x and y of its corners in turn. */
  readonly obstacles: readonly (readonly number[])[];
  readonly subgoals: readonly Place[];
  /** The subgoal that ends an episode. */
  readonly goal: number;
  readonly subgoalRadius: number;
  readonly initiationRadius: number;
}

const polygons = (text: string): number[][] =>
  text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));

const WALLS = polygons(`
  0 0  0 .01  1 .01  1 0
  0 0  .01 0  .01 1  0 1
  0 1  0 .99  1 .99  1 1
  1 1  .99 1  .99 0  1 0`);

const [A, B, C, D, E, F] = polygons(`
  .35 .4  .45 .55  .43 .65  .3 .7  .45 .7  .5 .6  .45 .35
  .2 .6  .25 .55  .15 .5  .15 .45  .2 .3  .12 .27  .075 .35  .09 .55
  .3 .8  .6 .75  .8 .8  .8 .9  .6 .85  .3 .9
  .8 .7  .975 .65  .75 .5  .9 .3  .7 .35  .63 .65
  .6 .25  .3 .07  .15 .175  .15 .2  .3 .175  .6 .3
  .75 .025  .8 .24  .725 .27  .7 .025`);
const [NEAR, FAR] = [0.06 + 0.88 / 3, 0.06 + 1.76 / 3];

const simple: Layout = {
  ...{ ballRadius: 0.02, start: [0.2, 0.9], goal: 0, subgoalRadius: 0.04, initiationRadius: 0.48 },
  obstacles: [...WALLS, A, B, C, D, E, F],
  subgoals: [
    [0.94, 0.06],
    [NEAR, NEAR],
    [FAR, NEAR],
    [NEAR - 0.06, FAR],
    [FAR - 0.08, FAR],
  ],
} as Layout;

/** Two obstacles reach the walls, which closes the short cuts to both goals. */
const before: Layout = {
  ...simple,
  start: [0.1, 0.1],
  obstacles: [...WALLS, A, [...B.slice(0, -4), 0, 0.35, 0, 0.55], C, D, [0.6, 0, 0.3, 0, ...E.slice(4)], F],
  subgoals: [...simple.subgoals, [0.06, 0.94]],
};

const hard: Layout = {
  ...{ ballRadius: 0.015, goal: 0, subgoalRadius: 0.035, initiationRadius: 0.4 },
  start: [0.055, 0.95],
  obstacles: [
    ...WALLS,
    ...polygons(`
      .034 .852  .106 .708  .332 .674  .176 .618  .028 .718
      .15 .756  .142 .93  .232 .894  .238 .99  .498 .722
      .808 .91  .904 .784  .78 .572  .942 .562  .952 .82  .874 .934
      .768 .814  .692 .548  .594 .47  .606 .804  .648 .626
      .228 .576  .39 .322  .34 .314  .184 .456
      .09 .228  .242 .076  .106 .03  .022 .178
      .11 .278  .246 .262  .108 .454  .16 .566  .064 .626  .016 .438
      .772 .1  .71 .206  .77 .322  .894 .096  .804 .176
      .698 .476  .984 .272  1.008 .512
      .45 .392  .614 .258  .734 .438
      .476 .868  .552 .812  .62 .902  .626 .972  .49 .958
      .61 .014  .58 .094  .774 .05  .774 0
      .334 .014  .278 .038  .368 .254  .7 .2  .764 .108  .526 .158
      .294 .584  .324 .434  .35 .39  .572 .52  .588 .722  .456 .668`),
  ],
  subgoals: [
    [0.5, 0.06],
    [0.82, 0.06],
    [0.64, 0.24],
    [0.53, 0.27],
    [0.31, 0.28],
    [0.19, 0.58],
    [0.38, 0.7],
    [0.65, 0.465],
    [0.76, 0.64],
  ],
};

export const LAYOUTS: Readonly<Record<string, Layout>> = { simple, hard, before, after: { ...before, goal: 5 } };

/** The table of a PinBall task. */
export function layoutOf(task: string): Layout | undefined {
  return LAYOUTS[/^pinball-(simple|hard|before|after)(-endless|-scattered)?$/.exec(task)?.[1] ?? ""];
}
