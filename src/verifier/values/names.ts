import { int, maximum } from "../../smt/arithmetic.js";
import { openQuantifier } from "../../smt/quantifiers.js";
import { isConcatenation, isLiteral } from "../../smt/sequences.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import { arrayId, arrayLength, arrayValueSort, isElement, locationSort } from "./locations.js";
import { oracleEpochs } from "./oracles.js";

const INFIX = new Map(
  Object.entries({
    and: "&&",
    or: "||",
    "=>": "==>",
    "=": "==",
    div: "/",
    mod: "%",
    "+": "+",
    "-": "-",
    "*": "*",
    "/": "/",
    "<=": "<=",
  }),
);
const DEEPEST = 5;
const LONGEST = 160;

/** Shows terms in the user's words. */
export class Names {
  private readonly given = new Map<Term, string>();

  /** Only cells, arrays and opaque values take a name: for other values the value itself says more. */
  give(term: Term, name: string): void {
    const named = term.sort === arrayValueSort() ? arrayId(term) : term;
    const isUnknown = term.sort.kind === "opaque" && term.args.length === 0;
    const isPlace = term.sort === locationSort() || term.sort === arrayValueSort() || isUnknown;
    if (!isPlace || this.given.has(term)) return;
    this.given.set(term, name);
    if (named !== term) this.arrays.set(named, name);
  }

  /** Notes how the source gets from an element to this one of its cells, as in `.val`. */
  giveField(element: Term, path: string): void {
    const [array, field] = [argument(element, 0), argument(element, 2)];
    this.fields.set(array, (this.fields.get(array) ?? new Map<Term, string>()).set(field, path));
  }

  private readonly fields = new Map<Term, Map<Term, string>>();
  private readonly arrays = new Map<Term, string>();

  /** A value from a model, in which the numbers of cells mean nothing. */
  showValue(value: Term): string {
    if (value.sort === locationSort() || value.sort === arrayValueSort()) return "…";
    const fields = value.args.map((field) => this.showValue(field));
    const text = fields.join(", ");
    return fields.length > 0 || value.fn.label === ""
      ? `${value.fn.label}(${text.length > LONGEST ? "…" : text})`
      : value.fn.label;
  }

  show(term: Term, depth = 0): string {
    const text = this.spell(term, depth);
    return text.length > LONGEST ? `${text.slice(0, LONGEST - 1)}…` : text;
  }

  private spell(term: Term, depth: number): string {
    const name = this.given.get(term);
    if (name !== undefined) return name;
    if (depth > DEEPEST && term.args.length > 0) return "…";
    let shown: string[] | undefined;
    const parts = (): string[] => (shown ??= term.args.map((arg) => this.show(arg, depth + 1)));
    const { label, kind } = term.fn;
    if (isElement(term)) {
      const [id, index, field] = parts();
      const array = this.arrays.get(argument(term, 0)) ?? id?.replace(/\.id$/, "");
      const path = this.fields.get(argument(term, 0))?.get(argument(term, 2));
      return `${array}[${index}]${path ?? (field === "0" ? "" : `.${field}`)}`;
    }
    if (kind === "constructor" && term.sort === locationSort()) return "the new cell";
    const bare = isOp(term, "ite") ? argument(term, 1) : undefined;
    const measured = bare?.args[0];
    if (measured?.sort === arrayValueSort() && term === arrayLength(measured))
      return `len(${this.show(measured, depth)})`;
    if (bare?.fn.label.endsWith(".length") && term === maximum(bare, int(0)))
      return `len(${bare.fn.label.slice(0, -".length".length)})`;
    if (label === "_" || oracleEpochs().has(term.fn)) return "_";
    if (isOp(term, "not") && isOp(argument(term, 0), "<=")) {
      const text = argument(term, 0)
        .args.map((arg) => this.show(arg, depth + 1))
        .reverse()
        .join(" < ");
      return depth > 0 ? `(${text})` : text;
    }
    if (term.sort.kind === "sequence" && isLiteral(term)) return `[${parts().join(", ")}]`;
    if (kind === "selector") return `${parts().join("")}.${label}`;
    if (kind === "tester") return `${parts().join("")} is ${label}`;
    if (kind === "binder") {
      const { variables, body } = openQuantifier(term);
      return `${label} ${variables.map(({ fn }) => fn.label).join(", ")} :: ${this.show(body, depth + 1)}`;
    }
    if (isOp(term, "ite")) return `if ${parts()[0]} { ${parts()[1]} } else { ${parts()[2]} }`;
    if (isOp(term, "not")) return `not ${parts().join("")}`;
    if (label === "~") return `~${parts().join("")}`;
    // A theory's own operators are labelled as they are written, and no name of a user's is.
    const own = kind === "declared" && /^[&|^<>=]+$/.test(label) ? label : INFIX.get(term.fn.name);
    const operator = term.sort.kind === "sequence" && isConcatenation(term) ? "++" : own;
    if (operator) return depth > 0 ? `(${parts().join(` ${operator} `)})` : parts().join(` ${operator} `);
    return term.args.length > 0 || label === "" ? `${label}(${parts().join(", ")})` : label;
  }
}
