import type { Span } from "../diagnostics/diagnostic.js";
import { atMost, difference, int, isNonlinear } from "./arithmetic.js";
import { equal } from "./equality.js";
import { restateAssumed } from "./assumed.js";
import { byContents } from "./extensionality.js";
import { and, implies, not } from "./logic.js";
import { openForSolver } from "./quantifiers.js";
import { isSymbolicRemainder, remainderFn, withoutInnerRemainders } from "./remainders.js";
import { BOOL, INT, argument, isOp, type Fn, type Sort, type Term } from "./term.js";
import { triggersOf } from "./triggers.js";

/** Quantifiers whose id starts with this are also instantiated from models, having no good trigger. */
export const MODEL_BASED = "model";
const ARRAYS = "some array";
const LONGEST_INLINE = 100;
/** Z3 stops a chain of instances when their weights add up to 20. */
const SPARING_WEIGHT = 6;

/** Where a quantifier that was printed comes from. */
export interface Source {
  /** Where the user wrote it, or the function that it defines. */
  place?: Span | undefined;
  /** The symbol that it is an axiom of. */
  symbol?: Fn | undefined;
}

export interface PrinterOptions {
  /** Whether it prints for the prover's Z3, which has weights, and its own extensionality off. */
  forZ3?: boolean;
  /** Receives each quantifier that is printed, by its id. */
  sources?: Map<string, Source>;
  /** Receives each nonlinear term that is printed, with the quantifier around it, if there is one. */
  nonlinear?: Map<Term, Source>;
}

/** Writes terms as SMT-LIB, and declares what they need in the scope where it is first needed. */
export class Printer {
  private commands: string[] = [];
  private readonly known = new Map<Term | Fn | Sort | string, string>();
  private readonly scopes: (Term | Fn | Sort | string)[][] = [[]];
  /** The declared symbols that have axioms, oldest first. */
  private readonly symbols: Fn[] = [];
  private source: Source = {};

  constructor(private readonly options: PrinterOptions = {}) {}

  emit(command: string): void {
    this.commands.push(command);
  }

  /** All that was emitted since the last call. */
  take(): string {
    const text = this.commands.join("\n");
    this.commands = [];
    return text;
  }

  push(): void {
    this.emit("(push 1)");
    this.scopes.push([]);
  }

  pop(): void {
    this.emit("(pop 1)");
    for (const item of this.scopes.pop() ?? []) this.known.delete(item);
    this.symbols.length = this.symbols.findLastIndex((fn) => this.known.has(fn)) + 1;
  }

  assert(term: Term): void {
    this.emit(`(assert ${this.formula(term)})`);
  }

  /** Asserts the instances of the declared symbols that the solver does not have yet. */
  assertInstances(): void {
    for (const fn of this.symbols) {
      for (const instance of fn.instances ?? []) {
        const key = `instance ${instance.id}`;
        if (this.known.has(key)) continue;
        this.remember(key, key);
        this.assert(instance);
      }
    }
  }

  /** Tells the solver what the symbol for `%` stands for, if it has one. */
  defineRemainder(): boolean {
    if (!this.known.has(remainderFn())) return false;
    const rest = `(${remainderFn().name} a n)`;
    this.emit(
      `(assert (forall ((a Int) (n Int)) (! (= ${rest} (mod a n)) :pattern (${rest}) :qid matched)))`,
    );
    return true;
  }

  /** Prints what is to be asserted. */
  formula(term: Term): string {
    return this.connectives(restateAssumed(term), new Set());
  }

  /**
   * Gives no name to the connectives above a formula's quantifiers. A name is an equation, which would have the
   * solver both use and prove each of them.
   */
  private connectives(term: Term, seen: Set<Term>): string {
    if (!term.hasQuantifier || term.variables.length > 0 || seen.has(term)) return this.print(term);
    seen.add(term);
    if (term.fn.kind === "binder") return this.quantifier(term, new Map());
    if (!["and", "or", "not", "=>"].some((name) => isOp(term, name))) return this.print(term);
    return `(${term.fn.name} ${term.args.map((arg) => this.connectives(arg, seen)).join(" ")})`;
  }

  print(term: Term): string {
    for (const free of term.variables) this.declare(free.fn);
    return this.withSharing(term, new Map());
  }

  /** Whether the solver has been told of any set or map. */
  get hasArrays(): boolean {
    return this.known.has(ARRAYS);
  }

  hasDeclared(fn: Fn): boolean {
    return this.known.has(fn);
  }

  private remember(item: Term | Fn | Sort | string, text: string): void {
    this.known.set(item, text);
    this.scopes.at(-1)?.push(item);
  }

  /** A term with variables cannot be named outside its quantifier, so its repeated parts go in `let`s. */
  private withSharing(term: Term, outer: ReadonlyMap<Term, string>): string {
    const uses = new Map<Term, number>();
    const count = (part: Term): void => {
      if (part.variables.length === 0 || outer.has(part) || part.fn.kind === "binder") return;
      for (const arg of part.args) {
        uses.set(arg, (uses.get(arg) ?? 0) + 1);
        if (uses.get(arg) === 1) count(arg);
      }
    };
    count(term);
    const names = new Map(outer);
    let opening = "";
    // An argument is older than its application, so this order binds each name before its use.
    for (const [part, times] of [...uses].sort(([a], [b]) => a.id - b.id)) {
      if (times < 2 || part.variables.length === 0 || part.args.length === 0 || names.has(part)) continue;
      opening += `(let ((s${part.id} ${this.text(part, names)})) `;
      names.set(part, `s${part.id}`);
    }
    return opening + this.text(term, names) + ")".repeat(names.size - outer.size);
  }

  private text(term: Term, names: ReadonlyMap<Term, string>): string {
    const known = names.get(term) ?? this.known.get(term);
    if (known !== undefined) return known;
    if (term.fn.kind === "hole") throw new Error(`the witness ${term.fn.label} was never found`);
    let text = term.fn.kind === "binder" ? this.quantifier(term, names) : this.application(term, names);
    if (term.variables.length > 0 || (term.args.length === 0 && !term.hasQuantifier)) return text;
    // A choice is always named, since a trigger may not contain one.
    const limit = term.hasQuantifier ? 40 * LONGEST_INLINE : LONGEST_INLINE;
    if (text.length > limit || (isOp(term, "ite") && term.sort !== BOOL)) text = this.name(term, text);
    this.remember(term, text);
    if (isOp(term, "ite") && term.sort === INT) this.bound(term);
    if (isSymbolicRemainder(term)) this.unnest(term);
    return text;
  }

  private unnest(remainder: Term): void {
    const plain = withoutInnerRemainders(remainder);
    if (plain) this.assert(implies(not(equal(argument(remainder, 1), int(0))), equal(remainder, plain)));
  }

  /** Says that a choice between `x` and `x + k` lies between them, or a run of such choices is split 2ⁿ ways. */
  private bound(choice: Term): void {
    const [a, b] = [argument(choice, 1), argument(choice, 2)];
    const gap = difference(a, b);
    if (!gap) return;
    const [low, high] = gap.numerator < 0n ? [a, b] : [b, a];
    this.assert(and(atMost(low, choice), atMost(choice, high)));
  }

  private application(term: Term, names: ReadonlyMap<Term, string>): string {
    const fn = isSymbolicRemainder(term)
      ? remainderFn()
      : ((this.options.forZ3 ? byContents(term) : undefined) ?? term.fn);
    if (this.options.nonlinear && isNonlinear(term)) this.options.nonlinear.set(term, this.source);
    if (fn.kind === "declared") this.declare(fn);
    else if (fn.kind === "constructor") this.sort(term.sort);
    if (term.args.length === 0) return fn.name;
    return `(${fn.name} ${term.args.map((arg) => this.text(arg, names)).join(" ")})`;
  }

  private quantifier(term: Term, names: ReadonlyMap<Term, string>): string {
    const opened = openForSolver(term);
    const bound = opened.variables.map((v) => `(${v.fn.name} ${this.sort(v.sort)})`);
    const source = opened.place ? { place: opened.place } : this.source;
    const body = this.within(source, () => this.withSharing(opened.body, names));
    const triggers = triggersOf(opened);
    const patterns = triggers.map((group) => `:pattern (${group.map((t) => this.trigger(t)).join(" ")}) `);
    const { sources, forZ3 } = this.options;
    const kind = triggers.length === 0 || isOp(term, "exists") ? MODEL_BASED : "matched";
    const id = sources ? `${kind}${sources.size}` : kind;
    sources?.set(id, source);
    if (opened.sparing && forZ3) patterns.push(`:weight ${SPARING_WEIGHT} `);
    return `(${term.fn.name} (${bound.join(" ")}) (! ${body} ${patterns.join("")}:qid ${id}))`;
  }

  private within<T>(source: Source, print: () => T): T {
    const outer = this.source;
    this.source = source;
    const result = print();
    this.source = outer;
    return result;
  }

  /**
   * A trigger may not contain a connective, so a closed part that has one is named. So is a collection, since the
   * solver applies its laws only once it has met it outside a quantifier.
   */
  private trigger(term: Term): string {
    if (term.variables.length > 0 && term.args.length > 0) {
      if (term.fn.kind === "declared") this.declare(term.fn);
      return `(${term.fn.name} ${term.args.map((arg) => this.trigger(arg)).join(" ")})`;
    }
    const text = this.text(term, new Map());
    const isCollection = term.args.length > 0 && ["sequence", "array", "multiset"].includes(term.sort.kind);
    return isCollection || /\((and|or|not|=>|=|<=|ite) /.test(text) ? this.name(term, text) : text;
  }

  private name(term: Term, text: string): string {
    const name = `t${term.id}`;
    if (!this.known.has(name)) {
      this.remember(name, name);
      this.emit(`(declare-const ${name} ${this.sort(term.sort)})\n(assert (= ${name} ${text}))`);
    }
    return name;
  }

  private declare(fn: Fn): void {
    if (this.known.has(fn)) return;
    this.remember(fn, fn.name);
    const params = fn.params.map((param) => this.sort(param)).join(" ");
    this.emit(`(declare-fun ${fn.name} (${params}) ${this.sort(fn.sort)})`);
    const earlier = this.symbols.filter((other) => fn.axiomsWith ?? other.axiomsWith);
    if (fn.axioms ?? fn.axiomsWith) this.symbols.push(fn);
    this.assertAxioms(fn, fn.axioms?.());
    for (const other of earlier) {
      this.assertAxioms(fn, fn.axiomsWith?.(other));
      this.assertAxioms(other, other.axiomsWith?.(fn));
    }
  }

  private assertAxioms(symbol: Fn, axioms: readonly Term[] = []): void {
    for (const axiom of axioms) this.within({ symbol, place: symbol.place }, () => this.assert(axiom));
  }

  private sort(sort: Sort): string {
    if (sort.kind === "builtin" || this.known.has(sort)) return sort.name;
    if (sort.kind === "datatype") {
      this.datatypes(sort);
      return sort.name;
    }
    this.remember(sort, sort.name);
    if (sort.kind === "array" && !this.hasArrays) this.remember(ARRAYS, ARRAYS);
    if (sort.kind === "array") sort.parts.forEach((part) => this.sort(part));
    else this.emit(`(declare-sort ${sort.name} 0)`);
    return sort.name;
  }

  /** Declares `root` with the datatypes that it is mutually recursive with, after all else that they need. */
  private datatypes(root: Sort): void {
    const reach = (from: Sort, found = new Set<Sort>()): Set<Sort> => {
      for (const part of from.parts) {
        if (part.kind === "datatype" && !found.has(part)) reach(part, found.add(part));
      }
      return found;
    };
    const group = [...new Set([root, ...[...reach(root)].filter((sort) => reach(sort).has(root))])];
    for (const sort of group) this.remember(sort, sort.name);
    const bodies = group.map((sort) => {
      const variants = sort.constructors.map(({ make, selectors }) => {
        const fields = selectors.map((selector) => ` (${selector.name} ${this.sort(selector.sort)})`);
        return `(${make.name}${fields.join("")})`;
      });
      return `(${variants.join(" ")})`;
    });
    this.emit(
      `(declare-datatypes (${group.map((sort) => `(${sort.name} 0)`).join(" ")}) (${bodies.join(" ")}))`,
    );
  }
}
