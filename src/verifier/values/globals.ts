import { once, type Term } from "../../smt/term.js";
import { baseContext, invent, type Context } from "./context.js";
import { planInnerArrays } from "./elements.js";
import { evaluate } from "./evaluate.js";
import { newArray, newCell } from "./locations.js";

/** The cell or array that a global names, or the value of a ghost global: `initial`, if it is first asked for with that. */
export function globalTerm({ session, views }: Context, id: string, initial?: Term): Term {
  return once(["global", id], () => {
    const { name, type, init, ghost } = session.catalog.global(id);
    const context = baseContext(session, views, 0);
    const term = ghost
      ? (initial ?? invent(context, name, type))
      : init.kind === "newArray"
        ? newArray(evaluate(init.length, context), init)
        : newCell();
    if (init.kind === "newArray") planInnerArrays(term, init, (length) => evaluate(length, context));
    session.names.give(term, name);
    return term;
  });
}
