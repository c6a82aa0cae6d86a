import type { Program } from "../../typed/program.js";
import type { EntailmentRule } from "../../typed/table.js";
import { anyMemory, crashed, type Memory } from "./machine.js";
import { canCoexist, isConserved } from "./meaning.js";
import { conjuncts, type Claim, type Obligation } from "./obligation.js";
import { all, atMost, equal, type Script } from "./script.js";
import { Translator, outside, together, type Scope } from "./translate.js";

/** An entailment is applied under modalities too, so it must hold at any views whatever. */
export function entailmentObligation(program: Program, script: Script, rule: EntailmentRule): Obligation {
  const memories: Memory[] = [];
  const memoryAt = (epoch: number): Memory => {
    if (epoch < 0 || epoch > 1) return outside("a crash other than the next");
    return (memories[epoch] ??=
      epoch === 0
        ? anyMemory(script, translator.contentSort(), program.table.model === "x86")
        : crash(memoryAt(0)));
  };
  // What a rule owns stays as it is until the crash, and of other cells' last writes it cannot speak.
  const crash = (before: Memory): Memory => {
    script.assume(script.included(before.cut, before.top));
    return crashed(script, before, translator.contentSort());
  };
  const translator = new Translator(program, script, memoryAt);
  const views = new Map(
    program.table.views.map(({ name, type }) => [
      name,
      type.kind === "bool" ? script.declare("Bool") : script.view(),
    ]),
  );
  const scope: Scope = translator.withArbitrary(
    { locals: new Map(), types: new Map(), views, epoch: 0 },
    rule.params,
  );
  const before = memoryAt(0);
  if (rule.afterCrash)
    script.assume(
      script.everywhere((x) => all(atMost(before.top(x), "0"), equal(before.persist(x), before.top(x)))),
    );

  const left = translator.assertion(rule.left, scope, "premise");
  script.assume(all(left.formula, canCoexist(script, left.shares, [])));
  const parts = conjuncts(rule.right).map((part) => ({
    ...translator.assertion(part, scope, "conclusion"),
    span: part.span,
  }));
  const claims: Claim[] = [
    ...parts,
    {
      formula: isConserved(script, left.shares, [], together(parts).shares),
      span: rule.right.span,
      meaning: "it gives no more of a cell than it takes",
    },
  ];
  const variables = rule.params.map((local) => ({ local, value: scope.locals.get(local.id) ?? "" }));
  return { formula: all(...claims.map(({ formula }) => formula)), claims, variables, before };
}
