
const PAGE_SIZE = 50;

const setting = (file) => (file.quality_exact ? `${file.quality}` : file.quality === null ? "–" : `~${file.quality}`);

function notes(file) {
  const saved = file.first_quality !== null && `saved before at ${file.first_quality}`;
  const kind = ["bitmap", "lossless"].includes(file.process) && file.process;
  const damage = file.damage_y !== null && `from row ${file.damage_y}`;
  return [file.error, damage, kind, saved, ...file.warnings].filter(Boolean).join(", ");
}

// A damaged file is worse than any that has a score, and the more so the less of it is sound.
const merit = (file) => (file.status === "partial" ? file.decoded_share - 1e6 : file.score);

const TABLE_COLUMNS = [
  { title: "File", key: (file) => file.name, kind: "words name" },
  { title: "Verdict", key: merit, text: (file) => html("span", { class: tone(file) }, file.verdict.brief), kind: "words" },
  { title: "SSIMULACRA2", key: (file) => file.score, text: (file) => fixed(file.score, 1) },
  { title: "PSNR, dB", key: (file) => file.psnr_overall, text: (file) => fixed(file.psnr_overall, 1) },
  { title: "Encoder", key: (file) => file.encoder, text: (file) => [file.encoder ?? "–", file.quality !== null && ` ${setting(file)}`], kind: "words" },
  { title: "Quality", key: (file) => file.ijg_quality, hint: "On libjpeg's scale" },
  { title: "Bits/pixel", key: (file) => file.bits_per_pixel, text: (file) => fixed(file.bits_per_pixel, 2) },
  { title: "Pixels", key: (file) => file.width && file.width * file.height, text: (file) => (file.width ? `${file.width} × ${file.height}` : "–") },
  { title: "Can save", key: (file) => file.saved_bytes, text: (file) => (file.saved_bytes ? size(file.saved_bytes) : "–") },
  { title: "Notes", key: (file) => notes(file) || null, text: notes, kind: "words notes" },
];

function tableRow(file) {
  const place = (view) => row.insertAdjacentElement("afterend", html("tr", { class: "open" }, html("td", { colspan: TABLE_COLUMNS.length }, view)));
  const button = html("button", { title: file.path, "aria-expanded": false }, html("bdi", {}, file.name));
  const cell = ({ key, text, kind = "" }, index) =>
    html("td", { class: kind }, index === 0 ? button : text?.(file) ?? `${key(file) ?? "–"}`);
  const row = html("tr", { onclick: () => opener.toggle(button, file, place) }, TABLE_COLUMNS.map(cell));
  return row;
}

function fileTable(files) {
  const state = { column: TABLE_COLUMNS[1], direction: 1, page: 0 };
  const [head, body, position] = [html("tr"), html("tbody"), html("span", { role: "status" })];
  const turn = (label, pages) => html("button", { onclick: () => update({ page: state.page + pages }) }, label);
  const [previous, next] = [turn("Previous", -1), turn("Next", 1)];
  const filter = html("input", { type: "search", placeholder: "Filter by name, verdict, encoder or note", "aria-label": "Filter", oninput: () => update({ page: 0 }) });
  const searchable = new Map(files.map((file) => [file, `${file.name} ${file.verdict.brief} ${file.encoder ?? ""} ${notes(file)}`.toLowerCase()]));

  const heading = (column) => {
    const order = column !== state.column ? "none" : state.direction > 0 ? "ascending" : "descending";
    const sort = () => update({ column, direction: column === state.column ? -state.direction : 1, page: 0 });
    return html("th", { class: column.kind ? "words" : "", title: column.hint ?? "", "aria-sort": order }, html("button", { onclick: sort }, column.title));
  };

  function update(change) {
    const { column, direction, page } = Object.assign(state, change);
    const words = filter.value.toLowerCase().split(/\s+/);
    const matching = files.filter((file) => words.every((word) => searchable.get(file).includes(word)));
    // Unknown values come last in either direction.
    const keyed = matching.map((file) => [column.key(file), file]);
    keyed.sort(([a], [b]) => (a === null) - (b === null) || direction * ((a > b) - (a < b)));
    const shown = keyed.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    head.replaceChildren(...TABLE_COLUMNS.map(heading));
    body.replaceChildren(...shown.map(([, file]) => tableRow(file)));
    const last = page * PAGE_SIZE + shown.length;
    position.textContent = last ? `${whole(page * PAGE_SIZE + 1)}–${whole(last)} of ${whole(keyed.length)}` : "No file matches";
    [previous.disabled, next.disabled] = [page === 0, last >= keyed.length];
  }
  update({});
  return [
    html("h2", {}, "Files ", html("small", { class: "faint" }, "Pick a row for its details, or a heading to sort.")),
    html("div", { class: "controls" }, filter, position, previous, next),
    html("div", { class: "table" }, html("table", {}, html("thead", {}, head), body)),
  ];
}
