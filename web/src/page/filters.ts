// Which files the list shows.

import type { FileRow, Legend } from "./data.ts";
import { hasVisibleFlaws, isEnlarged, notes, savedBytes } from "./words.ts";

export interface Filter {
  label: string;
  test(file: FileRow): boolean;
}

export interface Kind extends Filter {
  /** What to type for it. */
  word: string;
  hint: string;
}

export const KINDS: Kind[] = [
  {
    label: "Unreadable",
    word: "unreadable",
    hint: "The file could not be analyzed",
    test: (file) => file.status === "error",
  },
  {
    label: "Damaged",
    word: "damaged",
    hint: "Part of the picture or of the file is wrong or missing",
    test: (file) => file.verdict.is_damage,
  },
  {
    label: "Flaws show",
    word: "flaws",
    hint: "An estimated SSIMULACRA2 under 70",
    test: hasVisibleFlaws,
  },
  {
    label: "Saved before",
    word: "resaved",
    hint: "An earlier JPEG save was found",
    test: (file) => file.first_quality !== null,
  },
  {
    label: "Region without earlier save",
    word: "region",
    hint: "Part of the picture shows no trace of an earlier save that the rest went through",
    test: (file) => file.regions > 0,
  },
  {
    label: "Suspects",
    word: "suspect",
    hint: "It hints at an earlier loss that its score does not count",
    test: (file) => file.verdict.is_suspect,
  },
  {
    label: "Enlarged",
    word: "enlarged",
    hint: "It has less detail than its size could hold",
    test: isEnlarged,
  },
  {
    label: "Other earlier loss",
    word: "converted",
    hint: "It went through a palette, or a lossy format such as WebP",
    test: (file) => file.earlier_loss !== null,
  },
  {
    label: "With warnings",
    word: "warning",
    hint: "The file breaks a rule, or its figures are less sure",
    test: (file) => file.warnings.length > 0,
  },
  {
    label: "Worth shrinking",
    word: "shrink",
    hint: "It can be made smaller, and still keep the target score",
    test: (file) => savedBytes(file) > 0,
  },
];

export interface Query {
  test(file: FileRow): boolean;
  /** The words that were taken for a verdict or a kind of file, and not looked for in the paths. */
  keywords: string[];
}

const PREPARED_AT_ONCE = 2000;

/** Finds files by what is typed. Every word must match. */
export class Search {
  readonly #legend: Legend;
  readonly #keywords = new Map<string, Filter["test"]>();
  readonly #texts = new WeakMap<FileRow, string>();

  constructor(legend: Legend) {
    this.#legend = legend;
    for (const word of legend.grades.flatMap((grade) => grade.name.split(" "))) {
      const names = legend.grades.filter(({ name }) => name.split(" ").includes(word));
      const grades = new Set<string | null>(names.map(({ name }) => name));
      this.#keywords.set(word, (file) => grades.has(file.verdict.grade));
    }
    this.#keywords.set("quality", (file) => file.verdict.grade !== null);
    for (const { word, test } of KINDS) this.#keywords.set(word, test).set(`${word}s`, test);
  }

  /** Text in double quotes is looked for in the path alone, spaces and all. */
  parse(text: string, folder: string): Query {
    const keywords: string[] = [];
    const terms = [...normalized(text).matchAll(/"([^"]*)"?|\S+/g)];
    const tests = terms.map(([word, quoted]): Filter["test"] => {
      if (quoted !== undefined) return (file) => normalized(file.path).includes(quoted);
      const test = this.#keywords.get(word);
      if (test) keywords.push(word);
      // The folder that all files share would match them all, unless a whole path is pasted.
      const start = /[/\\]/.test(word) ? 0 : normalized(folder).length;
      return test ?? ((file) => this.#text(file).includes(word, start));
    });
    return { keywords, test: (file) => tests.every((test) => test(file)) };
  }

  /** Makes the texts to search in, a few at a time, so that the first key finds them ready. */
  prepare(files: FileRow[], start = 0): void {
    for (const file of files.slice(start, start + PREPARED_AT_ONCE)) this.#text(file);
    const next = start + PREPARED_AT_ONCE;
    if (next < files.length) setTimeout(() => this.prepare(files, next));
  }

  #text(file: FileRow): string {
    let text = this.#texts.get(file);
    if (text === undefined) {
      const { path, verdict, encoder, warnings } = file;
      const parts = [path, verdict.brief, encoder, notes(file, this.#legend), ...warnings];
      text = normalized(parts.join("\n"));
      this.#texts.set(file, text);
    }
    return text;
  }
}

/** macOS stores accents apart from their letters, and keyboards send them joined. */
const normalized = (text: string): string => text.normalize().toLowerCase();
