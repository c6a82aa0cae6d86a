// Picks the lemmas `A |- <PC> B` that may help with a crash condition: those whose `B` names a predicate that it names.
import type { Term } from "../../smt/term.js";
import type { Expr, ExprOf } from "../../typed/expr.js";
import type { Type } from "../../typed/types.js";
import { everyChunk } from "../assertions/chunk.js";
import type { Clause } from "../assertions/forms.js";
import { isAbout, type Law } from "../assertions/laws.js";
import type { LemmaUse } from "../kernel/partners.js";
import type { Store } from "../kernel/store.js";
import { eachExpr, mentionedLocals } from "../program/tree.js";
import { bind, enter, type Context } from "../values/context.js";
import { evaluate, typeArgsIn } from "../values/evaluate.js";
import { matchTypes } from "../values/sorts.js";

type Use = ExprOf<"pred">;

export function crashLemmas(store: Store, laws: readonly Law[], clauses: readonly Clause[]): LemmaUse[] {
  const held = everyChunk(store.heap);
  const wanted = clauses.flatMap((clause) => usesIn(clause, 0));
  return laws.flatMap((law) => {
    const types = new Map<string, Type>();
    const isHeld = (atom: Law["atoms"][number]): boolean =>
      held.some(
        (chunk) =>
          isAbout(atom, chunk) && matchTypes(atom.typeArgs, chunk.kind.typeArgs, law.typeParams, types),
      );
    const folded = law.atoms.filter(
      (atom) => atom.kind === "pred" && store.session.catalog.pred(atom.id).recursive,
    );
    if (folded.length > 0 && !folded.some(isHeld)) return [];
    const offered = usesIn({ expr: law.right, context: store.context() }, Infinity);
    const pairs = offered.flatMap(({ use }) =>
      wanted.filter((one) => one.use.id === use.id).map((one) => ({ given: use, ...one })),
    );
    return pairs.flatMap(({ given, use, context }) => {
      const own = new Map(types);
      if (!matchTypes(given.typeArgs, typeArgsIn(context, use), law.typeParams, own)) return [];
      const values = given.args.flatMap((pattern, i) => {
        const param = law.params.find(({ id }) => pattern.kind === "local" && pattern.id === id);
        const value = valueOf(use.args[i], context);
        return param && value ? [[param, value] as const] : [];
      });
      return [{ law, types: own, values: new Map(values), isLikely: folded.length > 0 }];
    });
  });
}

/** Nothing if it speaks of a witness. */
function valueOf(expr: Expr | undefined, context: Context): Term | undefined {
  return expr && [...mentionedLocals(expr)].every((id) => context.locals.has(id))
    ? evaluate(expr, context)
    : undefined;
}

const DEEPEST = 4;

/** The user's predicates in a clause, and in the bodies of those that are not recursive. */
function usesIn({ expr, context }: Clause, depth: number): { use: Use; context: Context }[] {
  const { session } = context;
  const found: { use: Use; context: Context }[] = [];
  eachExpr(expr, (use) => {
    const decl = use.kind === "pred" ? session.catalog.pred(use.id) : undefined;
    if (use.kind !== "pred" || !decl || session.catalog.isInTable(decl.span)) return;
    found.push({ use, context });
    if (decl.recursive || session.hides(decl) || depth >= DEEPEST) return;
    const inner = decl.params.reduce(
      (sofar, param, i) => {
        const value = valueOf(use.args[i], context);
        return value ? bind(sofar, [param], [value]) : sofar;
      },
      enter(context, decl, typeArgsIn(context, use), []),
    );
    found.push(...usesIn({ expr: decl.body, context: inner }, depth + 1));
  });
  return found;
}
