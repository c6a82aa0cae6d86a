import type { Declaration, Head, Hint, MemberSyntax, Name, Syntax } from "./ast.js";
import { buildExpr } from "./build-expressions.js";
import { buildClauses, buildStatement } from "./build-statements.js";
import { buildBinders, buildLooseBinders, buildType, buildTypes, optionalType } from "./build-types.js";
import { foldOperators } from "./operators.js";
import type { Tree } from "./tree.js";

export function buildHead(tree: Tree): Head {
  const named = tree.children.findIndex((child) => ["name", "ruleName", "string"].includes(child.rule));
  const name = tree.child(Math.max(0, named));
  return {
    name: name.rule === "string" ? unquoted(name) : name.name,
    typeParams: (tree.find("typeParams")?.all("name") ?? []).map((param) => param.name),
    params: buildBinders(tree.find("params")),
    modifiers: tree.children.slice(0, Math.max(0, named - 1)).map((word) => word.kind),
    ...tree.range,
  };
}

export function unquoted(string: Tree): Name {
  return { ...string.range, text: string.name.text.slice(1, -1) };
}

export function buildProgramDeclaration(tree: Tree): Declaration {
  const head = buildHead(tree);
  switch (tree.rule) {
    case "logic":
    case "import":
      return { kind: tree.rule, quoted: tree.find("string") !== undefined, ...head };
    case "struct":
      return { kind: "struct", fields: buildBinders(tree), ...head };
    case "enum": {
      const variants = tree
        .all("variant")
        .map((variant) => ({ name: variant.child(0).name, fields: buildTypes(variant.find("types")) }));
      return { kind: "enum", variants, ...head };
    }
    case "const":
      return { kind: "const", type: optionalType(tree), value: buildBody(tree), ...head };
    case "alias":
      return { kind: "alias", type: buildType(tree.get("type")), ...head };
    case "global": {
      const hints: Hint[] = [];
      const value = foldOperators(tree.get("expr"), hints);
      return { kind: "global", type: buildType(tree.get("type")), value, hints, ...head };
    }
    case "pred":
    case "tablePred":
      return { kind: "pred", body: buildBody(tree), ...head };
    case "protocol": {
      const state = optionalType(tree.find("stateType"));
      return { kind: "protocol", state, value: buildType(tree.get("type")), members: members(tree), ...head };
    }
    case "algebra": {
      const laws = tree.all("law").map((law) => ({ name: law.child(0).name, lemma: law.child(2).name }));
      return { kind: "algebra", members: members(tree), laws, ...head };
    }
    case "object": {
      const entries = tree.all("objectEntry").map((entry) => {
        const subject = entry.child(1).rule === "name" ? entry.child(1).name : undefined;
        return { key: entry.child(0).name, subject, value: entry.child(-2).name, ...entry.range };
      });
      return { kind: "object", entries, ...head };
    }
    default:
      return buildFunction(tree, head);
  }
}

function buildFunction(tree: Tree, head: Head): Declaration {
  const keyword = tree.kind;
  const kind =
    keyword === "pure" || keyword === "lemma" || keyword === "main" || keyword === "recover" ? keyword : "fn";
  const clauses = buildClauses(tree);
  const entailment = tree.rule === "entailmentLemma";
  if (entailment) {
    clauses.requires.push(buildExpr(tree.get("expr", 0)));
    clauses.ensures.push(buildExpr(tree.get("expr", 1)));
  }
  return { kind, result: optionalType(tree), clauses, body: buildBody(tree), entailment, ...head };
}

function buildBody(parent: Tree): Syntax {
  const last = parent.child(-1);
  if (last.rule === "definition") return buildExpr(last.get("expr"));
  return last.rule === "block" ? buildStatement(last) : { kind: "block", statements: [], ...last.range };
}

function members(tree: Tree): MemberSyntax[] {
  return tree.all("member").map((member) => ({
    name: member.child(0).name,
    params: buildLooseBinders(member),
    body: buildBody(member),
  }));
}
