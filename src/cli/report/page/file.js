
const VERDICTS = [
  [45, "Next to nothing was lost"],
  [40, "Little was lost, and it is hard to see"],
  [35, "The loss is light, and shows only on a close look"],
  [30, "The loss is moderate, and is likely to show in fine detail"],
  [-Infinity, "The loss is heavy, and is likely to be plain to see"],
];
const COMPONENT_NAMES = { ycbcr: ["Y", "Cb", "Cr"], rgb: ["R", "G", "B"], cmyk: [..."CMYK"], ycck: ["Y", "Cb", "Cr", "K"], grey: ["Y"] };
const MOST_BLOCKINESS = 6;

function verdict(record) {
  if (record.error) return `It could not be analyzed: ${record.error}.`;
  if (record.psnr_overall === null) return record.encoder ? "There is no estimate for this kind of file." : "No JPEG loss was found.";
  const words = VERDICTS.find(([least]) => record.psnr_overall >= least)[1];
  const earlier = record.first_quality === null ? "" : ` It was saved as a JPEG before, at about quality ${record.first_quality}; that is included.`;
  const damage = record.status === "partial" ? " The file is damaged, and this is for the part that could be read." : "";
  return `${words}: about ${fixed(record.psnr_overall, 1)} dB.${earlier}${damage}`;
}

function interval({ psnr, psnr_low: low, psnr_high: high }) {
  const axis = linearAxis("", Math.min(20, low - 1), Math.max(50, high + 1));
  const x = (value) => 12 + 276 * axis.share(value);
  return svg("svg", { viewBox: "0 0 300 62", role: "img", "aria-label": "the estimate and its interval" },
    axis.ticks.map((tick) => [svg("path", { class: "rule", d: `M${x(tick)} 2V30` }), svg("text", { x: x(tick), y: 43 }, `${tick}`)]),
    svg("rect", { class: "first", opacity: 0.45, x: x(low), y: 8, width: x(high) - x(low), height: 16 }),
    svg("rect", { class: "first", x: x(psnr) - 1, y: 3, width: 2, height: 26 }),
    svg("text", { x: 150, y: 58 }, "PSNR of the last save, dB"));
}

function facts(record) {
  const decibels = (value) => value !== null && `${fixed(value, 1)} dB`;
  const lines = {
    "Last save": record.psnr !== null && `${decibels(record.psnr)} (90% interval ${fixed(record.psnr_low, 1)} to ${fixed(record.psnr_high, 1)})`,
    "Over RGB": decibels(record.psnr_rgb),
    "For the eye": decibels(record.psnr_hvs),
    nPSNR: decibels(record.npsnr),
    Encoder: record.encoder && (record.quality === null ? `${record.encoder}, roughly libjpeg ${record.ijg_quality}` : `${record.encoder}, setting ${setting(record)}`),
    Picture: [`${record.width} × ${record.height}`, record.subsampling, record.process].filter(Boolean).join(", "),
    Size: `${whole(record.bytes)} bytes, ${fixed(record.bits_per_pixel, 2)} bits per pixel`,
    Metadata: [record.claimed_camera, record.claimed_software, record.claimed_comment].filter(Boolean).join("; "),
    Warnings: record.warnings.join(", "),
  };
  return html("dl", {}, Object.entries(lines).filter(([, text]) => text).map(([name, text]) => [html("dt", {}, name), html("dd", {}, text)]));
}

function blockinessMap({ picture, cell, blockiness }, { width, height }) {
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / cell));
  const style = `width: ${(100 * columns * cell) / width}%; height: ${(100 * rows * cell) / height}%`;
  const canvas = html("canvas", { width: columns, height: rows, style });
  const context = canvas.getContext("2d");
  blockiness.forEach((tenths, index) => {
    context.fillStyle = color(tenths / 10 / MOST_BLOCKINESS);
    context.fillRect(index % columns, Math.floor(index / columns), 1, 1);
  });
  return [html("div", { class: "overlay" }, html("img", { src: picture, alt: "" }), canvas), colorScale("0", `${MOST_BLOCKINESS} or more`)];
}

// Colours follow the logarithm. Cells without a value are left blank.
function heatMap(values, selected, select) {
  const known = values.filter((value) => value > 0);
  const [least, most] = known.length ? extent(known) : [1, 1];
  const brief = (value) => (value >= 100 ? value.toFixed(0) : `${+value.toPrecision(2)}`.replace(/^0\./, "."));
  const label = (text) => html("span", { class: "faint", style: "font-size: inherit" }, text);
  const cell = (index) => {
    const share = Math.log(values[index] / least) / (Math.log(most / least) || 1);
    const style = values[index] > 0 ? `background: ${color(share)}; color: ${share > 0.5 ? "#000" : "#fff"}` : "";
    const attributes = { style, title: `u=${index % 8}, v=${index >> 3}`, "aria-pressed": index === selected, onclick: () => select(index) };
    return html("button", attributes, values[index] > 0 ? brief(values[index]) : "–");
  };
  return [
    html("div", { class: "heat" }, label(""), range(8).map((u) => label(`u=${u}`)),
      range(8).map((v) => [label(`v=${v}`), ...range(8).map((u) => cell(8 * v + u))])),
    colorScale(brief(least), brief(most)),
  ];
}

function frequencyChart({ step, lambda, total, counts }) {
  const reach = (counts.length - 1) / 2;
  const beyond = (magnitude) => Math.exp(-lambda * step * magnitude) / 2;
  const expected = (value) => total * (value ? beyond(Math.abs(value) - 0.5) - beyond(Math.abs(value) + 0.5) : 1 - 2 * beyond(0.5));
  const width = Math.min(720, Math.max(300, document.documentElement.clientWidth - 60));
  return chart(linearAxis("quantized value, in steps", -reach - 0.5, reach + 0.5, 1), logAxis("blocks", 0.5, Math.max(total, 2)),
    (x, y) => [
      bars((index) => x(index - reach - 0.5), (index) => x(index - reach + 0.5), (index) => y(counts[index]), y(0.5), counts.length),
      lambda !== null && svg("polyline", { class: "fit", points: counts.map((_, index) => [x(index - reach), y(expected(index - reach))]).join(" ") }),
    ], width, 240);
}

function frequencyView({ frequencies, record }) {
  const [content, state] = [html("div"), { component: 0, selected: 1 }];
  function update(change) {
    const { component, selected } = Object.assign(state, change);
    const plane = frequencies.slice(64 * component, 64 * component + 64);
    const map = (value) => heatMap(plane.map(value), selected, (index) => update({ selected: index }));
    const name = selected ? `frequency u=${selected % 8}, v=${selected >> 3}` : "the DC differences";
    content.replaceChildren(
      html("div", { class: "cards" },
        card("Quantization step", "u is the horizontal frequency, v the vertical", map((each) => each.step)),
        card("Laplacian λ", "Blank where all values are zero", map((each) => (each.lambda < 10000 ? each.lambda : null))),
        card("Estimated error", "Mean square, of the last save", map((each) => each.error))),
      card(`Histogram of ${name}`, "Pick a cell above for another. The line is the fitted Laplacian; regular gaps, like a comb's, show an earlier save.", frequencyChart(plane[selected])));
  }
  update({});
  const options = range(frequencies.length / 64).map((index) => html("option", {}, COMPONENT_NAMES[record.color]?.[index] ?? `${index}`));
  const choice = html("select", { onchange: () => update({ component: choice.selectedIndex }) }, options);
  return [html("div", { class: "controls" }, html("label", {}, "Component ", choice)), content];
}

function fileView(file) {
  const heading = [html("h2", {}, file.path), html("p", { class: "verdict" }, verdict(file))];
  if (!file.detail) return heading;
  const { record, preview, frequencies } = file.detail;
  return [
    heading,
    html("div", { class: "cards" },
      card("Estimate", null, record.psnr !== null && interval(record), facts(record)),
      preview && card("Preview", "As stored, without Exif rotation", html("img", { src: preview.picture, alt: "The picture" })),
      preview?.blockiness.length > 0 && card("Where the blockiness is", "NPBM; about 1 where there is none", blockinessMap(preview, record))),
    frequencies.length > 0 && frequencyView(file.detail),
  ];
}
