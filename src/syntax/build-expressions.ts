import type { Hint, Syntax } from "./ast.js";
import { buildClauses, buildStatement } from "./build-statements.js";
import { buildBinders, buildLiteral, buildPath, buildTypes, optionalType } from "./build-types.js";
import { asPointsTo, foldOperators, tooDeep } from "./operators.js";
import { LIMITS } from "../source/limits.js";
import { between, present, SyntaxProblem, type Tree } from "./tree.js";

export function buildExpr(expr: Tree): Syntax {
  return foldOperators(expr);
}

export function buildArgs(list: Tree | undefined): Syntax[] {
  return list?.all("expr").map(buildExpr) ?? [];
}

/** An operand without its prefixes. The hints at its end are put into `hints`, for the caller to place. */
export function buildOperand(operand: Tree, hints: Hint[]): Syntax {
  let value = buildPrimary(operand.get("primary").child(0));
  const suffixes = operand.all("suffix");
  if (suffixes.length > LIMITS.depth) throw tooDeep(operand.range);
  for (const suffix of suffixes) {
    const tree = suffix.child(0);
    if (tree.rule === "hint") hints.push(...buildHints(tree));
    else value = buildSuffix(withHints(value, hints.splice(0)), tree);
  }
  return value;
}

export function withHints(syntax: Syntax, hints: Hint[]): Syntax {
  const [first] = hints;
  if (first === undefined) return syntax;
  if (syntax.kind === "paren") return { ...syntax, inner: withHints(syntax.inner, hints) };
  if (syntax.kind === "call" || syntax.kind === "operation") {
    return { ...syntax, hints: [...syntax.hints, ...hints] };
  }
  throw new SyntaxProblem("hint.misplaced", "a hint must follow a memory operation or a call", first);
}

export function buildHints(hint: Tree): Hint[] {
  const tree = hint.child(1);
  const { range } = tree;
  switch (tree.rule) {
    case "ghostHint":
      return [{ kind: "ghost", body: buildStatement(tree.get("block")), ...range }];
    case "namedHints":
      return tree.all("namedHint").map((named) => {
        return {
          kind: "value",
          name: named.child(0).name,
          value: buildExpr(named.get("expr")),
          ...named.range,
        };
      });
    default: {
      const protocol = buildPrimary(tree.get("path"));
      const args = tree.find("args");
      const value = args ? buildSuffix(protocol, args) : protocol;
      return [{ kind: "value", name: { text: "protocol", ...range }, value, ...range }];
    }
  }
}

function buildPrimary(tree: Tree): Syntax {
  const { range } = tree;
  switch (tree.rule) {
    case "":
      return tree.kind === "NAME" ? { kind: "name", name: tree.name, ...range } : buildLiteral(tree);
    case "path": {
      const typeArgs = tree.find("typeArgs");
      return { kind: "name", ...buildPath(tree), typeArgs: typeArgs && buildTypes(typeArgs), ...range };
    }
    case "parens": {
      const items = buildArgs(tree);
      const [inner] = items;
      return inner && items.length === 1
        ? { kind: "paren", inner, ...range }
        : { kind: "tuple", items, ...range };
    }
    case "sequence":
      return { kind: "sequence", items: buildArgs(tree), ...range };
    case "structValue": {
      const fields = tree
        .all("fieldValue")
        .map((field) => ({ name: field.child(0).name, value: buildExpr(field.get("expr")) }));
      return { kind: "struct", name: tree.child(0).name, fields, ...range };
    }
    case "spec": {
      const callee = buildPrimary(tree.get("path"));
      const params = buildBinders(tree.get("params"));
      return {
        kind: "spec",
        callee,
        params,
        result: optionalType(tree),
        clauses: buildClauses(tree),
        ...range,
      };
    }
    default:
      return buildStatement(tree);
  }
}

function buildSuffix(subject: Syntax, tree: Tree): Syntax {
  const range = between(subject, tree.range);
  switch (tree.rule) {
    case "args":
      return asPointsTo({ kind: "call", callee: subject, args: buildArgs(tree), hints: [], ...range });
    case "comprehension":
      return buildComprehension(subject, tree);
    case "field":
      return { kind: "field", record: subject, name: tree.child(1).name, ...range };
    case "index": {
      const index = buildExpr(tree.get("expr"));
      const [key, value] = index.kind === "operation" && index.operation === "write" ? index.args : [];
      if (key && value) return { kind: "update", subject, index: key, value, ...range };
      return { kind: "index", subject, index, ...range };
    }
    default: {
      const bound = (part: Tree): Syntax | undefined => (part.rule === "expr" ? buildExpr(part) : undefined);
      return { kind: "slice", subject, from: bound(tree.child(1)), to: bound(tree.child(-2)), ...range };
    }
  }
}

function buildComprehension(subject: Syntax, tree: Tree): Syntax {
  const range = between(subject, tree.range);
  const name = subject.kind === "name" && !subject.qualifier && !subject.typeArgs ? subject.name.text : "";
  const [first, second] = buildArgs(tree);
  const form = {
    kind: "comprehension" as const,
    binder: present(buildBinders(tree)[0], "a variable"),
    ...range,
  };
  if (name === "set" && !second) return { ...form, condition: first };
  if (name === "map")
    return second ? { ...form, condition: first, value: second } : { ...form, value: first };
  const help = "write `set(x: T :: condition)`, `map(k: T :: value)` or `map(k: T :: condition => value)`";
  throw new SyntaxProblem("syntax.unexpected", "this is no comprehension", range, help);
}
