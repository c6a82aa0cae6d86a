import type { DeclarationOf, MemberSyntax, Name } from "../syntax/ast.js";
import type { Expr, Local, ProtocolMember } from "../typed/expr.js";
import { obstacleToCrashMember } from "../typed/ghost-crash.js";
import type { AlgebraDecl, Definition, ProtocolDecl } from "../typed/program.js";
import { BOOL, type Type } from "../typed/types.js";
import { checkLaw } from "./algebra-laws.js";
import { memberSignature, PROTOCOL_MEMBERS } from "./calls.js";
import type { Context } from "./context.js";
import { assertion, expect } from "./expressions.js";
import { count, didYouMean } from "./suggest.js";
import { valueType } from "./written-types.js";

const OTHER_NAMES = new Map([
  ["write", "kept"],
  ["read", "kept"],
  ["full", "handed"],
]);

export function checkProtocolMembers(
  cx: Context,
  syntax: DeclarationOf<"protocol">,
  decl: ProtocolDecl,
): void {
  const members = syntax.members.map((member) => {
    const { name } = member;
    return { ...member, name: { ...name, text: OTHER_NAMES.get(name.text) ?? name.text } };
  });
  checkMemberNames(cx, members, PROTOCOL_MEMBERS, "a protocol");
  for (const member of PROTOCOL_MEMBERS) {
    const { params, result } = memberSignature(member, decl.state, decl.value);
    const written = members.find(({ name }) => name.text === member);
    decl.members[member] = written
      ? define(cx, written, params, result)
      : byDefault(cx, syntax.name, member, params);
  }
}

function byDefault(cx: Context, at: Name, member: ProtocolMember, types: Type[]): Definition {
  const names = member === "order" ? ["a", "b"] : ["s", "v"];
  const params = types.map((type, i) => cx.local({ ...at, text: names[i] ?? "_" }, type));
  const [left, right] = params.map(({ id, name, type }: Local): Expr =>
    cx.node(at, type, { kind: "local", id, name }),
  );
  if (member === "crash" && left) return { params, body: left };
  const equal = member === "order" && left && right;
  return {
    params,
    body: cx.node(
      at,
      BOOL,
      equal ? { kind: "binary", operator: "==", left, right } : { kind: "boolean", value: true },
    ),
  };
}

export function checkAlgebraMembers(cx: Context, syntax: DeclarationOf<"algebra">, decl: AlgebraDecl): void {
  const carrier: Type = {
    kind: "data",
    id: decl.carrier,
    args: decl.typeParams.map((name) => ({ kind: "param", name })),
  };
  const arities = [
    ["unit", 0],
    ["compose", 2],
    ["valid", 1],
    ["without", 2],
  ] as const;
  checkMemberNames(cx, syntax.members, [...arities.map(([member]) => member), "crash"], "an algebra");
  for (const [member, arity] of arities) {
    const written = syntax.members.find(({ name }) => name.text === member);
    if (written)
      decl.members[member] = define(
        cx,
        written,
        Array<Type>(arity).fill(carrier),
        member === "valid" ? BOOL : carrier,
      );
    else cx.error(syntax.name, "type.missing-field", `this algebra does not define \`${member}\``);
  }
  const crash = syntax.members.find(({ name }) => name.text === "crash");
  if (crash) decl.crash = defineCrash(cx, crash, carrier);
  cx.distinct(syntax.laws.map((law) => law.name));
  decl.laws = syntax.laws.flatMap((law) => checkLaw(cx, law, carrier));
}

/** `crash(a)`, or `crash(a, found: K)` with a pick of the type `K`. */
function defineCrash(cx: Context, member: MemberSyntax, carrier: Type): Definition {
  const { table, logic } = cx.world;
  const obstacle = obstacleToCrashMember(table, logic.preds);
  if (obstacle) {
    const message = `an algebra cannot have a \`crash\` under the logic \`${table.name}\`: ${obstacle}`;
    cx.error(member.name, "algebra.crash", message, "see PC-OWN and ALGEBRA-CRASH in `spirea rules`");
  }
  const [, pick] = member.params;
  if (!pick) return define(cx, member, [carrier], carrier);
  if (pick.type) return define(cx, member, [carrier, valueType(cx, pick.type)], carrier);
  const help = `write \`${pick.name.text}: int\`, or the type of the state or value that it follows`;
  return { params: [], body: cx.reject(pick.name, "algebra.crash", "the pick needs a type", help) };
}

function checkMemberNames(
  cx: Context,
  members: MemberSyntax[],
  known: readonly string[],
  owner: string,
): void {
  cx.distinct(members.map((member) => member.name));
  for (const { name } of members.filter((member) => !known.includes(member.name.text))) {
    const help =
      didYouMean(name.text, known) ?? `its members are ${known.map((each) => `\`${each}\``).join(", ")}`;
    cx.error(name, "name.unknown", `${owner} has no member \`${name.text}\``, help);
  }
}

function define(cx: Context, member: MemberSyntax, types: Type[], result: Type): Definition {
  const { name, body } = member;
  if (member.params.length !== types.length) {
    const message = `\`${name.text}\` has ${count(types.length, "parameter")}, not ${member.params.length}`;
    return { params: [], body: cx.reject(name, "type.arity", message) };
  }
  cx.distinct(member.params.map((param) => param.name));
  return cx.scoped(body, () => {
    const params = member.params.map((param, i) => {
      const type = types[i] ?? result;
      if (param.type && !cx.types.unify(valueType(cx, param.type), type)) {
        cx.error(param.type, "type.mismatch", `this parameter has the type ${cx.types.show(type)}`);
      }
      const local = cx.local(param.name, type);
      return local.name === "_" ? local : cx.declare(local);
    });
    return { params, body: result.kind === "assertion" ? assertion(cx, body) : expect(cx, body, result) };
  });
}
