import {
  add,
  atMost,
  divide,
  less,
  maximum,
  minimum,
  modulo,
  multiply,
  subtract,
} from "../../smt/arithmetic.js";
import { BITWISE } from "../../smt/bits.js";
import { construct, isVariant, select } from "../../smt/datatypes.js";
import { elementSort, equal } from "../../smt/equality.js";
import { FALSE, alternatives, and, implies, not, or } from "../../smt/logic.js";
import { contains } from "../../smt/membership.js";
import * as multisets from "../../smt/multisets.js";
import * as seq from "../../smt/sequences.js";
import * as sets from "../../smt/sets.js";
import { compareSizes, isFinite, setSize } from "../../smt/sizes.js";
import { argument, type Sort, type Term } from "../../smt/term.js";
import type { BinaryOperator, ExprOf } from "../../typed/expr.js";
import { viewsUsed } from "../program/view-use.js";
import { afterCrash, algebraMember, crashPick, isPick } from "./algebras.js";
import { sortIn, typeIn, type Context } from "./context.js";
import { cacheLine } from "./lines.js";
import { arrayLength } from "./locations.js";
import { referenceOf } from "./references.js";
import { NONE, SOME } from "./sorts.js";
import { bottomView, isIncluded, joinViews } from "./views.js";

export const BINARY: Record<BinaryOperator, (a: Term, b: Term) => Term> = {
  "+": add,
  "-": subtract,
  "*": multiply,
  "/": divide,
  "%": modulo,
  ...BITWISE,
  "==": equal,
  "!=": (a, b) => not(equal(a, b)),
  "<": less,
  "<=": atMost,
  ">": (a, b) => less(b, a),
  ">=": (a, b) => atMost(b, a),
  "&&": and,
  "||": or,
  "==>": implies,
};

const SET_OPERATIONS = { union: sets.union, intersection: sets.intersection, difference: sets.setDifference };
const isMultiset = (term: Term): boolean => term.sort.kind === "multiset";
const emptyMap = (sort: Sort): Term => sets.everywhere(sort, construct(sets.valueSort(sort), NONE, []));

export function applyBuiltin(expr: ExprOf<"builtin">, args: readonly Term[], context: Context): Term {
  const arg = (i: number): Term => argument({ args }, i);
  const sort = sortIn(context, expr.type);
  switch (expr.name) {
    case "min":
      return minimum(arg(0), arg(1));
    case "max":
      return maximum(arg(0), arg(1));
    case "len":
      return arg(0).sort.kind === "sequence" ? seq.length(arg(0)) : arrayLength(arg(0));
    case "seq":
      return seq.sequence(sort, args);
    case "concat":
      return seq.concatenate(arg(0), arg(1));
    case "nth":
      return seq.nth(arg(0), arg(1));
    case "update":
      return seq.update(arg(0), arg(1), arg(2));
    case "slice":
      return seq.slice(arg(0), arg(1), arg(2));
    case "repeat":
      return seq.repeat(arg(0), arg(1));
    case "contains":
      return contains(arg(1), arg(0));
    case "set":
      return sets.setOf(sort, args);
    case "member":
      return (isMultiset(arg(1)) ? multisets.occursIn : sets.lookUp)(arg(1), arg(0));
    case "range":
      return sets.range(arg(0), arg(1));
    case "union":
    case "intersection":
    case "difference":
      if (isMultiset(arg(0))) return multisets.combineMultisets(expr.name, arg(0), arg(1));
      return SET_OPERATIONS[expr.name](arg(0), arg(1));
    case "subset":
      if (isMultiset(arg(0))) return multisets.isSubMultiset(arg(0), arg(1));
      compareSizes(arg(0), arg(1));
      return sets.subset(arg(0), arg(1));
    case "size":
      return (isMultiset(arg(0)) ? multisets.multisetSize : setSize)(arg(0));
    case "finite":
      return isFinite(arg(0));
    case "to_set":
      return sets.toSet(arg(0), isMultiset(arg(0)) ? multisets.occursIn : contains);
    case "multiset":
      return multisets.toMultiset(seq.sequence(seq.sequenceSort(elementSort(sort)), args));
    case "to_multiset":
      return multisets.toMultiset(arg(0));
    case "count":
      return multisets.count(arg(0), arg(1));
    case "keys":
      return sets.keysOf(arg(0), SOME, emptyMap(arg(0).sort));
    case "map":
      return emptyMap(sort);
    case "has":
      return isVariant(sets.lookUp(arg(1), arg(0)), SOME);
    case "get":
      return select(sets.lookUp(arg(0), arg(1)), SOME, 0);
    case "put":
      return sets.store(arg(0), arg(1), construct(sets.valueSort(sort), SOME, [arg(2)]));
    case "remove":
      return sets.store(arg(0), arg(1), construct(sets.valueSort(sort), NONE, []));
    case "bottom":
      return bottomView();
    case "join":
      return joinViews(arg(0), arg(1));
    case "included":
      return isIncluded(arg(0), arg(1), true);
    case "compose":
    case "valid":
      return algebraMember(context, typeIn(context, expr.args[0]?.type ?? expr.type), expr.name, args);
    case "after_crash":
      return afterCrash(context, typeIn(context, expr.type), arg(0), arg(1));
    case "crash_pick":
      return crashPick(context, expr.type, arg(0));
    case "is_pick":
      return isPick(context, expr);
    case "cache_line":
      return cacheLine(arg(0));
    case "flush_free":
      return flushFree(arg(0), context);
  }
}

function flushFree(protocol: Term, context: Context): Term {
  const cases = [...alternatives(protocol)];
  return or(...cases.map(([leaf, condition]) => (isFlushFree(leaf, context) ? condition : FALSE)));
}

function isFlushFree(protocol: Term, { session: { catalog } }: Context): boolean {
  const decl = referenceOf(protocol)?.decl;
  if (decl?.kind !== "protocol") return false;
  const used = catalog.remember(["flush views of", decl.id], () =>
    viewsUsed(catalog, decl.members.kept.body),
  );
  return !catalog.table.views.some(
    (view) => view.type.kind === "bool" && view.scope !== "shared" && used.has(view.name),
  );
}
