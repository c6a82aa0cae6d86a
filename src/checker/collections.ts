import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Builtin, Expr } from "../typed/expr.js";
import { BOOL, INT, type Type } from "../typed/types.js";
import { anticipate, checkArguments } from "./arguments.js";
import type { Context } from "./context.js";
import { check, expect } from "./expressions.js";
import { ERROR } from "./inference.js";

type Form = SyntaxOf<"sequence" | "index" | "update" | "slice">;

export function checkCollection(cx: Context, syntax: Form, hint?: Type): Expr {
  const builtin = (name: Builtin, type: Type, args: Expr[]): Expr =>
    cx.node(syntax, type, { kind: "builtin", name, args });
  if (!("subject" in syntax)) {
    const element = cx.types.fresh();
    const type = anticipate(cx, { kind: "seq", element }, hint);
    return builtin(
      "seq",
      type,
      checkArguments(
        cx,
        syntax,
        "a sequence",
        syntax.items.map(() => element),
        syntax.items,
      ),
    );
  }
  const subject = check(cx, syntax.subject, syntax.kind === "index" ? undefined : hint);
  const type = cx.types.head(subject.type);
  switch (syntax.kind) {
    case "index":
      if (type.kind === "array") {
        return cx.node(syntax, type.element, {
          kind: "element",
          array: subject,
          index: expect(cx, syntax.index, INT),
        });
      }
      if (type.kind === "seq") return builtin("nth", type.element, [subject, expect(cx, syntax.index, INT)]);
      if (type.kind === "map")
        return builtin("get", type.value, [subject, expect(cx, syntax.index, type.key)]);
      if (type.kind === "multiset")
        return builtin("count", INT, [subject, expect(cx, syntax.index, type.element)]);
      return wrongSubject(cx, syntax.subject, type, "an array, a sequence or a map");
    case "update": {
      if (type.kind !== "seq" && type.kind !== "map")
        return wrongSubject(cx, syntax.subject, type, "a sequence or a map");
      const [key, value] = type.kind === "map" ? [type.key, type.value] : [INT, type.element];
      const args = [subject, expect(cx, syntax.index, key), expect(cx, syntax.value, value)];
      return builtin(type.kind === "seq" ? "update" : "put", type, args);
    }
    case "slice":
      if (type.kind !== "seq") return wrongSubject(cx, syntax.subject, type, "a sequence");
      return builtin("slice", type, [subject, ...checkBounds(cx, syntax, syntax, subject)]);
  }
}

/** The bounds of `subject[from..to]`, with those that are left out filled in. */
export function checkBounds(
  cx: Context,
  at: Syntax,
  { from, to }: { from?: Syntax; to?: Syntax },
  subject: Expr,
): [Expr, Expr] {
  return [
    from ? expect(cx, from, INT) : cx.node(at, INT, { kind: "number", value: "0" }),
    to ? expect(cx, to, INT) : cx.node(at, INT, { kind: "builtin", name: "len", args: [subject] }),
  ];
}

export function checkMembership(cx: Context, syntax: SyntaxOf<"binary">): Expr {
  const collection = check(cx, syntax.right);
  const type = cx.types.head(collection.type);
  if (type.kind !== "seq" && type.kind !== "set" && type.kind !== "multiset" && type.kind !== "map") {
    return wrongSubject(cx, syntax.right, type, "a sequence, a set or a map");
  }
  const item = expect(cx, syntax.left, type.kind === "map" ? type.key : type.element);
  const name = type.kind === "seq" ? "contains" : type.kind === "map" ? "has" : "member";
  return cx.node(syntax, BOOL, { kind: "builtin", name, args: [item, collection] });
}

function wrongSubject(cx: Context, syntax: Syntax, type: Type, wanted: string): Expr {
  if (type === ERROR) return cx.invalid(syntax);
  return cx.reject(syntax, "type.mismatch", `expected ${wanted}, found ${cx.types.show(type)}`);
}
