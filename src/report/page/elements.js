"use strict";

const embedded = (id) => JSON.parse(document.getElementById(id).textContent);
const DATA = embedded("data");
const TARGET = DATA.target;
// From the worst to the best. The worst has no least score.
const GRADES = DATA.grades.map(([least, name]) => ({ least, name }));

// The class that colours a verdict. From "high" on, flaws are hard to notice.
function tone({ status, verdict }) {
  const rank = (name) => GRADES.findIndex((grade) => grade.name === name);
  if (status !== "ok") return "bad";
  if (verdict.grade === null || rank(verdict.grade) >= rank("high")) return "";
  return verdict.grade === "medium" ? "fair" : "bad";
}

// Children are appended as nodes or text, never as markup, so names and metadata stay text.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node[name] = value;
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) {
    if (child) node.append(child);
  }
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const card = (title, note, ...content) =>
  html("figure", {}, html("figcaption", {}, title, note && html("small", {}, note)), content);

const fixed = (value, decimals) => (value === null ? "–" : value.toFixed(decimals));
const whole = (count) => count.toLocaleString("en");
const size = (bytes) => {
  const power = [999.5, 999.95e3, 999.95e6].filter((least) => bytes >= least).length;
  return `${fixed(bytes / 1000 ** power, power ? 1 : 0)} ${["B", "kB", "MB", "GB"][power]}`;
};
const range = (length) => [...Array(length).keys()];
const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];

// Viridis, by van der Walt and Smith: its lightness rises evenly for every kind of colour vision.
const VIRIDIS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

function color(share) {
  const place = Math.min(Math.max(share, 0), 0.9999) * (VIRIDIS.length - 1);
  const [from, to] = VIRIDIS.slice(Math.floor(place));
  return `rgb(${from.map((value, index) => Math.round(value + (to[index] - value) * (place % 1)))})`;
}

function colorScale(least, most) {
  const ramp = html("i", { style: `background: linear-gradient(90deg, ${range(5).map((step) => color(step / 4))})` });
  return html("div", { class: "scale faint" }, least, ramp, most);
}
