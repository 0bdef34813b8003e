// All that the page shows of one file.

import { chart, dots, linearAxis, type Point } from "./charts.ts";
import type { Context, Detail, Fact, FileRow, Legend } from "./data.ts";
import { button, type Child, card, html, replace, svg } from "./dom.ts";
import { frequencyView } from "./frequencies.ts";
import { pathText } from "./names.ts";
import { extent, fileSize, fixed } from "./numbers.ts";
import { pictureCards } from "./pictures.ts";
import { rowFacts, shrinkSentence, tone } from "./words.ts";

/** The fact that stands under the verdict, and not among the figures. */
const ACTION = "What to do";
/** The curve of sizes ends so far below the target or the file's score. Nobody would go lower. */
const CURVE_DEPTH = 40;

/** The estimate and its interval, on the steps of the published scale. */
function scoreScale(file: FileRow, legend: Legend): Child {
  const { ssimulacra2: score, ssimulacra2_low: low, ssimulacra2_high: high } = file;
  if (score === null || low === null || high === null) return null;
  const min = Math.min(0, low - 2);
  const x = (value: number) => 12 + (276 * (Math.min(value, 100) - min)) / (100 - min);
  const steps = legend.grades.flatMap((grade) => grade.least ?? []);
  return svg(
    "svg",
    { class: "gauge", viewBox: "0 0 300 48", role: "img", "aria-label": "the score's interval" },
    steps.map((step) => [
      svg("path", { class: "rule", d: `M${x(step)} 2V30` }),
      // The steps between 70 and 90 are too close for labels.
      step % 20 === 10 && svg("text", { x: x(step), y: 43 }, `${step}`),
    ]),
    svg("path", { class: "rule", d: "M12 16H288" }),
    svg("path", { class: "first", opacity: 0.45, d: `M${x(low)} 8H${x(high)}v16H${x(low)}z` }),
    svg("rect", { class: "first", x: x(score) - 1, y: 3, width: 2, height: 26 }),
  );
}

/** Its text has commands between backticks. */
function whatToDo(facts: Fact[]): Child {
  const parts = facts.find(({ label }) => label === ACTION)?.text.split("`") ?? [];
  return parts.map((part, index) => (index % 2 === 1 ? html("code", {}, part) : part));
}

function factList(facts: Fact[]): HTMLElement {
  const shown = facts.filter(({ label }) => label !== "Verdict" && label !== ACTION);
  const entries = shown.map(({ label, text }) => [html("dt", {}, label), html("dd", {}, text)]);
  return html("dl", {}, entries);
}

function sizeCurve(file: FileRow, whole: Detail["curve"], target: number): Child {
  const { bytes, ssimulacra2, new_bytes, new_ssimulacra2 } = file;
  if (whole.length === 0 || bytes === null || ssimulacra2 === null) return null;
  const curve = whole.filter(([, , score]) => score >= Math.min(target, ssimulacra2) - CURVE_DEPTH);
  const isShrunk = file.action !== "kept" && new_bytes !== null && new_ssimulacra2 !== null;
  const [lowest, highest] = extent([target, ssimulacra2, ...curve.map(([, , score]) => score)]);
  const largest = (1.05 * Math.max(bytes, ...curve.map(([, size]) => size))) / 1000;
  const axes = [
    linearAxis("size, kB", 0, largest),
    linearAxis("SSIMULACRA2", lowest - 2, highest + 2),
  ] as const;
  const drawn = chart(...axes, (x, y) => {
    const at = (size: number, score: number): Point => [x(size / 1000), y(score)];
    const circle = (kind: string, [cx, cy]: Point, r: number, title: string) =>
      svg("circle", { class: kind, cx, cy, r }, svg("title", {}, title));
    return [
      svg("path", { class: "target", d: `M${x(0)} ${y(target)}H${x(largest)}` }),
      curve.map(([quality, size, score]) => {
        const title = `quality ${quality}: ${fileSize(size)}, ${fixed(score, 1)}`;
        return circle("first", at(size, score), 2, title);
      }),
      isShrunk && circle("fit", at(new_bytes, new_ssimulacra2), 5, "after shrinking"),
      dots("second", [at(bytes, ssimulacra2)], 4),
    ];
  });
  const marks = `◆ as it is, ${isShrunk ? "○ shrunk, " : ""}● saved again at each libjpeg quality`;
  return card("Size against score", `${marks}. The dashed line is the target.`, drawn);
}

function figures(file: FileRow, detail: Detail | null, legend: Legend): Child {
  const scale = scoreScale(file, legend);
  const note = scale && "SSIMULACRA2 and its 90% interval, on the steps of its scale";
  const facts = factList(detail?.facts ?? rowFacts(file, legend));
  return [
    card("Figures", note, scale, facts),
    detail && sizeCurve(file, detail.curve, legend.target),
  ];
}

/** With `close`, the view has a button that calls it. */
export function fileView(file: FileRow, context: Context, close?: () => void): HTMLElement {
  const { source, legend } = context;
  const [pictures, lead, frequencies] = [html("div"), html("div", { class: "lead" }), html("div")];
  const action = html("p", { class: "action" });
  const show = (known: Detail | null) => {
    replace(action, whatToDo(known?.facts ?? []));
    replace(pictures, pictureCards(file, context));
    replace(lead, figures(file, known, legend));
    replace(frequencies, known && known.frequencies.length > 0 && frequencyView(known, legend));
  };
  const detail = source.detail(file);
  show(detail instanceof Promise ? null : detail);
  if (detail instanceof Promise) detail.then(show);

  const tools = source.tools?.(file);
  const shrinking = !tools && shrinkSentence(file);
  return html(
    "section",
    { class: "file", tabindex: -1, "aria-label": file.path },
    html(
      "header",
      {},
      html("h2", {}, pathText(file.path)),
      close && button("Close", close, { class: "plain", "aria-keyshortcuts": "Escape" }),
    ),
    html("p", { class: `verdict ${tone(file)}` }, file.verdict.sentence),
    action,
    shrinking && html("p", { class: "advice" }, shrinking),
    pictures,
    lead,
    tools,
    frequencies,
  );
}
