import type { Span } from "../diagnostics/diagnostic.js";
import type { Lines } from "../source/lines.js";
import type { Declaration, DeclarationOf, Placed } from "../syntax/ast.js";
import type { Local } from "../typed/expr.js";
import type { PredDecl } from "../typed/program.js";
import type { ModalityDecl, ResourceDecl, Role, Rule, Table } from "../typed/table.js";
import { bindTypes, BOOL, showType, substituteType } from "../typed/types.js";
import type { Context } from "./context.js";
import { contextFor, draftPred, inOrderOfUse, type Draft } from "./declarations.js";
import { expect } from "./expressions.js";
import { ERROR } from "./inference.js";
import { checkRecursion } from "./recursion.js";
import { checkRule, checkUpdates, findView } from "./rules.js";
import { didYouMean } from "./suggest.js";
import { Unit, World, type CheckedTable, type NameIndex } from "./world.js";
import { declareBinders, valueType } from "./written-types.js";

const MODELS = ["persistent", "release_acquire", "ocaml", "sequential", "x86"];

interface Signature {
  name: string;
  typeParams: string[];
  params: (Local & { role?: Role })[];
  span: Span;
}

/** Checks a rule table, and folds it into a copy of the one that it extends. */
export function checkTableFile(
  lines: Lines,
  declarations: Placed[],
  identity: Pick<Table, "name" | "custom">,
  base?: CheckedTable,
  index?: NameIndex,
): { logic: CheckedTable; unit: Unit } {
  const logic = extend(base, identity);
  const unit = new Unit(new World(logic), lines, true, index);
  unit.layers = unit.world.outerNames(true);
  const declared = new Map<string, Span>();
  const preds: Draft<PredDecl>[] = [];
  const bodies: (() => void)[] = [];
  const rules: [Context, Declaration, Rule][] = [];

  const viewsFirst = declarations.toSorted(
    (a, b) => Number(b.syntax.kind === "view") - Number(a.syntax.kind === "view"),
  );
  for (const placed of viewsFirst) {
    const { syntax } = placed;
    const cx = contextFor(unit, placed);
    if (syntax.kind === "builtin" || syntax.kind === "steps" || syntax.kind === "entailment") {
      bodies.push(() => cx.finish(() => rules.push([cx, syntax, checkRule(cx, syntax, placed.doc)])));
    } else if (syntax.kind !== "extends" && claimName(cx, syntax, declared)) {
      if (syntax.kind === "pred") preds.push(declarePred(cx, syntax));
      else if (syntax.kind === "modality") bodies.push(declareModality(cx, syntax));
      else cx.finish(() => declareOther(cx, syntax));
    }
  }

  unit.layers = unit.world.outerNames(true);
  if (index) index.layers = unit.layers;
  for (const pred of inOrderOfUse(preds)) pred.checkBody();
  for (const checkBody of bodies) checkBody();
  const inherited = new Set(logic.table.rules);
  for (const [cx, syntax, rule] of rules) addRule(cx, syntax, rule, inherited);
  for (const [cx, syntax, rule] of rules) checkGhostOperation(cx, syntax, rule);
  if (!unit.abandoned) checkRecursion(unit, logic.preds);
  return { logic, unit };
}

function extend(base: CheckedTable | undefined, identity: Pick<Table, "name" | "custom">): CheckedTable {
  const copy = <T>(list: T[] | undefined): T[] => [...(list ?? [])];
  const table = base?.table;
  return {
    table: {
      ...identity,
      model: table?.model ?? "persistent",
      views: copy(table?.views),
      oracles: copy(table?.oracles),
      resources: copy(table?.resources),
      modalities: copy(table?.modalities),
      rules: copy(table?.rules),
    },
    preds: copy(base?.preds).map((pred) => ({ ...pred, recursive: false })),
    privateNames: copy(base?.privateNames),
    privateModalities: copy(base?.privateModalities),
  };
}

/** A name is declared once a file. Only a predicate or a resource may replace an inherited one, of its own kind. */
function claimName(cx: Context, { kind, name }: Declaration, declared: Map<string, Span>): boolean {
  const key = kind === "model" ? kind : kind === "modality" ? `<${name.text}>` : name.text;
  const [inherited] = kind === "model" ? [] : (cx.unit.layers[0]?.values.get(key) ?? []);
  const replaces = inherited?.kind === kind && (kind === "pred" || kind === "resource");
  if (declared.has(key) || (inherited && !replaces)) {
    cx.unit.duplicate(key, cx.span(name), declared.get(key));
    return false;
  }
  declared.set(key, cx.span(name));
  return true;
}

function mark(list: string[], name: string, marked: boolean): void {
  if (list.includes(name)) list.splice(list.indexOf(name), 1);
  if (marked) list.push(name);
}

const signatureText = (decl: Signature): string => `${decl.typeParams.length};${typesText(decl)}`;

function typesText({ typeParams, params }: Pick<Signature, "typeParams" | "params">): string {
  const bindings = bindTypes(
    typeParams,
    typeParams.map((_, i) => ({ kind: "param", name: `#${i}` })),
  );
  return params.map(({ type }) => showType(substituteType(type, bindings))).join(";");
}

/** Adds `decl`, or puts it in the place of its namesake, which it then gives. */
function place<D extends Signature>(cx: Context, syntax: Declaration, list: D[], decl: D): D | undefined {
  const index = list.findIndex(({ name }) => name === decl.name);
  const old = list[index];
  list[old ? index : list.length] = decl;
  if (old && signatureText(old) !== signatureText(decl)) {
    const related = [{ span: old.span, message: "the one that it replaces" }];
    const message = `\`${decl.name}\` must keep its parameters' types, since the rules that use it stay`;
    cx.unit.error(cx.span(syntax.name), "rule.signature", message, undefined, related);
  }
  return old;
}

function declarePred(cx: Context, syntax: DeclarationOf<"pred">): Draft<PredDecl> {
  const { logic, decls } = cx.world;
  const draft = draftPred(cx, syntax, logic.preds.find(({ name }) => name === syntax.name.text)?.id);
  const { decl } = draft;
  const old = place(cx, syntax, logic.preds, decl);
  decls.set(decl.id, decl);
  mark(logic.privateNames, decl.name, syntax.modifiers.includes("private"));
  const checkBody = (): void => {
    draft.checkBody();
    if (old?.body.type.kind !== "bool" || decl.body.type.kind !== "assertion") return;
    cx.error(
      syntax.name,
      "rule.signature",
      `\`${decl.name}\` must stay a bool, since rules may use it as one`,
    );
  };
  return { ...draft, checkBody };
}

function declareModality(cx: Context, syntax: DeclarationOf<"modality">): () => void {
  const { logic } = cx.world;
  const decl: ModalityDecl = {
    ...signatureOf(cx, syntax),
    crash: syntax.modifiers.includes("crash"),
    updates: [],
  };
  place(cx, syntax, logic.table.modalities, decl);
  mark(logic.privateModalities, decl.name, syntax.modifiers.includes("private"));
  return () =>
    cx.finish(() => {
      if (syntax.when) decl.when = expect(cx, syntax.when, BOOL);
      decl.updates = checkUpdates(cx, syntax.updates);
    });
}

function signatureOf(cx: Context, syntax: Declaration): Signature {
  return {
    name: syntax.name.text,
    typeParams: cx.typeParams,
    params: declareBinders(cx, syntax.params),
    span: cx.span(syntax),
  };
}

function declareOther(cx: Context, syntax: Declaration): void {
  const { table } = cx.world;
  const name = syntax.name.text;
  if (syntax.kind === "model") {
    table.model = name;
    const help = didYouMean(name, MODELS) ?? `the models are ${MODELS.join(", ")}`;
    if (!MODELS.includes(name))
      cx.error(syntax.name, "logic.model", `there is no memory model \`${name}\``, help);
  } else if (syntax.kind === "view") {
    const type = valueType(cx, syntax.type);
    if (type.kind !== "view" && type.kind !== "bool" && type !== ERROR) {
      cx.error(syntax.type, "type.mismatch", "a view has the type `View` or `bool`");
    }
    table.views.push({ name, type, scope: syntax.scope });
  } else if (syntax.kind === "oracle") {
    table.oracles.push({ ...signatureOf(cx, syntax), result: valueType(cx, syntax.result) });
  } else if (syntax.kind === "resource") {
    declareResource(cx, syntax);
  }
}

function declareResource(cx: Context, syntax: DeclarationOf<"resource">): void {
  const signature = signatureOf(cx, syntax);
  const decl: ResourceDecl = {
    ...signature,
    params: signature.params.map((param, i) => ({ ...param, role: syntax.roles[i] as Role })),
    knowledge: syntax.modifiers.includes("knowledge"),
    exclusive: syntax.modifiers.includes("exclusive"),
    views: syntax.views.map((view) => findView(cx, view).name),
    missing: syntax.missing,
  };
  const having = (role: Role): Local[] => decl.params.filter((param) => param.role === role);
  const [shares, composed] = [having("share"), having("composed")];
  const refuse = (message: string): void => cx.error(syntax.name, "rule.resource", message);
  if (shares.length > 1 || shares.some(({ type }) => type.kind !== "frac")) {
    refuse("a resource has at most one `share`, of type `frac`");
  } else if (composed.length > 0 && having("key").length !== decl.params.length - 1) {
    refuse("beside a `composed` parameter, a resource has only keys");
  } else if (shares.length + composed.length + Number(decl.knowledge) + Number(decl.exclusive) > 1) {
    refuse("a resource is at most one of `knowledge`, `exclusive`, shared and composed");
  }
  place(cx, syntax, cx.world.table.resources, decl);
  mark(cx.world.logic.privateNames, decl.name, syntax.modifiers.includes("private"));
}

function addRule(cx: Context, syntax: Declaration, rule: Rule, inherited: Set<Rule>): void {
  const { table } = cx.world;
  const cases = table.rules.filter(({ name }) => name === rule.name);
  const replaced = cases.filter((each) => inherited.has(each));
  if (syntax.modifiers.includes("extend")) {
    const help = didYouMean(
      rule.name,
      table.rules.map(({ name }) => name),
    );
    if (cases.length === 0)
      cx.error(syntax.name, "name.unknown", `there is no rule \`${rule.name}\` to extend`, help);
    table.rules.push(rule);
    return;
  }
  const last =
    replaced[0] ?? ([...inherited].some(({ name }) => name === rule.name) ? cases.at(-1) : undefined);
  table.rules.splice(last ? table.rules.indexOf(last) + 1 : table.rules.length, 0, rule);
  if (replaced.length > 0) table.rules = table.rules.filter((each) => !replaced.includes(each));
}

/** Programs call a ghost operation by name, so all its cases need one signature, and the name no other meaning. */
function checkGhostOperation(cx: Context, syntax: Declaration, rule: Rule): void {
  if (rule.kind !== "steps" || rule.trigger.kind !== "ghost") return;
  const { name } = rule.trigger;
  // A case may have more type parameters, which a hint or a premise fixes.
  const text = (each: Rule & { kind: "steps" }): string =>
    typesText({ ...each, params: [...each.params, each.result] });
  const differs = cx.world.table.rules.some(
    (each) =>
      each.kind === "steps" &&
      each.trigger.kind === "ghost" &&
      each.trigger.name === name &&
      text(each) !== text(rule),
  );
  if (differs)
    cx.error(syntax.name, "rule.signature", `every rule on \`ghost ${name}\` must have the same signature`);
  mark(cx.world.logic.privateNames, name, syntax.modifiers.includes("private"));
  if (cx.unit.values(name).length > 0) cx.unit.duplicate(name, cx.span(syntax.name), undefined);
}
