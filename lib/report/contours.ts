// Marching squares: the outlines of the region in which a grid's values reach a threshold.
export type GridPoint = readonly [column: number, row: number];

/**
 * Closed outlines, in the grid's own coordinates. A hole runs the other way round, so that it stays empty when filled.
 * @param values row after row, each of `columns` values; one that is not a number lies outside
 */
export function outlines(values: readonly number[], columns: number, threshold: number): GridPoint[][] {
  const rows = values.length / columns;
  // A border of outside points closes every outline.
  const valueAt = ([column, row]: GridPoint): number =>
    column >= 0 && column < columns && row >= 0 && row < rows ? values[row * columns + column] : NaN;
  const isInside = (point: GridPoint): boolean => valueAt(point) >= threshold;

  function crossing(inside: GridPoint, outside: GridPoint): GridPoint {
    const share = (valueAt(inside) - threshold) / (valueAt(inside) - valueAt(outside)) || 0;
    return [inside[0] + share * (outside[0] - inside[0]), inside[1] + share * (outside[1] - inside[1])];
  }

  // Each crossed edge is known by its inside and its outside point, and leads to the next one around the region.
  const links = new Map<string, { readonly point: GridPoint; readonly next: string }>();
  for (let row = -1; row < rows; row++) {
    for (let column = -1; column < columns; column++) {
      const corner = (turn: number): GridPoint => [column + [0, 1, 1, 0][turn % 4], row + [0, 0, 1, 1][turn % 4]];
      for (let turn = 0; turn < 4; turn++) {
        if (!isInside(corner(turn)) || isInside(corner(turn + 1))) continue;
        let back = turn + 2;
        while (!isInside(corner(back))) back++;
        const point = crossing(corner(turn), corner(turn + 1));
        links.set(String([corner(turn), corner(turn + 1)]), { point, next: String([corner(back), corner(back - 1)]) });
      }
    }
  }

  const found: GridPoint[][] = [];
  for (const first of links.keys()) {
    const outline: GridPoint[] = [];
    for (let edge = first, link = links.get(edge); link; edge = link.next, link = links.get(edge)) {
      outline.push(link.point);
      links.delete(edge);
    }
    found.push(outline);
  }
  return found;
}
