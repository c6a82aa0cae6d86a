// `associative by lemma;` in an algebra: a lemma that helps to prove one of its laws.
import type { LawSyntax } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { AlgebraDecl, Decl, Definition } from "../typed/program.js";
import type { Type } from "../typed/types.js";
import { instantiate } from "./arguments.js";
import type { Context } from "./context.js";
import { reachable } from "./graph.js";
import { resolve } from "./names.js";
import { count, didYouMean } from "./suggest.js";
import { someExpr } from "../typed/walk.js";
import type { Unit } from "./world.js";

/** Each law, with the number of elements that it is about. */
const LAWS = new Map([
  ["identity", 1],
  ["commutative", 2],
  ["associative", 3],
  ["valid_parts", 2],
  ["crash_valid", 1],
  ["crash_composes", 2],
]);

/** A call of the lemma on arbitrary elements. */
export function checkLaw(cx: Context, { name, lemma }: LawSyntax, carrier: Type): Definition[] {
  const arity = LAWS.get(name.text);
  if (arity === undefined) {
    const laws = [...LAWS.keys()];
    const help = didYouMean(name.text, laws) ?? `its laws are ${laws.map((law) => `\`${law}\``).join(", ")}`;
    cx.error(name, "name.unknown", `an algebra has no law \`${name.text}\``, help);
    return [];
  }
  const entry = resolve(cx, { name: lemma });
  if (!entry) return [];
  const decl = entry.kind === "function" && entry.decl.kind === "lemma" ? entry.decl : undefined;
  const { typeArgs = [], params: types = [] } = decl ? instantiate(cx, undefined, decl) : {};
  const fits = types.length === arity && types.every((type) => cx.types.unify(type, carrier));
  if (!decl || !fits || decl.contract.given.length > 0) {
    const wanted = `${count(arity, "parameter")} of type ${cx.types.show(carrier)}`;
    cx.error(lemma, "algebra.lemma", `\`${lemma.text}\` must be a lemma with ${wanted}, and no \`given\``);
    return [];
  }
  const params = decl.params.map((param) => cx.local({ ...lemma, text: param.name }, carrier));
  const args = params.map(({ id, name }) => cx.node(lemma, carrier, { kind: "local", id, name }));
  const call = { kind: "call" as const, id: decl.id, typeArgs, args, hints: { values: [] } };
  return [{ params, body: cx.node(lemma, { kind: "tuple", items: [] }, call) }];
}

/** Ghost state obeys the laws of its algebra, so a lemma that used any could prove a law from itself. */
export function checkLawsAreFacts(unit: Unit, algebra: AlgebraDecl, targets: (decl: Decl) => Decl[]): void {
  const isMoreThanFact = (expr: Expr): boolean =>
    expr.kind === "ghostOperation" || ["assertion", "pred", "protocol"].includes(expr.type.kind);
  for (const { body } of algebra.laws) {
    const lemma = body.kind === "call" ? unit.world.decls.get(body.id) : undefined;
    if (!lemma) continue;
    const used = reachable([lemma], (decl) => targets(decl).filter(({ kind }) => kind !== "global"));
    const culprit = [...used].find((decl) => someExpr(decl, isMoreThanFact));
    if (!culprit) continue;
    const message = `a lemma that proves a law can use only plain facts, and \`${culprit.name}\` uses resources`;
    unit.error(body.span, "algebra.lemma", message);
  }
}
