// One file's 64 frequencies: three heat maps, and the histogram of the one that is picked.

import { barOutline, chart, linearAxis, logAxis } from "./charts.ts";
import type { Detail, Frequency, Legend } from "./data.ts";
import { button, type Child, card, html, replace, rove, svg } from "./dom.ts";
import { clamp, extent, MISSING, range, significant } from "./numbers.ts";

const COMPONENT_NAMES: Record<string, string[]> = {
  ycbcr: ["Y", "Cb", "Cr"],
  rgb: ["R", "G", "B"],
  cmyk: ["C", "M", "Y", "K"],
  ycck: ["Y", "Cb", "Cr", "K"],
  grey: ["Y"],
};
/** What the λ table gives where all values are zero. */
const INFINITE_LAMBDA = 10_000;

interface Quantity {
  title: string;
  note: string;
  value(frequency: Frequency): number | null;
  text(value: number): string;
}

const QUANTITIES: Quantity[] = [
  {
    title: "Quantization step",
    note: "u is the horizontal frequency, v the vertical",
    value: ({ step }) => step,
    text: String,
  },
  {
    title: "Laplacian λ",
    note: "Blank where all values are zero",
    value: ({ lambda }) => (lambda === INFINITE_LAMBDA ? null : lambda),
    text: significant,
  },
  {
    title: "Estimated error",
    note: "Mean square, of the last save",
    value: ({ error }) => error,
    text: significant,
  },
];

const position = (index: number) => `u=${index % 8}, v=${index >> 3}`;

/** The colours follow the logarithm. */
function heatMap(
  plane: Frequency[],
  { title, note, value, text }: Quantity,
  colors: string[],
  selected: number,
  select: (index: number) => void,
): HTMLElement {
  const values = plane.map((frequency) => value(frequency) ?? 0);
  const positive = values.filter((each) => each > 0);
  const [min, max] = positive.length > 0 ? extent(positive) : [1, 1];
  const cells = values.map((each, index) => {
    const fraction = Math.log(each / min) / (Math.log(max / min) || 1);
    const color = colors[clamp(Math.floor(fraction * colors.length), 0, colors.length - 1)];
    const ink = fraction >= 0.5 ? "#000" : "#fff";
    const style = each > 0 ? `background: ${color}; color: ${ink}` : undefined;
    const attributes = { style, title: position(index), "data-index": index };
    return button(each > 0 ? text(each) : MISSING, () => select(index), attributes);
  });
  rove(cells, 8, selected);
  const label = (words: string) => html("span", {}, words);
  const grid = html(
    "div",
    { class: "heat" },
    label(""),
    range(8).map((u) => label(`u=${u}`)),
    range(8).map((v) => [label(`v=${v}`), cells.slice(8 * v, 8 * v + 8)]),
  );
  return card(title, note, html("div", { class: "scrolls" }, grid));
}

function frequencyChart({ step, lambda, total, counts }: Frequency): SVGElement {
  const largest = (counts.length - 1) / 2;
  const beyond = (magnitude: number) => Math.exp(-(lambda ?? 0) * step * magnitude) / 2;
  const expected = (magnitude: number) =>
    total * (magnitude ? beyond(magnitude - 0.5) - beyond(magnitude + 0.5) : 1 - 2 * beyond(0.5));
  const values = counts.map((count, index) => ({ value: index - largest, count }));
  return chart(
    linearAxis("quantized value, in steps", -largest - 0.5, largest + 0.5, 1),
    logAxis("blocks", 0.5, Math.max(total, 2)),
    (x, y) => {
      const bars = values.map(({ value, count }) =>
        barOutline(x(value - 0.5), x(value + 0.5), y(count), y(0.5)),
      );
      const curve = values.map(({ value }) => `${x(value)},${y(expected(Math.abs(value)))}`);
      return [
        svg("path", { class: "first", d: bars.join("") }),
        lambda !== null && svg("polyline", { class: "fit", points: curve.join(" ") }),
      ];
    },
    [clamp(document.documentElement.clientWidth - 90, 300, 720), 240],
  );
}

export function frequencyView({ frequencies, color }: Detail, legend: Legend): Child {
  const [maps, histogram] = [html("div", { class: "cards heats" }), html("div")];
  let [plane, selected] = [frequencies, 1];

  function select(index: number) {
    selected = index;
    for (const cell of maps.querySelectorAll("button")) {
      cell.setAttribute("aria-pressed", `${cell.dataset.index === `${index}`}`);
    }
    const frequency = plane[index];
    const name = index > 0 ? `frequency ${position(index)}` : "the DC differences";
    const note =
      "Pick a cell above for another. The line is the fitted Laplacian; " +
      "regular gaps show an earlier save.";
    replace(histogram, frequency && card(`Histogram of ${name}`, note, frequencyChart(frequency)));
  }

  function showComponent(component: number) {
    plane = frequencies.slice(64 * component, 64 * component + 64);
    const each = (quantity: Quantity) =>
      heatMap(plane, quantity, legend.map_colors, selected, select);
    replace(maps, QUANTITIES.map(each));
    select(selected);
  }

  showComponent(0);
  const names = COMPONENT_NAMES[color ?? ""] ?? [];
  const choice: HTMLSelectElement = html(
    "select",
    { onchange: () => showComponent(choice.selectedIndex) },
    range(frequencies.length / 64).map((index) => html("option", {}, names[index] ?? `${index}`)),
  );
  return [
    html(
      "h3",
      {},
      "By frequency ",
      html("small", {}, "The 64 coefficients of JPEG's 8 × 8 blocks."),
    ),
    html("div", { class: "controls" }, html("label", {}, "Component ", choice)),
    maps,
    histogram,
  ];
}
