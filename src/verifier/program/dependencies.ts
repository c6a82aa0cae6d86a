import type { Expr } from "../../typed/expr.js";
import type { Decl } from "../../typed/program.js";
import type { Catalog } from "./catalog.js";
import { mentionedDecls } from "./tree.js";

export interface Dependencies {
  /** The declarations whose whole text counts. */
  uses: Set<string>;
  /** The functions of which only the contract does. */
  contracts: Set<string>;
}

/** Of a global's initial value, only the lengths of arrays are known outside `main`. */
function meaningOf(decl: Decl): object[] {
  if (decl.kind !== "global") return [decl];
  const lengths = (made: Expr): Expr[] =>
    made.kind === "newArray" ? [made.length, ...made.cells.flatMap(lengths)] : [];
  return lengths(decl.init);
}

/** All that the meaning of some parts of the tree rests on. */
export function dependenciesOf(catalog: Catalog, roots: readonly object[]): Dependencies {
  const found: Dependencies = { uses: new Set(), contracts: new Set() };
  const pending = [...roots];
  for (let part = pending.pop(); part; part = pending.pop()) {
    for (const id of mentionedDecls(part)) {
      if (found.uses.has(id) || found.contracts.has(id)) continue;
      const decl = catalog.decl(id);
      const isModular = (decl.kind === "fn" && !decl.inline) || decl.kind === "lemma";
      (isModular ? found.contracts : found.uses).add(id);
      pending.push(...(isModular ? [decl.contract, decl.decreases] : meaningOf(decl)));
    }
  }
  return found;
}

/** Every function that some parts of the tree can end up running. */
export function reachableFrom(catalog: Catalog, roots: readonly object[]): Set<string> {
  const found = new Set<string>();
  const pending = [...roots];
  for (let part = pending.pop(); part; part = pending.pop()) {
    for (const id of mentionedDecls(part))
      if (!found.has(id) && found.add(id)) pending.push(catalog.decl(id));
  }
  return found;
}
