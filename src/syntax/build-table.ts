import type { Declaration, Name, StepSyntax, Syntax, ViewUpdateSyntax } from "./ast.js";
import { buildHead, buildProgramDeclaration, unquoted } from "./build-declarations.js";
import { buildArgs, buildExpr } from "./build-expressions.js";
import { buildBinder, buildBinders, buildLooseBinder, buildType, optionalType } from "./build-types.js";
import { SyntaxProblem, type Tree } from "./tree.js";

export function buildTableDeclaration(tree: Tree): Declaration {
  const head = buildHead(tree);
  if (tree.find("ruleName")) checkRuleName(head.name);
  switch (tree.rule) {
    case "extends":
    case "model":
      return { kind: tree.rule, quoted: tree.rule === "extends", ...head };
    case "view": {
      const scope = tree.has("shared") ? "shared" : tree.has("local") ? "local" : "thread";
      return { kind: "view", type: buildType(tree.get("type")), scope, ...head };
    }
    case "oracle":
      return { kind: "oracle", result: buildType(tree.get("type")), ...head };
    case "resource": {
      const binders = tree.all("roleBinder");
      const roles = binders.map((binder) => (binder.children.length > 1 ? binder.kind : "key"));
      const params = binders.flatMap(buildBinders);
      return { kind: "resource", roles, views: names(tree), missing: message(tree), ...head, params };
    }
    case "modality":
      return {
        kind: "modality",
        when: buildArgs(tree)[0],
        updates: tree.all("updates").flatMap(updates),
        ...head,
      };
    case "builtinRule":
      return { kind: "builtin", ...head };
    case "stepRule": {
      const trigger = tree.get("trigger");
      return {
        kind: "steps",
        trigger: trigger.child(0).name,
        subject: trigger.find("name")?.name,
        result: optionalType(tree),
        steps: buildSteps(tree.get("steps")),
        ...head,
      };
    }
    case "entailmentRule":
      return {
        kind: "entailment",
        left: buildExpr(tree.get("expr", 0)),
        right: buildExpr(tree.get("expr", 1)),
        afterCrash: tree.has("after"),
        outermost: tree.has("outermost"),
        ...head,
      };
    default:
      return buildProgramDeclaration(tree);
  }
}

function checkRuleName(name: Name): void {
  if (/^[A-Za-z][A-Za-z0-9-]*$/.test(name.text) && name.text.length === name.end - name.start) return;
  throw new SyntaxProblem("syntax.unexpected", "a rule's name is ASCII letters, digits and `-`", name);
}

function names(parent: Tree): Name[] {
  return (parent.find("names")?.all("name") ?? []).map((name) => name.name);
}

function message(parent: Tree): string | undefined {
  const string = parent.find("string");
  return string && unquoted(string).text;
}

function updates(list: Tree): ViewUpdateSyntax[] {
  return list.all("update").map((one) => ({ view: one.child(0).name, value: buildExpr(one.get("expr")) }));
}

function buildSteps(list: Tree): StepSyntax[] {
  return list.all("step").map((step) => buildStep(step.child(0)));
}

function buildStep(tree: Tree): StepSyntax {
  const { kind, range } = tree;
  if (tree.rule === "updates") return { kind: "update", updates: updates(tree), ...range };
  const expr = (): Syntax => buildExpr(tree.get("expr"));
  const steps = (): StepSyntax[] => buildSteps(tree.get("steps"));
  switch (kind) {
    case "given":
    case "fresh":
      return { kind, binders: buildBinders(tree.get("binders")), ...range };
    case "let":
      return { kind, binder: buildLooseBinder(tree.get("looseBinder")), value: expr(), ...range };
    case "requires":
    case "holds":
      return { kind, assertion: expr(), message: message(tree), ...range };
    case "ensures":
    case "borrow":
    case "returns":
      return { kind, value: expr(), ...range };
    case "advance":
      return { kind, views: names(tree), ...range };
    case "enter":
      return { kind, modality: tree.get("name").name, ...range };
    case "if": {
      const last = tree.child(-1);
      const otherwise = !tree.has("else") ? [] : last.rule === "steps" ? buildSteps(last) : [buildStep(last)];
      return { kind, condition: expr(), then: steps(), else: otherwise, ...range };
    }
    case "suppose":
    case "isolated":
      return { kind, steps: steps(), ...range };
    case "each":
      return { kind, binders: buildBinders(tree.get("binders")), resource: expr(), steps: steps(), ...range };
    case "choose":
      return {
        kind,
        binder: buildBinder(tree.get("binder")),
        otherwise: buildArgs(tree)[0],
        steps: steps(),
        ...range,
      };
    case "ghost":
      return { kind, ...range };
    default:
      return { kind: "body", atomic: tree.has("atomic"), crash: buildArgs(tree)[0], ...range };
  }
}
