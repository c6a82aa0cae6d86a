import type { SyntaxOf, ThreadSyntax } from "../syntax/ast.js";
import type { Expr, Thread } from "../typed/expr.js";
import { UNIT, type Type } from "../typed/types.js";
import { checkDiscarded } from "./blocks.js";
import type { Context } from "./context.js";
import { checkClauses, declareContract } from "./contracts.js";
import { allowProgram, expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { valueType } from "./written-types.js";

export function checkThreads(cx: Context, syntax: SyntaxOf<"fork" | "par">): Expr {
  if (!allowProgram(cx, syntax, "a thread")) return cx.invalid(syntax);
  const threads = syntax.threads.map((thread) => checkThread(cx, thread));
  const [thread] = threads;
  return cx.node(
    syntax,
    UNIT,
    syntax.kind === "fork" && thread ? { kind: "fork", thread } : { kind: "par", threads },
  );
}

function checkThread(cx: Context, syntax: ThreadSyntax): Thread {
  return cx.enclosed({ what: "a thread", captures: new Set() }, () =>
    cx.scoped(syntax, () => {
      const contract = declareContract(cx, "thread", syntax, [], UNIT);
      checkClauses(cx, syntax, contract);
      const body = cx.withExits({ barrier: "a thread" }, () => checkDiscarded(cx, syntax.body));
      return { contract, body, span: cx.span(syntax) };
    }),
  );
}

export function checkClosure(cx: Context, syntax: SyntaxOf<"closure">, hint?: Type): Expr {
  if (!allowProgram(cx, syntax, "a closure")) return cx.invalid(syntax);
  const wanted = hint?.kind === "function" && hint.params.length === syntax.params.length ? hint : undefined;
  const unknown = (): Type => (hint === ERROR ? ERROR : cx.types.fresh());
  const result = wanted?.result ?? unknown();
  const captures = new Set<string>();
  cx.distinct(syntax.params.map((param) => param.name));
  return cx.enclosed({ what: "a closure", captures }, () =>
    cx.scoped(syntax, () => {
      const params = syntax.params.map(({ name, type }, i) =>
        cx.declare(cx.local(name, type ? valueType(cx, type) : (wanted?.params[i] ?? unknown()))),
      );
      const body = cx.withExits({ returns: result, barrier: "a closure" }, () =>
        expect(cx, syntax.body, result),
      );
      const type: Type = { kind: "function", params: params.map((param) => param.type), result };
      return cx.node(syntax, type, { kind: "closure", params, captures: [...captures], body });
    }),
  );
}
