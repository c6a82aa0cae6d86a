import type { Quality } from "../typed/types.js";
import type { Binder, LooseBinder, Path, PatternSyntax, Syntax, TypeSyntax } from "./ast.js";
import { LIMITS } from "../source/limits.js";
import { decimalOf } from "./numbers.js";
import { SyntaxProblem, type Tree } from "./tree.js";

export const QUALITIES: readonly Quality[] = ["knowledge", "objective", "stable", "durable"];

export function buildType(type: Tree): TypeSyntax {
  const tree = type.child(0);
  const { range } = tree;
  switch (tree.rule) {
    case "namedType":
      return { kind: "named", name: tree.child(0).name, args: buildTypes(tree.find("typeArgs")), ...range };
    case "types": {
      const items = buildTypes(tree);
      return items.length === 1 && items[0] ? items[0] : { kind: "tuple", items, ...range };
    }
    case "functionType":
      return {
        kind: "function",
        params: buildTypes(tree.get("types")),
        result: optionalType(tree),
        ...range,
      };
    default: {
      const qualities = QUALITIES.filter((quality) => tree.has(quality));
      return { kind: "pred", params: buildTypes(tree.get("types")), qualities, ...range };
    }
  }
}

export function buildTypes(list: Tree | undefined): TypeSyntax[] {
  return list?.all("type").map(buildType) ?? [];
}

export function optionalType(parent: Tree | undefined): TypeSyntax | undefined {
  const type = parent?.find("type");
  return type && buildType(type);
}

export function buildBinder(tree: Tree): Binder {
  return { name: tree.child(0).name, type: buildType(tree.get("type")) };
}

export function buildBinders(list: Tree | undefined): Binder[] {
  return list?.all("binder").map(buildBinder) ?? [];
}

export function buildLooseBinder(tree: Tree): LooseBinder {
  return { name: tree.child(0).name, type: optionalType(tree) };
}

export function buildLooseBinders(parent: Tree): LooseBinder[] {
  return parent.find("looseBinders")?.all("looseBinder").map(buildLooseBinder) ?? [];
}

export function buildPath(tree: Tree): Path {
  const first = tree.child(0).name;
  const second = tree.all("name")[1];
  return second ? { qualifier: first, name: second.name } : { name: first };
}

export function buildLiteral(token: Tree): Syntax {
  const { text, ...range } = token.name;
  if (token.kind !== "NUMBER") return { kind: "boolean", value: text === "true", ...range };
  if (text.length > LIMITS.digits) {
    throw new SyntaxProblem("limit.size", `a number may have at most ${LIMITS.digits} digits`, range);
  }
  return { kind: "number", value: decimalOf(text), ...range };
}

export function buildPattern(pattern: Tree): PatternSyntax {
  const tree = pattern.child(0);
  const { range } = tree;
  switch (tree.rule) {
    case "namePattern": {
      const fields = tree.find("patterns")?.all("pattern").map(buildPattern);
      return { kind: "name", ...buildPath(tree), fields, ...range };
    }
    case "patterns": {
      const items = tree.all("pattern").map(buildPattern);
      return items.length === 1 && items[0] ? items[0] : { kind: "tuple", items, ...range };
    }
    case "structPattern": {
      const fields = tree.all("fieldPattern").map((field) => {
        const { name } = field.child(0);
        const inner = field.find("pattern");
        const short: PatternSyntax = { kind: "name", name, ...field.range };
        return { name, pattern: inner ? buildPattern(inner) : short };
      });
      return { kind: "struct", name: tree.child(0).name, fields, rest: tree.has(".."), ...range };
    }
    default: {
      const operand = buildLiteral(tree.child(-1));
      const value: Syntax = tree.has("-") ? { kind: "unary", operator: "-", operand, ...range } : operand;
      return { kind: "literal", value, ...range };
    }
  }
}
