
const PAGE_SIZE = 50;

const setting = (file) => (file.quality_exact ? `${file.quality}` : file.quality === null ? "–" : `~${file.quality}`);

function notes(file) {
  const saved = file.first_quality !== null && `saved before at ${file.first_quality}`;
  const kind = ["bitmap", "lossless"].includes(file.process) && file.process;
  return [file.error, file.status === "partial" && "partial", kind, saved, ...file.warnings].filter(Boolean).join(", ");
}

const TABLE_COLUMNS = [
  { title: "File", key: (file) => file.path, words: true },
  { title: "PSNR, dB", key: (file) => file.psnr_overall, text: (file) => fixed(file.psnr_overall, 1) },
  { title: "Encoder", key: (file) => file.encoder, words: true },
  { title: "Setting", key: (file) => file.quality, text: setting },
  { title: "libjpeg quality", key: (file) => file.ijg_quality },
  { title: "Bits/pixel", key: (file) => file.bits_per_pixel, text: (file) => fixed(file.bits_per_pixel, 2) },
  { title: "Pixels", key: (file) => file.width && file.width * file.height, text: (file) => (file.width ? `${file.width} × ${file.height}` : "–") },
  { title: "Notes", key: (file) => notes(file) || null, text: notes, words: true },
];

function overview(files) {
  const rated = files.filter((file) => file.psnr_overall !== null);
  const psnrs = rated.map((file) => file.psnr_overall).sort((a, b) => a - b);
  const qualities = files.map((file) => file.ijg_quality).filter((quality) => quality !== null);
  const encoders = new Map();
  for (const { encoder } of files.filter((file) => file.encoder)) encoders.set(encoder, (encoders.get(encoder) ?? 0) + 1);
  const counted = (test, words) => files.some(test) && `${whole(files.filter(test).length)} ${words}`;
  const facts = [
    counted((file) => file.psnr_overall !== null && file.psnr_overall < 30, "below 30 dB"),
    counted((file) => file.first_quality !== null, "saved as JPEG before"),
    counted((file) => file.status === "partial", "damaged"),
    counted((file) => file.status === "error", "unreadable"),
  ].filter(Boolean);
  const median = rated.length ? `, with a median estimated PSNR of ${fixed((psnrs[(psnrs.length - 1) >> 1] + psnrs[psnrs.length >> 1]) / 2, 1)} dB` : "";
  return [
    html("p", { class: "verdict" }, `${whole(files.length)} files${median}${facts.length ? `: ${facts.join(", ")}` : ""}.`),
    html("div", { class: "cards" },
      rated.length > 0 && card("Estimated PSNR", "Luma, earlier saves included", histogram("PSNR, dB", psnrs, 1, extent(psnrs))),
      qualities.length > 0 && card("Quality", "The nearest on libjpeg's scale", histogram("libjpeg quality", qualities.map((quality) => quality - 0.5), 5, [0, 99])),
      encoders.size > 0 && card("Encoder", "By the quantization tables", namedBars([...encoders].sort((a, b) => b[1] - a[1]))),
      rated.length > 0 && card("Cost against PSNR", "● saved once, ◆ saved before", costChart(rated, extent(psnrs)))),
  ];
}

function costChart(files, [least, most]) {
  const [fewest, mostBits] = extent(files.map((file) => Math.max(file.bits_per_pixel, 0.001)));
  const radius = files.length > 500 ? 1.3 : 3;
  return chart(logAxis("bits per pixel", fewest / 1.6, mostBits * 1.6), linearAxis("PSNR, dB", least - 1, most + 1), (x, y) =>
    ["first", "second"].map((kind) => {
      const some = files.filter((file) => (file.first_quality === null) === (kind === "first"));
      return dots(kind, some.map((file) => [x(file.bits_per_pixel), y(file.psnr_overall)]), radius);
    }));
}

function fileTable(files, show) {
  const state = { column: TABLE_COLUMNS[1], direction: 1, page: 0 };
  const [head, body, position] = [html("tr"), html("tbody"), html("span", { role: "status" })];
  const turn = (label, pages) => html("button", { onclick: () => update({ page: state.page + pages }) }, label);
  const [previous, next] = [turn("Previous", -1), turn("Next", 1)];
  const filter = html("input", { type: "search", placeholder: "Filter by name, encoder or note", "aria-label": "Filter", oninput: () => update({ page: 0 }) });
  const searchable = new Map(files.map((file) => [file, `${file.path} ${file.encoder ?? ""} ${notes(file)}`.toLowerCase()]));

  const heading = (column) => {
    const order = column !== state.column ? "none" : state.direction > 0 ? "ascending" : "descending";
    const sort = () => update({ column, direction: column === state.column ? -state.direction : 1, page: 0 });
    return html("th", { class: column.words ? "words" : "", "aria-sort": order }, html("button", { onclick: sort }, column.title));
  };
  const row = (file) => html("tr", {},
    html("td", { class: "words name" }, file.detail ? html("button", { onclick: () => show(file) }, file.path) : file.path),
    TABLE_COLUMNS.slice(1).map(({ key, text, words }) => html("td", { class: words ? "words" : "" }, text?.(file) ?? `${key(file) ?? "–"}`)));

  function update(change) {
    const { column, direction, page } = Object.assign(state, change);
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = files.filter((file) => words.every((word) => searchable.get(file).includes(word)));
    // Unknown values come last in either direction.
    const keyed = matching.map((file) => [column.key(file), file]);
    keyed.sort(([a], [b]) => (a === null) - (b === null) || direction * ((a > b) - (a < b)));
    const shown = keyed.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    head.replaceChildren(...TABLE_COLUMNS.map(heading));
    body.replaceChildren(...shown.map(([, file]) => row(file)));
    const last = page * PAGE_SIZE + shown.length;
    position.textContent = last ? `${whole(page * PAGE_SIZE + 1)}–${whole(last)} of ${whole(keyed.length)}` : "No file matches";
    [previous.disabled, next.disabled] = [page === 0, last >= keyed.length];
  }
  update({});
  return [
    html("h2", {}, "Files"),
    html("div", { class: "controls" }, filter, position, previous, next),
    html("div", { class: "table" }, html("table", {}, html("thead", {}, head), body)),
  ];
}
