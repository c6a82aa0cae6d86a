import type { PatternSyntax, Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Arm, Expr } from "../typed/expr.js";
import { BOOL, INT, UNIT, type Type } from "../typed/types.js";
import { checkResource } from "./assertions.js";
import { checkDiscarded } from "./blocks.js";
import type { Context } from "./context.js";
import { allowProgram, assertion, check, coerce, expect } from "./expressions.js";
import { checkPattern } from "./patterns.js";
import { asCall } from "./statements.js";

type Form = SyntaxOf<"while" | "for" | "break" | "return" | "open">;

export function checkControl(cx: Context, syntax: Form, hint?: Type): Expr {
  const head = (part: Syntax, type: Type): Expr =>
    cx.withExits({ ...cx.exits, inLoop: false }, () => expect(cx, part, type));
  const loop = ({ invariants, body }: SyntaxOf<"while" | "for">): { invariants: Expr[]; body: Expr } => ({
    invariants: invariants.map((invariant) => assertion(cx, invariant)),
    body: cx.withExits({ ...cx.exits, inLoop: true }, () => checkDiscarded(cx, body)),
  });
  switch (syntax.kind) {
    case "while":
      if (!allowProgram(cx, syntax, "a loop")) return cx.invalid(syntax);
      if (syntax.pattern) return checkWhileLet(cx, syntax, syntax.pattern);
      return cx.node(syntax, UNIT, {
        kind: "while",
        condition: head(syntax.condition, BOOL),
        ...loop(syntax),
      });
    case "for": {
      if (!allowProgram(cx, syntax, "a loop")) return cx.invalid(syntax);
      const [from, to] = [head(syntax.from, INT), head(syntax.to, INT)];
      return cx.scoped(syntax, () => {
        const index = cx.declare(cx.local(syntax.index, INT));
        return cx.node(syntax, UNIT, { kind: "for", index, from, to, ...loop(syntax) });
      });
    }
    case "break":
      return checkJump(cx, syntax, "break", hint);
    case "return": {
      const call = asCall(cx, syntax);
      if (call) return check(cx, call, hint);
      const { returns } = cx.exits;
      if (cx.mode === "spec" || !returns) return misplaced(cx, syntax, "return", "a function");
      const value = syntax.value
        ? expect(cx, syntax.value, returns)
        : coerce(cx, cx.unitValue(syntax), returns);
      return cx.node(syntax, anyType(cx, hint), { kind: "return", value });
    }
    case "open":
      return checkOpen(cx, syntax, hint);
  }
}

export function checkJump(cx: Context, syntax: Syntax, kind: "break" | "continue", hint?: Type): Expr {
  if (cx.mode === "spec" || !cx.exits.inLoop) return misplaced(cx, syntax, kind, "the body of a loop");
  return cx.node(syntax, anyType(cx, hint), { kind });
}

/** `while let P = e { }` is `while true { match e { P => { }, _ => break } }`. */
function checkWhileLet(cx: Context, syntax: SyntaxOf<"while">, pattern: PatternSyntax): Expr {
  const inLoop = <T>(inside: boolean, work: () => T): T =>
    cx.withExits({ ...cx.exits, inLoop: inside }, work);
  const subject = inLoop(false, () => expect(cx, syntax.condition, cx.types.fresh()));
  const invariants = syntax.invariants.map((invariant) => assertion(cx, invariant));
  const round = cx.scoped(syntax, () => ({
    pattern: checkPattern(cx, pattern, subject.type, "arm"),
    body: inLoop(true, () => checkDiscarded(cx, syntax.body)),
  }));
  const end: Arm = { pattern: { kind: "wildcard" }, body: cx.node(pattern, UNIT, { kind: "break" }) };
  const body = cx.node(syntax, UNIT, { kind: "match", subject, arms: [round, end] });
  const condition = cx.node(pattern, BOOL, { kind: "boolean", value: true });
  return cx.node(syntax, UNIT, { kind: "while", condition, invariants, body });
}

/** The type of a jump, which gives no value. */
function anyType(cx: Context, hint: Type | undefined): Type {
  const type = hint ?? cx.types.fresh();
  cx.unitByDefault.push(type);
  return type;
}

function misplaced(cx: Context, syntax: Syntax, word: string, home: string): Expr {
  const barrier = cx.mode === "spec" ? "a specification or pure function" : cx.exits.barrier;
  const message = barrier ? `\`${word}\` cannot leave ${barrier}` : `\`${word}\` is not in ${home}`;
  return cx.reject(syntax, barrier === "ghost code" ? "ghost.effect" : "control.misplaced", message);
}

function checkOpen(cx: Context, syntax: SyntaxOf<"open">, hint?: Type): Expr {
  if (!allowProgram(cx, syntax, "`open`")) return cx.invalid(syntax);
  const resource = cx.inMode("spec", () => checkResource(cx, syntax.resource));
  const { rules, name } = cx.world.table;
  if (resource.kind === "resource") {
    const opens = rules.some(
      (rule) =>
        rule.kind === "steps" && rule.trigger.kind === "open" && rule.trigger.resource === resource.name,
    );
    if (!opens)
      cx.error(
        syntax.resource,
        "logic.unsupported",
        `the logic \`${name}\` cannot open \`${resource.name}\``,
      );
  }
  const body = cx.withExits({ barrier: "an `open` block" }, () => check(cx, syntax.body, hint));
  return cx.node(syntax, body.type, { kind: "open", resource, body });
}
