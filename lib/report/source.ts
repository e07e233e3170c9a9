import { createRequire } from "node:module";
import { resolve } from "node:path";
import type * as TypeScript from "typescript";
import { unknownName } from "../support/errors";
import { packageRoot } from "../support/paths";
import { readText } from "../support/text";

/**
 * The text of a declaration with its doc comment.
 * @param file from the top of the checkout, such as "lib/nn/adam.ts"
 * @param name of a function, class, type or constant; or "Owner.member" for a method or an inner function
 */
export function sourceOf(file: string, name: string): string {
  const ts = createRequire(__filename)("typescript") as typeof TypeScript;
  const text = readText(resolve(packageRoot, file));
  const found = new Map<string, TypeScript.Node[]>();
  const visit = (node: TypeScript.Node, owners: readonly string[]): void => {
    const isNamed =
      ts.isFunctionDeclaration(node) ||
      ts.isClassDeclaration(node) ||
      ts.isInterfaceDeclaration(node) ||
      ts.isTypeAliasDeclaration(node) ||
      ts.isClassElement(node) ||
      ts.isPropertyAssignment(node) ||
      ts.isVariableDeclaration(node);
    const own = isNamed ? node.name?.getText() : undefined;
    const path = own === undefined ? owners : [...owners, own];
    if (own !== undefined) {
      const whole = ts.isVariableDeclaration(node) ? node.parent.parent : node;
      found.set(path.join("."), [...(found.get(path.join(".")) ?? []), whole]);
    }
    node.forEachChild((child) => visit(child, path));
  };
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true), []);

  const nodes = found.get(name);
  if (!nodes) {
    const depth = name.split(".").length;
    throw unknownName(
      `declaration in ${file}`,
      name,
      [...found.keys()].filter((key) => key.split(".").length <= depth),
    );
  }
  // Several nodes have one name where a function is overloaded.
  const excerpt = (node: TypeScript.Node): string => {
    const start = node.getStart(undefined, true);
    const indent = /^ */.exec(text.slice(text.lastIndexOf("\n", start) + 1))?.[0] ?? "";
    return text.slice(start, node.end).replaceAll(`\n${indent}`, "\n");
  };
  return nodes.map(excerpt).join("\n");
}
