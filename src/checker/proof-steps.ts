// The statements by which a user steers a proof: `fold`, `unfold`, `forall ... by` and `on crash`.
import type { Syntax, SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import { UNIT } from "../typed/types.js";
import { checkDiscarded } from "./blocks.js";
import { checkTriggers } from "./comprehensions.js";
import type { Context } from "./context.js";
import { assertion, isAssertion } from "./expressions.js";
import { ERROR } from "./inference.js";
import { declareBinders } from "./written-types.js";

export function checkFold(cx: Context, syntax: SyntaxOf<"fold" | "unfold">): Expr {
  const { kind } = syntax;
  const whole = assertion(cx, syntax.pred);
  if (whole.type === ERROR) return cx.invalid(syntax);
  const isCall = syntax.pred.kind === "call";
  const [locals, pred] = isCall && whole.kind === "exists" ? [whole.locals, whole.body] : [[], whole];
  const decl = pred.kind === "pred" ? cx.world.decls.get(pred.id) : undefined;
  if (pred.kind !== "pred" || decl?.kind !== "pred") {
    const help = `name one, as in \`${kind} list(p, xs);\``;
    return cx.reject(syntax.pred, "type.mismatch", `\`${kind}\` takes a single predicate`, help);
  }
  if (decl.abstract && decl.span.file !== cx.unit.lines.file) {
    const message = `\`${decl.name}\` is abstract, so only its own file can ${kind} it`;
    return cx.reject(syntax.pred, "type.misplaced", message);
  }
  return cx.node(syntax, UNIT, { kind, locals, pred });
}

export function checkForallBy(cx: Context, syntax: SyntaxOf<"forallBy">): Expr {
  return cx.scoped(syntax, () => {
    const locals = declareBinders(cx, syntax.binders);
    const body = assertion(cx, syntax.claim);
    if (isAssertion(cx, body)) {
      const message = "a `forall` statement proves a plain fact, which can own nothing";
      return cx.reject(syntax.claim, "type.mismatch", message);
    }
    const stated = syntax.triggers.length > 0 && {
      triggers: cx.inMode("spec", () => checkTriggers(cx, syntax.triggers, locals, body)),
    };
    const range = { start: syntax.start, end: syntax.claim.end };
    const claim = cx.inMode("spec", () =>
      cx.node(range, body.type, { kind: "forall", locals, ...stated, body }),
    );
    const proof = checkAside(cx, syntax.proof, "a `forall` statement");
    return cx.node(syntax, UNIT, { kind: "forallBy", claim, proof });
  });
}

export function checkOnCrash(cx: Context, syntax: SyntaxOf<"onCrash">): Expr {
  if (cx.mode !== "program")
    return cx.reject(syntax, "ghost.effect", "no crash strikes within ghost code, so it has no `on crash`");
  const { modalities, name } = cx.world.table;
  if (!modalities.some((modality) => modality.crash))
    return cx.reject(
      syntax,
      "logic.unsupported",
      `the logic \`${name}\` has no crashes, so it has no \`on crash\``,
    );
  const code = checkAside(cx, syntax.body, "`on crash`");
  return cx.node(syntax, UNIT, { kind: "ghost", body: cx.node(syntax, UNIT, { kind: "onCrash", code }) });
}

/** Ghost code that runs on a copy of the state, so that an assignment or a jump out of it would be lost. */
function checkAside(cx: Context, body: Syntax, what: string): Expr {
  return cx.enclosed({ what, captures: new Set(), isAside: true }, () =>
    cx.inMode("ghost", () => cx.withExits({ barrier: what }, () => checkDiscarded(cx, body))),
  );
}
