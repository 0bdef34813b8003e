// What the page says of one row.

import type { Fact, FileRow, Legend } from "./data.ts";
import { counted, fileSize, fixed } from "./numbers.ts";

/** From the grade "high" on, flaws are hard to notice. */
const FLAWS_SHOW_BELOW = 70;
const POOR_BELOW = 50;
/** Less than this may be the softness of a lens. */
const ENLARGED_FROM = 1.5;

export const hasVisibleFlaws = (file: FileRow): boolean =>
  file.ssimulacra2 !== null && file.ssimulacra2 < FLAWS_SHOW_BELOW;

export const isEnlarged = (file: FileRow): boolean => (file.enlargement ?? 1) >= ENLARGED_FROM;

export const savedBytes = ({ bytes, new_bytes }: FileRow): number =>
  bytes === null || new_bytes === null ? 0 : bytes - new_bytes;

/** The class that colours a verdict. */
export function tone(file: FileRow): string {
  if (file.status === "error" || file.verdict.is_damage) return "bad";
  if ((file.ssimulacra2 ?? 100) < POOR_BELOW) return "bad";
  return hasVisibleFlaws(file) ? "fair" : "";
}

export function encoderSetting({ encoder, quality, quality_exact }: FileRow): string | null {
  return quality === null ? encoder : `${encoder} ${quality_exact ? "" : "~"}${quality}`;
}

const warningSentence = (code: string, legend: Legend): string => legend.warnings[code] ?? code;

function earlierLoss({ earlier_loss }: FileRow): string | null {
  if (earlier_loss === null) return null;
  return earlier_loss === "palette" ? "had a palette before" : "went through another lossy format";
}

/** All that is odd about a file, in short sentences. */
export function notes(file: FileRow, legend: Legend): string {
  const findings = [
    file.error,
    file.damage_y !== null && `damaged from row ${file.damage_y}`,
    file.process === "bitmap" && "a bitmap",
    file.process === "lossless" && "a lossless JPEG",
    file.first_quality !== null && `saved before at quality ${file.first_quality}`,
    file.regions > 0 && `${counted(file.regions, "region")} without an earlier save`,
    isEnlarged(file) && `enlarged or blurred ${fixed(file.enlargement, 1)} times`,
    earlierLoss(file),
    file.verdict.is_suspect && "may have lost more than its score counts",
  ];
  // An error may start with a name, which must keep its case.
  const sentences = findings.map((text, index) =>
    text ? `${index ? text.charAt(0).toUpperCase() : text.charAt(0)}${text.slice(1)}.` : "",
  );
  const warnings = file.warnings.map((code) => warningSentence(code, legend));
  return [...sentences, ...warnings].filter(Boolean).join(" ");
}

/** For a file that has no details. */
export function rowFacts(file: FileRow, legend: Legend): Fact[] {
  const interval = `${fixed(file.ssimulacra2_low, 1)} to ${fixed(file.ssimulacra2_high, 1)}`;
  const lines: [string, string | false | null][] = [
    ["Error", file.error],
    ["PSNR", file.psnr_overall !== null && `${fixed(file.psnr_overall, 1)} dB estimated`],
    [
      "SSIMULACRA2",
      file.ssimulacra2 !== null &&
        `${fixed(file.ssimulacra2, 1)} estimated (out of 100; 90% interval ${interval})`,
    ],
    ["Damage", file.damage_y !== null && `begins at row ${file.damage_y} of ${file.height}`],
    ["Encoder", encoderSetting(file)],
    [
      "History",
      file.first_quality !== null &&
        `saved as a JPEG before, at about libjpeg quality ${file.first_quality}`,
    ],
    ["Earlier loss", earlierLoss(file)],
    ["Detail", isEnlarged(file) && `enlarged or blurred ${fixed(file.enlargement, 1)} times`],
    ["Picture", file.width !== null && `${file.width} × ${file.height}`],
    ["File", file.bytes !== null && fileSize(file.bytes)],
  ];
  return [
    ...lines.flatMap(([label, text]) => (text ? [{ label, text }] : [])),
    ...file.warnings.map((code) => ({ label: "Warning", text: warningSentence(code, legend) })),
  ];
}

export function shrinkSentence(file: FileRow): string | null {
  if (file.action === null || file.bytes === null || file.new_bytes === null) return null;
  const saving = `from ${fileSize(file.bytes)} to ${fileSize(file.new_bytes)}`;
  switch (file.action) {
    case "kept":
      return `jpegauge shrink would keep it as it is: ${file.reason}.`;
    case "optimized": {
      const reason = file.reason === null ? "" : ` It would go no further: ${file.reason}.`;
      return `jpegauge shrink would take it ${saving} without changing a pixel.${reason}`;
    }
    case "requantized":
      return `jpegauge shrink would take it ${saving}, at a score of ${fixed(file.new_ssimulacra2, 1)}.`;
  }
}
