// A ball that bounces elastically among polygons.
import { clamp, range } from "../../support/numbers";
import type { Layout, Place } from "./layouts";

/** x, y, and the velocity along each. */
export type Ball = readonly [number, number, number, number];

const [PUSH, SUBSTEPS, DRAG] = [0.2, 20, 0.995];
/** An edge counts as hit even if the ball leaves it at a slight angle. */
const LEAST_COSINE = Math.cos(Math.PI / 1.99);

interface Edge {
  readonly polygon: number;
  readonly from: Place;
  readonly along: Place;
}

export interface Table {
  roll(ball: Ball, action: number): Ball;
  /** The ball fits here, clear of every obstacle. */
  isFree(place: Place): boolean;
}

/** From a place to the nearest point of an edge. */
function wayTo({ from, along }: Edge, x: number, y: number): Place {
  const [dx, dy] = [from[0] - x, from[1] - y];
  const share = clamp(-(dx * along[0] + dy * along[1]) / (along[0] ** 2 + along[1] ** 2), 0, 1);
  return [dx + share * along[0], dy + share * along[1]];
}

const lengthOf = (x: number, y: number): number => Math.sqrt(x * x + y * y);
const onTable = (value: number): number => (value > 1 ? 0.95 : value < 0 ? 0.05 : value);

export function pinballTable({ obstacles, ballRadius }: Layout): Table {
  const edges = obstacles.flatMap((corners, polygon) =>
    range(corners.length / 2).map((corner): Edge => {
      const [at, next] = [2 * corner, (2 * corner + 2) % corners.length];
      return {
        polygon,
        from: [corners[at], corners[at + 1]],
        along: [corners[next] - corners[at], corners[next + 1] - corners[at + 1]],
      };
    }),
  );
  const within = (x: number, y: number, reach: number): Edge[] =>
    edges.filter((edge) => lengthOf(...wayTo(edge, x, y)) <= reach);

  return {
    roll([x, y, vx, vy], action) {
      vx = clamp(vx + PUSH * (Number(action === 0) - Number(action === 2)), -1, 1);
      vy = clamp(vy + PUSH * (Number(action === 1) - Number(action === 3)), -1, 1);
      // A bounce keeps the speed, so no other edge can be reached in this step.
      const [speed, stride] = [lengthOf(vx, vy), ballRadius / SUBSTEPS];
      const near = within(x, y, ballRadius * (1.001 + 1.1 * speed));
      const isHit = (edge: Edge): boolean => {
        const [dx, dy] = wayTo(edge, x, y);
        return lengthOf(dx, dy) <= ballRadius && dx * vx + dy * vy >= LEAST_COSINE * lengthOf(dx, dy) * speed;
      };
      for (let substep = 1; substep <= SUBSTEPS; substep++) {
        [x, y] = [x + stride * vx, y + stride * vy];
        const hits = near.filter(isHit);
        if (hits.length === 0) continue;
        const [ex, ey] = hits[0].along;
        const twice = hits.length === 1 ? (2 * (vx * ex + vy * ey)) / (ex * ex + ey * ey) : 0;
        [vx, vy] = [twice * ex - vx, twice * ey - vy];
        if (substep === SUBSTEPS && hits.every(({ polygon }) => polygon === hits[0].polygon))
          [x, y] = [x + stride * vx, y + stride * vy];
      }
      return [onTable(x), onTable(y), DRAG * vx, DRAG * vy];
    },
    isFree([x, y]) {
      // A ray from inside a polygon crosses an odd number of its edges.
      const crossings = new Array<number>(obstacles.length).fill(0);
      for (const { polygon, from, along } of edges) {
        const straddles = from[1] > y !== from[1] + along[1] > y;
        if (straddles && x < from[0] + (along[0] * (y - from[1])) / along[1]) crossings[polygon]++;
      }
      return crossings.every((count) => count % 2 === 0) && within(x, y, ballRadius).length === 0;
    },
  };
}
