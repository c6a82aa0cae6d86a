import { Markup } from "./markup.js";

export const STYLE = new Markup(`
:root { color-scheme: light dark; --ink: #1d2430; --faint: #5d6877; --paper: #fff; --panel: #f3f5f8;
  --rule: #c9d0da; --bad: #b3261e; --bad-wash: #fdeceb; --good: #1b6e37; --good-wash: #e7f5eb;
  --warn: #8a5a00; --warn-wash: #fff4dc; --reads: #1a5fd0; --order: #9333b5; }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e8ef; --faint: #9aa6b6; --paper: #14181f;
  --panel: #1e242e; --rule: #3b4554; --bad: #ff8f87; --bad-wash: #3b1d1c; --good: #74d394;
  --good-wash: #17301f; --warn: #f0c060; --warn-wash: #372c12; --reads: #7fb0ff; --order: #d99af0; } }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 1220px; margin: 0 auto; padding: 8px 24px 48px; overflow-wrap: anywhere; }
a { color: var(--reads); }
h2 { border-bottom: 1px solid var(--rule); padding-bottom: 4px; }
h4 { margin: 0 0 4px; }
code, pre, svg text, .listing { font: 12px/1.5 ui-monospace, "DejaVu Sans Mono", Menlo, Consolas, monospace; }
pre { white-space: pre-wrap; }
summary { cursor: pointer; font-weight: 600; margin: 12px 0 4px; }
table { border-collapse: collapse; }
th, td { text-align: left; padding: 2px 16px 2px 0; vertical-align: top; }
.states th, .states td { text-align: right; }
.badge { font-size: 13px; font-weight: 600; padding: 2px 9px; border-radius: 10px; white-space: nowrap;
  color: var(--warn); background: var(--warn-wash); }
.badge:is(.verified, .safe, .proved) { color: var(--good); background: var(--good-wash); }
.badge:is(.failed, .unsafe, .invalid, .error) { color: var(--bad); background: var(--bad-wash); }
.diagnostic { border: 1px solid var(--rule); border-radius: 8px; padding: 12px 16px; margin: 12px 0; }
.diagnostic p { margin: 4px 0; }
.blame { font-weight: 600; }
.legend, .place { color: var(--faint); }
.legend span { display: inline-block; width: 28px; vertical-align: middle; border-top: 2px solid var(--reads); }
.legend .persist-order { border-top: 2px dashed var(--order); margin-left: 20px; }
.scroll, .listing { overflow-x: auto; }
.listing { background: var(--panel); border-radius: 8px; padding: 8px 0; }
.line { white-space: pre; tab-size: 4; }
.line::before { content: attr(data-line); display: inline-block; width: 5ch; margin-right: 2ch;
  text-align: right; color: var(--faint); }
.line.warning { background: var(--warn-wash); }
.line.error { background: var(--bad-wash); }
.line:target { outline: 2px solid var(--reads); outline-offset: -2px; }
.definitions { position: absolute; width: 0; height: 0; }
svg.timeline { max-width: 100%; }
svg text { fill: var(--ink); }
svg rect { fill: var(--panel); stroke: var(--rule); }
svg :is(.source, .number) { fill: var(--faint); font-size: 11px; }
svg :is(.number, .fate) { text-anchor: end; }
svg :is(.label, .fate) { font-weight: 700; }
svg .fate { font-size: 11px; fill: var(--faint); }
svg .survived rect { fill: var(--good-wash); stroke: var(--good); }
svg .survived .fate { fill: var(--good); }
svg .lost rect { stroke: var(--bad); stroke-dasharray: 4 3; }
svg .lost .fate { fill: var(--bad); }
svg .failure rect { fill: var(--bad-wash); stroke: var(--bad); stroke-width: 2; }
svg :is(.invoke, .respond) rect { fill: var(--paper); stroke: var(--ink); }
svg .pending rect { stroke: var(--faint); stroke-dasharray: 4 3; }
svg .crash rect { fill: var(--warn-wash); stroke: var(--warn); fill-opacity: .85; }
svg .crash line { stroke: var(--warn); stroke-width: 3; }
svg .crash .label { fill: var(--warn); }
path.reads-from { fill: none; stroke: var(--reads); stroke-width: 1.5; }
path.persist-order { fill: none; stroke: var(--order); stroke-width: 1.5; stroke-dasharray: 5 3; }
.reads-from-head { fill: var(--reads); }
.persist-order-head { fill: var(--order); }
`);
