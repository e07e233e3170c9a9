// Builders for a method's settings. Each takes the default and then the description that `list` shows.
import { z } from "zod";

export type Setting<T> = z.ZodType<T>;
export type ShapeOf<Values> = { readonly [K in keyof Values]: Setting<Values[K]> };

/** The values that a shape of settings describes. */
export type ValuesOf<Shape> = { readonly [K in keyof Shape]: Shape[K] extends Setting<infer T> ? T : never };

const WIDEST_LAYER = 16_384;
const LARGEST_BATCH = 65_536;

function setting<T>(schema: z.ZodType<T>, value: T, description: string): Setting<T> {
  return schema.default(value as never).describe(description);
}

/** A whole number, by default from 1 up. */
export function count(value: number, description: string, least: number = 1, most: number = 1e12): Setting<number> {
  return setting(z.int().min(least).max(most), value, description);
}

export function batchSize(value: number, description: string = "Records in each update"): Setting<number> {
  return count(value, description, 1, LARGEST_BATCH);
}

/** A positive whole number, or null to switch something off. */
export function optionalCount(value: number | null, description: string): Setting<number | null> {
  return setting(z.int().min(1).nullable(), value, description);
}

export function real(value: number, description: string, least?: number): Setting<number> {
  return setting(least === undefined ? z.number() : z.number().min(least), value, description);
}

export function above(bound: number, value: number, description: string): Setting<number> {
  return setting(z.number().gt(bound), value, description);
}

export function positive(value: number, description: string): Setting<number> {
  return above(0, value, description);
}

export function optionalPositive(value: number | null, description: string): Setting<number | null> {
  return setting(z.number().positive().nullable(), value, description);
}

export function optionalReal(value: number | null, description: string): Setting<number | null> {
  return setting(z.number().nullable(), value, description);
}

/** From 0 to 1. */
export function fraction(value: number, description: string): Setting<number> {
  return setting(z.number().min(0).max(1), value, description);
}

/** For a discount whose 1 − γ is divided by. */
export function discountBelowOne(value: number, description: string = "γ"): Setting<number> {
  return setting(z.number().min(0).lt(1), value, description);
}

/** Above 0, and at most 1. */
export function share(value: number, description: string): Setting<number> {
  return setting(z.number().positive().max(1), value, description);
}

export function flag(value: boolean, description: string): Setting<boolean> {
  return setting(z.boolean(), value, description);
}

export function choice<Option extends string>(
  options: readonly Option[],
  value: Option,
  description: string,
): Setting<Option> {
  return setting<Option>(z.enum(options), value, description);
}

export function optionalText(value: string | null, description: string): Setting<string | null> {
  return setting(z.string().min(1).nullable(), value, description);
}

/** Any number of texts, by default none. */
export function texts(description: string): Setting<readonly string[]> {
  return setting<readonly string[]>(z.array(z.string().min(1)), [], description);
}

/** The widths of hidden layers. */
export function widths(value: readonly number[], description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.int().min(1).max(WIDEST_LAYER)), value, description);
}

/** At least one positive whole number. */
export function counts(value: readonly number[], description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.int().min(1)).min(1), value, description);
}

/** At least one number. */
export function reals(value: readonly number[], description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.number()).min(1), value, description);
}

/** Any number of numbers, by default none. */
export function optionalReals(description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.number()), [], description);
}

/** At least one whole number from 0 up. */
export function wholeNumbers(value: readonly number[], description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.int().min(0)).min(1), value, description);
}

/** Any number of them, by default none. */
export function optionalWholeNumbers(description: string): Setting<readonly number[]> {
  return setting<readonly number[]>(z.array(z.int().min(0)), [], description);
}

export function schemaOf<Values>(shape: ShapeOf<Values>): Setting<Values> & { shape: Record<string, z.ZodType> } {
  const schema = z.strictObject(shape as Record<string, z.ZodType>);
  return schema as unknown as ReturnType<typeof schemaOf<Values>>;
}

/** Shared settings, some of them under other defaults. */
export function withDefaults<Shape extends Readonly<Record<string, z.ZodType>>>(
  shared: Shape,
  values: Partial<ValuesOf<Shape>>,
): Shape {
  const changed = Object.entries(values).map(([name, value]) => [name, withDefault(shared[name], value)]);
  return { ...shared, ...Object.fromEntries(changed) } as Shape;
}

/** A shared setting, with its range and description, under another default. */
export function withDefault<T>(shared: Setting<T>, value: T): Setting<T> {
  const schema = (shared as z.ZodDefault<z.ZodType<T>>).unwrap();
  return setting(schema, value, shared.description ?? "");
}
