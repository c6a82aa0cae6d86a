import type { DeclarationOf, Name, StepSyntax, ViewUpdateSyntax } from "../syntax/ast.js";
import type { Local, Operation } from "../typed/expr.js";
import type { Rule, Step, StepRule, Trigger, ViewDecl, ViewUpdate } from "../typed/table.js";
import { BOOL, INT, UNIT, type Type } from "../typed/types.js";
import { instantiate } from "./arguments.js";
import { checkResource, findModality, resourceArguments } from "./assertions.js";
import { markHoles } from "./atoms.js";
import type { Context } from "./context.js";
import { resultLocal } from "./contracts.js";
import { assertion, expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { didYouMean } from "./suggest.js";
import { declareBinders, valueType, wholeType } from "./written-types.js";

const OPERATIONS: readonly Operation[] = [
  "alloc",
  "read",
  "write",
  "cas",
  "faa",
  "free",
  "flush",
  "fence",
  "fence_sync",
  "clflush",
  "mfence",
  "stream",
];
const EVENTS = ["protocol", "algebra", "global", "join"] as const;

export function checkRule(
  cx: Context,
  syntax: DeclarationOf<"builtin" | "steps" | "entailment">,
  doc: string,
): Rule {
  const params = declareBinders(cx, syntax.params);
  const head = { name: syntax.name.text, doc, span: cx.span(syntax), typeParams: cx.typeParams, params };
  switch (syntax.kind) {
    case "builtin":
      return { kind: "builtin", ...head };
    case "entailment": {
      const { afterCrash, outermost } = syntax;
      const [left, right] = [assertion(cx, syntax.left), assertion(cx, syntax.right)];
      const derived = syntax.modifiers.includes("derived");
      return { kind: "entailment", ...head, left, right, afterCrash, outermost, derived };
    }
    case "steps": {
      const result = cx.declare(resultLocal(cx, syntax.name, valueType(cx, syntax.result)));
      const trigger = checkTrigger(cx, syntax);
      const rule: StepRule = {
        kind: "steps",
        ...head,
        trigger: trigger ?? { kind: "global" },
        result,
        steps: [],
      };
      if (trigger) checkShape(cx, syntax.trigger, rule);
      rule.steps = syntax.steps.map((step) => checkStep(cx, step, rule));
      return rule;
    }
  }
}

function checkTrigger(cx: Context, { trigger, subject }: DeclarationOf<"steps">): Trigger | undefined {
  const { text } = trigger;
  const named = text === "ghost" || text === "open";
  const operation = OPERATIONS.find((each) => each === text);
  const event = EVENTS.find((each) => each === text);
  if (!named && !operation && !event) {
    const known = [...OPERATIONS, ...EVENTS, "ghost", "open"];
    const help = didYouMean(text, known) ?? `it is one of ${known.join(", ")}`;
    cx.error(trigger, "rule.trigger", `a rule cannot be \`on ${text}\``, help);
  } else if (named !== (subject !== undefined)) {
    cx.error(subject ?? trigger, "rule.trigger", `\`on ${text}\` ${named ? "needs a" : "takes no"} name`);
  } else if (subject && text === "ghost") {
    return { kind: "ghost", name: subject.text };
  } else if (subject) {
    const known = cx.world.table.resources.map((resource) => resource.name);
    if (known.includes(subject.text)) return { kind: "open", resource: subject.text };
    cx.error(
      subject,
      "name.unknown",
      `there is no resource \`${subject.text}\``,
      didYouMean(subject.text, known),
    );
  } else {
    return operation ? { kind: "operation", operation } : event && { kind: event };
  }
  return undefined;
}

function checkShape(cx: Context, at: Name, rule: StepRule): void {
  const shape = shapeOf(cx, rule.trigger);
  if (shape === undefined) return;
  const shown = shape.map((type) => cx.types.show(type).slice(1, -1).replace(/\b_\b/g, "T"));
  const written = [...rule.params, rule.result].map((local) => local.type);
  if (written.length === shape.length && written.every((type, i) => cx.types.fit(type, shape[i] ?? ERROR)))
    return;
  const signature = `(${shown.slice(0, -1).join(", ")}) -> ${shown.at(-1)}`;
  cx.error(at, "rule.shape", `a rule on \`${at.text}\` has the shape \`${signature}\``);
}

/** The types of the parameters, and last that of the result. A ghost operation may have any. */
function shapeOf(cx: Context, trigger: Trigger): Type[] | undefined {
  const content = cx.types.fresh();
  const cell: Type = { kind: "cell", mode: "any", content };
  switch (trigger.kind) {
    case "ghost":
      return undefined;
    case "open": {
      const resource = cx.world.table.resources.find(({ name }) => name === trigger.resource);
      return resource && [...instantiate(cx, undefined, resource).params, UNIT];
    }
    case "protocol":
      return [{ kind: "protocol", state: cx.types.fresh(), value: content }, UNIT];
    case "algebra":
      return [content, UNIT];
    case "global":
      return [cell, UNIT];
    case "join":
      return [...cx.world.table.views.map((view) => view.type), UNIT];
    case "operation":
      return {
        alloc: [content, cell],
        read: [cell, content],
        write: [cell, content, UNIT],
        cas: [cell, content, content, BOOL],
        faa: [{ ...cell, content: INT }, INT, INT],
        free: [cell, UNIT],
        flush: [cell, UNIT],
        fence: [UNIT],
        fence_sync: [UNIT],
        clflush: [cell, UNIT],
        mfence: [UNIT],
        stream: [cell, content, UNIT],
      }[trigger.operation];
  }
}

export function findView(cx: Context, name: Name): ViewDecl {
  const { views } = cx.world.table;
  const view = views.find((each) => each.name === name.text);
  if (view) return view;
  cx.error(
    name,
    "name.unknown",
    `there is no view \`${name.text}\``,
    didYouMean(
      name.text,
      views.map((each) => each.name),
    ),
  );
  return { name: name.text, type: ERROR, scope: "thread" };
}

export function checkUpdates(cx: Context, updates: ViewUpdateSyntax[]): ViewUpdate[] {
  cx.distinct(updates.map((update) => update.view));
  return updates.map(({ view, value }) => ({
    view: view.text,
    value: expect(cx, value, findView(cx, view).type),
  }));
}

function checkStep(cx: Context, syntax: StepSyntax, rule: StepRule): Step {
  const span = cx.span(syntax);
  const nested = (steps: StepSyntax[]): Step[] =>
    cx.scoped(syntax, () => steps.map((step) => checkStep(cx, step, rule)));
  const { kind } = syntax;
  switch (kind) {
    case "given":
    case "fresh":
      return { kind, locals: declareBinders(cx, syntax.binders), span };
    case "let": {
      const type = syntax.binder.type ? wholeType(cx, syntax.binder.type) : cx.types.fresh();
      const value = expect(cx, syntax.value, type);
      return { kind, local: cx.declare(cx.local(syntax.binder.name, type)), value, span };
    }
    case "requires":
    case "holds":
      return { kind, assertion: assertion(cx, syntax.assertion), message: syntax.message, span };
    case "ensures":
    case "borrow":
      return { kind, assertion: assertion(cx, syntax.value), span };
    case "returns":
      return { kind, value: expect(cx, syntax.value, rule.result.type), span };
    case "advance":
      return { kind, views: syntax.views.map((view) => findView(cx, view).name), span };
    case "update":
      return { kind, updates: checkUpdates(cx, syntax.updates), span };
    case "enter": {
      const modality = findModality(cx, syntax.modality);
      if (modality && (modality.crash || modality.params.length > 0)) {
        cx.error(
          syntax.modality,
          "rule.step",
          "`enter` takes a modality with no parameters that is not about a crash",
        );
      }
      return { kind, modality: modality?.name ?? "", span };
    }
    case "if":
      return {
        kind,
        condition: expect(cx, syntax.condition, BOOL),
        then: nested(syntax.then),
        else: nested(syntax.else),
        span,
      };
    case "suppose":
    case "isolated":
      return { kind, steps: nested(syntax.steps), span };
    case "each":
      return cx.scoped(syntax, () => {
        const locals: Local[] = declareBinders(cx, syntax.binders);
        markHoles(cx, resourceArguments(syntax.resource), locals);
        return {
          kind,
          locals,
          resource: checkResource(cx, syntax.resource),
          steps: nested(syntax.steps),
          span,
        };
      });
    case "choose": {
      const type = wholeType(cx, syntax.binder.type);
      const otherwise = syntax.otherwise && expect(cx, syntax.otherwise, type);
      return {
        kind,
        local: cx.declare(cx.local(syntax.binder.name, type)),
        otherwise,
        steps: nested(syntax.steps),
        span,
      };
    }
    case "ghost":
      return { kind, span };
    case "body":
      if (rule.trigger.kind !== "open") cx.error(syntax, "rule.step", "`body` belongs in a rule `on open`");
      return { kind, atomic: syntax.atomic, crash: syntax.crash && assertion(cx, syntax.crash), span };
  }
}
