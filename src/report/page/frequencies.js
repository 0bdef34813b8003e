
const COMPONENT_NAMES = { ycbcr: ["Y", "Cb", "Cr"], rgb: ["R", "G", "B"], cmyk: [..."CMYK"], ycck: ["Y", "Cb", "Cr", "K"], grey: ["Y"] };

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
  const width = Math.min(720, Math.max(300, document.documentElement.clientWidth - 90));
  return chart(linearAxis("quantized value, in steps", -reach - 0.5, reach + 0.5, 1), logAxis("blocks", 0.5, Math.max(total, 2)),
    (x, y) => [
      bars((index) => x(index - reach - 0.5), (index) => x(index - reach + 0.5), (index) => y(counts[index]), y(0.5), counts.length),
      lambda !== null && svg("polyline", { class: "fit", points: counts.map((_, index) => [x(index - reach), y(expected(index - reach))]).join(" ") }),
    ], width, 240);
}

function frequencyView({ frequencies, color: colorSpace }) {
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
  const options = range(frequencies.length / 64).map((index) => html("option", {}, COMPONENT_NAMES[colorSpace]?.[index] ?? `${index}`));
  const choice = html("select", { onchange: () => update({ component: choice.selectedIndex }) }, options);
  return [html("div", { class: "controls" }, html("label", {}, "Component ", choice)), content];
}
