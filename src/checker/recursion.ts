import type { Span } from "../diagnostics/diagnostic.js";
import type { Expr } from "../typed/expr.js";
import type { Decl, FunctionDecl, PredDecl } from "../typed/program.js";
import { partsOf, type Type } from "../typed/types.js";
import { checkLawsAreFacts } from "./algebra-laws.js";
import { algebrasUsedBy } from "./algebras.js";
import { components, cycles, reachable } from "./graph.js";
import { someType } from "./inference.js";
import { holdsFunction, isGhostType } from "./type-facts.js";
import { someExpr, walk } from "../typed/walk.js";
import { checkUnaskedLemma } from "./unasked-lemmas.js";
import type { Unit, World } from "./world.js";

/** One declaration's use of another. */
interface Mention {
  target: Decl;
  by: Expr;
  typeArgs: Type[];
}

/** Who uses whom, across all the declarations of a program. */
class Mentions {
  private readonly known = new Map<Decl, Mention[]>();
  private readonly composers = new Map<Decl, boolean>();

  constructor(private readonly world: World) {}

  of(decl: Decl): Mention[] {
    let mentions = this.known.get(decl);
    if (mentions === undefined) {
      const found: Mention[] = (mentions = []);
      walk(decl, (by) => {
        const named = "typeArgs" in by || by.kind === "global";
        const target = named && "id" in by ? this.world.decls.get(by.id) : undefined;
        if (target) found.push({ target, by, typeArgs: "typeArgs" in by ? by.typeArgs : [] });
      });
      this.known.set(decl, mentions);
    }
    return mentions;
  }

  targets(decl: Decl, kinds?: readonly Decl["kind"][]): Decl[] {
    const targets = this.of(decl).map(({ target }) => target);
    return kinds ? targets.filter(({ kind }) => kinds.includes(kind)) : targets;
  }

  /** The definitions that must have a meaning before `decl` has one. */
  definedBy(decl: Decl): Decl[] {
    let part = decl;
    if (decl.kind === "protocol") {
      const { order, crash } = decl.members;
      part = { ...decl, members: { order, crash, kept: order, handed: order } };
    }
    return [...this.targets(part, DEFINITIONS), ...this.algebras(part)];
  }

  /** The algebras that `compose` and `valid` may stand for: in `decl`, or in what it hands a type to. */
  algebras(decl: Decl): Decl[] {
    if (this.world.algebras.size === 0) return [];
    const types = this.of(decl).flatMap(({ target, typeArgs }) =>
      typeArgs.length > 0 && this.composes(target) ? typeArgs : [],
    );
    walk(decl, (expr) => {
      if (expr.kind === "builtin") types.push(...algebrasUsedBy(this.world, expr));
    });
    const within = (type: Type): Decl[] => {
      const own =
        type.kind === "data" ? this.world.decls.get(this.world.algebras.get(type.id) ?? "") : undefined;
      return [...(own ? [own] : []), ...partsOf(type).flatMap(within)];
    };
    return types.flatMap(within);
  }

  private composes(decl: Decl): boolean {
    const direct = (each: Decl): boolean =>
      someExpr(each, (expr) => expr.kind === "builtin" && algebrasUsedBy(this.world, expr).some(isGeneric));
    const found =
      this.composers.get(decl) ??
      [...reachable([decl], (each) => this.targets(each, DEFINITIONS))].some(direct);
    this.composers.set(decl, found);
    return found;
  }
}

const FUNCTIONS = ["fn", "pure", "lemma"] as const;
/** Those whose meaning is their body. Of a protocol, only `order` and `crash` are meant. */
const DEFINITIONS = ["pure", "pred", "algebra", "protocol"] as const;

function isGeneric(type: Type): boolean {
  return someType(type, (part) => part.kind === "param");
}

/** Fills in `cycle`, `inline` and `recursive`, and refuses recursion that could prove anything. */
export function checkRecursion(unit: Unit, decls: Decl[]): void {
  const mentions = new Mentions(unit.world);
  const own = new Set(decls);
  const local = (targets: Decl[]): Decl[] => targets.filter((target) => own.has(target));
  const refuse = (span: Span, code: string, message: string, help?: string): void =>
    unit.error(span, code, message, help);

  for (const group of cycles(decls, (decl) => local(mentions.targets(decl, FUNCTIONS)))) {
    const ids = group.map((decl) => decl.id);
    for (const decl of group as FunctionDecl[]) {
      decl.cycle = ids;
      decl.inline = false;
      if (decl.kind === "fn" || decl.decreases.length > 0) continue;
      const help = "give an int that falls towards 0, or a datatype value that gets smaller, at each call";
      refuse(
        decl.nameSpan,
        "recursion.no-measure",
        `\`${decl.name}\` is recursive, so it needs \`decreases\``,
        help,
      );
    }
  }

  const defining = (decl: Decl): Decl[] => local(mentions.definedBy(decl));
  for (const group of cycles(
    decls.filter(({ kind }) => DEFINITIONS.some((each) => each === kind)),
    defining,
  )) {
    if (group.every((decl) => decl.kind === "pure")) continue;
    const preds = group.filter((decl) => decl.kind === "pred");
    const [first] = [...group.filter((decl) => decl.span.file === unit.lines.file), ...group];
    for (const pred of preds) pred.recursive = true;
    // Within one file a cycle of bools is a type error, but a table can close one through its base.
    const closedByReplacement = preds.some(
      (pred) => pred.body.type.kind === "bool" && pred.span.file !== unit.lines.file,
    );
    if (first && (preds.length < group.length || closedByReplacement)) {
      const help = "a recursive definition of a value is a `pure fn` with `decreases`, calling only such";
      refuse(
        first.nameSpan,
        "recursion.ill-founded",
        `\`${first.name}\` is defined in terms of its own value`,
        help,
      );
    } else if (first && recursesUnderSpec(mentions, preds)) {
      refuse(first.nameSpan, "recursion.negative", `\`${first.name}\` refers to itself within a \`spec\``);
    }
  }

  for (const group of cycles(decls, (decl) => local(mentions.targets(decl)))) {
    const members = new Set(group);
    for (const { target, by, typeArgs } of group.flatMap((decl) => mentions.of(decl))) {
      if (!members.has(target) || typeArgs.every((arg) => arg.kind === "param" || !isGeneric(arg))) continue;
      refuse(
        by.span,
        "recursion.polymorphic",
        `this recursive use of \`${target.name}\` is at ever larger types`,
      );
    }
  }

  if (unit.diagnostics.length === 0) checkPredicateValues(unit, decls, mentions);
  const targets = (decl: Decl): Decl[] => mentions.targets(decl);
  for (const decl of decls) {
    if (decl.kind === "algebra") checkLawsAreFacts(unit, decl, targets);
    if (decl.kind === "lemma" && decl.entailment) checkUnaskedLemma(unit, decl, targets);
  }
  checkComputedGlobals(unit, decls, mentions);
  findGhostFunctions(unit.world, decls, mentions);
}

/** A precondition is a negative place, whether the predicate is named in it or passed to it. */
function recursesUnderSpec(mentions: Mentions, group: PredDecl[]): boolean {
  const ids = new Set(group.map((pred) => pred.id));
  const isMember = (expr: Expr): boolean =>
    (expr.kind === "pred" || expr.kind === "predValue") && ids.has(expr.id);
  const inSpec = (decl: Decl, test: (expr: Expr) => boolean): boolean =>
    someExpr(decl, (expr) => expr.kind === "spec" && someExpr(expr, test));
  if (group.some((pred) => inSpec(pred, isMember))) return true;
  if (!someExpr(group, (expr) => expr.kind === "predValue" && isMember(expr))) return false;
  const reached = reachable<Decl>(group, (decl) => mentions.targets(decl, ["pred"]));
  return [...reached].some((decl) => inSpec(decl, (expr) => expr.type.kind === "pred"));
}

/**
 * A value can be stored, in a protocol or an invariant, and come back as a predicate variable. If it had a `spec`
 * and such a variable both, it could come back within its own precondition.
 */
function checkPredicateValues(unit: Unit, decls: Decl[], mentions: Mentions): void {
  const verdicts = new Map<Decl, boolean>();
  const mayDenyItself = (pred: Decl): boolean => {
    const reached = [...reachable([pred], (decl) => mentions.targets(decl, ["pred"]))];
    const isVariable = (expr: Expr): boolean => expr.kind === "local" && expr.type.kind === "pred";
    return someExpr(reached, (expr) => expr.kind === "spec") && someExpr(reached, isVariable);
  };
  for (const { target, by } of decls.flatMap((decl) => mentions.of(decl))) {
    if (by.kind !== "predValue") continue;
    if (!verdicts.has(target)) verdicts.set(target, mayDenyItself(target));
    if (!verdicts.get(target)) continue;
    const message = `\`${target.name}\` cannot be a value, since it has both a \`spec\` and a predicate variable`;
    unit.error(
      by.span,
      "recursion.negative",
      message,
      "the variable could come to stand for the predicate itself",
    );
  }
}

/** A lemma that speaks of the ghost global that it is to give could prove `g == g + 1`; so could an array's length. */
function checkComputedGlobals(unit: Unit, decls: Decl[], mentions: Mentions): void {
  const globals = decls.filter((decl) => decl.kind === "global");
  globals.forEach((global, i) => {
    const { ghost, init } = global;
    if (!ghost && init.kind !== "newArray") return;
    const follow = (decl: Decl): Decl[] =>
      decl.kind === "global" ? [] : [...mentions.targets(decl), ...mentions.algebras(decl)];
    const computed =
      init.kind === "newArray"
        ? { ...global, init: { ...init, cells: withoutContents(init.cells) } }
        : global;
    const reached = reachable(
      mentions.targets(computed).filter((decl) => decl.kind !== "global"),
      follow,
    );
    const later = globals.slice(i).find((decl) => reached.has(decl) && (decl.ghost || !ghost));
    if (later === undefined) return;
    const message = `the value of \`${global.name}\` depends on \`${later.name}\`, which has none yet`;
    unit.error(global.nameSpan, "global.order", message);
  });
}

/** The inner arrays of a new array, with their lengths alone. */
function withoutContents(cells: Expr[]): Expr[] {
  return cells.flatMap((cell) =>
    cell.kind === "newArray" ? { ...cell, cells: withoutContents(cell.cells) } : [],
  );
}

function findGhostFunctions(world: World, decls: Decl[], mentions: Mentions): void {
  const cannotRun = (expr: Expr): boolean => {
    switch (expr.kind) {
      case "comprehension":
      case "exists":
      case "forall":
      case "pred":
        return true;
      case "call":
        return world.ghostFunctions.has(expr.id) || expr.typeArgs.some((arg) => isGhostType(world, arg));
      case "global": {
        const decl = world.decls.get(expr.id);
        return decl?.kind === "global" && decl.ghost;
      }
      case "builtin":
        return !["min", "max", "len"].includes(expr.name);
      case "binary":
        return holdsFunction(world, expr.left.type);
      default:
        return false;
    }
  };
  const isGhost = (decl: Decl): boolean =>
    decl.kind === "pure" &&
    (decl.params.some((param) => param.ghost) ||
      someExpr(decl.body, (expr) => cannotRun(expr) || isGhostType(world, expr.type)));
  const pure = decls.filter((decl) => decl.kind === "pure");
  for (const group of components<Decl>(pure, (decl) => mentions.targets(decl, ["pure"]))) {
    if (group.some(isGhost)) for (const { id } of group) world.ghostFunctions.add(id);
  }
}
