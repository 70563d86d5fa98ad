// What every page shares: building elements, the tooltip, chart readouts and saving files.
// Users' names reach the document only as text nodes and attribute values, never as markup.

const SVG = "http://www.w3.org/2000/svg";

const one = (selector, root = document) => root.querySelector(selector);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function assign(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function html(tag, attributes = {}, ...children) {
  const element = assign(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

function svg(tag, attributes = {}, ...children) {
  const element = assign(document.createElementNS(SVG, tag), attributes);
  element.append(...children);
  return element;
}

/** The index of the last of the ascending `values` that is at most `value`, or 0. */
function lastAtMost(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The way back from `packed` in page.py. */
function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

let describeTip = () => [];

/** The tooltip stays after a tap, so it is written again when what it describes changes. */
function refreshTip() {
  one("#tip").replaceChildren(...describeTip().map((line) => html("p", {}, line)));
}

/** Show the lines of text that `describe` returns beside a point of the window. The first is the heading. */
function showTip(describe, x, y) {
  const tip = one("#tip");
  describeTip = describe;
  refreshTip();
  tip.hidden = false;
  tip.style.left = "0";
  const { width, height } = tip.getBoundingClientRect();
  tip.style.left = `${clamp(x + 14, 8, document.documentElement.clientWidth - width - 8)}px`;
  tip.style.top = `${Math.max(y + height + 24 > innerHeight ? y - height - 14 : y + 16, 4)}px`;
}

function hideTip() {
  one("#tip").hidden = true;
}

function saveFile(filename, blob) {
  const url = URL.createObjectURL(blob);
  html("a", { href: url, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Save drawings as one file that stands alone: on white, one above another, under a title. */
function saveSvg(drawings, title) {
  let [right, bottom] = [0, 26];
  const copies = drawings.map((drawing) => {
    const { width, height } = drawing.viewBox.baseVal;
    const copy = assign(drawing.cloneNode(true), { y: bottom, width, height });
    [right, bottom] = [Math.max(right, width), bottom + height];
    return copy;
  });
  const file = svg(
    "svg",
    { viewBox: `0 0 ${right} ${bottom}`, width: right, height: bottom, "font-family": getComputedStyle(document.body).fontFamily },
    svg("title", {}, title),
    svg("rect", { width: "100%", height: "100%", fill: "#fff" }),
    svg("text", { x: 6, y: 17, "font-size": 13, "font-weight": 700, fill: "#17232e" }, title),
    ...copies,
  );
  const name = title.toLowerCase().match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "chart";
  saveFile(`${name}.svg`, new Blob([new XMLSerializer().serializeToString(file)], { type: "image/svg+xml" }));
}

function attachReadout(figure) {
  const { span, limits, axis, percent, lines } = JSON.parse(figure.dataset.readout);
  figure.dated = (text) => text; // a page with a calendar adds the period's date
  const drawing = one("svg", figure);
  const read = (event) => {
    const box = drawing.getBoundingClientRect();
    const along = ((event.clientX - box.left) / box.width - span[0]) / (span[1] - span[0]);
    if (along < 0 || along >= 1) return hideTip();
    const x = limits[0] + along * (limits[1] - limits[0]);
    const values = lines.map(({ name, edges, labels }) => {
      const label = labels[Math.min(lastAtMost(edges, x), labels.length - 1)];
      return lines.length > 1 ? `${name}: ${label}` : label;
    });
    const heading = percent ? `${axis}: ${Number((100 * x).toPrecision(2))}%` : figure.dated(`${axis} ${Math.round(x)}`, Math.round(x));
    showTip(() => [heading, ...values], event.clientX, event.clientY);
  };
  drawing.addEventListener("pointermove", read);
  drawing.addEventListener("click", read);
  drawing.addEventListener("pointerleave", hideTip);
}

all("[data-readout]").forEach(attachReadout);
for (const button of all("[data-save]")) {
  const figure = button.closest("figure");
  const legends = figure.dataset.legend ? all(figure.dataset.legend) : [];
  button.onclick = () => saveSvg([figure.forSaving?.() ?? one("svg", figure), ...legends], button.dataset.save);
}
for (const button of all("[data-content]")) {
  button.onclick = async () => saveFile(button.dataset.filename, await unpack(button.dataset.content).blob());
}
addEventListener("scroll", hideTip, { passive: true });
addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
