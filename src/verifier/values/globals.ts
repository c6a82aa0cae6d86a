import { once, type Term } from "../../smt/term.js";
import { baseContext, invent, type Context } from "./context.js";
import { evaluate } from "./evaluate.js";
import { newArray, newCell } from "./locations.js";

/** The cell or array that a global names, or the value of a ghost global. */
export function globalTerm({ session, views }: Context, id: string): Term {
  return once(`global ${id}`, () => {
    const { name, type, init, ghost } = session.catalog.global(id);
    const context = baseContext(session, views, 0);
    if (ghost) return invent(context, name, type);
    const term = init.kind === "newArray" ? newArray(evaluate(init.length, context)) : newCell();
    session.names.give(term, name);
    return term;
  });
}
