import { unparenthesised, type Name, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr } from "../typed/expr.js";
import type { ModalityDecl } from "../typed/table.js";
import { ASSERTION, BOOL } from "../typed/types.js";
import { checkArguments, instantiate } from "./arguments.js";
import { checkPointsTo, withHoles } from "./atoms.js";
import { checkTriggers } from "./comprehensions.js";
import type { Context } from "./context.js";
import { checkClauses, declareContract } from "./contracts.js";
import { allowGhost, assertion, check, expect, isAssertion } from "./expressions.js";
import { ERROR } from "./inference.js";
import { didYouMean } from "./suggest.js";
import { declareBinders, valueType } from "./written-types.js";

type Form = SyntaxOf<"pointsTo" | "modal" | "exists" | "forall" | "spec" | "mentioned" | "where">;

export function checkAssertionForm(cx: Context, syntax: Form): Expr {
  const isQuantifier = syntax.kind === "exists" || syntax.kind === "forall";
  if (!allowGhost(cx, syntax, isQuantifier ? "a quantifier" : "an assertion")) return cx.invalid(syntax);
  return cx.inMode("spec", () => {
    switch (syntax.kind) {
      case "pointsTo":
        return checkPointsTo(cx, syntax);
      case "modal":
        return checkModal(cx, syntax);
      case "exists":
      case "forall":
        return cx.scoped(syntax, () => {
          const locals = declareBinders(cx, syntax.binders);
          const body = assertion(cx, syntax.body);
          return cx.node(syntax, isAssertion(cx, body) ? ASSERTION : BOOL, {
            kind: syntax.kind,
            locals,
            ...(syntax.triggers && { triggers: checkTriggers(cx, syntax.triggers, locals, body) }),
            body,
          });
        });
      case "spec":
        return checkSpec(cx, syntax);
      case "mentioned":
      case "where":
        if (cx.unit.inTable)
          return withHoles(cx, syntax, resourceArguments(syntax), () => checkResource(cx, syntax));
        return cx.reject(syntax, "spec.table-only", `\`${syntax.kind}\` can be used only in a rule table`);
    }
  });
}

export function resourceArguments(syntax: Syntax): Syntax[] {
  const inner = unparenthesised(syntax);
  if (inner.kind === "mentioned" || inner.kind === "where") return resourceArguments(inner.resource);
  return inner.kind === "call" ? inner.args : [];
}

/** A resource of the table, with a `where` filter or under `mentioned` if the syntax has them. */
export function checkResource(cx: Context, whole: Syntax): Expr {
  const syntax = unparenthesised(whole);
  if (syntax.kind === "mentioned" && cx.unit.inTable) {
    return cx.node(syntax, ASSERTION, { kind: "mentioned", resource: checkResource(cx, syntax.resource) });
  }
  if (syntax.kind === "where" && cx.unit.inTable) {
    const outer = checkResource(cx, syntax.resource);
    const resource = outer.kind === "mentioned" ? outer.resource : outer;
    if (resource.kind !== "resource") return outer;
    if (resource.where) return cx.reject(syntax, "type.misplaced", "a resource takes one `where`");
    resource.where = expect(cx, syntax.filter, BOOL);
    return Object.assign(outer, { span: cx.span(syntax) });
  }
  const resource = check(cx, syntax, ASSERTION);
  if (resource.kind === "resource" || resource.type === ERROR) return resource;
  const help = resource.kind === "exists" ? "give every argument" : undefined;
  return cx.reject(syntax, "type.mismatch", "expected a resource of the rule table", help);
}

export function findModality(cx: Context, name: Name): ModalityDecl | undefined {
  const { table, privateModalities } = cx.world.logic;
  const visible = table.modalities.filter(
    (each) => cx.unit.inTable || !privateModalities.includes(each.name),
  );
  // The papers write a subscript, as in PF_S.
  const spellings = [name.text, name.text.replace("_", "")];
  const [decl] = spellings.flatMap((text) => visible.filter((each) => each.name === text));
  cx.link(name, decl?.span);
  if (decl) return decl;
  const help = didYouMean(
    name.text,
    visible.map((each) => each.name),
  );
  cx.error(name, "logic.unsupported", `the logic \`${table.name}\` has no modality \`<${name.text}>\``, help);
  return undefined;
}

function checkModal(cx: Context, syntax: SyntaxOf<"modal">): Expr {
  const decl = findModality(cx, syntax.name);
  const body = assertion(cx, syntax.body);
  if (decl === undefined) return cx.invalid(syntax);
  const { typeArgs, params } = instantiate(cx, undefined, decl);
  const args = checkArguments(cx, syntax, `\`<${decl.name}>\``, params, syntax.args);
  return cx.node(syntax, ASSERTION, { kind: "modal", name: decl.name, typeArgs, args, body });
}

function checkSpec(cx: Context, syntax: SyntaxOf<"spec">): Expr {
  const result = valueType(cx, syntax.result);
  const { params, contract } = cx.scoped(syntax, () => {
    const params = declareBinders(cx, syntax.params);
    const contract = declareContract(cx, "spec", syntax, syntax.params, result);
    checkClauses(cx, syntax, contract);
    return { params, contract };
  });
  const callee = expect(cx, syntax.callee, {
    kind: "function",
    params: params.map(({ type }) => type),
    result,
  });
  return cx.node(syntax, ASSERTION, { kind: "spec", callee, params, contract });
}
