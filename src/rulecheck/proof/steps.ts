// A step rule against the step itself. The views of a proof are lower bounds of the thread's real ones,
// and those of type bool say whether such a bound lies within the cut.
import type { Span } from "../../diagnostics/diagnostic.js";
import type { Program } from "../../typed/program.js";
import type { Step, StepRule } from "../../typed/table.js";
import { anyMachine, anyMemory, step, wellFormed, type Machine, type Transition } from "./machine.js";
import { amountOf, canCoexist, isConserved, mentions, type Share, type Value } from "./meaning.js";
import { conjuncts, type Claim, type Obligation } from "./obligation.js";
import { all, atMost, equal, implies, join, some, type Script, type View } from "./script.js";
import { Translator, asTerm, asView, bound, outside, type Scope } from "./translate.js";
import { x86Step } from "./x86.js";

const REAL_VIEWS = new Map<
  string,
  [keyof Machine & ("store" | "flush" | "buffer" | "persist" | "streams"), string]
>([
  ["S", ["store", "view"]],
  ["F", ["flush", "bool"]],
  ["B", ["buffer", "bool"]],
  ["P", ["persist", "bool"]],
  ["W", ["streams", "view"]],
]);
const MOST_PATHS = 64;

/** One way through the steps. */
interface Path {
  scope: Scope;
  premises: string[];
  claims: Claim[];
  taken: Share[];
  held: Share[];
  given: Share[];
  hasEnsured: boolean;
  /** Every `advance` on it took the view as far as the real one. */
  isBest: boolean;
}

class StepTranslation {
  private readonly translator: Translator;
  private readonly before: Machine;
  private readonly transition: Transition;
  private readonly start: Scope;
  private readonly claims: Claim[] = [];
  private readonly variables: Obligation["variables"] = [];
  /** The existing cell that the step uses. */
  private subject?: { cell: string; atomic: boolean };
  private allocated: Share[] = [];
  private memory: Machine;
  private paths = 0;

  constructor(
    private readonly program: Program,
    private readonly script: Script,
    private readonly rule: StepRule,
    atomic: boolean,
  ) {
    this.translator = new Translator(program, script, (epoch) =>
      epoch === 0 ? this.memory : outside("a crash within a step"),
    );
    const hasResult = rule.result.type.kind !== "tuple";
    const locals = [...rule.params, ...(hasResult ? [rule.result] : [])];
    const blank = { locals: new Map(), types: new Map(), views: new Map(), epoch: 0 };
    const scope = this.translator.withArbitrary(blank, locals);
    this.memory = this.before = anyMachine(
      script,
      anyMemory(script, this.translator.contentSort(), program.table.model === "x86"),
    );
    this.start = { ...scope, views: this.lowerBounds(this.before) };
    this.transition = this.happen(atomic);
    const { result } = this.transition;
    if (result) script.assume(equal(asTerm(scope.locals.get(rule.result.id)), result));
    this.variables.push(...locals.map((local) => ({ local, value: scope.locals.get(local.id) ?? "" })));
  }

  obligation(): Obligation {
    const lists = { premises: [], claims: [], taken: this.allocated, held: [], given: [] };
    const formula = this.follow(this.rule.steps, {
      ...lists,
      scope: this.start,
      hasEnsured: false,
      isBest: true,
    });
    const { claims, variables, before } = this;
    return { formula, claims, variables, before, after: this.transition.after };
  }

  private realView(name: string, machine: Machine): Value {
    const declared = this.program.table.views.find((view) => view.name === name);
    const [part, kind] = REAL_VIEWS.get(name) ?? [];
    if (!part || declared?.type.kind !== kind || (part === "streams" && !machine.lines))
      return outside(`the view \`${name}\``);
    return kind === "bool" ? this.script.included(machine[part], machine.cut) : machine[part];
  }

  private isBelow(bound: Value | undefined, real: Value): string {
    return typeof real === "string"
      ? implies(real, asTerm(bound))
      : this.script.included(asView(bound), real);
  }

  private lowerBounds(machine: Machine): Map<string, Value> {
    const bounds = this.program.table.views.map(({ name }): [string, Value] => {
      const real = this.realView(name, machine);
      const bound = typeof real === "string" ? this.script.declare("Bool") : this.script.view();
      this.script.assume(this.isBelow(bound, real));
      return [name, bound];
    });
    return new Map(bounds);
  }

  private happen(atomic: boolean): Transition {
    const { script, before, rule, start } = this;
    const args = rule.params.map(({ id }) => start.locals.get(id));
    const still = { after: before, writes: "false", isLast: "true" };
    switch (rule.trigger.kind) {
      case "operation": {
        const { operation } = rule.trigger;
        const { model } = this.program.table;
        const terms = args.map(asTerm);
        const cell = operation === "alloc" ? asTerm(start.locals.get(rule.result.id)) : (terms.shift() ?? "");
        if (operation === "alloc") this.allocated = [{ guard: "true", cell, amount: "1.0" }];
        else if (cell)
          this.subject = { cell, atomic: atomic || operation.endsWith("flush") || model === "sequential" };
        const access = { operation, cell, atomic, values: terms };
        return before.lines
          ? x86Step(script, before, before.lines, access)
          : step(script, before, access, model);
      }
      case "global":
        for (const view of [before.persist, before.top]) script.assume(equal(view(asTerm(args[0])), "0"));
        return still;
      case "join": {
        const branch = anyMachine(script, before);
        [...this.lowerBounds(branch).values()].slice(0, args.length).forEach((view, i) => {
          const isSame = (a: View): string => script.everywhere((x) => equal(a(x), asView(args[i])(x)));
          script.assume(typeof view === "string" ? equal(view, asTerm(args[i])) : isSame(view));
        });
        const [store, buffer] = [
          join(before.store, branch.store),
          before.lines ? before.buffer : join(before.buffer, branch.flush),
        ];
        return { ...still, after: { ...before, store, buffer } };
      }
      case "ghost":
        return rule.result.type.kind === "tuple" ? still : outside("a ghost result");
      case "open":
      case "protocol":
      case "algebra":
        return outside(`rules on \`${rule.trigger.kind}\``);
    }
  }

  private follow([next, ...rest]: readonly Step[], path: Path): string {
    if (!next) return this.finish(path);
    const { translator } = this;
    const { scope } = path;
    const goOn = (changes: Partial<Path>, steps = rest): string =>
      this.follow(steps, { ...path, ...changes });
    const withViews = (views: Scope["views"]): Partial<Path> => ({ scope: { ...scope, views } });
    switch (next.kind) {
      case "given": {
        const inner = translator.withArbitrary(scope, next.locals);
        if (path.isBest)
          this.variables.push(
            ...next.locals.map((local) => ({ local, value: inner.locals.get(local.id) ?? "" })),
          );
        return goOn({ scope: inner });
      }
      case "let":
        return goOn({ scope: bound(scope, [next.local], [translator.value(next.value, scope)]) });
      case "requires":
      case "holds": {
        if (path.hasEnsured) return outside("a premise after a conclusion");
        this.memory = this.before;
        const { formula, shares } = translator.assertion(next.assertion, scope, "premise");
        const list = next.kind === "requires" ? "taken" : "held";
        return goOn({ premises: [...path.premises, formula], [list]: [...path[list], ...shares] });
      }
      case "ensures": {
        this.memory = this.transition.after;
        const parts = conjuncts(next.assertion).map((part) => ({
          ...translator.assertion(part, scope, "conclusion"),
          span: part.span,
        }));
        const given = [...path.given, ...parts.flatMap(({ shares }) => shares)];
        return goOn({ claims: [...path.claims, ...parts], given, hasEnsured: true });
      }
      case "returns": {
        const formula = equal(
          translator.term(next.value, scope),
          this.transition.result ?? outside("a result"),
        );
        return goOn({ claims: [...path.claims, { formula, span: next.span }] });
      }
      case "update":
        return goOn(withViews(translator.updated(next.updates, scope)));
      case "enter":
        return goOn(
          withViews(translator.shift({ name: next.modality, typeArgs: [], args: [] }, scope).inner.views),
        );
      case "advance": {
        const [name, ...others] = next.views;
        if (name === undefined) return goOn({});
        const steps = [{ ...next, views: others }, ...rest];
        const [now, real] = [scope.views.get(name), this.realView(name, this.transition.after)];
        const best = typeof real === "string" ? all(asTerm(now), real) : join(asView(now), real);
        const furthest = goOn(withViews(new Map([...scope.views, [name, best]])), steps);
        // The rule may mean any amount. For a bool that is the most or none; a larger store view only helps.
        return typeof real === "string" ? some(furthest, goOn({ isBest: false }, steps)) : furthest;
      }
      case "if": {
        const test = translator.term(next.condition, scope);
        const arm = (when: string, steps: Step[]): string =>
          goOn({ premises: [...path.premises, when] }, [...steps, ...rest]);
        if (path.hasEnsured) return outside("a condition after a conclusion");
        return all(arm(test, next.then), arm(`(not ${test})`, next.else));
      }
      default:
        return outside(`the step \`${next.kind}\``);
    }
  }

  private finish({ scope, premises, claims: stated, taken, held, given, isBest }: Path): string {
    if (++this.paths > MOST_PATHS) return outside("this many cases");
    const { after } = this.transition;
    const span: Span = this.rule.span;
    const views = [...scope.views].map(([name, view]) => ({
      formula: this.isBelow(view, this.realView(name, after)),
      meaning: `the view \`${name}\` that the rule leaves is at most the real one`,
    }));
    const implicit = [
      ...views,
      {
        formula: isConserved(this.script, taken, held, given),
        meaning: "it gives no more of a cell than it takes",
      },
    ].map((claim) => ({ ...claim, span }));
    const assumed = all(...premises, canCoexist(this.script, taken, held));
    const access = this.accessClaims(taken, held).map((claim) => ({ ...claim, span }));
    const claims = [...access, ...stated, ...implicit].map((claim) => ({
      ...claim,
      formula: implies(assumed, claim.formula),
    }));
    if (isBest) this.claims.push(...claims);
    return all(...claims.map(({ formula }) => formula), implies(assumed, wellFormed(this.script, after)));
  }

  /** What keeps the step from failing, and every other thread's resources true. */
  private accessClaims(taken: Share[], held: Share[]): Omit<Claim, "span">[] {
    if (!this.subject) return [];
    const { cell, atomic } = this.subject;
    const { writes, isLast } = this.transition;
    const isOwned = mentions([...taken, ...held], cell);
    return [
      { formula: atMost("0", this.before.top(cell)), meaning: "the cell has not been lost" },
      { formula: atomic ? "true" : isOwned, meaning: "no other thread can write to this non-atomic cell" },
      {
        formula: implies(writes, equal(amountOf(taken, cell), "1.0")),
        meaning: "no one else owns a part of the cell that it writes",
      },
      { formula: isLast, meaning: "its write lands after all others" },
    ];
  }
}

export function stepObligation(
  program: Program,
  script: Script,
  rule: StepRule,
  atomic: boolean,
): Obligation {
  return new StepTranslation(program, script, rule, atomic).obligation();
}

/** For which kinds of cell the rule must hold: `true` for the atomic. */
export function modesOf({ trigger, params, result }: StepRule): boolean[] {
  const type = [...params, result].map((local) => local.type).find(({ kind }) => kind === "cell");
  if (trigger.kind !== "operation" || type?.kind !== "cell") return [false];
  return type.mode === "any" ? [false, true] : [type.mode === "atomic"];
}
