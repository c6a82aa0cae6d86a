import type { DataDecl } from "../typed/program.js";
import { partsOf, type Type } from "../typed/types.js";
import { components, cycles } from "./graph.js";
import { someType } from "./inference.js";
import type { Unit, World } from "./world.js";

/** Refuses recursive datatypes that the solver could not represent, or that would have no values. */
export function checkDatatypes(unit: Unit, decls: DataDecl[]): void {
  const { world } = unit;
  const mentions = (decl: DataDecl): DataDecl[] =>
    fieldsOf(decl)
      .flatMap(dataIn)
      .map((type) => world.data(type.id));
  const facts = new Map<string, ParameterFacts>();
  const recursive = new Set(cycles(decls, mentions).flat());
  // Imported types are visited too, since their parameters' facts are needed.
  for (const group of components(decls, mentions)) {
    const ids = new Set(group.map((decl) => decl.id));
    settleFacts(group, facts);
    const finite = withValues(world, group);
    for (const decl of group.filter((each) => recursive.has(each) && each.span.file === unit.lines.file)) {
      const refuse = (reason: string, help?: string): void =>
        unit.error(decl.nameSpan, "type.recursive", `\`${decl.name}\` ${reason}`, help);
      const inner = fieldsOf(decl)
        .flatMap(dataIn)
        .filter((type) => ids.has(type.id));
      const isOwn = (type: Type): boolean => type.kind === "data" && ids.has(type.id);
      const uniform = inner.every((type) =>
        type.args.every(
          (arg, i) => arg.kind === "param" && (type.id !== decl.id || arg.name === decl.typeParams[i]),
        ),
      );
      if (!uniform) refuse("refers to itself at other type arguments");
      else if (fieldsOf(decl).some((field) => contains(field, isOwn, facts, false))) {
        refuse("refers to itself through a sequence, set, map or function");
      } else if (!finite.has(decl)) {
        refuse("has no finite value", "put the recursive field in an `Option`, or add a variant with none");
      }
    }
  }
}

/** For each type parameter: whether a value holds it directly, and whether within a collection or function. */
type ParameterFacts = { held: boolean; wrapped: boolean }[];

function fieldsOf(decl: DataDecl): Type[] {
  return decl.variants.flatMap((variant) => variant.fields.map((field) => field.type));
}

function dataIn(type: Type): (Type & { kind: "data" })[] {
  return [...(type.kind === "data" ? [type] : []), ...partsOf(type).flatMap(dataIn)];
}

function settleFacts(group: DataDecl[], facts: Map<string, ParameterFacts>): void {
  for (let changed = true; changed;) {
    changed = false;
    for (const decl of group) {
      const next = decl.typeParams.map((name) => {
        const isParam = (type: Type): boolean => type.kind === "param" && type.name === name;
        const within = (wrapped: boolean): boolean =>
          fieldsOf(decl).some((field) => contains(field, isParam, facts, wrapped));
        return { held: within(true), wrapped: within(false) };
      });
      changed ||= JSON.stringify(next) !== JSON.stringify(facts.get(decl.id));
      facts.set(decl.id, next);
    }
  }
}

/** Whether `target` occurs within a collection or function; `wrapped` says that one lies around `type` already. */
function contains(
  type: Type,
  target: (type: Type) => boolean,
  facts: Map<string, ParameterFacts>,
  wrapped: boolean,
): boolean {
  if (wrapped && target(type)) return true;
  switch (type.kind) {
    case "cell":
    case "array":
      return false;
    case "function":
      return someType(type, target);
    case "data":
      return type.args.some((arg, i) => {
        const fact = facts.get(type.id)?.[i];
        return fact?.held === true && contains(arg, target, facts, wrapped || fact.wrapped);
      });
    default:
      return partsOf(type).some((part) => contains(part, target, facts, wrapped || type.kind !== "tuple"));
  }
}

/**
 * The types of `group` that have a finite value, given that those outside it do. A cell is an address,
 * so it always has one.
 */
function withValues(world: World, group: DataDecl[]): Set<DataDecl> {
  const found = new Set<DataDecl>();
  const known = new Map<string, boolean>();
  const inhabited = (type: Type, params: Map<string, boolean>): boolean => {
    if (type.kind === "param") return params.get(type.name) ?? true;
    if (type.kind === "tuple") return type.items.every((item) => inhabited(item, params));
    if (type.kind !== "data") return true;
    const decl = world.data(type.id);
    if (group.includes(decl)) return found.has(decl);
    const args = type.args.map((arg) => inhabited(arg, params));
    if (!args.includes(false)) return true;
    const key = `${decl.id} ${args.join()}`;
    if (!known.has(key)) {
      known.set(key, false);
      known.set(key, hasVariant(decl, new Map(decl.typeParams.map((name, i) => [name, args[i] ?? true]))));
    }
    return known.get(key) ?? false;
  };
  const hasVariant = (decl: DataDecl, params: Map<string, boolean>): boolean =>
    decl.variants.some((variant) => variant.fields.every((field) => inhabited(field.type, params)));
  for (let before = -1; found.size > before;) {
    before = found.size;
    for (const decl of group) if (!found.has(decl) && hasVariant(decl, new Map())) found.add(decl);
  }
  return found;
}
