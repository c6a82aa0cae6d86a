// Fills holes by matching terms and solving equations.
import { add, divide, int, number, subtract } from "../../smt/arithmetic.js";
import { select, variantOf } from "../../smt/datatypes.js";
import { isEquation, lengthFn, nthFn } from "../../smt/equality.js";
import { FALSE, TRUE, alternatives, conjuncts, firstOf } from "../../smt/logic.js";
import { forgetsOrder } from "../../smt/multisets.js";
import { isConcatenation, isLiteral, length, nth, slice } from "../../smt/sequences.js";
import { INT, REAL, argument, holesOf, isOp, once, rewrite, walk, type Term } from "../../smt/term.js";

/**
 * Values for holes. Finding one is only a guess: whatever was to be shown of a hole is still
 * shown of its value.
 */
export class Witnesses {
  values = new Map<Term, Term>();
  /** What `len(hole)` and `hole[i]` would have to be, from which a sequence can be made up. */
  clues = new Map<Term, Term>();

  copy(): Witnesses {
    const copy = new Witnesses();
    copy.values = new Map(this.values);
    copy.clues = new Map(this.clues);
    return copy;
  }

  readonly resolve = (term: Term): Term => {
    if (!term.hasHoles) return term;
    return rewrite(term, (part) => {
      if (!part.hasHoles) return part;
      const value = this.values.get(part);
      return value && this.resolve(value);
    });
  };

  /** The holes that are still open in these terms. */
  open(terms: readonly Term[]): Term[] {
    return [...new Set(terms.flatMap((term) => holesOf(this.resolve(term))))];
  }

  /** Fills holes so that `fact` may hold. */
  satisfy(fact: Term): void {
    for (const part of conjuncts(this.resolve(fact))) {
      if (isEquation(part)) {
        const [a, b] = [this.resolve(argument(part, 0)), this.resolve(argument(part, 1))];
        if (forgetsOrder(a.hasHoles ? a : b)) continue;
        if (a.hasHoles) this.unify(a, b);
        else this.unify(b, a);
      } else if (part.fn.kind === "hole") this.unify(part, TRUE);
      else if (isOp(part, "not") && argument(part, 0).fn.kind === "hole")
        this.unify(argument(part, 0), FALSE);
    }
  }

  /** Fills holes of `open` so that it may equal `term`, which must have none. */
  unify(open: Term, term: Term): void {
    const pattern = this.resolve(open);
    if (!pattern.hasHoles || term.hasHoles) return;
    const { fn, args } = pattern;
    if (fn.kind === "hole") this.values.set(pattern, term);
    else if (fn.kind === "constructor")
      args.forEach((arg, i) => this.unify(arg, select(term, variantOf(pattern), i)));
    else if (isOp(pattern, "ite")) args.slice(1).forEach((side) => this.unify(side, term));
    else if (fn.family !== undefined) this.unifyReference(pattern, term);
    else if (fn.kind === "builtin" && args.length === 2) this.unifyArithmetic(pattern, term);
    else if (pattern.sort.kind === "sequence" && (isLiteral(pattern) || isConcatenation(pattern)))
      this.unifySequence(pattern, term);
    else if (isAboutSequenceHole(pattern) && saysLittle(pattern)) this.clues.set(pattern, term);
    else if (fn === term.fn && args.length === term.args.length)
      args.forEach((arg, i) => this.unify(arg, argument(term, i)));
    else if (isAboutSequenceHole(pattern)) this.clues.set(pattern, term);
  }

  private unifyReference(pattern: Term, term: Term): void {
    const alike = [...alternatives(term)].filter(([leaf]) => leaf.fn === pattern.fn);
    if (alike.length === 0) return;
    pattern.args.forEach((arg, i) => {
      this.unify(arg, firstOf(alike.map(([leaf, condition]) => ({ condition, value: argument(leaf, i) }))));
    });
  }

  private unifyArithmetic(pattern: Term, term: Term): void {
    const [a, b] = [argument(pattern, 0), argument(pattern, 1)];
    if (a.hasHoles && b.hasHoles) return;
    const [open, known] = a.hasHoles ? [a, b] : [b, a];
    if (isOp(pattern, "+")) this.unify(open, subtract(term, known));
    else if (isOp(pattern, "-")) this.unify(open, open === a ? add(term, known) : subtract(known, term));
    else if (isOp(pattern, "*") && known.fn.value) this.unify(open, divide(term, known));
  }

  private unifySequence(pattern: Term, term: Term): void {
    if (isLiteral(pattern)) return pattern.args.forEach((item, i) => this.unify(item, nth(term, int(i))));
    const [front, back] = [argument(pattern, 0), argument(pattern, 1)];
    const split = length(front).hasHoles ? subtract(length(term), length(back)) : length(front);
    if (split.hasHoles) return;
    this.unify(front, slice(term, int(0), split));
    this.unify(back, slice(term, split, length(term)));
  }
}

const unfound = (): Set<Term> => once("unfound witnesses", () => new Set<Term>());

/** Notes an arbitrary value that stands where no witness was found, so that a message does not show it as one. */
export function noteUnfound(term: Term): Term {
  unfound().add(term);
  return term;
}

export function hasUnfound(term: Term): boolean {
  let found = false;
  walk(term, (part) => !(found ||= unfound().has(part)));
  return found;
}

/** Neither a length nor the items of one range are reason to take a sequence for another one. */
const saysLittle = ({ args, variables }: Term): boolean => args.length === 1 || variables.length > 0;

function isAboutSequenceHole({ fn, args: [subject] }: Term): boolean {
  if (subject?.fn.kind !== "hole" || subject.sort.kind !== "sequence") return false;
  return fn === lengthFn(subject.sort) || fn === nthFn(subject.sort);
}

/** `body` with `value` in the hole `open`. */
export function filled(body: Term, open: Term, value: Term): Term {
  return rewrite(body, (part) => (part === open ? value : part.hasHoles ? undefined : part));
}

/** If `body` says `x == a || x == b` of its one hole, those values. */
export function onlyValues(body: Term, [open, another]: readonly Term[]): Term[] | undefined {
  if (!open || another) return undefined;
  for (const part of conjuncts(body)) {
    const options = isOp(part, "or") ? part.args : [];
    const values = options.flatMap((option) =>
      isEquation(option) && option.args.includes(open) ? option.args.filter((side) => !side.hasHoles) : [],
    );
    if (values.length > 0 && values.length === options.length) return values;
  }
  return undefined;
}

const MOST_BOUNDS = 3;

/** Values for the one numeric hole of `body`: at, next to, and between the bounds that it is compared with. */
export function likelyValues(body: Term, [open, another]: readonly Term[]): Term[] {
  if (!open || another || (open.sort !== INT && open.sort !== REAL)) return [];
  const bounds: Term[] = [];
  walk(body, (part) => {
    if (isOp(part, "<=") && part.args.includes(open))
      bounds.push(
        ...part.args.filter((arg) => !arg.hasHoles && arg.variables.every((v) => body.variables.includes(v))),
      );
    return part.hasHoles;
  });
  const some = [...new Set(bounds)].slice(0, MOST_BOUNDS);
  const [one, two] = [number(open.sort, 1n), number(open.sort, 2n)];
  const between = some.flatMap((a, i) => some.slice(i + 1).map((b) => divide(add(a, b), two)));
  return [...some.flatMap((bound) => [bound, add(bound, one), subtract(bound, one)]), ...between];
}
