import { InputError } from "../../support/errors";

const BRIDGED_ID = /^(gym|dmc|ogbench|atari|robomimic|timed):(.*)$/s;
/** Python's spellings too: left as text, "False" would count as true. */
const PYTHON_CONSTANTS = new Map([
  ["True", true],
  ["False", false],
  ["None", null],
]);

export interface BridgedId {
  readonly suite: string;
  readonly name: string;
  readonly arguments: Readonly<Record<string, unknown>>;
}

export function isBridgedId(id: string): boolean {
  return BRIDGED_ID.test(id);
}

/** Reads `suite:name,key=value,…`. Arguments live in the id so that the id alone names a task in a stored run. */
export function parseBridgedId(id: string): BridgedId {
  const [, suite, rest = ""] = BRIDGED_ID.exec(id) ?? [];
  const [name, ...pairs] = rest.split(/,\s*(?=[A-Za-z_]\w*=)/);
  const malformed = (fault: string): InputError =>
    new InputError(`The task "${id}" ${fault}. Write it as ${suite}:NAME or ${suite}:NAME,key=value,key=value.`);
  if (!/^[^,=?\s]+$/.test(name)) throw malformed("is malformed");
  const values = new Map<string, unknown>();
  for (const pair of pairs) {
    const key = pair.slice(0, pair.indexOf("="));
    const text = pair.slice(key.length + 1).trim();
    if (values.has(key)) throw malformed(`gives ${key} twice`);
    const value = parseValue(text);
    if (value === undefined) throw malformed(`gives ${key} a value that is not JSON or a plain word`);
    values.set(key, value);
  }
  return { suite, name, arguments: Object.fromEntries(values) };
}

function parseValue(text: string): unknown {
  if (PYTHON_CONSTANTS.has(text)) return PYTHON_CONSTANTS.get(text);
  try {
    return JSON.parse(text) as unknown;
  } catch {
    if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
    return /^$|^["'[({]|,/.test(text) ? undefined : text;
  }
}
