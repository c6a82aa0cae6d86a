// `forall` and `exists`. A quantifier's arguments are the parts of its body that do not mention its variables
// (see template.ts); its body is reached by opening it with variables, or instantiating it with values.
import type { Span } from "../diagnostics/diagnostic.js";
import { abstract, type Template } from "./template.js";
import { BOOL, argument, expectSort, makeFn, node, once, variable, type Fn, type Term } from "./term.js";

export interface QuantifierOptions {
  /** Alternatives; each is a list of terms that together name every variable. By default they are inferred. */
  triggers?: readonly (readonly Term[])[];
  /** Where the user wrote it. */
  place?: Span | undefined;
  /** The solver should instantiate it late, and only a few times in a row. */
  sparing?: boolean | undefined;
}

export interface Opened extends QuantifierOptions {
  variables: readonly Term[];
  body: Term;
  /** Only those that were stated. */
  triggers: readonly (readonly Term[])[];
}

type Quantifier = "forall" | "exists";

interface Binder {
  template: Template;
  /** Opens an application with new variables. */
  open(args: readonly Term[], fill: "instantiate" | "spellOut"): Opened;
}

const binders = (): Map<Fn, Binder> => once("binders", () => new Map<Fn, Binder>());

function bind(name: Quantifier, { variables, body, triggers, place, sparing }: Opened): Term {
  const { template, args } = abstract(variables, [body, ...triggers.flat()]);
  const labels = variables.map(({ fn }) => fn.label).join();
  const sizes = triggers.map((group) => group.length).join();
  const fn = once(["binder", name, template.key, labels, sizes, sparing, place?.file, place?.start], () => {
    const open: Binder["open"] = (actual, fill) => {
      const fresh = variables.map((v) => variable(v.fn.label, v.sort));
      const terms = template[fill](fresh, actual);
      const groups = triggers.map((group) => terms.splice(1, group.length));
      return { variables: fresh, body: argument({ args: terms }, 0), triggers: groups, place, sparing };
    };
    const params = args.map((arg) => arg.sort);
    const made = makeFn("binder", name, params, BOOL, {
      simplify: (actual) => {
        const opened = open(actual, "instantiate");
        return quantify(name, opened.variables, opened.body, opened);
      },
      inside: (actual) => [open(actual, "spellOut").body],
    });
    binders().set(made, { template, open });
    return made;
  });
  return node(fn, args);
}

function quantify(
  name: Quantifier,
  variables: readonly Term[],
  body: Term,
  { triggers = [], place, sparing }: QuantifierOptions = {},
): Term {
  expectSort(body, BOOL);
  if (variables.some((v) => v.fn.kind !== "variable")) throw new Error("only variables can be bound");
  const mentioned = [body, ...triggers.flat()].flatMap((term) => term.variables);
  if (!variables.some((v) => body.variables.includes(v))) return body;
  return bind(name, {
    variables: variables.filter((v) => mentioned.includes(v)),
    body,
    triggers,
    place,
    sparing,
  });
}

export const forall = (variables: readonly Term[], body: Term, options?: QuantifierOptions): Term =>
  quantify("forall", variables, body, options);
export const exists = (variables: readonly Term[], body: Term, options?: QuantifierOptions): Term =>
  quantify("exists", variables, body, options);

/** A `forall` with one trigger, or with none stated. */
export const axiom = (variables: readonly Term[], body: Term, ...trigger: Term[]): Term =>
  forall(variables, body, { triggers: trigger.length > 0 ? [trigger] : [] });

function binderOf(quantifier: Term): Binder {
  const binder = binders().get(quantifier.fn);
  if (!binder) throw new Error(`${quantifier.fn.label} is no quantifier`);
  return binder;
}

/** The parts of a quantifier, over variables that occur nowhere else. */
export const openQuantifier = (quantifier: Term): Opened =>
  binderOf(quantifier).open(quantifier.args, "spellOut");

/** The body of a quantifier at these values of the variables that `openQuantifier` lists. */
export const instantiate = (quantifier: Term, values: readonly Term[]): Term =>
  argument({ args: binderOf(quantifier).template.instantiate(values, quantifier.args) }, 0);

/** A quantifier of the same kind, with other parts. */
export const requantify = (quantifier: Term, opened: Opened): Term =>
  quantify(quantifier.fn.name as Quantifier, opened.variables, opened.body, opened);

/**
 * Opens a quantifier once for all that prepares it for the solver. Each quantifier has variables of its own, which
 * nothing else sees, so no printed name is ever shadowed.
 */
export const openForSolver = (quantifier: Term): Opened =>
  once(["opened", quantifier.id], () => openQuantifier(quantifier));
