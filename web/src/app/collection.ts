// The files that have been analyzed, as the page's source of pictures, details and tools.

import type { Detail, FileRow, Legend, Pictures, Results, Source } from "../page/data.ts";
import type { Child } from "../page/dom.ts";
import { fileSize, fixed } from "../page/numbers.ts";
import { expand, type StoredRows } from "../page/rows.ts";
import { sorted, VERDICT } from "../page/table.ts";
import { savedBytes } from "../page/words.ts";
import { CHOICES, type LiveRow } from "./batch.ts";
import { downloads } from "./downloads.ts";
import { withPlainError } from "./refusal.ts";
import { type Program, Runner } from "./runner.ts";
import { Shrinker } from "./shrinker.ts";

/** As many as a report puts at its top. */
const WORST_COUNT = 20;

interface Member {
  file: File | null;
  pictures: Pictures;
}

/** What is held only for the one file that is open. */
interface Opened {
  row: FileRow;
  url: string;
  pictures?: Pictures;
  shrinker?: Shrinker;
}

function savings(rows: FileRow[]): string | null {
  const shrunk = rows.filter((row) => row.action !== null);
  if (shrunk.length === 0) return null;
  const sum = (part: (row: FileRow) => number) => shrunk.reduce((all, row) => all + part(row), 0);
  const [saved, bytes] = [sum(savedBytes), sum((row) => row.bytes ?? 0)];
  const share = fixed((100 * saved) / bytes, 0);
  const how = saved > 0 ? " Open a file to shrink it." : "";
  return `${fileSize(saved)} of ${fileSize(bytes)} (${share}%).${how}`;
}

export class Collection implements Source {
  readonly #legend: Legend;
  readonly #rows: FileRow[] = [];
  readonly #members: Member[] = [];
  readonly #runners: Record<"detail" | "shrink" | "download", Runner>;
  #opened: Opened | null = null;

  constructor(program: Program, legend: Legend) {
    this.#legend = legend;
    const runner = () => new Runner(program);
    this.#runners = { detail: runner(), shrink: runner(), download: runner() };
  }

  get size(): number {
    return this.#rows.length;
  }

  add({ rows, warnings, pictures }: LiveRow, file: File | null): void {
    Object.assign(this.#legend.warnings, warnings);
    for (const row of expand(JSON.parse(rows) as StoredRows)) {
      this.#rows.push({ ...withPlainError(row), id: this.size });
      this.#members.push({ file, pictures });
    }
  }

  results(): Results {
    const readable = this.#rows.filter((row) => row.status !== "error");
    const worst = sorted(readable, VERDICT, false, this.#legend).slice(0, WORST_COUNT);
    return { files: [...this.#rows], worst, savings: savings(this.#rows) };
  }

  pictures(row: FileRow): Pictures {
    return this.#openedAs(row)?.pictures ?? this.#members[row.id]?.pictures ?? {};
  }

  /** Until the large pictures have come, the page would decode the whole file in their place. */
  original(row: FileRow): string | null {
    const opened = this.#openedAs(row);
    return opened?.pictures ? opened.url : null;
  }

  /** The page asks for it when it opens a file, and before anything else. */
  detail(row: FileRow): Promise<Detail | null> | null {
    this.close();
    const file = this.#members[row.id]?.file;
    if (!file || row.status === "error") return null;
    const opened: Opened = { row, url: URL.createObjectURL(file) };
    this.#opened = opened;
    type Live = { detail: Detail | null; pictures: Pictures };
    const lesser: Live = { detail: null, pictures: this.pictures(row) };
    return this.#runners.detail
      .run<Live>({ call: "detail", choices: CHOICES }, file)
      .catch(() => ({ value: lesser }))
      .then(({ value }) => {
        opened.pictures = value.pictures;
        return value.detail;
      });
  }

  tools(row: FileRow): Child {
    const [opened, file] = [this.#openedAs(row), this.#members[row.id]?.file];
    if (!opened || !file) return null;
    if (row.action !== null) {
      const subject = { row, file, url: opened.url };
      opened.shrinker = new Shrinker(subject, this.#legend, this.#runners.shrink);
    }
    return [opened.shrinker?.element, downloads(row, file, this.#runners.download)];
  }

  /** Stops the work on the open file, and frees what it holds. */
  close(): void {
    for (const runner of Object.values(this.#runners)) runner.stop();
    this.#opened?.shrinker?.dispose();
    if (this.#opened) URL.revokeObjectURL(this.#opened.url);
    this.#opened = null;
  }

  #openedAs(row: FileRow): Opened | null {
    return this.#opened?.row === row ? this.#opened : null;
  }
}
