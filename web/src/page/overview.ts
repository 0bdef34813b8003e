// What the page says of the whole set.

import {
  type Bar,
  chart,
  dots,
  histogram,
  linearAxis,
  logAxis,
  namedBars,
  type Point,
} from "./charts.ts";
import type { FileRow, Legend } from "./data.ts";
import { button, type Child, card, html } from "./dom.ts";
import type { Filter } from "./filters.ts";
import { pathText } from "./names.ts";
import { counted, extent, fixed, known, median, whole } from "./numbers.ts";
import { hasVisibleFlaws } from "./words.ts";

type Pick = (filter: Filter) => void;

export function headline(files: FileRow[], folder: string, pick: Pick): HTMLElement {
  const score = median(known(files.map((file) => file.ssimulacra2)));
  const some = (words: string, test: Filter["test"]) => {
    const count = files.filter(test).length;
    const show = () => pick({ label: words, test });
    return count > 0 ? [button(`${whole(count)} ${words}`, show, { class: "link" })] : [];
  };
  const facts = [
    ...some("unreadable", (file) => file.status === "error"),
    ...some("damaged", (file) => file.verdict.is_damage),
    ...some("with flaws that show", hasVisibleFlaws),
    ...some("saved as a JPEG before", (file) => file.first_quality !== null),
    ...some("possibly worse than their score", (file) => file.verdict.is_suspect),
  ];
  return html(
    "p",
    { class: "verdict" },
    counted(files.length, "file"),
    folder && [" in ", pathText(folder)],
    score !== null && `, with a median estimated SSIMULACRA2 of ${fixed(score, 1)} out of 100`,
    facts.map((fact, index) => [index === 0 ? ": " : ", ", fact]),
    ".",
  );
}

/** A bar for each value of `key` that occurs. */
function barsBy<Key>(
  files: FileRow[],
  key: (file: FileRow) => Key | null,
  name: (key: Key) => string,
  pick: Pick,
): (Bar & { key: Key })[] {
  const counts = new Map<Key, number>();
  for (const value of files.map(key)) {
    if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return [...counts].map(([value, count]) => {
    const label = name(value);
    const filter: Filter = { label, test: (file) => key(file) === value };
    return { key: value, label, count, pick: () => pick(filter) };
  });
}

/** `last` is the distance from the end of a bin back to the last value that can be in it. */
function binned(
  files: FileRow[],
  label: string,
  value: (file: FileRow) => number | null,
  { width, offset = 0, last }: { width: number; offset?: number; last: number },
  pick: Pick,
): SVGElement | false {
  const start = (file: FileRow) => {
    const own = value(file);
    return own === null ? null : Math.floor((own - offset) / width) * width + offset;
  };
  const name = (from: number) => `${label} ${from} to ${+(from + width - last).toFixed(1)}`;
  const bars = barsBy(files, start, name, pick).sort((a, b) => a.key - b.key);
  const edges = (from: number) => ({ from: from - offset, to: from - offset + width });
  const placed = bars.map((bar) => ({ ...bar, ...edges(bar.key) }));
  return bars.length > 0 && histogram(label, placed);
}

function costChart(files: FileRow[]): SVGElement | false {
  const series: [Point[], Point[]] = [[], []];
  for (const { ssimulacra2, bits_per_pixel, first_quality } of files) {
    if (ssimulacra2 === null) continue;
    series[first_quality === null ? 0 : 1].push([bits_per_pixel || 0.005, ssimulacra2]);
  }
  const all = series.flat();
  if (all.length === 0) return false;
  const [fewestBits, mostBits] = extent(all.map(([bits]) => bits));
  const [lowest, highest] = extent(all.map(([, score]) => score));
  const radius = all.length > 500 ? 1.3 : 3;
  return chart(
    logAxis("bits per pixel", fewestBits / 1.6, mostBits * 1.6),
    linearAxis("SSIMULACRA2", lowest - 1, highest + 1),
    (x, y) =>
      series.map((points, index) => {
        const placed = points.map(([bits, score]): Point => [x(bits), y(score)]);
        return dots(index === 0 ? "first" : "second", placed, radius);
      }),
  );
}

export function distributions(files: FileRow[], legend: Legend, pick: Pick): Child {
  const rank = (name: string) => legend.grades.findIndex((grade) => grade.name === name);
  const verdicts = barsBy(files, ({ verdict }) => verdict.grade ?? verdict.brief, String, pick);
  verdicts.sort((a, b) => rank(b.key) - rank(a.key));
  const encoders = barsBy(files, (file) => file.encoder, String, pick);
  encoders.sort((a, b) => b.count - a.count);
  const psnr = fixed(median(known(files.map((file) => file.psnr_overall))), 1);
  const qualityBins = { width: 5, offset: 1, last: 1 };

  const charts: [title: string, note: string, content: Child][] = [
    ["Verdicts", "On the published scale of SSIMULACRA2", namedBars("verdict", verdicts)],
    [
      "Estimated SSIMULACRA2",
      "How it looks, earlier saves included",
      binned(files, "SSIMULACRA2", (file) => file.ssimulacra2, { width: 2.5, last: 0.1 }, pick),
    ],
    ["Cost against score", "● saved once, ◆ saved before", costChart(files)],
    [
      "Estimated PSNR",
      `Luma, earlier saves included; the median is ${psnr} dB`,
      binned(files, "PSNR, dB", (file) => file.psnr_overall, { width: 1, last: 0.1 }, pick),
    ],
    [
      "Quality",
      "On libjpeg's scale, whatever the encoder",
      binned(files, "libjpeg quality", (file) => file.ijg_quality, qualityBins, pick),
    ],
    [
      "Encoder",
      "By the quantization tables",
      encoders.length > 0 && namedBars("encoder", encoders),
    ],
  ];
  return [
    html("h2", {}, "The whole set ", html("small", {}, "Pick a bar to list its files.")),
    html(
      "div",
      { class: "cards three" },
      charts.map(([title, note, content]) => content && card(title, note, content)),
    ),
  ];
}
