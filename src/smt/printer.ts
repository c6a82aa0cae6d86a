import { atMost, difference } from "./arithmetic.js";
import { and } from "./logic.js";
import { openQuantifier, type Opened } from "./quantifiers.js";
import { BOOL, INT, argument, isOp, type Fn, type Sort, type Term } from "./term.js";
import { triggersOf } from "./triggers.js";

/** Quantifiers whose id starts with this are also instantiated from models, having no good trigger. */
export const MODEL_BASED = "model";
const LONGEST_INLINE = 100;

/** Writes terms as SMT-LIB, and declares what they need in the scope where it is first needed. */
export class Printer {
  private commands: string[] = [];
  private readonly known = new Map<Term | Fn | Sort | string, string>();
  private readonly scopes: (Term | Fn | Sort | string)[][] = [[]];
  /** Each quantifier has variables of its own, which only the printer sees, so no name is ever shadowed. */
  private readonly opened = new Map<Term, Opened>();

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
  }

  assert(term: Term): void {
    this.emit(`(assert ${this.formula(term)})`);
  }

  /**
   * Prints what is to be asserted, with no name for the connectives above its quantifiers. A name is
   * an equation, which would have the solver both use and prove each of them.
   */
  formula(term: Term, seen = new Set<Term>()): string {
    if (!term.hasQuantifier || term.variables.length > 0 || seen.has(term)) return this.print(term);
    seen.add(term);
    if (term.fn.kind === "binder") return this.quantifier(term, new Map());
    if (!["and", "or", "not", "=>"].some((name) => isOp(term, name))) return this.print(term);
    return `(${term.fn.name} ${term.args.map((arg) => this.formula(arg, seen)).join(" ")})`;
  }

  print(term: Term): string {
    for (const free of term.variables) this.declare(free.fn);
    return this.withSharing(term, new Map());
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
    return text;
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
    if (term.fn.kind === "declared") this.declare(term.fn);
    else if (term.fn.kind === "constructor") this.sort(term.sort);
    if (term.args.length === 0) return term.fn.name;
    return `(${term.fn.name} ${term.args.map((arg) => this.text(arg, names)).join(" ")})`;
  }

  private quantifier(term: Term, names: ReadonlyMap<Term, string>): string {
    const opened = this.opened.get(term) ?? openQuantifier(term);
    this.opened.set(term, opened);
    const bound = opened.variables.map((v) => `(${v.fn.name} ${this.sort(v.sort)})`);
    const body = this.withSharing(opened.body, names);
    const triggers = triggersOf(opened);
    const patterns = triggers.map((group) => `:pattern (${group.map((t) => this.trigger(t)).join(" ")}) `);
    const id = triggers.length === 0 || isOp(term, "exists") ? MODEL_BASED : "matched";
    return `(${term.fn.name} (${bound.join(" ")}) (! ${body} ${patterns.join("")}:qid ${id}))`;
  }

  /** A trigger may not contain a connective, so a closed part that has one is named. */
  private trigger(term: Term): string {
    if (term.variables.length > 0 && term.args.length > 0) {
      if (term.fn.kind === "declared") this.declare(term.fn);
      return `(${term.fn.name} ${term.args.map((arg) => this.trigger(arg)).join(" ")})`;
    }
    const text = this.text(term, new Map());
    return /\((and|or|not|=>|=|<=|ite) /.test(text) ? this.name(term, text) : text;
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
    for (const axiom of fn.axioms?.() ?? []) this.assert(axiom);
  }

  private sort(sort: Sort): string {
    if (sort.kind === "builtin" || this.known.has(sort)) return sort.name;
    if (sort.kind === "datatype") {
      this.datatypes(sort);
      return sort.name;
    }
    this.remember(sort, sort.name);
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
