export type TypedArray = Float32Array | Float64Array | Int32Array | Uint32Array | Uint8Array;

/** What a checkpoint can hold: JSON, non-finite numbers and typed arrays. */
export type Snapshot =
  | null
  | boolean
  | number
  | string
  | TypedArray
  | readonly Snapshot[]
  | { readonly [key: string]: Snapshot | undefined };

export type Awaitable<T> = T | Promise<T>;

/**
 * Something whose future is decided by what `save` returns.
 * A snapshot may share memory with its source, so write it out or copy it before the source moves on.
 */
export interface Resumable<Saved extends Snapshot = Snapshot> {
  save(): Awaitable<Saved>;
  restore(saved: Saved): Awaitable<void>;
}
