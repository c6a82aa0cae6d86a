// The report: one page with no script, which loads nothing.
import type { Diagnostic, Span } from "../diagnostics/diagnostic.js";
import type { Execution } from "../diagnostics/execution.js";
import { intervals } from "./intervals.js";
import { type Markup, markup } from "./markup.js";
import { type Outcomes, outcomeTables } from "./outcomes.js";
import { STYLE } from "./style.js";
import { type Anchor, ARROW_HEADS, timeline } from "./timeline.js";
import { BLAME } from "./wording.js";

export interface ReportObligation {
  description: string;
  span: Span;
  rule?: string;
  outcome: string;
}

export interface ReportFile extends Outcomes {
  path: string;
  summary?: string;
  sources: { path: string; text: string }[];
  diagnostics: Diagnostic[];
  obligations?: ReportObligation[];
}

const MOST_ROWS = 500;

function badge(word: string): Markup {
  return markup`<span class="badge ${word}">${word}</span>`;
}

/** Sets what a message has in backquotes as code. */
function prose(text: string): Markup {
  return markup`${text.split("`").map((part, i) => (i % 2 === 1 ? markup`<code>${part}</code>` : part))}`;
}

function link(span: Span, anchor: Anchor): Markup {
  const [place, target] = [`${span.file}:${span.line}:${span.column}`, anchor(span)];
  return target === undefined ? markup`${place}` : markup`<a href="#${target}">${place}</a>`;
}

function executionView(execution: Execution, anchor: Anchor): Markup {
  const { start, explanation } = execution;
  return markup`${intervals(execution)}
${explanation.length > 0 && markup`<pre class="explanation">${explanation.join("\n")}</pre>`}
${start.length > 0 && markup`<pre>from the call ${start.join("\n  ")}</pre>`}
${timeline(execution, anchor)}`;
}

function diagnosticView(diagnostic: Diagnostic, anchor: Anchor): Markup {
  const {
    severity,
    code,
    message,
    span,
    rule,
    conjunct,
    related = [],
    values = [],
    help = [],
    blame,
    execution,
  } = diagnostic;
  const model = values.map(({ name, value }) => `${name} = ${value}`).join(", ");
  return markup`<article class="diagnostic"><h4>${badge(severity)} ${prose(message)}</h4>
<p class="place">${link(span, anchor)} · <code>${code}</code>${rule && markup` · rule <code>${rule}</code>`}</p>
${related.map((label) => markup`<p>${link(label.span, anchor)}: ${prose(label.message)}</p>`)}
${conjunct && markup`<p>Could not be shown: <code>${conjunct}</code></p>`}
${model && markup`<p>The solver's values: <code>${model}</code></p>`}
${help.map((line) => markup`<p>Help: ${prose(line)}</p>`)}
${blame && markup`<p class="blame">${BLAME[blame]}</p>`}
${execution && executionView(execution, anchor)}</article>`;
}

function obligationsView(obligations: ReportObligation[], anchor: Anchor): Markup {
  const open = obligations.filter(({ outcome }) => outcome !== "proved");
  const proved = obligations.filter(({ outcome }) => outcome === "proved");
  const rows = [...open, ...proved].map(
    ({ description, span, rule, outcome }) =>
      markup`<tr><td>${badge(outcome)}<td>${prose(description)}<td>${link(span, anchor)}<td><code>${rule}</code>`,
  );
  return markup`<details ${obligations.length <= 60 && "open"}>
<summary>Obligations: ${proved.length} of ${obligations.length} proved</summary>
<table class="obligations"><tr><th>Outcome<th>What<th>Where<th>Rule${rows}</table></details>`;
}

function statesView(file: ReportFile): Markup[] {
  return outcomeTables(file, MOST_ROWS).map(
    ({
      title,
      names,
      rows,
      omitted,
    }) => markup`<details ${rows.length <= 32 && "open"}><summary>${title}</summary>
<table class="states"><tr>${names.map((name) => markup`<th>${name}`)}
${rows.map((row) => markup`<tr>${row.map((value) => markup`<td>${value}`)}`)}</table>
${omitted > 0 && markup`<p>and ${omitted} more</p>`}</details>`,
  );
}

function fileView(file: ReportFile, index: number): Markup {
  const { path, status, summary, diagnostics, obligations = [] } = file;
  const steps = diagnostics.flatMap(({ execution }) => execution?.steps ?? []);
  const spans = [
    ...diagnostics.flatMap(({ span, related = [] }) => [span, ...related.map((label) => label.span)]),
    ...obligations.map(({ span }) => span),
    ...steps.flatMap((step) => (step.kind === "crash" ? [] : [step.span])),
  ];
  const mentioned = new Set([path, ...spans.map((span) => span.file)]);
  const sources = file.sources.filter((source) => mentioned.has(source.path));
  const lineId = (source: number, line: number): string => `f${index}-s${source}-l${line}`;
  const anchor: Anchor = (span) => {
    const source = sources.findIndex((each) => each.path === span.file);
    return source < 0 ? undefined : lineId(source, span.line);
  };
  const listings = sources.map((source, number) => {
    const marks = diagnostics.filter(({ span }) => span.file === source.path);
    const lines = source.text.split(/\r\n|\r|\n/).map((text, i) => {
      const severities = marks.filter(({ span }) => span.line === i + 1).map(({ severity }) => severity);
      return markup`<div class="line ${severities.join(" ")}" id="${lineId(number, i + 1)}" data-line="${i + 1}">${text}</div>`;
    });
    return markup`<details ${source.path === path && "open"}><summary>${source.path}</summary>
<div class="listing">${lines}</div></details>`;
  });
  return markup`<section id="f${index}"><h2>${path} ${badge(status)}</h2>
${summary?.split("\n").map((line) => markup`<p>${prose(line)}</p>`)}
${diagnostics.map((diagnostic) => diagnosticView(diagnostic, anchor))}
${obligations.length > 0 && obligationsView(obligations, anchor)}${statesView(file)}${listings}</section>`;
}

export function renderReport(files: readonly ReportFile[]): string {
  const contents = files.map(
    ({ path, status }, i) => markup`<li><a href="#f${i}">${path}</a> ${badge(status)}`,
  );
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>spirea: ${files.length === 1 ? files[0]?.path : `${files.length} files`}</title>
<style>${STYLE}</style></head>
<body>${ARROW_HEADS}<h1>spirea report</h1>
${files.length > 1 && markup`<ul>${contents}</ul>`}
${files.map(fileView)}</body></html>
`.text;
}
