import type { Expr, Local } from "../../typed/expr.js";
import type { Catalog } from "./catalog.js";
import { allSteps, eachExpr, mentionedLocals } from "./tree.js";

/** The views that an assertion can depend on. */
export function viewsUsed(catalog: Catalog, assertion: Expr): ReadonlySet<string> {
  // Recursive predicates make this a least fixed point.
  const ofPreds = catalog.remember("views of predicates", () => new Map<string, Set<string>>());
  const visited = new Set<string>();
  let grew = true;

  const collect = (root: unknown): Set<string> => {
    const views = new Set<string>();
    const include = (names: Iterable<string>): void => [...names].forEach((name) => views.add(name));
    eachExpr(root, (expr) => {
      if (expr.kind === "view") views.add(expr.name);
      if (expr.kind === "resource") include(catalog.resource(expr.name).views);
      if (expr.kind === "pred") include(ofPred(expr.id));
      if (expr.kind === "predApply") include(transferableViews(catalog));
      if (
        expr.kind === "spec" ||
        (expr.kind === "member" && expr.type.kind !== "bool" && expr.member !== "crash")
      ) {
        include(catalog.table.views.map((view) => view.name));
      }
      if (expr.kind !== "modal") return true;
      const modality = catalog.modality(expr.name);
      include(collect([modality.when, expr.args]));
      for (const view of collect(expr.body)) {
        const update = modality.updates.find((candidate) => candidate.view === view);
        include(update ? collect(update.value) : modality.crash ? [] : [view]);
      }
      return false;
    });
    return views;
  };

  const ofPred = (id: string): Set<string> => {
    const known = ofPreds.get(id) ?? new Set<string>();
    ofPreds.set(id, known);
    const decl = catalog.pred(id);
    if (visited.has(id)) return known;
    visited.add(id);
    const isObjective = decl.qualities.includes("objective");
    for (const view of collect(decl.body)) {
      if (isObjective && !sharedViews(catalog).includes(view)) continue;
      grew ||= !known.has(view);
      known.add(view);
    }
    return known;
  };

  let result = new Set<string>();
  while (grew) {
    grew = false;
    visited.clear();
    result = collect(assertion);
  }
  return result;
}

/** Even what is objective depends on the views that all threads share. */
export function sharedViews(catalog: Catalog): string[] {
  return catalog.table.views.filter((view) => view.scope === "shared").map((view) => view.name);
}

/** A predicate that is passed as a value is read without the views that never leave a thread. */
export function transferableViews(catalog: Catalog): string[] {
  return catalog.table.views.filter((view) => view.scope !== "local").map((view) => view.name);
}

/** Whether the logic's assertions take views as values, so that the solver needs their theory and not only their spelling. */
export function hasViewValues(catalog: Catalog): boolean {
  return catalog.remember("view values", () => {
    let found = false;
    eachExpr(
      catalog.program.decls.filter(({ span }) => catalog.isInTable(span)),
      (expr) => {
        found ||= expr.type.kind === "view";
        return !found;
      },
    );
    return found;
  });
}

/** For each resource, the arguments in which the table stores a view. */
function viewArguments(catalog: Catalog): Set<string> {
  return catalog.remember("view arguments", () => {
    const found = new Set<string>();
    eachExpr(
      [catalog.table.rules, catalog.program.decls.filter(({ span }) => catalog.isInTable(span))],
      (expr) => {
        if (expr.kind !== "resource") return;
        expr.args.forEach((arg, i) =>
          eachExpr(arg, (part) => void (part.kind === "view" && found.add(`${expr.name} ${i}`))),
        );
      },
    );
    return found;
  });
}

/** Whether a `bool` variable of a table stands for a view: it goes into one, into a modality, or where one is stored. */
export function standsForView(catalog: Catalog, { id, type, span }: Local): boolean {
  if (type.kind !== "bool" || !catalog.isInTable(span)) return false;
  return catalog.remember(["stands for a view", span.file, span.start], () => {
    const stored = viewArguments(catalog);
    const encloses = ({ span: outer }: Pick<Local, "span">): boolean =>
      outer.file === span.file && outer.start <= span.start && span.end <= outer.end;
    const resource = catalog.table.resources.find(encloses);
    if (resource)
      return stored.has(`${resource.name} ${resource.params.findIndex((param) => param.id === id)}`);
    const rule = catalog.table.rules.find(encloses);
    const steps = rule?.kind === "steps" ? allSteps(rule.steps) : [];
    const uses: object[] = steps.flatMap((step) => (step.kind === "update" ? step.updates : []));
    eachExpr(rule ?? catalog.program.decls.find(encloses), (expr) => {
      if (expr.kind === "modal") uses.push(...expr.args);
      if (expr.kind === "resource") uses.push(...expr.args.filter((_, i) => stored.has(`${expr.name} ${i}`)));
    });
    return mentionedLocals(uses).has(id);
  });
}
