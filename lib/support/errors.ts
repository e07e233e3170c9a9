import { closest, distance } from "fastest-levenshtein";

/** The user gave something that cannot be used. Its one-line message names the cause and the remedy; exit code 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** An error for a name that is not among `known`, suggesting the nearest one where a slip is likely. */
export function unknownName(kind: string, name: string, known: readonly string[]): InputError {
  // Two swapped letters count as two edits, although they are the likeliest slip.
  const lettersOf = (word: string): string => [...word].sort().join("");
  const swapped = known.find((other) => lettersOf(other) === lettersOf(name) && distance(other, name) <= 2);
  const nearest = swapped ?? (known.length > 0 ? closest(name, known) : undefined);
  const isNear = nearest !== undefined && distance(name.toLowerCase(), nearest.toLowerCase()) <= 1 + name.length / 2;
  const suggestion = isNear ? `Did you mean "${nearest}"? ` : "";
  return new InputError(`Unknown ${kind} ${JSON.stringify(name)}. ${suggestion}Choose from: ${known.join(", ")}.`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
