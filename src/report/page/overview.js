
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const median = (sorted) => (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
const ascending = (values) => values.filter((value) => value !== null).sort((a, b) => a - b);

function tally(values) {
  const counts = new Map();
  for (const value of values.filter(Boolean)) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

function headline(files, folder) {
  const scores = ascending(files.map((file) => file.score));
  const some = (test, words) => files.some(test) && `${whole(files.filter(test).length)} ${words}`;
  const facts = [
    some((file) => file.score !== null && tone(file) !== "", "with flaws that show"),
    some((file) => file.first_quality !== null, "saved as a JPEG before"),
    some((file) => file.verdict.isSuspect, "suspected of a cropped or resized past"),
    some((file) => file.status === "partial", "damaged"),
    some((file) => file.status === "error", "unreadable"),
  ].filter(Boolean);
  return html("p", { class: "verdict" },
    counted(files.length, "file"), folder && [" in ", html("span", { class: "name" }, folder)],
    scores.length > 0 && `, with a median estimated SSIMULACRA2 of ${fixed(median(scores), 1)} out of 100`,
    facts.length ? `: ${facts.join(", ")}.` : ".");
}

function gallery(worst) {
  const tile = (file) => {
    // In a dense grid, a view as wide as the grid lands right below the tile's row.
    const place = (view) => button.insertAdjacentElement("afterend", view);
    const button = html("button", { class: "tile", title: file.path, "aria-expanded": false, onclick: () => opener.toggle(button, file, place) },
      html("span", { class: "frame" }, file.detail.preview ? picture(file) : "no preview"),
      html("b", { class: tone(file) }, file.score === null ? file.verdict.brief : `${fixed(file.score, 1)} ${file.verdict.brief}`),
      html("small", {}, html("bdi", {}, file.name.split(/[/\\]/).at(-1))));
    return button;
  };
  return [
    html("h2", {}, "The worst files ", html("small", { class: "faint" }, "Pick one for its details.")),
    html("div", { class: "gallery" }, worst.map(tile)),
  ];
}

function costChart(files) {
  const [least, most] = extent(files.map((file) => file.score));
  const [fewest, mostBits] = extent(files.map((file) => Math.max(file.bits_per_pixel, 0.001)));
  const radius = files.length > 500 ? 1.3 : 3;
  return chart(logAxis("bits per pixel", fewest / 1.6, mostBits * 1.6), linearAxis("SSIMULACRA2", least - 1, most + 1), (x, y) =>
    ["first", "second"].map((kind) => {
      const some = files.filter((file) => (file.first_quality === null) === (kind === "first"));
      return dots(kind, some.map((file) => [x(file.bits_per_pixel), y(file.score)]), radius);
    }));
}

function distributions(files) {
  const rated = files.filter((file) => file.score !== null);
  const scores = rated.map((file) => file.score);
  const psnrs = ascending(files.filter((file) => file.status === "ok").map((file) => file.psnr_overall));
  const qualities = ascending(files.map((file) => file.ijg_quality));
  const encoders = [...tally(files.map((file) => file.encoder))].sort((a, b) => b[1] - a[1]);
  const rank = ([name]) => GRADES.findIndex((grade) => grade.name === name);
  const verdicts = [...tally(files.map(({ verdict }) => verdict.grade ?? verdict.brief))].sort((a, b) => rank(b) - rank(a));
  return [
    html("h2", {}, "The whole set"),
    html("div", { class: "cards three" },
      card("Verdicts", "On the published scale of SSIMULACRA2", namedBars("verdict", verdicts)),
      rated.length > 0 && card("Estimated SSIMULACRA2", "How it looks, earlier saves included", histogram("SSIMULACRA2", scores, 2.5, extent(scores))),
      rated.length > 0 && card("Cost against score", "● saved once, ◆ saved before", costChart(rated)),
      psnrs.length > 0 && card("Estimated PSNR", `Luma, earlier saves included; the median is ${fixed(median(psnrs), 1)} dB`, histogram("PSNR, dB", psnrs, 1, extent(psnrs))),
      qualities.length > 0 && card("Quality", "On libjpeg's scale, whatever the encoder", histogram("libjpeg quality", qualities.map((quality) => quality - 0.5), 5, [0, 99])),
      encoders.length > 0 && card("Encoder", "By the quantization tables", namedBars("encoder", encoders))),
  ];
}
