import { z } from "zod";
import { sizeOf } from "../../tensor/ndarray";
import { DatasetFault, describeShape, rowSizeOf } from "../dataset";
import type { Hdf5Group } from "../storage/hdf5";
import { arrayFault } from "../storage/stored-array";
import { byNumber, type Part } from "./parts";

/** A Gymnasium space, as far as it decides how values are flattened. */
export type Space =
  | { readonly kind: "group"; readonly members: readonly (readonly [string, Space])[] }
  | { readonly kind: "values"; readonly size?: number }
  | { readonly kind: "choices"; readonly choices: NonNullable<Part["oneHot"]> };

/** Put before every key, because JavaScript would move keys that look like integers to the front. */
const KEY_MARK = "#";

const integers = z
  .unknown()
  .transform((value) => [value].flat(32))
  .pipe(z.array(z.int()));
const serialisedSpace = z.discriminatedUnion("type", [
  z.object({ type: z.literal("Box"), shape: z.array(z.int()) }),
  z.object({ type: z.literal("MultiBinary") }),
  z.object({ type: z.literal("Discrete"), n: z.int().positive(), start: z.int().default(0) }),
  z.object({ type: z.literal("MultiDiscrete"), nvec: integers, start: integers.optional() }),
  z.object({ type: z.literal("Dict"), subspaces: z.instanceof(Map) }),
  z.object({ type: z.literal("Tuple"), subspaces: z.array(z.unknown()) }),
]);

/** Parses what Python's `json` writes, which may hold NaN and Infinity. Objects become maps, in the order written. */
export function parsePythonJson(text: string, what: string): unknown {
  const standard = text.replace(
    /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|-?Infinity|NaN/g,
    (token, content?: string, colon?: string) => {
      if (content === undefined) return "null";
      return colon ? `"${KEY_MARK}${content}":` : token;
    },
  );
  try {
    return JSON.parse(standard, (_, value: unknown) => {
      if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
      return new Map(Object.entries(value).map(([key, entry]) => [key.slice(KEY_MARK.length), entry]));
    });
  } catch {
    throw new DatasetFault(`${what} is truncated or is not JSON.`);
  }
}

export function parseSpace(serialised: unknown, what: string): Space {
  const map = typeof serialised === "string" ? parsePythonJson(serialised, what) : serialised;
  const fields = map instanceof Map ? Object.fromEntries(map as Map<string, unknown>) : {};
  const { data: space } = serialisedSpace.safeParse(fields);
  switch (space?.type) {
    case "Box":
      return { kind: "values", size: sizeOf(space.shape) };
    case "MultiBinary":
      return { kind: "values" };
    case "Discrete":
      return { kind: "choices", choices: [{ start: space.start, count: space.n }] };
    case "MultiDiscrete":
      return {
        kind: "choices",
        choices: space.nvec.map((count, index) => ({ start: space.start?.[index] ?? 0, count })),
      };
    case "Dict":
      return {
        kind: "group",
        members: Array.from(space.subspaces, ([key, member]) => [String(key), parseSpace(member, what)]),
      };
    case "Tuple":
      return {
        kind: "group",
        members: space.subspaces.map((member, index) => [`_index_${index}`, parseSpace(member, what)]),
      };
    case undefined:
      throw new DatasetFault(
        `${what} has a space of type ${JSON.stringify(fields.type)} that cannot be read as numbers.`,
      );
  }
}

/** The space that a file without metadata implies: tuples in order, and dictionaries sorted as Gymnasium sorts them. */
export function inferSpace(parent: Hdf5Group, key: string): Space {
  if (!parent.isGroup(key)) return { kind: "values" };
  const group = parent.group(key);
  const isTuple = group.keys.every((member) => /^_index_\d+$/.test(member));
  const keys = [...group.keys].sort(isTuple ? byNumber : undefined);
  return { kind: "group", members: keys.map((member) => [member, inferSpace(group, member)]) };
}

/** The arrays of `parent[key]`, in the order and encoding of `gymnasium.spaces.flatten`. */
export function partsOf(parent: Hdf5Group, key: string, space: Space): Part[] {
  if (space.kind === "group") {
    const group = parent.group(key);
    return space.members.flatMap(([member, memberSpace]) => partsOf(group, member, memberSpace));
  }
  const array = parent.array(key);
  const size = space.kind === "choices" ? space.choices.length : space.size;
  if (size !== undefined && size !== rowSizeOf(array.shape)) {
    throw arrayFault(
      array,
      `has shape ${describeShape(array.shape)}, but its space has ${size} values. ` +
        "If it holds JPEG frames, save the dataset with jpeg_encoding=False.",
    );
  }
  return [{ array, oneHot: space.kind === "choices" ? space.choices : undefined }];
}
