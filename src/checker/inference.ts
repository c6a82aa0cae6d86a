import { LIMITS } from "../source/limits.js";
import { mapParts, partsOf, showType, type Type } from "../typed/types.js";

/** The type of what has an error. It fits everything, so that one mistake is reported once. */
export const ERROR: Type = { kind: "param", name: "?" };

/** Ends the checking of a declaration whose types or patterns have grown past a limit. */
export class TooLarge extends Error {}

export function someType(type: Type, test: (part: Type) => boolean): boolean {
  return test(type) || partsOf(type).some((part) => someType(part, test));
}

/** Predicates, protocols and assertions are never part of another type, nor a type argument. */
export function isSecondClass(type: Type): boolean {
  return type.kind === "pred" || type.kind === "protocol" || type.kind === "assertion";
}

export function isUnit(type: Type): boolean {
  return type.kind === "tuple" && type.items.length === 0;
}

/** A type yet to be inferred is a parameter with a name that no program can write. */
export function isUnknown(type: Type): boolean {
  return type.kind === "param" && type.name.startsWith("?");
}

/** The unknown types of one declaration, and what unification has found them to be. */
export class Inference {
  private readonly solutions = new Map<Type, Type>();
  private trail: Type[] = [];
  private budget = 0;

  fresh(): Type {
    return { kind: "param", name: "?" };
  }

  /** Resolves the outermost constructor only. */
  head(type: Type): Type {
    let found = type;
    for (let next = this.solutions.get(found); next; next = this.solutions.get(found)) found = next;
    return found;
  }

  resolve(type: Type): Type {
    this.budget = LIMITS.typeSize;
    return this.resolveWithin(type);
  }

  show(type: Type): string {
    return `\`${showType(this.resolve(type)).replace(/\?/g, "_")}\``;
  }

  /** Changes nothing if it fails. */
  unify(a: Type, b: Type): boolean {
    this.trail = [];
    this.budget = 3 * LIMITS.typeSize;
    if (this.unifyWithin(a, b)) return true;
    for (const unknown of this.trail) this.solutions.delete(unknown);
    return false;
  }

  /** Unification, except that a cell of either mode fits `cell<T>`. */
  fit(actual: Type, expected: Type): boolean {
    const [have, want] = [this.head(actual), this.head(expected)];
    const anyMode = have.kind === "cell" && want.kind === "cell" && want.mode === "any";
    return anyMode ? this.unify(have.content, want.content) : this.unify(have, want);
  }

  private spend(): void {
    if (--this.budget < 0) throw new TooLarge(`a type here has more than ${LIMITS.typeSize} parts`);
  }

  private resolveWithin(type: Type): Type {
    this.spend();
    return mapParts(this.head(type), (part) => this.resolveWithin(part));
  }

  private unifyWithin(left: Type, right: Type): boolean {
    this.spend();
    const [a, b] = [this.head(left), this.head(right)];
    if (a === b) return true;
    if (isUnknown(a) && a !== ERROR) return this.solve(a, b);
    if (isUnknown(b) && b !== ERROR) return this.solve(b, a);
    if (a === ERROR || b === ERROR) {
      return [...partsOf(a), ...partsOf(b)].every((part) => this.unifyWithin(part, ERROR));
    }
    if (a.kind !== b.kind || label(a) !== label(b)) return false;
    const [ours, theirs] = [partsOf(a), partsOf(b)];
    return (
      ours.length === theirs.length && ours.every((part, i) => this.unifyWithin(part, theirs[i] ?? ERROR))
    );
  }

  private solve(unknown: Type, type: Type): boolean {
    if (isSecondClass(type) || this.occurs(unknown, type)) return false;
    this.solutions.set(unknown, type);
    this.trail.push(unknown);
    return true;
  }

  private occurs(unknown: Type, type: Type): boolean {
    this.spend();
    const head = this.head(type);
    return head === unknown || partsOf(head).some((part) => this.occurs(unknown, part));
  }
}

function label(type: Type): string {
  return type.kind === "data"
    ? type.id
    : type.kind === "param"
      ? type.name
      : type.kind === "cell"
        ? type.mode
        : "";
}
