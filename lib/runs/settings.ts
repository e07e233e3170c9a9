import { z } from "zod";
import type { Method, Settings } from "../algorithms/method";
import { InputError, unknownName } from "../support/errors";
import { canonicalJson, mapValues, sameJson } from "./json";

/** Settings as a user typed them, before any method's schema has said what they mean. */
export type RawSettings = Readonly<Record<string, unknown>>;

export function settingNames(method: Method): string[] {
  return Object.keys(method.settings.shape);
}

/** Checks `given` against the method's schema and fills in the defaults. */
export function resolveSettings(method: Method, given: RawSettings = {}): Settings {
  const known = settingNames(method);
  for (const name of Object.keys(given)) {
    if (!known.includes(name)) throw unknownName(`${method.id} setting`, name, known);
  }
  const parsed = method.settings.safeParse(given);
  if (parsed.success) return parsed.data;

  const [issue] = parsed.error.issues;
  const name = String(issue.path[0]);
  if (!Object.hasOwn(given, name)) throw new InputError(`The settings of ${method.id} do not fit: ${issue.message}.`);
  const remedy = issue.code === "custom" ? issue.message : `it must be ${describeSetting(method, name)}`;
  throw new InputError(`The ${method.id} setting ${name} cannot be ${canonicalJson(given[name])}: ${remedy}.`);
}

/** Those of the resolved `settings` that are not the method's defaults. */
export function changedSettings(method: Method, settings: Settings): Settings {
  const defaults = resolveSettings(method);
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => !sameJson(value, defaults[name])));
}

/** Splits each `name=value` at its first `=`. A later one wins. */
export function parseAssignments(assignments: readonly string[]): RawSettings {
  return Object.fromEntries(
    assignments.map((assignment) => {
      const at = assignment.indexOf("=");
      if (at < 1)
        throw new InputError(`--set takes name=value, such as steps=1000, not ${JSON.stringify(assignment)}.`);
      return [assignment.slice(0, at).trim(), assignment.slice(at + 1).trim()];
    }),
  );
}

/** Reads each value as what the method's schema wants there: "64" may be a number, a list of one, or text. */
export function interpretSettings(method: Method, raw: RawSettings): Settings {
  return mapValues(raw, (value, name) => {
    if (!settingNames(method).includes(name)) return value;
    const candidates = readings(value);
    const fitting = candidates.findIndex((reading) => method.settings.shape[name].safeParse(reading).success);
    return candidates[Math.max(fitting, 0)];
  }) as Settings;
}

/** What a value could mean, the likeliest first. */
function readings(value: unknown): unknown[] {
  if (Array.isArray(value)) return [value, value.map((item) => (typeof item === "string" ? scalar(item) : item))];
  if (typeof value !== "string") return [value, [value]];
  const inner = value.trim().replace(/^\[(.*)\]$/, "$1");
  const items = inner.trim() === "" ? [] : inner.split(",").map((item) => item.trim().replace(/^"(.*)"$/, "$1"));
  return [scalar(value), value, items.map(scalar), items];
}

function scalar(text: string): unknown {
  const word = text.trim().toLowerCase();
  if (word === "true" || word === "false") return word === "true";
  if (word === "null") return null;
  const digits = word.replace(/(?<=\d)_(?=\d)/g, "");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/.test(digits) ? Number(digits) : text;
}

/** The values that a setting takes, in words. */
export function describeSetting(method: Method, name: string): string {
  return describe(z.toJSONSchema(method.settings.shape[name], { io: "input", unrepresentable: "any" }) as Constraints);
}

interface Constraints {
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: Constraints[];
  items?: Constraints;
  minItems?: number;
  maxItems?: number;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
}

function describe(schema: Constraints): string {
  if (schema.anyOf) return schema.anyOf.map(describe).join(", or ");
  if (Array.isArray(schema.type)) return schema.type.map((type) => describe({ ...schema, type })).join(", or ");
  if (schema.enum) return `one of ${schema.enum.join(", ")}`;
  if (schema.const !== undefined) return String(schema.const);
  if (schema.type === "array") {
    const length = bounds({ "at least": schema.minItems, "at most": schema.maxItems });
    return `a list${length && ` of length ${length}`}, each item ${describe(schema.items ?? {})}`;
  }
  if (schema.type === "number" || schema.type === "integer") {
    const { minimum, maximum, exclusiveMinimum, exclusiveMaximum } = schema;
    const range = bounds({ "at least": minimum, above: exclusiveMinimum, "at most": maximum, below: exclusiveMaximum });
    return `a ${schema.type === "integer" ? "whole " : ""}number${range && ` that is ${range}`}`;
  }
  const others: Record<string, string> = { boolean: "true or false", string: "text", null: "null" };
  return others[schema.type ?? ""] ?? "a value that the method's schema accepts";
}

function bounds(limits: Record<string, number | undefined>): string {
  return Object.entries(limits)
    .filter(([, limit]) => limit !== undefined && Math.abs(limit) !== Number.MAX_SAFE_INTEGER)
    .map(([words, limit]) => `${words} ${Number(limit) >= 1e9 ? Number(limit).toExponential() : limit}`)
    .join(" and ");
}

/** Stored settings without those that the method has since dropped. */
export function stillKnownSettings(method: Method, stored: Settings): Settings {
  return Object.fromEntries(Object.entries(stored).filter(([name]) => settingNames(method).includes(name)));
}
