// The table's columns and rows.

import type { Context, FileRow, Legend } from "./data.ts";
import { type Child, html } from "./dom.ts";
import { pathText } from "./names.ts";
import { fileSize, fixed, MISSING } from "./numbers.ts";
import type { Opener } from "./opener.ts";
import { thumbnail } from "./pictures.ts";
import { encoderSetting, notes, savedBytes, tone } from "./words.ts";

export interface Column {
  title: string;
  hint?: string;
  /** The class of its cells. */
  kind?: string;
  /** Whether the first click puts the largest values first. */
  startsDescending?: boolean;
  key(file: FileRow, legend: Legend): string | number | null;
  /** By default, the key. */
  text?(file: FileRow): Child;
}

/** Unreadable files are the worst. Damaged ones follow, by how little of them is sound. */
function merit(file: FileRow): number | null {
  if (file.status === "error") return -2e6;
  return file.verdict.is_damage ? (file.decoded_share ?? 1) - 1e6 : file.ssimulacra2;
}

const NAME: Column = { title: "File", kind: "words name", key: (file) => file.path };

export const VERDICT: Column = {
  title: "Verdict",
  hint: "A question mark means that the file hints at an earlier loss that its score does not count",
  kind: "words",
  key: merit,
  text: (file) => html("span", { class: tone(file) }, file.verdict.brief),
};

export const COLUMNS: Column[] = [
  NAME,
  VERDICT,
  {
    title: "SSIMULACRA2",
    hint: "Estimated, out of 100",
    key: (file) => file.ssimulacra2,
    text: (file) => fixed(file.ssimulacra2, 1),
  },
  {
    title: "PSNR, dB",
    hint: "Estimated, of luma, earlier saves included",
    key: (file) => file.psnr_overall,
    text: (file) => fixed(file.psnr_overall, 1),
  },
  { title: "Encoder", kind: "words", key: encoderSetting },
  { title: "Quality", hint: "On libjpeg's scale", key: (file) => file.ijg_quality },
  {
    title: "Bits/pixel",
    key: (file) => file.bits_per_pixel,
    text: (file) => fixed(file.bits_per_pixel, 2),
  },
  {
    title: "Pixels",
    key: ({ width, height }) => width && height && width * height,
    text: ({ width, height }) => (width === null ? MISSING : `${width} × ${height}`),
  },
  {
    title: "Can save",
    hint: "By shrinking it",
    startsDescending: true,
    key: (file) => savedBytes(file) || null,
    text: (file) => (savedBytes(file) > 0 ? fileSize(savedBytes(file)) : MISSING),
  },
  { title: "Notes", kind: "words notes", key: (file, legend) => notes(file, legend) || null },
];

/** Unknown values come last in either direction. */
export function sorted(files: FileRow[], column: Column, isDescending: boolean, legend: Legend) {
  const keyed = files.map((file) => ({ file, key: column.key(file, legend) }));
  const direction = isDescending ? -1 : 1;
  keyed.sort(({ key: a }, { key: b }) => {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return a === b ? 0 : a < b ? -direction : direction;
  });
  return keyed.map(({ file }) => file);
}

/** `folder` is left off the start of the path. */
export function tableRow(file: FileRow, folder: string, context: Context, opener: Opener) {
  const control = html(
    "button",
    { type: "button", title: file.path, "aria-expanded": false },
    html("span", { class: "frame" }, thumbnail(file, context, false)),
    pathText(file.path.slice(folder.length) || file.path),
  );
  const content = (column: Column): Child => {
    if (column === NAME) return control;
    const blank = column.kind?.includes("notes") ? "" : MISSING;
    return column.text?.(file) ?? html("span", {}, `${column.key(file, context.legend) ?? blank}`);
  };
  const place = (view: HTMLElement) => {
    const holder = html("tr", { class: "open" }, html("td", { colspan: COLUMNS.length }, view));
    row.after(holder);
    return holder;
  };
  const row: HTMLElement = html(
    "tr",
    { onclick: () => opener.toggle(control, file, place) },
    COLUMNS.map((column) => html("td", { class: column.kind }, content(column))),
  );
  return row;
}
