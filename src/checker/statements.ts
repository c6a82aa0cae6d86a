import { unparenthesised, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { BOOL, UNIT } from "../typed/types.js";
import { checkDiscarded } from "./blocks.js";
import { isGhostCall } from "./calls.js";
import type { Context } from "./context.js";
import { missingCase } from "./exhaustive.js";
import { assertion, check, expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { isContinue, peek, reportUnknown } from "./names.js";
import { checkModify } from "./operations.js";
import { checkPattern } from "./patterns.js";
import { checkFold, checkForallBy, checkOnCrash } from "./proof-steps.js";
import { declareBinders, wholeType } from "./written-types.js";

export function checkStatement(cx: Context, written: Syntax): Expr {
  const syntax = asCall(cx, written) ?? asAssignment(cx, written) ?? written;
  if (cx.mode === "spec" && syntax.kind === "operation") return check(cx, syntax);
  if (cx.mode === "spec" && (syntax.kind !== "let" || syntax.mutable)) {
    return cx.reject(
      syntax,
      "spec.effect",
      "the only statement of a specification or pure function is `let`",
    );
  }
  if (cx.mode === "program" && isGhostStatement(cx, syntax)) {
    const body = cx.asGhost(() => checkStatement(cx, syntax));
    return cx.node(syntax, UNIT, { kind: "ghost", body });
  }
  switch (syntax.kind) {
    case "ghost":
      return checkStatement(cx, syntax.body);
    case "let":
      return checkLet(cx, syntax);
    case "assign":
      return checkAssignment(cx, syntax);
    case "modify":
      return checkModify(cx, syntax);
    case "assert":
    case "check": {
      const said = syntax.message ? { message: syntax.message } : {};
      if (cx.mode !== "program")
        return cx.node(syntax, UNIT, { kind: "check", assertion: assertion(cx, syntax.condition), ...said });
      return cx.node(syntax, UNIT, {
        kind: "assert",
        condition: expect(cx, syntax.condition, BOOL),
        ...said,
      });
    }
    case "obtain": {
      const locals = declareBinders(cx, syntax.binders);
      return cx.node(syntax, UNIT, { kind: "obtain", locals, assertion: assertion(cx, syntax.body) });
    }
    case "fold":
    case "unfold":
      return checkFold(cx, syntax);
    case "forallBy":
      return checkForallBy(cx, syntax);
    case "onCrash":
      return checkOnCrash(cx, syntax);
    case "if":
    case "match":
    case "block":
      return checkDiscarded(cx, syntax);
    case "return":
    case "break":
      return check(cx, syntax, UNIT);
    default:
      if (isContinue(cx, syntax)) return check(cx, syntax, UNIT);
      return withoutAssertion(cx, syntax, check(cx, syntax));
  }
}

/** `check(x)` and `return(x)` are calls if an import declares such a function, which the parser cannot know. */
export function asCall(cx: Context, syntax: Syntax): Syntax | undefined {
  const { kind, start, end } = syntax;
  const operand = kind === "check" ? syntax.condition : kind === "return" ? syntax.value : undefined;
  const args =
    operand?.kind === "paren" ? [operand.inner] : operand?.kind === "tuple" ? operand.items : undefined;
  if (args === undefined || cx.unit.values(kind)[0]?.kind !== "function") return undefined;
  const name = { text: kind, start, end: start + kind.length };
  return { kind: "call", callee: { kind: "name", name, start, end: name.end }, args, hints: [], start, end };
}

/** `n += e` on a variable is `n = n + e`. On a cell it is a read and a write. */
function asAssignment(cx: Context, syntax: Syntax): Syntax | undefined {
  if (syntax.kind !== "modify" || syntax.target.kind !== "name" || syntax.target.qualifier) return undefined;
  const { operator, target, start, end } = syntax;
  const variable = cx.variable(target.name.text);
  const namesCell = variable
    ? !variable.mutable && cx.types.head(variable.local.type).kind === "cell"
    : peek(cx, target)?.kind === "global";
  if (namesCell) return undefined;
  const value: Syntax = { kind: "binary", operator, left: target, right: syntax.value, start, end };
  return { kind: "assign", name: target.name, value, start, end };
}

function isGhostStatement(cx: Context, syntax: Syntax): boolean {
  switch (syntax.kind) {
    case "ghost":
    case "check":
    case "obtain":
      return true;
    case "let":
      return isGhostCall(cx, syntax.value);
    case "assign":
      return cx.variable(syntax.name.text)?.local.ghost ?? false;
    default:
      return isGhostCall(cx, syntax);
  }
}

function withoutAssertion(cx: Context, syntax: Syntax, expr: Expr): Expr {
  if (expr.type.kind !== "assertion") return expr;
  return cx.reject(
    syntax,
    "type.misplaced",
    "an assertion is not a value",
    "state it with `check`, or name it with `pred`",
  );
}

function checkLet(cx: Context, syntax: SyntaxOf<"let">): Expr {
  const { mutable } = syntax;
  const errors = cx.unit.diagnostics.length;
  const declared = syntax.type && wholeType(cx, syntax.type);
  const value = declared
    ? expect(cx, syntax.value, declared)
    : withoutAssertion(cx, syntax.value, check(cx, syntax.value));
  const type = declared ?? value.type;
  if (mutable && (type.kind === "pred" || type.kind === "protocol")) {
    cx.error(syntax, "type.misplaced", `a \`var\` cannot have the type ${cx.types.show(type)}`);
  }
  const pattern = checkPattern(cx, syntax.pattern, type, mutable ? "var" : "let");
  const missing =
    pattern.kind !== "bind" && errors === cx.unit.diagnostics.length && missingCase(cx.world, [pattern]);
  if (missing)
    cx.error(syntax.pattern, "pattern.incomplete", `this pattern does not fit \`${missing}\``, "use `match`");
  return cx.node(syntax, UNIT, { kind: "let", pattern, value, mutable });
}

function checkAssignment(cx: Context, syntax: SyntaxOf<"assign">): Expr {
  const { name } = syntax;
  const what = `\`${name.text}\``;
  const variable = cx.variable(name.text);
  if (variable === undefined) {
    const [entry] = cx.unit.values(name.text);
    const help = entry?.kind === "global" ? "write to a cell with `:=`" : undefined;
    if (entry) cx.error(name, "assign.immutable", `${what} is not a variable`, help);
    else reportUnknown(cx, name);
    check(cx, syntax.value, ERROR);
    return cx.invalid(syntax);
  }
  const { local, mutable, depth } = variable;
  const enclosure = cx.enclosures[depth];
  cx.link(name, local.span);
  if (!mutable) {
    const isCell = cx.types.head(local.type).kind === "cell" && unparenthesised(syntax.value).kind !== "name";
    const help = isCell ? "write to a cell with `:=`" : "declare it with `var`";
    return cx.reject(name, "assign.immutable", `${what} is not a \`var\`, so it cannot be assigned`, help);
  }
  if (enclosure) {
    const message = `${enclosure.what} cannot assign to ${what}, which is declared outside it`;
    cx.error(name, "assign.captured", message, cx.mode === "program" ? "share a cell instead" : undefined);
  } else if (cx.mode === "ghost" && !local.ghost) {
    cx.error(name, "ghost.effect", `ghost code cannot assign to the program variable ${what}`);
  }
  return cx.node(syntax, UNIT, {
    kind: "assign",
    id: local.id,
    name: local.name,
    value: expect(cx, syntax.value, local.type),
  });
}
