// Small dense linear algebra in double precision, for exact answers.
import { range } from "./numbers";

export type Matrix = readonly (readonly number[])[];

export const identity = (size: number): number[][] =>
  range(size).map((row) => range(size).map((column) => Number(row === column)));

export const transpose = (a: Matrix): number[][] => range(a[0].length).map((column) => a.map((row) => row[column]));

export function multiply(a: Matrix, b: Matrix): number[][] {
  return a.map((row) => {
    const product = new Array<number>(b[0].length).fill(0);
    row.forEach((weight, inner) => b[inner].forEach((value, column) => (product[column] += weight * value)));
    return product;
  });
}

/** Σ weight · matrix */
export function combine(...terms: readonly (readonly [number, Matrix])[]): number[][] {
  const entry = (row: number, column: number): number =>
    terms.reduce((total, [weight, a]) => total + weight * a[row][column], 0);
  return terms[0][1].map((values, row) => values.map((_, column) => entry(row, column)));
}

/** X with A X = B, by Gauss–Jordan elimination with partial pivoting. */
export function solve(a: Matrix, b: Matrix): number[][] {
  const rows = a.map((row, index) => Float64Array.from([...row, ...b[index]]));
  for (let column = 0; column < a.length; column++) {
    let pivot = column;
    for (let row = column; row < a.length; row++)
      if (Math.abs(rows[row][column]) > Math.abs(rows[pivot][column])) pivot = row;
    if (rows[pivot][column] === 0) throw new Error("The matrix is singular.");
    const unit = rows[pivot].map((value) => value / rows[pivot][column]);
    [rows[pivot], rows[column]] = [rows[column], unit];
    for (const row of rows) {
      const factor = row === unit ? 0 : row[column];
      for (let at = column; factor !== 0 && at < row.length; at++) row[at] -= factor * unit[at];
    }
  }
  return rows.map((row) => Array.from(row.subarray(a.length)));
}
