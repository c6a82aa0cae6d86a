import { isConcatenation, isLiteral } from "../../smt/sequences.js";
import { argument, isOp, type Term } from "../../smt/term.js";
import { arrayId, arrayValueSort, isElement, locationSort } from "../values/locations.js";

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

/** Shows terms in the user's words. */
export class Names {
  private readonly given = new Map<Term, string>();

  /** Only cells and arrays take a name: for other values the value itself says more. */
  give(term: Term, name: string): void {
    const named = term.sort === arrayValueSort() ? arrayId(term) : term;
    const isPlace = term.sort === locationSort() || term.sort === arrayValueSort();
    if (!isPlace || this.given.has(term)) return;
    this.given.set(term, name);
    if (named !== term) this.arrays.set(named, name);
  }

  private readonly arrays = new Map<Term, string>();

  show(term: Term, depth = 0): string {
    const name = this.given.get(term);
    if (name !== undefined) return name;
    if (depth > DEEPEST && term.args.length > 0) return "…";
    const parts = (): string[] => term.args.map((arg) => this.show(arg, depth + 1));
    const { label, kind } = term.fn;
    if (isElement(term)) {
      const [array, index, field] = parts();
      return `${this.arrays.get(argument(term, 0)) ?? array}[${index}]${field === "0" ? "" : `.${field}`}`;
    }
    if (kind === "constructor" && term.sort === locationSort()) return `cell#${parts().join("")}`;
    if (term.sort.kind === "sequence" && isLiteral(term)) return `[${parts().join(", ")}]`;
    if (kind === "selector") return `${parts().join("")}.${label}`;
    if (kind === "tester") return `${parts().join("")} is ${label}`;
    if (kind === "binder") return `${label} ${parts().slice(1).join(", ")} :: ${parts()[0]}`;
    if (isOp(term, "ite")) return `if ${parts()[0]} { ${parts()[1]} } else { ${parts()[2]} }`;
    if (isOp(term, "not")) return `not ${parts().join("")}`;
    const operator = term.sort.kind === "sequence" && isConcatenation(term) ? "++" : INFIX.get(term.fn.name);
    if (operator) return depth > 0 ? `(${parts().join(` ${operator} `)})` : parts().join(` ${operator} `);
    return term.args.length > 0 || label === "" ? `${label}(${parts().join(", ")})` : label;
  }
}
