// The whole page. A report fills it once; an app can fill it again as its results arrive.

import type { Context, Legend, Results, Source } from "./data.ts";
import { append, html, replace } from "./dom.ts";
import { fileView } from "./file.ts";
import type { Filter } from "./filters.ts";
import { FileList } from "./list.ts";
import { commonFolder } from "./names.ts";
import { Opener } from "./opener.ts";
import { distributions, headline } from "./overview.ts";
import { tile } from "./tiles.ts";

export class Page {
  readonly #context: Context;
  readonly #opener: Opener;
  readonly #overview = html("div", { class: "overview" });
  readonly #list: FileList;

  constructor(parent: HTMLElement, legend: Legend, source: Source) {
    this.#context = { legend, source };
    this.#opener = new Opener(this.#context);
    this.#list = new FileList(this.#context, this.#opener);
    this.#list.element.hidden = true;
    append(parent, [this.#overview, this.#list.element]);
  }

  /** A single file is shown in full at once. The list keeps its filters, its order and its page. */
  show({ files, worst, savings }: Results): void {
    const [context, { legend }] = [this.#context, this.#context];
    this.#list.element.hidden = files.length < 2;
    if (files.length === 1 && files[0]) {
      replace(this.#overview, fileView(files[0], context));
      return;
    }
    const paths = files.map((file) => file.path);
    const folder = commonFolder(paths, legend.separators);
    const tiles = worst.map((file) => tile(file, context, this.#opener));
    const pick = (filter: Filter) => this.#list.pick(filter);
    const shrinking = context.source.tools
      ? `Shrinking them to a score of ${legend.target}`
      : html("code", {}, `jpegauge shrink --target ${legend.target}`);
    replace(
      this.#overview,
      headline(files, folder, pick),
      savings !== null && html("p", { class: "advice" }, shrinking, ` would save ${savings}`),
      tiles.length > 0 && [
        html("h2", {}, "The worst pictures ", html("small", {}, "Pick one to see it.")),
        html("div", { class: "gallery" }, tiles),
      ],
      files.length > 0 && distributions(files, legend, pick),
    );
    this.#list.setFiles(files, folder);
  }
}
