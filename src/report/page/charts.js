
const MARGIN = { left: 50, right: 12, top: 8, bottom: 38 };

function linearAxis(label, least, most, finest = 0) {
  const span = most - least || 1;
  const power = 10 ** Math.floor(Math.log10(span / 6));
  const step = Math.max(finest, [1, 2, 5, 10].find((digit) => span / (digit * power) <= 6.5) * power);
  const ticks = range(8).map((index) => +((Math.ceil(least / step) + index) * step).toPrecision(6));
  return { label, ticks: ticks.filter((tick) => tick <= least + span), share: (value) => (value - least) / span };
}

function logAxis(label, least, most) {
  const span = Math.log(most / least);
  const digits = span < 4 ? [1, 2, 5] : [1];
  const ticks = range(14).flatMap((power) => digits.map((digit) => +(digit * 10 ** (power - 4)).toPrecision(1)));
  return { label, ticks: ticks.filter((tick) => least <= tick && tick <= most), share: (value) => Math.log(value / least) / span };
}

// `draw` gets the functions from values to places, and returns the marks.
function chart(xAxis, yAxis, draw, width = 300, height = 210) {
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const x = (value) => +(left + xAxis.share(value) * (right - left)).toFixed(1);
  const y = (value) => +(bottom - Math.max(yAxis.share(value), 0) * (bottom - top)).toFixed(1);
  const brief = (tick) => tick.toLocaleString("en", { notation: "compact", maximumSignificantDigits: 4 });
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${yAxis.label} by ${xAxis.label}` },
    yAxis.ticks.map((tick) => [
      svg("path", { class: "rule", d: `M${left} ${y(tick)}H${right}` }),
      svg("text", { class: "end", x: left - 6, y: y(tick) + 4 }, brief(tick)),
    ]),
    xAxis.ticks.map((tick) => [
      svg("path", { class: "rule", d: `M${x(tick)} ${top}V${bottom + 4}` }),
      svg("text", { x: x(tick), y: bottom + 16 }, brief(tick)),
    ]),
    svg("text", { x: (left + right) / 2, y: height - 4 }, xAxis.label),
    svg("text", { transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, yAxis.label),
    draw(x, y));
}

// One path for all bars or dots, since ten thousand elements would be slow.
function bars(left, right, top, bottom, count) {
  const bar = (index) => {
    const gap = Math.min(1, (right(index) - left(index)) / 5);
    return `M${left(index) + gap} ${bottom}V${top(index)}H${right(index) - gap}V${bottom}z`;
  };
  return svg("path", { class: "first", d: range(count).map(bar).join("") });
}

function dots(kind, places, radius) {
  const dot = ([x, y]) => `M${x - radius} ${y}` + (kind === "first"
    ? `a${radius} ${radius} 0 1 0 0 -.01z`
    : `l${radius} ${-1.4 * radius}l${radius} ${1.4 * radius}l${-radius} ${1.4 * radius}z`);
  return svg("path", { class: kind, opacity: 0.75, d: places.map(dot).join("") });
}

function histogram(label, values, binWidth, [least, most]) {
  const first = Math.floor(least / binWidth);
  const counts = range(Math.floor(most / binWidth) - first + 1).fill(0);
  for (const value of values) counts[Math.floor(value / binWidth) - first] += 1;
  const edge = (index) => (first + index) * binWidth;
  return chart(linearAxis(label, edge(0), edge(counts.length)), linearAxis("files", 0, extent(counts)[1], 1),
    (x, y) => bars((index) => x(edge(index)), (index) => x(edge(index + 1)), (index) => y(counts[index]), y(0), counts.length));
}

function namedBars(label, entries) {
  const most = extent(entries.map(([, count]) => count))[1];
  const [left, width, pitch] = [118, 130, 22];
  return svg("svg", { viewBox: `0 0 300 ${pitch * entries.length + 24}`, role: "img", "aria-label": `files by ${label}` },
    entries.map(([name, count], index) => {
      const [length, top] = [Math.max(1, (width * count) / most), pitch * index + 4];
      return [
        svg("text", { class: "end", x: left - 6, y: top + 12 }, name),
        svg("rect", { class: "first", x: left, y: top, width: length, height: pitch - 6 }),
        svg("text", { x: left + length + 5, y: top + 12, style: "text-anchor: start" }, whole(count)),
      ];
    }),
    svg("text", { x: left + width / 2, y: pitch * entries.length + 18 }, "files"));
}
