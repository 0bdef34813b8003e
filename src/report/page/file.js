
const MOST_BLOCKINESS = 6;

// The estimate and its interval, on the steps of the published scale.
function scoreScale({ ssimulacra2: score, ssimulacra2_low: low, ssimulacra2_high: high }) {
  const least = Math.min(0, low - 2);
  const x = (value) => 12 + (276 * (Math.min(value, 100) - least)) / (100 - least);
  const steps = GRADES.filter((grade) => grade.least !== null);
  return svg("svg", { class: "gauge", viewBox: "0 0 300 48", role: "img", "aria-label": "the estimate and its interval" },
    steps.map((grade) => [
      svg("path", { class: "rule", d: `M${x(grade.least)} 2V30` }),
      // The steps between 70 and 90 are too close for labels.
      grade.least % 20 === 10 && svg("text", { x: x(grade.least), y: 43 }, `${grade.least}`),
    ]),
    svg("path", { class: "rule", d: "M12 16H288" }),
    svg("rect", { class: "first", opacity: 0.45, x: x(low), y: 8, width: x(high) - x(low), height: 16 }),
    svg("rect", { class: "first", x: x(score) - 1, y: 3, width: 2, height: 26 }));
}

const factList = (facts) => html("dl", {}, facts.map(({ label, text }) => [html("dt", {}, label), html("dd", {}, text)]));

// What is known of a file that has no details.
function rowFacts(file) {
  const lines = {
    Error: file.error,
    PSNR: file.psnr_overall !== null && `${fixed(file.psnr_overall, 1)} dB estimated`,
    SSIMULACRA2: file.score !== null && `${fixed(file.score, 1)} estimated (90% interval ${fixed(file.ssimulacra2_low, 1)} to ${fixed(file.ssimulacra2_high, 1)})`,
    Damage: file.damage_y !== null && `begins at row ${file.damage_y} of ${file.height}`,
    History: file.first_quality !== null && `saved as a JPEG before, at about libjpeg quality ${file.first_quality}`,
    File: file.bytes !== null && size(file.bytes),
    Warnings: file.warnings.join(", "),
  };
  return Object.entries(lines).filter(([, text]) => text).map(([label, text]) => ({ label, text }));
}

function adviceSentence(file) {
  const saving = `from ${size(file.bytes)} to ${size(file.bytes - file.saved_bytes)}`;
  return {
    keep: `Keep it as it is: ${file.reason}.`,
    optimize: `Optimize it: repacking takes it ${saving} and changes no pixel. Do not re-encode it: ${file.reason}.`,
    reencode: `Re-encode it: libjpeg quality ${file.advised_quality} takes it ${saving}, and should keep a score of ${TARGET}.`,
  }[file.advice];
}

function picture(file) {
  const damage = file.damage_y !== null && html("i", { class: "damage", style: `top: ${(100 * file.damage_y) / file.height}%` });
  return html("span", { class: "picture", style: `--shape: ${file.width / file.height}` },
    html("img", { src: file.detail.preview.picture, alt: "The picture" }), damage);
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
  return [html("div", { class: "picture overlay", style: `--shape: ${width / height}` }, html("img", { src: picture, alt: "" }), canvas), colorScale("0", `${MOST_BLOCKINESS} or more`)];
}

function sizeCurve(file) {
  const points = file.detail.curve.map(([quality, bytes, score]) => ({ quality, place: [bytes / 1000, score] }));
  const own = [file.bytes / 1000, file.score];
  const advised = points.filter(({ quality }) => file.advice === "reencode" && quality === file.advised_quality);
  const all = [own, ...points.map(({ place }) => place)];
  const [least, most] = extent([TARGET, ...all.map(([, score]) => score)]);
  const largest = 1.05 * extent(all.map(([kilobytes]) => kilobytes))[1];
  return chart(linearAxis("size, kB", 0, largest), linearAxis("SSIMULACRA2", least - 2, most + 2), (x, y) => {
    const at = ([kilobytes, score]) => [x(kilobytes), y(score)];
    return [
      svg("path", { class: "target", d: `M${x(0)} ${y(TARGET)}H${x(largest)}` }),
      points.map(({ quality, place }) => svg("circle", { class: "first", cx: at(place)[0], cy: at(place)[1], r: 2 },
        svg("title", {}, `quality ${quality}: ${size(1000 * place[0])}, ${fixed(place[1], 1)}`))),
      advised.map(({ place }) => svg("circle", { class: "fit", cx: at(place)[0], cy: at(place)[1], r: 5 })),
      dots("second", [at(own)], 4),
    ];
  });
}

function fileView(file) {
  const { facts = rowFacts(file), preview, curve = [], frequencies = [] } = file.detail ?? {};
  const [listed, advice] = [factList(facts.filter(({ label }) => label !== "Verdict")), adviceSentence(file)];
  const wasSearched = facts.some(({ label }) => label === "Blockiness");
  return html("section", { class: "file" },
    html("h2", {}, file.path),
    html("p", { class: `verdict ${tone(file)}` }, file.verdict.sentence,
      file.verdict.isSuspect && file.detail && !wasSearched && " A report made with --pixel looks for that save."),
    advice && html("p", { class: "advice" }, advice),
    !file.detail && [listed, !file.error && html("p", { class: "faint" }, "Only the worst files have a picture and charts here. A report on this file alone shows them.")],
    file.detail && html("div", { class: "lead" },
      preview && card("Preview", file.damage_y === null ? "As stored, without Exif rotation" : "The line marks where the damage begins", picture(file)),
      card("Estimate", file.score !== null && "SSIMULACRA2 and its 90% interval, on the steps of its scale", file.score !== null && scoreScale(file), listed)),
    html("div", { class: "cards" },
      curve.length > 0 && file.score !== null && card("Size against score",
        `● saved again at each libjpeg quality, ◆ as it is${file.advice === "reencode" ? ", ○ advised" : ""}. The dashed line is the target.`, sizeCurve(file)),
      preview?.blockiness.length > 0 && card("Where the blockiness is", "NPBM; about 1 where there is none", blockinessMap(preview, file))),
    frequencies.length > 0 && frequencyView(file.detail));
}

// At most one file is open. `place` puts its view into the page, beside what was clicked.
const opener = {
  close() {
    this.holder?.remove();
    this.button?.setAttribute("aria-expanded", false);
    this.button = this.holder = null;
  },
  toggle(button, file, place) {
    const [wasOpen, before] = [button === this.button, button.getBoundingClientRect().top];
    this.close();
    if (!wasOpen) {
      [this.button, this.holder] = [button, place(fileView(file))];
      button.setAttribute("aria-expanded", true);
    }
    // Closing a view further up must not move what was clicked.
    scrollBy(0, button.getBoundingClientRect().top - before);
  },
};
