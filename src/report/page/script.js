/* Made by `npm run build:report` in web/. Change the source there. */
"use strict";
(() => {
  // src/page/dom.ts
  function append(parent, child) {
    if (Array.isArray(child)) for (const each of child) append(parent, each);
    else if (child) parent.append(child);
  }
  function replace(parent, ...children) {
    parent.replaceChildren();
    append(parent, children);
  }
  function fill(node, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) {
      if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
      else if (value !== void 0) node.setAttribute(name, `${value}`);
    }
    append(node, children);
    return node;
  }
  function html(tag, attributes = {}, ...children) {
    return fill(document.createElement(tag), attributes, children);
  }
  function svg(tag, attributes = {}, ...children) {
    return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
  }
  function button(label, onclick, attributes = {}) {
    return html("button", { type: "button", onclick, ...attributes }, label);
  }
  function card(title, note, ...content) {
    const caption = html("figcaption", {}, title, note && html("small", {}, note));
    return html("figure", {}, caption, content);
  }
  function rove(controls, columns = 1, start = 0) {
    const moves = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns
    };
    controls.forEach((control, index) => {
      control.tabIndex = index === start ? 0 : -1;
      control.addEventListener("keydown", (event) => {
        const move = moves[event.key];
        const next = move && controls[index + move];
        if (!next) return;
        event.preventDefault();
        for (const each of controls) each.tabIndex = each === next ? 0 : -1;
        next.focus();
      });
    });
  }

  // src/page/numbers.ts
  var MISSING = "–";
  function fixed(value, decimals) {
    if (value === null) return MISSING;
    const exact = value.toFixed(decimals + 30);
    const isTieAfterEvenDigit = /[02468]\.?50{29}$/.test(exact);
    return isTieAfterEvenDigit ? exact.slice(0, -30).replace(/\.$/, "") : value.toFixed(decimals);
  }
  function significant(value) {
    return fixed(value, clamp(3 - Math.floor(Math.log10(value)), 0, 6));
  }
  function fileSize(bytes) {
    const power = [1e3, 999950, 99995e4].filter((least) => bytes >= least).length;
    return `${fixed(bytes / 1e3 ** power, power ? 1 : 0)} ${["B", "kB", "MB", "GB"][power]}`;
  }
  var whole = (count) => count.toLocaleString("en");
  var counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
  var clamp = (value, min, max) => Math.min(Math.max(value, min), max);
  var range = (length) => [...Array(length).keys()];
  function extent(values) {
    return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  }
  var known = (values) => values.filter((value) => value !== null);
  function median(values) {
    const sorted2 = Float64Array.from(values).sort();
    const [low, high] = [sorted2[sorted2.length - 1 >> 1], sorted2[sorted2.length >> 1]];
    return low === void 0 || high === void 0 ? null : (low + high) / 2;
  }

  // src/page/charts.ts
  var MARGIN = { left: 50, right: 12, top: 8, bottom: 38 };
  function linearAxis(label, min, max, finest = 0) {
    const span = max - min || 1;
    const power = 10 ** Math.floor(Math.log10(span / 6));
    const digit = [1, 2, 5].find((each) => span / (each * power) <= 6.5) ?? 10;
    const step = Math.max(finest, digit * power);
    const ticks = range(8).map((index) => +((Math.ceil(min / step) + index) * step).toPrecision(6));
    return {
      label,
      ticks: ticks.filter((tick) => tick <= min + span),
      fraction: (value) => (value - min) / span
    };
  }
  function logAxis(label, min, max) {
    const span = Math.log(max / min);
    const digits = span < 4 ? [1, 2, 5] : [1];
    const ticks = range(14).flatMap(
      (power) => digits.map((digit) => +(digit * 10 ** (power - 4)).toPrecision(1))
    );
    return {
      label,
      ticks: ticks.filter((tick) => min <= tick && tick <= max),
      fraction: (value) => Math.log(value / min) / span
    };
  }
  function chart(xAxis, yAxis, draw, [width, height] = [300, 210]) {
    const { left, top } = MARGIN;
    const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
    const tenths = (value) => Math.round(10 * value) / 10;
    const x = (value) => tenths(left + xAxis.fraction(value) * (right - left));
    const y = (value) => tenths(bottom - Math.max(yAxis.fraction(value), 0) * (bottom - top));
    const brief = (tick) => tick.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 });
    const label = `${yAxis.label} by ${xAxis.label}`;
    return svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label },
      yAxis.ticks.map((tick) => [
        svg("path", { class: "rule", d: `M${left} ${y(tick)}H${right}` }),
        svg("text", { class: "end", x: left - 6, y: y(tick) + 4 }, brief(tick))
      ]),
      xAxis.ticks.map((tick) => [
        svg("path", { class: "rule", d: `M${x(tick)} ${top}V${bottom + 4}` }),
        svg("text", { x: x(tick), y: bottom + 16 }, brief(tick))
      ]),
      svg("text", { x: (left + right) / 2, y: height - 4 }, xAxis.label),
      svg("text", { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, yAxis.label),
      draw(x, y)
    );
  }
  function barOutline(left, right, top, bottom) {
    const gap = Math.min(1, (right - left) / 5);
    return `M${left + gap} ${bottom}V${top}H${right - gap}V${bottom}z`;
  }
  function dots(series, points, radius) {
    const [long, cell2] = [1.4 * radius, radius / 2];
    const outline = series === "first" ? `a${radius} ${radius} 0 1 0 0 -.01z` : `l${radius} ${-long}l${radius} ${long}l${-radius} ${long}z`;
    const distinct = new Map(
      points.map((point) => [Math.round(point[0] / cell2) + 1e4 * Math.round(point[1] / cell2), point])
    );
    const d = [...distinct.values()].map(([x, y]) => `M${x - radius} ${y}${outline}`).join("");
    return svg("path", { class: series, opacity: 0.75, d });
  }
  function pickable(bar, area, ...marks) {
    const label = `${bar.label}: ${counted(bar.count, "file")}`;
    const onkeydown = (event) => {
      if (!["Enter", " "].includes(event.key)) return;
      event.preventDefault();
      bar.pick();
    };
    return svg(
      "g",
      { class: "bar", role: "button", "aria-label": label, onclick: bar.pick, onkeydown },
      svg("title", {}, label),
      svg("path", { class: "area", d: area }),
      marks
    );
  }
  function histogram(label, bars) {
    const [min, max] = extent(bars.flatMap(({ from, to }) => [from, to]));
    const [, tallest] = extent(bars.map((bar) => bar.count));
    return chart(linearAxis(label, min, max), linearAxis("files", 0, tallest, 1), (x, y) => {
      const groups = bars.map((bar) => {
        const outline = (top) => barOutline(x(bar.from), x(bar.to), top, y(0));
        const mark = svg("path", { class: "first", d: outline(Math.min(y(bar.count), y(0) - 1)) });
        return pickable(bar, outline(y(tallest)), mark);
      });
      rove(groups);
      return groups;
    });
  }
  function namedBars(label, bars) {
    const [left, width, pitch] = [118, 130, 22];
    const [, longest] = extent(bars.map((bar) => bar.count));
    const groups = bars.map((bar, index) => {
      const [length, top] = [Math.max(1, width * bar.count / longest), pitch * index + 4];
      return pickable(
        bar,
        `M1 ${top - 3}H299v${pitch}H1z`,
        svg("text", { class: "end", x: left - 6, y: top + 12 }, bar.label),
        svg("rect", { class: "first", x: left, y: top, width: length, height: pitch - 6 }),
        svg("text", { class: "start", x: left + length + 5, y: top + 12 }, whole(bar.count))
      );
    });
    rove(groups);
    const bottom = pitch * bars.length;
    return svg(
      "svg",
      { viewBox: `0 0 300 ${bottom + 24}`, role: "group", "aria-label": `files by ${label}` },
      groups,
      svg("text", { x: left + width / 2, y: bottom + 18 }, "files")
    );
  }

  // src/page/frequencies.ts
  var COMPONENT_NAMES = {
    ycbcr: ["Y", "Cb", "Cr"],
    rgb: ["R", "G", "B"],
    cmyk: ["C", "M", "Y", "K"],
    ycck: ["Y", "Cb", "Cr", "K"],
    grey: ["Y"]
  };
  var INFINITE_LAMBDA = 1e4;
  var QUANTITIES = [
    {
      title: "Quantization step",
      note: "u is the horizontal frequency, v the vertical",
      value: ({ step }) => step,
      text: String
    },
    {
      title: "Laplacian λ",
      note: "Blank where all values are zero",
      value: ({ lambda }) => lambda === INFINITE_LAMBDA ? null : lambda,
      text: significant
    },
    {
      title: "Estimated error",
      note: "Mean square, of the last save",
      value: ({ error }) => error,
      text: significant
    }
  ];
  var position = (index) => `u=${index % 8}, v=${index >> 3}`;
  function heatMap(plane, { title, note, value, text }, colors, selected, select) {
    const values = plane.map((frequency) => value(frequency) ?? 0);
    const positive = values.filter((each) => each > 0);
    const [min, max] = positive.length > 0 ? extent(positive) : [1, 1];
    const cells = values.map((each, index) => {
      const fraction = Math.log(each / min) / (Math.log(max / min) || 1);
      const color = colors[clamp(Math.floor(fraction * colors.length), 0, colors.length - 1)];
      const ink = fraction >= 0.5 ? "#000" : "#fff";
      const style = each > 0 ? `background: ${color}; color: ${ink}` : void 0;
      const attributes = { style, title: position(index), "data-index": index };
      return button(each > 0 ? text(each) : MISSING, () => select(index), attributes);
    });
    rove(cells, 8, selected);
    const label = (words) => html("span", {}, words);
    const grid = html(
      "div",
      { class: "heat" },
      label(""),
      range(8).map((u) => label(`u=${u}`)),
      range(8).map((v) => [label(`v=${v}`), cells.slice(8 * v, 8 * v + 8)])
    );
    return card(title, note, html("div", { class: "scrolls" }, grid));
  }
  function frequencyChart({ step, lambda, total, counts }) {
    const largest = (counts.length - 1) / 2;
    const beyond = (magnitude) => Math.exp(-(lambda ?? 0) * step * magnitude) / 2;
    const expected = (magnitude) => total * (magnitude ? beyond(magnitude - 0.5) - beyond(magnitude + 0.5) : 1 - 2 * beyond(0.5));
    const values = counts.map((count, index) => ({ value: index - largest, count }));
    return chart(
      linearAxis("quantized value, in steps", -largest - 0.5, largest + 0.5, 1),
      logAxis("blocks", 0.5, Math.max(total, 2)),
      (x, y) => {
        const bars = values.map(
          ({ value, count }) => barOutline(x(value - 0.5), x(value + 0.5), y(count), y(0.5))
        );
        const curve = values.map(({ value }) => `${x(value)},${y(expected(Math.abs(value)))}`);
        return [
          svg("path", { class: "first", d: bars.join("") }),
          lambda !== null && svg("polyline", { class: "fit", points: curve.join(" ") })
        ];
      },
      [clamp(document.documentElement.clientWidth - 90, 300, 720), 240]
    );
  }
  function frequencyView({ frequencies, color }, legend) {
    const [maps, histogram2] = [html("div", { class: "cards heats" }), html("div")];
    let [plane, selected] = [frequencies, 1];
    function select(index) {
      selected = index;
      for (const cell2 of maps.querySelectorAll("button")) {
        cell2.setAttribute("aria-pressed", `${cell2.dataset.index === `${index}`}`);
      }
      const frequency = plane[index];
      const name = index > 0 ? `frequency ${position(index)}` : "the DC differences";
      const note = "Pick a cell above for another. The line is the fitted Laplacian; regular gaps show an earlier save.";
      replace(histogram2, frequency && card(`Histogram of ${name}`, note, frequencyChart(frequency)));
    }
    function showComponent(component) {
      plane = frequencies.slice(64 * component, 64 * component + 64);
      const each = (quantity) => heatMap(plane, quantity, legend.map_colors, selected, select);
      replace(maps, QUANTITIES.map(each));
      select(selected);
    }
    showComponent(0);
    const names = COMPONENT_NAMES[color ?? ""] ?? [];
    const choice = html(
      "select",
      { onchange: () => showComponent(choice.selectedIndex) },
      range(frequencies.length / 64).map((index) => html("option", {}, names[index] ?? `${index}`))
    );
    return [
      html(
        "h3",
        {},
        "By frequency ",
        html("small", {}, "The 64 coefficients of JPEG's 8 × 8 blocks.")
      ),
      html("div", { class: "controls" }, html("label", {}, "Component ", choice)),
      maps,
      histogram2
    ];
  }

  // src/page/names.ts
  var INVISIBLE = /([\p{Cc}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069])/u;
  function lastSeparator(path, separators) {
    return Math.max(...[...separators].map((separator) => path.lastIndexOf(separator)));
  }
  function baseName(path, separators) {
    return path.slice(lastSeparator(path, separators) + 1) || path;
  }
  function commonFolder(paths, separators) {
    let shared = paths[0] ?? "";
    for (const path of paths) while (!path.startsWith(shared)) shared = shared.slice(0, -1);
    const folder2 = shared.slice(0, lastSeparator(shared, separators) + 1);
    return folder2.length > 1 ? folder2 : "";
  }
  function pathText(path) {
    const visible = (part, index) => {
      if (index % 2 === 0) return part;
      const code = part.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0");
      return html("span", { class: "invisible", "data-code": `U+${code}` }, part);
    };
    const isolated = (part, index) => index % 2 === 0 ? part && html("bdi", { dir: "ltr" }, part.split(INVISIBLE).map(visible)) : [part, html("wbr")];
    return html("span", { class: "path", dir: "ltr" }, path.split(/([/\\]|\.\w+$)/).map(isolated));
  }

  // src/page/pictures.ts
  function uprightSize(file) {
    const [width, height] = [file.width ?? 1, file.height ?? 1];
    return file.is_transposed ? [height, width] : [width, height];
  }
  function place(element, [left, top, width, height], file) {
    const [across, down] = uprightSize(file);
    element.style.left = `${100 * left / across}%`;
    element.style.top = `${100 * top / down}%`;
    element.style.width = `${100 * width / across}%`;
    element.style.height = `${100 * height / down}%`;
    return element;
  }
  function layered(file, kind, ...layers) {
    const [width, height] = uprightSize(file);
    const damage = file.damage && place(html("i", { class: "damage" }), file.damage, file);
    const style = `--shape: ${width / height}`;
    return html("span", { class: `picture ${kind}`, style }, layers, damage);
  }
  function thumbnail(file, { source }, mayUseDisk) {
    const isReadable = file.status !== "error";
    const src = source.pictures(file).preview ?? (mayUseDisk && isReadable && source.original(file));
    if (!src) return null;
    const image = html("img", { loading: "lazy", src, alt: "", onerror: () => frame.remove() });
    const frame = layered(file, "", image);
    return frame;
  }
  function mapLegend({ map_colors, map_boundaries }) {
    const step = (color, index) => html("i", { style: `--color: ${color}` }, html("span", {}, `${map_boundaries[index] ?? ""}`));
    return html("div", { class: "scale" }, "less", html("div", {}, map_colors.map(step)), "more");
  }
  function mapCard(file, { preview, map }, legend) {
    if (!map) return null;
    const layers = [
      preview && html("img", { class: "grey", src: preview, alt: "" }),
      html("img", { class: "errors", src: map.errors, alt: "The map of the estimated error" }),
      map.regions && html("img", { class: "regions", src: map.regions, alt: map.finding })
    ];
    const swatch = html("i", { class: "swatch", style: `background: ${legend.region_color}` });
    return card(
      "Where the error lies",
      "The last save's estimated error, as luma PSNR in dB",
      layered(file, "map", layers),
      mapLegend(legend),
      html("p", { class: "finding" }, map.regions && swatch, map.finding)
    );
  }
  var Viewer = class {
    #file;
    #marker = html("i", { class: "marker", hidden: true });
    #whole = html("div");
    #window = html("div", { class: "actual" });
    #below = html("p", { class: "faint" });
    cards;
    constructor(file, { preview, crop, is_large }, url) {
      this.#file = file;
      const [title, note] = file.damage ? ["The damage at 100%", "Where it begins"] : file.spot ? ["The worst spot at 100%", "Where the estimated error is largest"] : ["The picture at 100%", ""];
      this.cards = [
        card(
          "The picture",
          file.damage ? "The dashed box starts at the damage" : "The bright box is shown at 100%",
          this.#whole
        ),
        card(title, note, this.#window, this.#below)
      ];
      if (preview) this.#showWhole(preview);
      if (crop) {
        const [, , width, height] = crop.box;
        append(this.#window, html("img", { src: crop.url, width, height, alt: title }));
        this.#mark(crop.box);
      }
      if (url === null) {
        if (!crop) this.cards.pop();
      } else if (is_large && crop) {
        const browse = () => this.#browse(url, true);
        append(this.#below, button("Browse the whole file at 100%", browse, { class: "plain" }));
      } else {
        this.#browse(url, false);
      }
    }
    #showWhole(src) {
      const image = html("img", { src, alt: "The picture" });
      const frame = layered(this.#file, "", image, this.#marker);
      replace(this.#whole, frame);
      return frame;
    }
    #mark(box) {
      place(this.#marker, box, this.#file).hidden = false;
    }
    #browse(url, wasAsked) {
      const [width, height] = uprightSize(this.#file);
      const fail = (cause) => {
        if (wasAsked || !this.#window.hasChildNodes()) replace(this.#below, cause);
        if (!this.#whole.hasChildNodes()) replace(this.#whole, html("p", { class: "faint" }, cause));
        if (wasAsked) this.#window.closest("section")?.focus({ preventScroll: true });
      };
      const image = html("img", {
        alt: "The picture at 100%",
        onerror: () => fail("The file is no longer where it was, or this browser cannot show it."),
        onload: () => {
          const isSame = image.naturalWidth === width && image.naturalHeight === height;
          if (!isSame) return fail("The file has changed since this report was made.");
          this.#pan(image);
          if (wasAsked) this.#window.focus({ preventScroll: true });
        }
      });
      image.src = url;
    }
    #pan(image) {
      const [view, [width, height]] = [this.#window, uprightSize(this.#file)];
      replace(view, image);
      replace(this.#below, "This is the file as it is now. Scroll, or pick a place in the picture.");
      view.classList.add("browsed");
      view.tabIndex = 0;
      const mark = () => {
        const [across, down] = [
          Math.min(view.clientWidth, width),
          Math.min(view.clientHeight, height)
        ];
        this.#mark([view.scrollLeft, view.scrollTop, across, down]);
      };
      const centreOn = (x, y) => {
        view.scrollTo(x - view.clientWidth / 2, y - view.clientHeight / 2);
        mark();
      };
      view.addEventListener("scroll", mark);
      const frame = this.#showWhole(image.src);
      frame.classList.add("pickable");
      frame.addEventListener("click", ({ clientX, clientY }) => {
        const box = frame.getBoundingClientRect();
        const [x, y] = [(clientX - box.left) / box.width, (clientY - box.top) / box.height];
        centreOn(width * clamp(x, 0, 1), height * clamp(y, 0, 1));
      });
      centreOn(...this.#file.spot ?? [width / 2, height / 2]);
    }
  };
  function pictureCards(file, { source, legend }) {
    if (file.status === "error") return null;
    const [pictures, url] = [source.pictures(file), source.original(file)];
    if (!pictures.preview && url === null) {
      return html("p", { class: "faint" }, "This page holds no picture of this file.");
    }
    const { cards } = new Viewer(file, pictures, url);
    return html("div", { class: "cards pictures" }, cards, mapCard(file, pictures, legend));
  }

  // src/page/words.ts
  var FLAWS_SHOW_BELOW = 70;
  var POOR_BELOW = 50;
  var ENLARGED_FROM = 1.5;
  var hasVisibleFlaws = (file) => file.ssimulacra2 !== null && file.ssimulacra2 < FLAWS_SHOW_BELOW;
  var isEnlarged = (file) => (file.enlargement ?? 1) >= ENLARGED_FROM;
  var savedBytes = ({ bytes, new_bytes }) => bytes === null || new_bytes === null ? 0 : bytes - new_bytes;
  function tone(file) {
    if (file.status === "error" || file.verdict.is_damage) return "bad";
    if ((file.ssimulacra2 ?? 100) < POOR_BELOW) return "bad";
    return hasVisibleFlaws(file) ? "fair" : "";
  }
  function encoderSetting({ encoder, quality, quality_exact }) {
    return quality === null ? encoder : `${encoder} ${quality_exact ? "" : "~"}${quality}`;
  }
  var warningSentence = (code, legend) => legend.warnings[code] ?? code;
  function earlierLoss({ earlier_loss }) {
    if (earlier_loss === null) return null;
    return earlier_loss === "palette" ? "had a palette before" : "went through another lossy format";
  }
  function notes(file, legend) {
    const findings = [
      file.error,
      file.damage_y !== null && `damaged from row ${file.damage_y}`,
      file.process === "bitmap" && "a bitmap",
      file.process === "lossless" && "a lossless JPEG",
      file.first_quality !== null && `saved before at quality ${file.first_quality}`,
      file.regions > 0 && `${counted(file.regions, "region")} without an earlier save`,
      isEnlarged(file) && `enlarged or blurred ${fixed(file.enlargement, 1)} times`,
      earlierLoss(file),
      file.verdict.is_suspect && "may have lost more than its score counts"
    ];
    const sentences = findings.map(
      (text, index) => text ? `${index ? text.charAt(0).toUpperCase() : text.charAt(0)}${text.slice(1)}.` : ""
    );
    const warnings = file.warnings.map((code) => warningSentence(code, legend));
    return [...sentences, ...warnings].filter(Boolean).join(" ");
  }
  function rowFacts(file, legend) {
    const interval = `${fixed(file.ssimulacra2_low, 1)} to ${fixed(file.ssimulacra2_high, 1)}`;
    const lines = [
      ["Error", file.error],
      ["PSNR", file.psnr_overall !== null && `${fixed(file.psnr_overall, 1)} dB estimated`],
      [
        "SSIMULACRA2",
        file.ssimulacra2 !== null && `${fixed(file.ssimulacra2, 1)} estimated (out of 100; 90% interval ${interval})`
      ],
      ["Damage", file.damage_y !== null && `begins at row ${file.damage_y} of ${file.height}`],
      ["Encoder", encoderSetting(file)],
      [
        "History",
        file.first_quality !== null && `saved as a JPEG before, at about libjpeg quality ${file.first_quality}`
      ],
      ["Earlier loss", earlierLoss(file)],
      ["Detail", isEnlarged(file) && `enlarged or blurred ${fixed(file.enlargement, 1)} times`],
      ["Picture", file.width !== null && `${file.width} × ${file.height}`],
      ["File", file.bytes !== null && fileSize(file.bytes)]
    ];
    return [
      ...lines.flatMap(([label, text]) => text ? [{ label, text }] : []),
      ...file.warnings.map((code) => ({ label: "Warning", text: warningSentence(code, legend) }))
    ];
  }
  function shrinkSentence(file) {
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

  // src/page/file.ts
  var ACTION = "What to do";
  var CURVE_DEPTH = 40;
  function scoreScale(file, legend) {
    const { ssimulacra2: score, ssimulacra2_low: low, ssimulacra2_high: high } = file;
    if (score === null || low === null || high === null) return null;
    const min = Math.min(0, low - 2);
    const x = (value) => 12 + 276 * (Math.min(value, 100) - min) / (100 - min);
    const steps = legend.grades.flatMap((grade) => grade.least ?? []);
    return svg(
      "svg",
      { class: "gauge", viewBox: "0 0 300 48", role: "img", "aria-label": "the score's interval" },
      steps.map((step) => [
        svg("path", { class: "rule", d: `M${x(step)} 2V30` }),
        // The steps between 70 and 90 are too close for labels.
        step % 20 === 10 && svg("text", { x: x(step), y: 43 }, `${step}`)
      ]),
      svg("path", { class: "rule", d: "M12 16H288" }),
      svg("path", { class: "first", opacity: 0.45, d: `M${x(low)} 8H${x(high)}v16H${x(low)}z` }),
      svg("rect", { class: "first", x: x(score) - 1, y: 3, width: 2, height: 26 })
    );
  }
  function whatToDo(facts) {
    const parts = facts.find(({ label }) => label === ACTION)?.text.split("`") ?? [];
    return parts.map((part, index) => index % 2 === 1 ? html("code", {}, part) : part);
  }
  function factList(facts) {
    const shown = facts.filter(({ label }) => label !== "Verdict" && label !== ACTION);
    const entries = shown.map(({ label, text }) => [html("dt", {}, label), html("dd", {}, text)]);
    return html("dl", {}, entries);
  }
  function sizeCurve(file, whole2, target) {
    const { bytes, ssimulacra2, new_bytes, new_ssimulacra2 } = file;
    if (whole2.length === 0 || bytes === null || ssimulacra2 === null) return null;
    const curve = whole2.filter(([, , score]) => score >= Math.min(target, ssimulacra2) - CURVE_DEPTH);
    const isShrunk = file.action !== "kept" && new_bytes !== null && new_ssimulacra2 !== null;
    const [lowest, highest] = extent([target, ssimulacra2, ...curve.map(([, , score]) => score)]);
    const largest = 1.05 * Math.max(bytes, ...curve.map(([, size]) => size)) / 1e3;
    const axes = [
      linearAxis("size, kB", 0, largest),
      linearAxis("SSIMULACRA2", lowest - 2, highest + 2)
    ];
    const drawn = chart(...axes, (x, y) => {
      const at = (size, score) => [x(size / 1e3), y(score)];
      const circle = (kind, [cx, cy], r, title) => svg("circle", { class: kind, cx, cy, r }, svg("title", {}, title));
      return [
        svg("path", { class: "target", d: `M${x(0)} ${y(target)}H${x(largest)}` }),
        curve.map(([quality, size, score]) => {
          const title = `quality ${quality}: ${fileSize(size)}, ${fixed(score, 1)}`;
          return circle("first", at(size, score), 2, title);
        }),
        isShrunk && circle("fit", at(new_bytes, new_ssimulacra2), 5, "after shrinking"),
        dots("second", [at(bytes, ssimulacra2)], 4)
      ];
    });
    const marks = `◆ as it is, ${isShrunk ? "○ shrunk, " : ""}● saved again at each libjpeg quality`;
    return card("Size against score", `${marks}. The dashed line is the target.`, drawn);
  }
  function figures(file, detail, legend) {
    const scale = scoreScale(file, legend);
    const note = scale && "SSIMULACRA2 and its 90% interval, on the steps of its scale";
    const facts = factList(detail?.facts ?? rowFacts(file, legend));
    return [
      card("Figures", note, scale, facts),
      detail && sizeCurve(file, detail.curve, legend.target)
    ];
  }
  function fileView(file, context, close) {
    const { source, legend } = context;
    const [pictures, lead, frequencies] = [html("div"), html("div", { class: "lead" }), html("div")];
    const action = html("p", { class: "action" });
    const show = (known2) => {
      replace(action, whatToDo(known2?.facts ?? []));
      replace(pictures, pictureCards(file, context));
      replace(lead, figures(file, known2, legend));
      replace(frequencies, known2 && known2.frequencies.length > 0 && frequencyView(known2, legend));
    };
    const detail = source.detail(file);
    show(detail instanceof Promise ? null : detail);
    if (detail instanceof Promise) detail.then(show);
    const tools = source.tools?.(file);
    const shrinking = !tools && shrinkSentence(file);
    return html(
      "section",
      { class: "file", tabindex: -1, "aria-label": file.path },
      html(
        "header",
        {},
        html("h2", {}, pathText(file.path)),
        close && button("Close", close, { class: "plain", "aria-keyshortcuts": "Escape" })
      ),
      html("p", { class: `verdict ${tone(file)}` }, file.verdict.sentence),
      action,
      shrinking && html("p", { class: "advice" }, shrinking),
      pictures,
      lead,
      tools,
      frequencies
    );
  }

  // src/page/export.ts
  var FIELDS = [
    "status",
    "ssimulacra2",
    "ssimulacra2_low",
    "ssimulacra2_high",
    "psnr_overall",
    "encoder",
    "quality",
    "ijg_quality",
    "first_quality",
    "enlargement",
    "earlier_loss",
    "regions",
    "width",
    "height",
    "bytes",
    "action",
    "new_bytes",
    "new_ssimulacra2",
    "damage_y",
    "error"
  ];
  function cell(value) {
    if (typeof value !== "string") return `${value ?? ""}`;
    const text = /^[=+\-@\t\r]/.test(value) ? `'${value}` : value;
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  }
  function saveCsv(files2) {
    const rows = files2.map((file) => [
      file.path,
      file.verdict.brief,
      ...FIELDS.map((field) => file[field]),
      file.warnings.join(" ")
    ]);
    const lines = [["path", "verdict", ...FIELDS, "warnings"], ...rows].map(
      (row) => `${row.map(cell).join(",")}
`
    );
    const mark = lines.some((line) => /\P{ASCII}/u.test(line)) ? "\uFEFF" : "";
    save(new Blob([mark, lines.join("")], { type: "text/csv" }), "jpegauge-files.csv");
  }
  function save(file, name) {
    const url = URL.createObjectURL(file);
    html("a", { href: url, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 6e4);
  }
  async function copyPaths(files2) {
    const text = files2.map((file) => `${file.path}
`).join("");
    try {
      await navigator.clipboard.writeText(text);
      return true;
    } catch {
      const fill2 = (event) => {
        event.clipboardData?.setData("text/plain", text);
        event.preventDefault();
      };
      document.addEventListener("copy", fill2);
      const wasCopied = document.execCommand("copy");
      document.removeEventListener("copy", fill2);
      return wasCopied;
    }
  }

  // src/page/filters.ts
  var KINDS = [
    {
      label: "Unreadable",
      word: "unreadable",
      hint: "The file could not be analyzed",
      test: (file) => file.status === "error"
    },
    {
      label: "Damaged",
      word: "damaged",
      hint: "Part of the picture or of the file is wrong or missing",
      test: (file) => file.verdict.is_damage
    },
    {
      label: "Flaws show",
      word: "flaws",
      hint: "An estimated SSIMULACRA2 under 70",
      test: hasVisibleFlaws
    },
    {
      label: "Saved before",
      word: "resaved",
      hint: "An earlier JPEG save was found",
      test: (file) => file.first_quality !== null
    },
    {
      label: "Region without earlier save",
      word: "region",
      hint: "Part of the picture shows no trace of an earlier save that the rest went through",
      test: (file) => file.regions > 0
    },
    {
      label: "Suspects",
      word: "suspect",
      hint: "It hints at an earlier loss that its score does not count",
      test: (file) => file.verdict.is_suspect
    },
    {
      label: "Enlarged",
      word: "enlarged",
      hint: "It has less detail than its size could hold",
      test: isEnlarged
    },
    {
      label: "Other earlier loss",
      word: "converted",
      hint: "It went through a palette, or a lossy format such as WebP",
      test: (file) => file.earlier_loss !== null
    },
    {
      label: "With warnings",
      word: "warning",
      hint: "The file breaks a rule, or its figures are less sure",
      test: (file) => file.warnings.length > 0
    },
    {
      label: "Worth shrinking",
      word: "shrink",
      hint: "It can be made smaller, and still keep the target score",
      test: (file) => savedBytes(file) > 0
    }
  ];
  var PREPARED_AT_ONCE = 2e3;
  var Search = class {
    #legend;
    #keywords = /* @__PURE__ */ new Map();
    #texts = /* @__PURE__ */ new WeakMap();
    constructor(legend) {
      this.#legend = legend;
      for (const word of legend.grades.flatMap((grade) => grade.name.split(" "))) {
        const names = legend.grades.filter(({ name }) => name.split(" ").includes(word));
        const grades = new Set(names.map(({ name }) => name));
        this.#keywords.set(word, (file) => grades.has(file.verdict.grade));
      }
      this.#keywords.set("quality", (file) => file.verdict.grade !== null);
      for (const { word, test } of KINDS) this.#keywords.set(word, test).set(`${word}s`, test);
    }
    /** Text in double quotes is looked for in the path alone, spaces and all. */
    parse(text, folder2) {
      const keywords = [];
      const terms = [...normalized(text).matchAll(/"([^"]*)"?|\S+/g)];
      const tests = terms.map(([word, quoted]) => {
        if (quoted !== void 0) return (file) => normalized(file.path).includes(quoted);
        const test = this.#keywords.get(word);
        if (test) keywords.push(word);
        const start = /[/\\]/.test(word) ? 0 : normalized(folder2).length;
        return test ?? ((file) => this.#text(file).includes(word, start));
      });
      return { keywords, test: (file) => tests.every((test) => test(file)) };
    }
    /** Makes the texts to search in, a few at a time, so that the first key finds them ready. */
    prepare(files2, start = 0) {
      for (const file of files2.slice(start, start + PREPARED_AT_ONCE)) this.#text(file);
      const next = start + PREPARED_AT_ONCE;
      if (next < files2.length) setTimeout(() => this.prepare(files2, next));
    }
    #text(file) {
      let text = this.#texts.get(file);
      if (text === void 0) {
        const { path, verdict, encoder, warnings } = file;
        const parts = [path, verdict.brief, encoder, notes(file, this.#legend), ...warnings];
        text = normalized(parts.join("\n"));
        this.#texts.set(file, text);
      }
      return text;
    }
  };
  var normalized = (text) => text.normalize().toLowerCase();

  // src/page/table.ts
  function merit(file) {
    if (file.status === "error") return -2e6;
    return file.verdict.is_damage ? (file.decoded_share ?? 1) - 1e6 : file.ssimulacra2;
  }
  var NAME = { title: "File", kind: "words name", key: (file) => file.path };
  var VERDICT = {
    title: "Verdict",
    hint: "A question mark means that the file hints at an earlier loss that its score does not count",
    kind: "words",
    key: merit,
    text: (file) => html("span", { class: tone(file) }, file.verdict.brief)
  };
  var COLUMNS = [
    NAME,
    VERDICT,
    {
      title: "SSIMULACRA2",
      hint: "Estimated, out of 100",
      key: (file) => file.ssimulacra2,
      text: (file) => fixed(file.ssimulacra2, 1)
    },
    {
      title: "PSNR, dB",
      hint: "Estimated, of luma, earlier saves included",
      key: (file) => file.psnr_overall,
      text: (file) => fixed(file.psnr_overall, 1)
    },
    { title: "Encoder", kind: "words", key: encoderSetting },
    { title: "Quality", hint: "On libjpeg's scale", key: (file) => file.ijg_quality },
    {
      title: "Bits/pixel",
      key: (file) => file.bits_per_pixel,
      text: (file) => fixed(file.bits_per_pixel, 2)
    },
    {
      title: "Pixels",
      key: ({ width, height }) => width && height && width * height,
      text: ({ width, height }) => width === null ? MISSING : `${width} × ${height}`
    },
    {
      title: "Can save",
      hint: "By shrinking it",
      startsDescending: true,
      key: (file) => savedBytes(file) || null,
      text: (file) => savedBytes(file) > 0 ? fileSize(savedBytes(file)) : MISSING
    },
    { title: "Notes", kind: "words notes", key: (file, legend) => notes(file, legend) || null }
  ];
  function sorted(files2, column, isDescending, legend) {
    const keyed = files2.map((file) => ({ file, key: column.key(file, legend) }));
    const direction = isDescending ? -1 : 1;
    keyed.sort(({ key: a }, { key: b }) => {
      if (a === null || b === null) return Number(a === null) - Number(b === null);
      return a === b ? 0 : a < b ? -direction : direction;
    });
    return keyed.map(({ file }) => file);
  }
  function tableRow(file, folder2, context, opener) {
    const control = html(
      "button",
      { type: "button", title: file.path, "aria-expanded": false },
      html("span", { class: "frame" }, thumbnail(file, context, false)),
      pathText(file.path.slice(folder2.length) || file.path)
    );
    const content = (column) => {
      if (column === NAME) return control;
      const blank = column.kind?.includes("notes") ? "" : MISSING;
      return column.text?.(file) ?? html("span", {}, `${column.key(file, context.legend) ?? blank}`);
    };
    const place2 = (view) => {
      const holder = html("tr", { class: "open" }, html("td", { colspan: COLUMNS.length }, view));
      row.after(holder);
      return holder;
    };
    const row = html(
      "tr",
      { onclick: () => opener.toggle(control, file, place2) },
      COLUMNS.map((column) => html("td", { class: column.kind }, content(column)))
    );
    return row;
  }

  // src/page/tiles.ts
  function tile(file, context, opener) {
    const place2 = (view) => {
      control.after(view);
      return view;
    };
    const score = file.ssimulacra2 === null ? "" : `${fixed(file.ssimulacra2, 1)} `;
    const control = button(
      [
        html("span", { class: "frame" }, thumbnail(file, context, true)),
        html("b", { class: tone(file) }, score, file.verdict.brief),
        html("small", {}, pathText(baseName(file.path, context.legend.separators)))
      ],
      () => opener.toggle(control, file, place2),
      { class: "tile", title: file.path, "aria-expanded": false }
    );
    return control;
  }

  // src/page/list.ts
  var PAGE_SIZE = 50;
  var FileList = class {
    element;
    #context;
    #opener;
    #search;
    /** All files, in the chosen order, and those of them that pass the filters. */
    #files = [];
    #matching = [];
    #folder = "";
    #order = { column: VERDICT, isDescending: false };
    /** A file must be of any of these kinds, and in the bar that was picked. */
    #kinds = /* @__PURE__ */ new Set();
    #bar = null;
    #page = 0;
    #showsTiles = false;
    /** What is on the screen. It is left alone while it stays right, so that an open file stays open. */
    #shown = null;
    #input = html("input", {
      type: "search",
      placeholder: "Filter by name, verdict, encoder or note",
      "aria-label": "Filter",
      onfocus: () => this.#search.prepare(this.#files),
      oninput: () => this.#filter()
    });
    #chips = new Map(KINDS.map((kind) => [kind, this.#chip(kind)]));
    #barChip = button("", () => this.pick(null), { class: "chip", "aria-pressed": true });
    #hint = html("p", { class: "faint hint" });
    #position = html("span", { role: "status", class: "position" });
    #message = html("span", { role: "status", class: "faint message" });
    #previous = button("Previous", () => this.#turn(-1), { class: "plain" });
    #next = button("Next", () => this.#turn(1), { class: "plain" });
    #copy = button("Copy paths", () => this.#copyPaths(), { class: "plain" });
    #save = button("Save CSV", () => saveCsv(this.#matching), { class: "plain" });
    #view = button("", () => this.#switchView(), { class: "plain" });
    #headings = new Map(COLUMNS.map((column) => [column, this.#heading(column)]));
    #rows = html("tbody");
    #table = html(
      "div",
      { class: "table" },
      html("table", {}, html("thead", {}, html("tr", {}, [...this.#headings.values()])), this.#rows)
    );
    #tiles = html("div", { class: "gallery" });
    constructor(context, opener) {
      this.#context = context;
      this.#opener = opener;
      this.#search = new Search(context.legend);
      this.element = html(
        "section",
        { class: "list" },
        html("h2", {}, "Files ", html("small", {}, "Pick a row to see it, or a heading to sort.")),
        html("div", { class: "chips" }, [...this.#chips.values()], this.#barChip),
        html("div", { class: "controls" }, this.#input, this.#view, this.#copy, this.#save),
        this.#hint,
        html(
          "div",
          { class: "controls pages" },
          this.#previous,
          this.#next,
          this.#position,
          this.#message
        ),
        this.#table,
        this.#tiles
      );
    }
    /** Keeps the filters, the order and the page. `folder` is the start that all paths share. */
    setFiles(files2, folder2) {
      if (folder2 !== this.#folder) this.#shown = null;
      this.#folder = folder2;
      for (const [kind, chip] of this.#chips) {
        const count = files2.filter(kind.test).length;
        replace(chip, kind.label, " ", html("b", {}, whole(count)));
        chip.hidden = count === 0 && !this.#kinds.has(kind);
      }
      this.#sort(files2, this.#page);
    }
    /** Lists the files of a chart's bar or of a count in the headline, whatever was filtered before. */
    pick(bar) {
      this.#bar = bar;
      if (bar) {
        this.#kinds.clear();
        this.#input.value = "";
      }
      this.#filter();
      if (bar) this.element.scrollIntoView();
      (bar ? this.#barChip : this.#input).focus({ preventScroll: true });
    }
    #chip(kind) {
      const toggle = () => {
        if (!this.#kinds.delete(kind)) this.#kinds.add(kind);
        this.#filter();
      };
      return button("", toggle, { class: "chip", title: kind.hint });
    }
    #heading(column) {
      const sort = () => {
        const isAgain = column === this.#order.column;
        const isDescending = isAgain ? !this.#order.isDescending : !!column.startsDescending;
        this.#order = { column, isDescending };
        this.#sort(this.#files, 0);
      };
      const kind = column.kind && "words";
      return html("th", { class: kind, title: column.hint }, button(column.title, sort));
    }
    #sort(files2, page2) {
      const { column, isDescending } = this.#order;
      this.#files = sorted(files2, column, isDescending, this.#context.legend);
      for (const [each, heading] of this.#headings) {
        const direction = isDescending ? "descending" : "ascending";
        heading.setAttribute("aria-sort", each === column ? direction : "none");
      }
      this.#filter(page2);
    }
    #filter(page2 = 0) {
      const [kinds, bar] = [[...this.#kinds], this.#bar];
      const query = this.#search.parse(this.#input.value, this.#folder);
      this.#matching = this.#files.filter(
        (file) => (kinds.length === 0 || kinds.some((kind) => kind.test(file))) && (bar === null || bar.test(file)) && query.test(file)
      );
      for (const [kind, chip] of this.#chips) {
        chip.setAttribute("aria-pressed", `${this.#kinds.has(kind)}`);
      }
      this.#barChip.hidden = bar === null;
      replace(this.#barChip, bar?.label, " ×");
      const [word] = query.keywords;
      const hint = `“${word}” lists files by what was found. To look in the paths, type "${word}".`;
      replace(this.#hint, word && hint);
      replace(this.#message);
      this.#copy.disabled = this.#save.disabled = this.#matching.length === 0;
      this.#page = page2 * PAGE_SIZE < this.#matching.length ? page2 : 0;
      this.#draw();
    }
    #turn(pages) {
      this.#page += pages;
      this.#draw();
      if (this.element.getBoundingClientRect().top < 0) this.element.scrollIntoView();
      if (pages > 0 && this.#next.disabled) this.#previous.focus();
      if (pages < 0 && this.#previous.disabled) this.#next.focus();
    }
    #switchView() {
      this.#showsTiles = !this.#showsTiles;
      this.#shown = null;
      this.#draw();
    }
    #draw() {
      const [first, count] = [this.#page * PAGE_SIZE, this.#matching.length];
      const files2 = this.#matching.slice(first, first + PAGE_SIZE);
      const last = first + files2.length;
      const position2 = `${whole(first + 1)}–${whole(last)} of ${whole(count)}`;
      replace(this.#position, count > 0 ? position2 : "No file matches");
      this.#previous.disabled = first === 0;
      this.#next.disabled = last >= count;
      const shown = this.#shown;
      if (shown?.length === files2.length && files2.every((file, i) => file === shown[i])) return;
      this.#shown = files2;
      const [context, opener, showsTiles] = [this.#context, this.#opener, this.#showsTiles];
      replace(this.#view, showsTiles ? "Show as table" : "Show as pictures");
      this.#table.hidden = showsTiles;
      replace(this.#tiles, showsTiles && files2.map((file) => tile(file, context, opener)));
      const row = (file) => tableRow(file, this.#folder, context, opener);
      replace(this.#rows, !showsTiles && files2.map(row));
    }
    async #copyPaths() {
      const done = `Copied ${counted(this.#matching.length, "path")}.`;
      const refused = "The browser does not allow copying here. Save the CSV instead.";
      replace(this.#message, await copyPaths(this.#matching) ? done : refused);
    }
  };

  // src/page/opener.ts
  var Opener = class {
    #context;
    #open = null;
    constructor(context) {
      this.#context = context;
      document.addEventListener("keydown", (event) => {
        if (event.key === "Escape" && !(event.target instanceof HTMLInputElement)) this.#dismiss();
      });
    }
    toggle(control, file, place2) {
      const [wasOpen, top] = [control === this.#open?.control, control.getBoundingClientRect().top];
      this.#close();
      if (!wasOpen) {
        this.#open = { control, holder: place2(fileView(file, this.#context, () => this.#dismiss())) };
        control.setAttribute("aria-expanded", "true");
      }
      scrollBy(0, control.getBoundingClientRect().top - top);
      control.focus({ preventScroll: true });
      this.#open?.holder.querySelector(".verdict")?.scrollIntoView({ block: "nearest" });
    }
    /** Closes the view, and gives the focus back to what opened it. */
    #dismiss() {
      const control = this.#open?.control;
      this.#close();
      control?.focus();
    }
    #close() {
      this.#open?.holder.remove();
      this.#open?.control.setAttribute("aria-expanded", "false");
      this.#open = null;
    }
  };

  // src/page/overview.ts
  function headline(files2, folder2, pick) {
    const score = median(known(files2.map((file) => file.ssimulacra2)));
    const some = (words, test) => {
      const count = files2.filter(test).length;
      const show = () => pick({ label: words, test });
      return count > 0 ? [button(`${whole(count)} ${words}`, show, { class: "link" })] : [];
    };
    const facts = [
      ...some("unreadable", (file) => file.status === "error"),
      ...some("damaged", (file) => file.verdict.is_damage),
      ...some("with flaws that show", hasVisibleFlaws),
      ...some("saved as a JPEG before", (file) => file.first_quality !== null),
      ...some("possibly worse than their score", (file) => file.verdict.is_suspect)
    ];
    return html(
      "p",
      { class: "verdict" },
      counted(files2.length, "file"),
      folder2 && [" in ", pathText(folder2)],
      score !== null && `, with a median estimated SSIMULACRA2 of ${fixed(score, 1)} out of 100`,
      facts.map((fact, index) => [index === 0 ? ": " : ", ", fact]),
      "."
    );
  }
  function barsBy(files2, key, name, pick) {
    const counts = /* @__PURE__ */ new Map();
    for (const value of files2.map(key)) {
      if (value !== null) counts.set(value, (counts.get(value) ?? 0) + 1);
    }
    return [...counts].map(([value, count]) => {
      const label = name(value);
      const filter = { label, test: (file) => key(file) === value };
      return { key: value, label, count, pick: () => pick(filter) };
    });
  }
  function binned(files2, label, value, { width, offset = 0, last }, pick) {
    const start = (file) => {
      const own = value(file);
      return own === null ? null : Math.floor((own - offset) / width) * width + offset;
    };
    const name = (from) => `${label} ${from} to ${+(from + width - last).toFixed(1)}`;
    const bars = barsBy(files2, start, name, pick).sort((a, b) => a.key - b.key);
    const edges = (from) => ({ from: from - offset, to: from - offset + width });
    const placed = bars.map((bar) => ({ ...bar, ...edges(bar.key) }));
    return bars.length > 0 && histogram(label, placed);
  }
  function costChart(files2) {
    const series = [[], []];
    for (const { ssimulacra2, bits_per_pixel, first_quality } of files2) {
      if (ssimulacra2 === null) continue;
      series[first_quality === null ? 0 : 1].push([bits_per_pixel || 5e-3, ssimulacra2]);
    }
    const all = series.flat();
    if (all.length === 0) return false;
    const [fewestBits, mostBits] = extent(all.map(([bits]) => bits));
    const [lowest, highest] = extent(all.map(([, score]) => score));
    const radius = all.length > 500 ? 1.3 : 3;
    return chart(
      logAxis("bits per pixel", fewestBits / 1.6, mostBits * 1.6),
      linearAxis("SSIMULACRA2", lowest - 1, highest + 1),
      (x, y) => series.map((points, index) => {
        const placed = points.map(([bits, score]) => [x(bits), y(score)]);
        return dots(index === 0 ? "first" : "second", placed, radius);
      })
    );
  }
  function distributions(files2, legend, pick) {
    const rank = (name) => legend.grades.findIndex((grade) => grade.name === name);
    const verdicts = barsBy(files2, ({ verdict }) => verdict.grade ?? verdict.brief, String, pick);
    verdicts.sort((a, b) => rank(b.key) - rank(a.key));
    const encoders = barsBy(files2, (file) => file.encoder, String, pick);
    encoders.sort((a, b) => b.count - a.count);
    const psnr = fixed(median(known(files2.map((file) => file.psnr_overall))), 1);
    const qualityBins = { width: 5, offset: 1, last: 1 };
    const charts = [
      ["Verdicts", "On the published scale of SSIMULACRA2", namedBars("verdict", verdicts)],
      [
        "Estimated SSIMULACRA2",
        "How it looks, earlier saves included",
        binned(files2, "SSIMULACRA2", (file) => file.ssimulacra2, { width: 2.5, last: 0.1 }, pick)
      ],
      ["Cost against score", "● saved once, ◆ saved before", costChart(files2)],
      [
        "Estimated PSNR",
        `Luma, earlier saves included; the median is ${psnr} dB`,
        binned(files2, "PSNR, dB", (file) => file.psnr_overall, { width: 1, last: 0.1 }, pick)
      ],
      [
        "Quality",
        "On libjpeg's scale, whatever the encoder",
        binned(files2, "libjpeg quality", (file) => file.ijg_quality, qualityBins, pick)
      ],
      [
        "Encoder",
        "By the quantization tables",
        encoders.length > 0 && namedBars("encoder", encoders)
      ]
    ];
    return [
      html("h2", {}, "The whole set ", html("small", {}, "Pick a bar to list its files.")),
      html(
        "div",
        { class: "cards three" },
        charts.map(([title, note, content]) => content && card(title, note, content))
      )
    ];
  }

  // src/page/page.ts
  var Page = class {
    #context;
    #opener;
    #overview = html("div", { class: "overview" });
    #list;
    constructor(parent, legend, source) {
      this.#context = { legend, source };
      this.#opener = new Opener(this.#context);
      this.#list = new FileList(this.#context, this.#opener);
      this.#list.element.hidden = true;
      append(parent, [this.#overview, this.#list.element]);
    }
    /** A single file is shown in full at once. The list keeps its filters, its order and its page. */
    show({ files: files2, worst, savings }) {
      const [context, { legend }] = [this.#context, this.#context];
      this.#list.element.hidden = files2.length < 2;
      if (files2.length === 1 && files2[0]) {
        replace(this.#overview, fileView(files2[0], context));
        return;
      }
      const paths = files2.map((file) => file.path);
      const folder2 = commonFolder(paths, legend.separators);
      const tiles = worst.map((file) => tile(file, context, this.#opener));
      const pick = (filter) => this.#list.pick(filter);
      const shrinking = context.source.tools ? `Shrinking them to a score of ${legend.target}` : html("code", {}, `jpegauge shrink --target ${legend.target}`);
      replace(
        this.#overview,
        headline(files2, folder2, pick),
        savings !== null && html("p", { class: "advice" }, shrinking, ` would save ${savings}`),
        tiles.length > 0 && [
          html("h2", {}, "The worst pictures ", html("small", {}, "Pick one to see it.")),
          html("div", { class: "gallery" }, tiles)
        ],
        files2.length > 0 && distributions(files2, legend, pick)
      );
      this.#list.setFiles(files2, folder2);
    }
  };

  // src/page/rows.ts
  function expand({ columns, verdicts, rows }) {
    const blank = Object.fromEntries(["id", ...columns].map((name) => [name, null]));
    return rows.map((cells, id) => {
      const row = { ...blank };
      columns.forEach((name, index) => {
        row[name] = cells[index];
      });
      row.id = id;
      row.verdict = verdicts[row.verdict];
      return row;
    });
  }

  // src/report.ts
  function stored(id) {
    return JSON.parse(document.getElementById(id)?.textContent ?? "null");
  }
  function fileUrl(path, folder2, separators) {
    const isAbsolute = separators === "/" ? /^\// : /^([A-Za-z]:)?[/\\]/;
    const whole2 = isAbsolute.test(path) ? path : `${folder2}/${path}`;
    if (/^[/\\]{2}/.test(whole2) && separators !== "/") return null;
    const parts = whole2.split(separators === "/" ? "/" : /[/\\]/).filter(Boolean);
    return `file:///${parts.map((part) => encodeURIComponent(part).replace("%3A", ":")).join("/")}`;
  }
  var data = stored("data");
  var files = expand(stored("files"));
  var folder = location.protocol === "file:" ? data.working_folder : null;
  var page = new Page(document.querySelector("main") ?? document.body, data.legend, {
    pictures: (file) => data.pictures[file.id] ?? {},
    detail: (file) => data.details[file.id] ?? null,
    original: (file) => folder !== null && file.is_on_disk ? fileUrl(file.path, folder, data.legend.separators) : null
  });
  page.show({ files, savings: data.savings, worst: data.worst.flatMap((id) => files[id] ?? []) });
})();
