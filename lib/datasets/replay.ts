import type { Resumable } from "../support/snapshot";
import { type NdArray, type Shape, sizeOf } from "../tensor/ndarray";
import type { Random } from "../tensor/random";
import { copyRows } from "./batches";

/** The shape of one record's field: [] for a number. Pixels are kept as bytes. */
export type Field = { readonly shape: Shape; readonly dtype?: "float32" | "uint8" };

export type ReplayBatch<Name extends string> = Readonly<Record<Name, NdArray<Float32Array | Uint8Array>>>;

type Column = Float32Array | Uint8Array;
type SavedReplay = { readonly added: number; readonly columns: readonly Column[] };

const FIRST_ALLOCATION = 1024;

/** The latest `capacity` records, each a fixed set of named fields. Memory is taken as records arrive. */
export class ReplayBuffer<Name extends string> implements Resumable<SavedReplay> {
  private readonly names: readonly Name[];
  private readonly widths: readonly number[];
  private columns: Column[];
  private allocated = 0;
  private added = 0;

  constructor(
    private readonly fields: Readonly<Record<Name, Field>>,
    readonly capacity: number,
  ) {
    this.names = Object.keys(fields) as Name[];
    this.widths = this.names.map((name) => sizeOf(fields[name].shape));
    this.columns = this.newColumns(0);
  }

  get size(): number {
    return Math.min(this.added, this.capacity);
  }

  /** The row that holds the latest record. */
  get newest(): number {
    return (this.added - 1) % this.capacity;
  }

  /** One number of one record. */
  at(name: Name, row: number): number {
    return this.columns[this.names.indexOf(name)][row];
  }

  add(record: Readonly<Record<Name, number | ArrayLike<number>>>): void {
    const row = this.added % this.capacity;
    if (row >= this.allocated) this.allocate(Math.min(this.capacity, Math.max(FIRST_ALLOCATION, 2 * this.allocated)));
    for (let index = 0; index < this.names.length; index++) {
      const value = record[this.names[index]];
      const [width, length] = [this.widths[index], typeof value === "number" ? 1 : value.length];
      if (length !== width) throw new Error(`The field "${this.names[index]}" holds ${width} values, not ${length}.`);
      if (typeof value === "number") this.columns[index][row] = value;
      else this.columns[index].set(value, row * width);
    }
    this.added++;
  }

  /** Uniformly, with replacement. */
  sample(random: Random, count: number): ReplayBatch<Name> {
    const rows = new Int32Array(count);
    for (let index = 0; index < count; index++) rows[index] = random.integer(this.size);
    return this.gather(rows);
  }

  gather(rows: ArrayLike<number>): ReplayBatch<Name> {
    const columns = this.newColumns(rows.length);
    const batch = {} as Record<Name, NdArray<Column>>;
    this.names.forEach((name, index) => {
      copyRows(this.columns[index], rows, this.widths[index], columns[index]);
      batch[name] = { data: columns[index], shape: [rows.length, ...this.fields[name].shape] };
    });
    return batch;
  }

  save(): SavedReplay {
    const columns = this.columns.map((column, index) => column.subarray(0, this.size * this.widths[index]));
    return { added: this.added, columns };
  }

  restore(saved: SavedReplay): void {
    this.added = saved.added;
    this.columns = [...saved.columns];
    this.allocate(this.size);
  }

  /** All columns share one allocation, because each allocation costs about as much as copying a small batch. */
  private newColumns(rows: number): Column[] {
    const isBytes = this.names.map((name) => this.fields[name].dtype === "uint8");
    const lengths = this.widths.map((width, index) => 16 * Math.ceil((rows * width * (isBytes[index] ? 1 : 4)) / 16));
    const total = lengths.reduce((sum, length) => sum + length, 0);
    const shared = total < 2 ** 24 ? new ArrayBuffer(total) : undefined;
    let end = 0;
    return lengths.map((length, index) => {
      const [buffer, offset] = shared ? [shared, (end += length) - length] : [new ArrayBuffer(length), 0];
      return new (isBytes[index] ? Uint8Array : Float32Array)(buffer, offset, rows * this.widths[index]);
    });
  }

  private allocate(rows: number): void {
    const columns = this.newColumns(rows);
    columns.forEach((column, index) => column.set(this.columns[index]));
    this.columns = columns;
    this.allocated = rows;
  }
}
