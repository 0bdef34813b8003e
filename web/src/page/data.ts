// What the page is filled with. `src/page/` in the Rust crate writes these shapes.

import type { Child } from "./dom.ts";

/** Left, top, width and height, in pixels of the upright picture. */
export type Box = [left: number, top: number, width: number, height: number];

export interface Verdict {
  brief: string;
  sentence: string;
  grade: string | null;
  is_damage: boolean;
  is_suspect: boolean;
}

/** What is known of every file. Most names are those of the record, and figures are rounded once. */
export interface FileRow {
  /** Unique in the page. */
  id: number;
  path: string;
  status: "ok" | "partial" | "error";
  error: string | null;
  warnings: string[];
  width: number | null;
  height: number | null;
  bytes: number | null;
  bits_per_pixel: number | null;
  process: string | null;
  /** The estimates are null for a damaged file: they describe its sound part, and would flatter it. */
  psnr_overall: number | null;
  ssimulacra2: number | null;
  ssimulacra2_low: number | null;
  ssimulacra2_high: number | null;
  encoder: string | null;
  quality: number | null;
  quality_exact: boolean | null;
  ijg_quality: number | null;
  first_quality: number | null;
  enlargement: number | null;
  earlier_loss: string | null;
  decoded_share: number | null;
  damage_y: number | null;
  /** What `shrink` would do. */
  action: "requantized" | "optimized" | "kept" | null;
  reason: string | null;
  new_bytes: number | null;
  new_ssimulacra2: number | null;
  /** How many regions lack an earlier save. */
  regions: number;
  /** Whether the Exif orientation swaps the width and the height. */
  is_transposed: boolean;
  /** The middle of the worst spot. */
  spot: [x: number, y: number] | null;
  /** All from where the damage begins. */
  damage: Box | null;
  is_on_disk: boolean;
  verdict: Verdict;
}

/** Upright pictures, as URLs. Any of them may be missing. */
export interface Pictures {
  preview?: string;
  /** Whether the preview and the crop are large enough to fill their cards. */
  is_large?: boolean;
  map?: { errors: string; regions: string | null; finding: string };
  /** The file's own pixels around the worst spot. */
  crop?: { url: string; box: Box };
}

export interface Fact {
  label: string;
  text: string;
}

export interface Frequency {
  step: number;
  lambda: number | null;
  error: number | null;
  total: number;
  /** Of the values from −n to n. */
  counts: number[];
}

/** What takes too much room or time to have for every file. */
export interface Detail {
  facts: Fact[];
  color: string | null;
  curve: [quality: number, bytes: number, score: number][];
  /** 64 for each component; none for a bitmap. */
  frequencies: Frequency[];
}

/** The scales and words that all files share. */
export interface Legend {
  /** The SSIMULACRA2 that a shrunk file keeps. */
  target: number;
  /** From the worst to the best. The worst has no least score. */
  grades: { name: string; least: number | null }[];
  /** The sentence for each code. */
  warnings: Record<string, string>;
  /** The map's colours from the least error to the most, and the PSNR between each two. */
  map_colors: string[];
  map_boundaries: number[];
  region_color: string;
  /** The characters that separate folders on the system that the paths are of. */
  separators: string;
}

/** Where the page gets what is not in a row: a report has it stored, and an app computes it. */
export interface Source {
  pictures(file: FileRow): Pictures;
  /** It is asked for first when a file opens. After a promise, the pictures are asked for again. */
  detail(file: FileRow): Detail | null | Promise<Detail | null>;
  /** A URL of the file itself, if it may be within reach. */
  original(file: FileRow): string | null;
  /** What can be done with the file here. It takes the place of the advice to run `shrink`. */
  tools?(file: FileRow): Child;
}

export interface Results {
  files: FileRow[];
  /** The files to put at the top. */
  worst: FileRow[];
  /** What `shrink` would save in all, as the end of a sentence. */
  savings: string | null;
}

/** What every view needs. */
export interface Context {
  legend: Legend;
  source: Source;
}
