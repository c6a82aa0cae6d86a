// A packaged table may gain a name that a user's table, which extends it, already has for something else.
// The packaged declaration then takes another name, so that both keep their meaning.
import type { CheckedTable } from "../checker/world.js";
import type { Span } from "../diagnostics/diagnostic.js";
import type { Placed } from "../syntax/ast.js";
import { packagedTable } from "./files.js";

/** The names of the first release, which a user's table replaces by declaring them. This list never grows. */
const FIRST_NAMES = new Map(
  Object.entries({
    core: "obj at own new_ghost update_ghost",
    atomic: "",
    base: `cut written last final obj NF NB PF PFS PC PCF ifRec points_to flushed_points_to durable_points_to
      readonly_points_to flushed_readonly_points_to durable_readonly_points_to survives is_durable history
      changed persists_before`,
    spirea: `state_at follows sighted latest loan promised message kept_by_crash observed stored flushed
      persisted owns_part owns owns_states crashed_in lend`,
    igps: "value observed reader writer escrow points_to stored single_writer redeem",
    cosmo: "value content inv points_to atomic_points_to stores seen establish",
  }).map(([table, names]) => [packagedTable(table).shown, names.split(/\s+/)]),
);

/** By the kind of a node of the typed tree, the field in which it names a declaration of the table. */
const REFERENCES = new Map([
  ["resource", "name"],
  ["oracle", "name"],
  ["modal", "name"],
  ["enter", "modality"],
  ["pred", "id"],
  ["predValue", "id"],
  ["ghost", "name"],
  ["open", "resource"],
]);

/** `base`, with each newer name that `declarations` also declare changed to one that no file can spell. */
export function givingWay(base: CheckedTable, declarations: readonly Placed[]): CheckedTable {
  const declared = new Set(
    declarations.map(({ syntax }) =>
      syntax.kind === "steps" ? syntax.trigger.text === "ghost" && syntax.subject?.text : syntax.name.text,
    ),
  );
  const yields = ({ name, span }: { name: string; span: Span }): boolean =>
    declared.has(name) && FIRST_NAMES.get(span.file)?.includes(name) === false;
  const { table, preds } = base;
  const operations = table.rules.flatMap((rule) =>
    rule.kind === "steps" && rule.trigger.kind === "ghost"
      ? [{ name: rule.trigger.name, span: rule.span }]
      : [],
  );
  const all = [...table.resources, ...table.oracles, ...table.modalities, ...preds, ...operations];
  const clashing = new Set(all.filter(yields).map(({ name }) => name));
  // A newer case of an older ghost operation does not make its name new.
  for (const operation of operations) if (!yields(operation)) clashing.delete(operation.name);
  if (clashing.size === 0) return base;

  const rename = (name: string): string => (clashing.has(name) ? `${name}'` : name);
  const copy = JSON.parse(JSON.stringify(base), (_, node: Record<string, unknown> | null) => {
    const field = REFERENCES.get(String(node?.["kind"]));
    const name = field && node?.[field];
    return field && typeof name === "string" ? { ...node, [field]: rename(name) } : node;
  }) as CheckedTable;
  for (const decl of [
    ...copy.table.resources,
    ...copy.table.oracles,
    ...copy.table.modalities,
    ...copy.preds,
  ])
    decl.name = rename(decl.name);
  return {
    ...copy,
    privateNames: copy.privateNames.map(rename),
    privateModalities: copy.privateModalities.map(rename),
  };
}
