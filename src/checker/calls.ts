import { unparenthesised, type Hint, type Syntax, type SyntaxOf } from "../syntax/ast.js";
import type { Expr, Hints, Local, ProtocolMember } from "../typed/expr.js";
import type { FunctionDecl } from "../typed/program.js";
import { ASSERTION, BOOL, UNIT, type Type } from "../typed/types.js";
import { useConstant } from "./abbreviations.js";
import { requireAlgebras } from "./algebras.js";
import {
  abandon,
  anticipate,
  checkArguments,
  checkHintValue,
  instantiate,
  refuseHints,
  type Use,
} from "./arguments.js";
import { checkCallAssertion } from "./atomic-contracts.js";
import { checkAtom, withHoles } from "./atoms.js";
import { checkBuiltin } from "./builtins.js";
import type { Context } from "./context.js";
import { allowGhost, allowProgram, check, expect } from "./expressions.js";
import { ERROR, isUnit, isUnknown } from "./inference.js";
import { builtinOf, peek, resolve, variableOf } from "./names.js";
import { checkGhostHint } from "./operations.js";
import { didYouMean } from "./suggest.js";
import { fieldTypes, isGhostType } from "./type-facts.js";
import type { Entry } from "./world.js";

export function checkCall(cx: Context, syntax: SyntaxOf<"call">, hint?: Type): Expr {
  const { callee, args, hints } = syntax;
  const aboutCall = checkCallAssertion(cx, syntax);
  if (aboutCall) return aboutCall;
  if (callee.kind === "name") {
    const use = { whole: syntax, callee, args, hints, hint };
    const builtin = builtinOf(cx, callee);
    if (builtin) return checkBuiltin(cx, builtin, use);
    if (!variableOf(cx, callee)) {
      const entry = resolve(cx, callee, hint);
      return entry ? checkUse(cx, entry, use) : abandon(cx, syntax, args);
    }
  }
  if (callee.kind === "field" && cx.unit.inTable) return checkMember(cx, syntax, callee);
  return checkApplication(cx, syntax);
}

/** Whether this calls a lemma or a ghost operation, which makes its statement a ghost one. */
export function isGhostCall(cx: Context, syntax: Syntax): boolean {
  const inner = unparenthesised(syntax);
  const entry = inner.kind === "call" ? peek(cx, inner.callee) : undefined;
  return entry?.kind === "ghostOperation" || (entry?.kind === "function" && entry.decl.kind === "lemma");
}

export function checkUse(cx: Context, entry: Entry, use: Use): Expr {
  const { whole, callee, hint } = use;
  const what = `\`${callee.name.text}\``;
  const args = (params: Type[]): Expr[] => checkArguments(cx, whole, what, params, use.args ?? []);
  if (entry.kind !== "function" && entry.kind !== "ghostOperation") refuseHints(cx, use.hints);
  switch (entry.kind) {
    case "const":
    case "globals":
    case "global":
    case "view": {
      if (use.args || callee.typeArgs)
        return cx.reject(callee, "type.not-callable", `${what} is not a function`);
      if (entry.kind === "const" || entry.kind === "globals") {
        const value = entry.decl.meaning();
        return value ? useConstant(cx, whole, value) : cx.invalid(whole);
      }
      if (entry.kind === "view")
        return cx.node(whole, entry.decl.type, { kind: "view", name: entry.decl.name });
      if (entry.decl.ghost && !allowGhost(cx, whole, `the ghost global ${what}`)) return cx.invalid(whole);
      return cx.node(whole, entry.decl.type, { kind: "global", id: entry.decl.id });
    }
    case "variant": {
      const { typeArgs } = instantiate(cx, callee, entry.decl);
      const type = anticipate(cx, { kind: "data", id: entry.decl.id, args: typeArgs }, hint);
      const fields = args(fieldTypes(entry.decl, entry.index, typeArgs));
      return cx.node(whole, type, { kind: "record", variant: entry.index, fields });
    }
    case "function":
      return use.args ? callFunction(cx, entry.decl, use) : functionValue(cx, entry.decl, use);
    case "pred":
    case "resource":
      return allowGhost(cx, whole, `the predicate ${what}`) ? checkAtom(cx, entry, use) : cx.invalid(whole);
    case "protocol": {
      if (!allowGhost(cx, whole, `the protocol ${what}`)) return cx.invalid(whole);
      const { id, state, value } = entry.decl;
      const { typeArgs, params, apply } = instantiate(cx, callee, entry.decl);
      const type = anticipate(cx, apply({ kind: "protocol", state, value }), hint);
      return cx.node(whole, type, { kind: "protocolValue", id, typeArgs, args: args(params) });
    }
    case "oracle": {
      const { typeArgs, params, apply } = instantiate(cx, callee, entry.decl);
      const node = { kind: "oracle" as const, name: entry.decl.name, typeArgs, args: args(params) };
      return cx.node(whole, apply(entry.decl.result), node);
    }
    case "ghostOperation": {
      const { typeArgs, params, apply } = instantiate(cx, callee, entry.decl);
      return ghostStep(cx, use, apply(entry.decl.result.type), (type) => {
        requireAlgebras(cx, whole, entry.decl, typeArgs);
        return cx.node(whole, type, {
          kind: "ghostOperation",
          name: entry.name,
          typeArgs,
          args: args(params),
          hints: checkGhostOperationHints(cx, entry.name, use.hints),
        });
      });
    }
  }
}

/** A hint names a `given` variable of some case of the operation. The verifier picks the case by its type. */
function checkGhostOperationHints(cx: Context, name: string, hints: Hint[]): Hints {
  const known = cx.world.table.rules
    .flatMap((rule) =>
      rule.kind === "steps" && rule.trigger.kind === "ghost" && rule.trigger.name === name ? rule.steps : [],
    )
    .flatMap((step) => (step.kind === "given" ? step.locals.map((local) => local.name) : []));
  for (const hint of hints) {
    if (hint.kind !== "value" || known.includes(hint.name.text)) continue;
    const message = `\`${name}\` takes no hint \`${hint.name.text}\` in this logic`;
    cx.error(hint.name, "hint.unknown", message, didYouMean(hint.name.text, known));
  }
  return checkCallHints(cx, hints, undefined, `\`${name}\``);
}

/** A lemma or a ghost operation. Program code reaches here only where it would use the value. */
function ghostStep(
  cx: Context,
  { whole, callee, hint }: Use,
  result: Type,
  build: (type: Type) => Expr,
): Expr {
  const what = `\`${callee.name.text}\``;
  if (cx.mode === "ghost") return build(anticipate(cx, result, hint));
  if (cx.mode === "spec") {
    return cx.reject(
      whole,
      "spec.effect",
      `a specification or pure function cannot call ${what}, a step of a proof`,
    );
  }
  if (isUnit(result)) return cx.node(whole, UNIT, { kind: "ghost", body: cx.asGhost(() => build(result)) });
  allowGhost(cx, whole, `the result of ${what}`);
  return cx.invalid(whole);
}

function callFunction(cx: Context, decl: FunctionDecl, use: Use): Expr {
  const { whole, hint } = use;
  const what = `\`${decl.name}\``;
  const { typeArgs, params, apply } = instantiate(cx, use.callee, decl);
  const build = (type: Type): Expr => {
    const args = checkArguments(cx, whole, what, params, use.args ?? []);
    const given = decl.contract.given.map((local) => ({ ...local, type: apply(local.type) }));
    const ghost = decl.contract.atomic && use.hints.find((each) => each.kind === "ghost");
    const hints = checkCallHints(
      cx,
      use.hints.filter((each) => each !== ghost),
      given,
      what,
    );
    if (ghost) hints.ghost = checkGhostHint(cx, ghost, type);
    return cx.node(whole, type, { kind: "call", id: decl.id, typeArgs, args, hints });
  };
  const result = apply(decl.contract.result.type);
  if (decl.kind === "lemma") return ghostStep(cx, use, result, build);
  if (decl.kind === "fn" && !allowProgram(cx, whole, `a call of the program function ${what}`))
    return cx.invalid(whole);
  if (decl.kind === "fn" || cx.mode === "program") refuseGhostArguments(cx, whole, typeArgs);
  if (decl.kind === "pure" && cx.mode === "program") {
    cx.unit.pending.push(() => {
      if (!cx.world.ghostFunctions.has(decl.id)) return;
      const message = `program code cannot call ${what}, which uses ghost types, predicates or quantifiers`;
      cx.error(whole, "ghost.leak", message);
    });
  }
  return build(anticipate(cx, result, hint));
}

function functionValue(cx: Context, decl: FunctionDecl, { whole, callee, hint }: Use): Expr {
  if (decl.kind !== "fn") {
    const [what, help] = decl.kind === "pure" ? ["a pure function", "wrap it in a closure"] : ["a lemma"];
    return cx.reject(whole, "type.misplaced", `\`${decl.name}\` is ${what}, which can only be called`, help);
  }
  const { typeArgs, params, apply } = instantiate(cx, callee, decl);
  refuseGhostArguments(cx, whole, typeArgs);
  const type = anticipate(cx, { kind: "function", params, result: apply(decl.contract.result.type) }, hint);
  return cx.node(whole, type, { kind: "function", id: decl.id, typeArgs });
}

function refuseGhostArguments(cx: Context, at: Syntax, typeArgs: Type[]): void {
  if (typeArgs.length === 0) return;
  cx.deferred.push(() => {
    const ghost = typeArgs.find((arg) => isGhostType(cx.world, cx.types.resolve(arg)));
    if (ghost)
      cx.error(
        at,
        "ghost.type",
        `a program function cannot be used at the ghost type ${cx.types.show(ghost)}`,
      );
  });
}

/** `given` is absent for a function value, whose contract only the verifier knows. */
function checkCallHints(cx: Context, hints: Hint[], given: Local[] | undefined, what: string): Hints {
  cx.distinct(hints.flatMap((hint) => (hint.kind === "value" ? hint.name : [])));
  const values = hints.flatMap((hint) => {
    if (hint.kind === "ghost") {
      cx.error(
        hint,
        "hint.misplaced",
        "`with ghost` goes on a memory operation, or once on the call of an atomic function",
      );
      return [];
    }
    const name = hint.name.text;
    const local = given?.find((each) => each.name === name);
    if (given && !local) {
      const help = didYouMean(
        name,
        given.map((each) => each.name),
      );
      cx.error(hint.name, "hint.unknown", `${what} has no \`given\` variable \`${name}\``, help);
      return [];
    }
    return {
      name,
      value: checkHintValue(cx, hint.value, local?.type),
    };
  });
  return { values };
}

function checkApplication(cx: Context, syntax: SyntaxOf<"call">): Expr {
  const callee = check(cx, syntax.callee);
  const type = cx.types.head(callee.type);
  const what = syntax.callee.kind === "name" ? `\`${syntax.callee.name.text}\`` : "this function";
  if (type.kind === "pred") {
    refuseHints(cx, syntax.hints);
    return withHoles(cx, syntax, syntax.args, () => {
      const args = checkArguments(cx, syntax, what, type.params, syntax.args);
      return cx.node(syntax, ASSERTION, { kind: "predApply", pred: callee, args });
    });
  }
  if (type.kind !== "function") {
    const help = isUnknown(type) ? "annotate its type" : undefined;
    if (type !== ERROR)
      cx.error(syntax.callee, "type.not-callable", `${cx.types.show(type)} is not a function`, help);
    return abandon(cx, syntax, syntax.args);
  }
  if (!allowProgram(cx, syntax, "a call of a function value")) return cx.invalid(syntax);
  const args = checkArguments(cx, syntax, what, type.params, syntax.args);
  const hints = checkCallHints(cx, syntax.hints, undefined, what);
  return cx.node(syntax, type.result, { kind: "apply", callee, args, hints });
}

export function memberSignature(
  member: ProtocolMember,
  state: Type,
  value: Type,
): { params: Type[]; result: Type } {
  if (member === "order") return { params: [state, state], result: BOOL };
  return member === "crash"
    ? { params: [state], result: state }
    : { params: [state, value], result: ASSERTION };
}

export const PROTOCOL_MEMBERS: readonly ProtocolMember[] = ["order", "kept", "handed", "crash"];

function checkMember(cx: Context, syntax: SyntaxOf<"call">, { record, name }: SyntaxOf<"field">): Expr {
  const [state, value] = [cx.types.fresh(), cx.types.fresh()];
  const protocol = expect(cx, record, { kind: "protocol", state, value });
  const member = PROTOCOL_MEMBERS.find((each) => each === name.text);
  if (member === undefined) {
    const help = "its members are `order`, `kept`, `handed` and `crash`";
    return cx.reject(name, "name.unknown", `a protocol has no member \`${name.text}\``, help);
  }
  refuseHints(cx, syntax.hints);
  const { params, result } = memberSignature(member, state, value);
  const args = checkArguments(cx, syntax, `\`${member}\``, params, syntax.args);
  return cx.node(syntax, result, { kind: "member", protocol, member, args });
}
