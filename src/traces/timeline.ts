// An execution as a drawing: a box a step, a column a thread, and arrows between steps.
import type { Span } from "../diagnostics/diagnostic.js";
import type { CrashStep, Execution, ThreadStep } from "../diagnostics/execution.js";
import { clipped, type Markup, markup } from "./markup.js";
import { abridged, actionOf, cacheLineLegend, cacheLineName, cellAfterCrash, eras } from "./wording.js";

const [LEFT, BOX, GAP, HEIGHT, PITCH, LINE] = [70, 310, 60, 38, 48, 17];
const CHARACTERS = 41;
const MOST_CELLS = 24;

interface Point {
  x: number;
  y: number;
}

/** Where a place in the source is on the page. */
export type Anchor = (span: Span) => string | undefined;

function box(step: ThreadStep, index: number, { x, y }: Point, execution: Execution, anchor: Anchor): Markup {
  const source = `${step.span.line}: ${step.source}`;
  const action = step.kind === "invoke" || step.kind === "respond" ? actionOf(step, execution) : step.action;
  const fate = step.fate ?? "";
  const corner = [step.cacheLine === undefined ? "" : cacheLineName(step.cacheLine), fate]
    .filter(Boolean)
    .join(", ");
  const drawing = markup`<g class="step ${step.kind} ${fate}">
<title>${source}&#10;${actionOf(step, execution)}</title>
<text class="number" x="26" y="${y + 23}">${index + 1}</text>
<rect x="${x}" y="${y}" width="${BOX}" height="${HEIGHT}" rx="5"/>
<text class="source" x="${x + 8}" y="${y + 14}">${clipped(source, CHARACTERS - corner.length)}</text>
<text class="fate" x="${x + BOX - 6}" y="${y + 14}">${corner}</text>
<text x="${x + 8}" y="${y + 30}">${clipped(action, CHARACTERS)}</text></g>`;
  const target = anchor(step.span);
  return target === undefined ? drawing : markup`<a href="#${target}">${drawing}</a>`;
}

function crashLines({ cells }: CrashStep): string[] {
  const lines = cells.slice(0, MOST_CELLS).map(cellAfterCrash);
  return cells.length > MOST_CELLS ? [...lines, `and ${cells.length - MOST_CELLS} more cells`] : lines;
}

function band(lines: string[], index: number, y: number, width: number): Markup {
  const room = Math.floor((width - LEFT - 90) / 7.3);
  const cells = lines.map(
    (line, i) => markup`<text x="${LEFT + 70}" y="${y + 19 + i * LINE}">${clipped(line, room)}</text>`,
  );
  return markup`<g class="crash"><text class="number" x="26" y="${y + 19}">${index + 1}</text>
<rect x="34" y="${y}" width="${width - 38}" height="${Math.max(1, lines.length) * LINE + 12}"/>
<text class="label" x="${LEFT + 8}" y="${y + 19}">CRASH</text>${cells}</g>`;
}

/** Reads-from arrows keep to the left of a column and persist-order arrows to its right. */
function arrow(kind: "reads-from" | "persist-order", from: Point, to: Point): Markup {
  const middle = HEIGHT / 2 + (kind === "reads-from" ? -5 : 5);
  const own = kind === "reads-from" ? -1 : 1;
  const [out, into] = from.x === to.x ? [own, own] : from.x < to.x ? [1, -1] : [-1, 1];
  const side = ({ x }: Point, direction: number): number => (direction > 0 ? x + BOX : x);
  const bend = Math.min(GAP - 14, 20 + Math.abs(to.y - from.y) / 14);
  const [x1, y1, x2, y2] = [side(from, out), from.y + middle, side(to, into), to.y + middle];
  const path = `M${x1} ${y1} C${x1 + out * bend} ${y1} ${x2 + into * bend} ${y2} ${x2 + into * 2} ${y2}`;
  return markup`<path class="${kind}" d="${path}" marker-end="url(#${kind}-head)"/>`;
}

export const ARROW_HEADS = markup`<svg class="definitions" aria-hidden="true"><defs>${[
  "reads-from",
  "persist-order",
].map(
  (
    kind,
  ) => markup`<marker id="${kind}-head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6"
 orient="auto"><path class="${kind}-head" d="M0 0L8 4L0 8z"/></marker>`,
)}</defs></svg>`;

export function timeline(execution: Execution, anchor: Anchor): Markup {
  const columns = eras(execution);
  const widest = columns.reduce((most, threads) => Math.max(most, threads.length), 2);
  const width = LEFT + widest * (BOX + GAP);
  const places = new Map<number, Point>();
  const shapes: Markup[] = [];
  let y = 6;
  for (const row of abridged(execution)) {
    if (typeof row !== "number") {
      shapes.push(markup`<text class="source" x="${LEFT}" y="${y + 16}">… ${row.omitted} steps …</text>`);
      y += 2 * LINE;
      continue;
    }
    const step = execution.steps[row] as ThreadStep | CrashStep;
    if (step.kind === "crash") {
      const lines = crashLines(step);
      shapes.push(band(lines, row, y, width));
      y += Math.max(1, lines.length) * LINE + 20;
      continue;
    }
    const threads = columns[row] ?? [];
    const left = (thread: number): number => LEFT + threads.indexOf(thread) * (BOX + GAP);
    if (row === 0 || execution.steps[row - 1]?.kind === "crash") {
      for (const thread of threads) {
        shapes.push(
          markup`<text class="label" x="${left(thread)}" y="${y + 14}">${execution.threads[thread]}</text>`,
        );
      }
      y += 24;
    }
    const place = { x: left(step.thread), y };
    places.set(row, place);
    shapes.push(box(step, row, place, execution, anchor));
    y += PITCH;
  }

  const arrows = [...places].flatMap(([index, to]) => {
    const { readsFrom, persistsAfter = [] } = execution.steps[index] as ThreadStep;
    const from = (kind: "reads-from" | "persist-order", source: number): Markup[] => {
      const place = places.get(source);
      return place ? [arrow(kind, place, to)] : [];
    };
    const reads = typeof readsFrom === "number" ? from("reads-from", readsFrom) : [];
    return [...reads, ...persistsAfter.flatMap((source) => from("persist-order", source))];
  });
  return markup`<p class="legend"><span class="reads-from"></span> a write, to the read that saw it
<span class="persist-order"></span> a write, to one that persists only after it</p>
${cacheLineLegend(execution).map((line) => markup`<p class="legend">${line}</p>`)}<div class="scroll"><svg class="timeline" width="${width}" viewBox="0 0 ${width} ${y}" style="min-width: ${Math.ceil(width * 0.7)}px" role="img"
 aria-label="The steps of the failing execution">${arrows}${shapes}</svg></div>`;
}
