// The map's symbols and their legend. Each has a shape of its own, so none relies on its colour.
// They are styled by attributes, which a saved SVG keeps.

const COLOUR = {
  ink: "#17232e",
  soft: "#505d69",
  link: "#a3afba",
  down: "#2b2f36",
  working: "#e69f00",
  restored: "#00875f",
  nothing: "#d1410c",
  little: "#f5b942",
  served: "#0072b2",
  member: "#12304a",
  chosen: "#b48cf2",
  measure: "#5b2a9d",
  isolated: "#ad1467",
};

const LINE = {
  whole: { stroke: COLOUR.link, "stroke-dasharray": "none" },
  down: { stroke: COLOUR.down, "stroke-dasharray": "3 4" },
  working: { stroke: COLOUR.working, "stroke-dasharray": "10 3" },
  restored: { stroke: COLOUR.restored, "stroke-dasharray": "none" },
  spare: { stroke: "#cdbfe3", "stroke-dasharray": "1 5" },
  measure: { stroke: COLOUR.measure, "stroke-dasharray": "none" },
  leaking: { stroke: COLOUR.served, "stroke-dasharray": "6 2" },
  isolated: { stroke: COLOUR.isolated, "stroke-dasharray": "3 4" },
};

// Each shape is path data about (x, y) with the radius r, so that thousands can share one element.
const tenth = (value) => Math.round(value * 10) / 10;
const outline = (corners) => (x, y, r) =>
  `M${corners.map(([dx, dy]) => `${tenth(x + dx * r)} ${tenth(y + dy * r)}`).join("L")}Z`;
const triangle = outline([[-1.15, -0.85], [1.15, -0.85], [0, 1.15]]);
const peak = outline([[-1.15, 0.85], [1.15, 0.85], [0, -1.15]]);
const diamond = outline([[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]]);
const square = outline([[-1, -1], [1, -1], [1, 1], [-1, 1]]);
const disc = (x, y, r) => `M${tenth(x - r)} ${tenth(y)}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

function wedge(x, y, r, part) {
  const angle = 2 * Math.PI * clamp(part, 0.06, 0.92); // a little and nearly all must not look like none and all
  const end = `${tenth(x + r * Math.sin(angle))} ${tenth(y - r * Math.cos(angle))}`;
  return `M${tenth(x)} ${tenth(y)}v${-r}A${r} ${r} 0 ${Number(angle > Math.PI)} 1 ${end}Z`;
}

const RIM = { stroke: "#fff", "stroke-width": 1.4, "paint-order": "stroke" };

/** The layers of places, from the bottom up. */
const PLACE = {
  junction: { fill: "#7d8a96" },
  full: { fill: COLOUR.served, ...RIM },
  part: { fill: "#ffd9b3", stroke: "#b85c12", "stroke-width": 1 },
  enough: { fill: "#d5eaf7", stroke: COLOUR.served, "stroke-width": 1 },
  share: { fill: COLOUR.served },
  supply: { fill: "#bfe3f7", stroke: COLOUR.ink, "stroke-width": 1.4 },
  little: { fill: COLOUR.little, stroke: "#8a5200", "stroke-width": 1 },
  nothing: { fill: COLOUR.nothing, ...RIM },
};

/** The symbol of a place that is served, as [layer, path] pairs. No warning is smaller than `least`. */
function* serviceSymbol(node, period, x, y, r, least) {
  const { users, unserved, below, service } = serviceAt(node, period);
  if (unserved === users) return yield ["nothing", triangle(x, y, Math.max(r, least))];
  if (below === users) yield ["little", peak(x, y, Math.max(r, least))];
  else if (service > 1 - 1e-6) yield ["full", disc(x, y, r < 5 ? 0.75 * r : r)];
  else {
    yield [node.demands[0].need === undefined ? "part" : "enough", disc(x, y, r)];
    yield ["share", wedge(x, y, r < 4 ? r - 0.5 : r, service)];
  }
  // Where the demands of one place fare differently, the worse ones show at its foot.
  const small = Math.max(0.55 * r, 2.5);
  if (unserved) yield ["nothing", triangle(x - r, y + r, small)];
  if (unserved < below && below < users) yield ["little", peak(x + r, y + r, small)];
}

const BADGE = {
  down: { fill: COLOUR.down, ink: "#fff", sign: "M-.45-.45L.45.45M.45-.45L-.45.45" },
  weakened: { fill: "#66727e", ink: "#fff", sign: "M0-.5V.5M-.42.08L0 .5L.42.08" },
  working: { fill: COLOUR.working, ink: COLOUR.ink, sign: "M-.5.5L.12-.12M.2-.62L0-.3L.3 0L.62-.2" },
  restored: { fill: COLOUR.restored, ink: "#fff", sign: "M-.5 0L-.15.4L.5-.4" },
  unsupported: { fill: "#a8457f", ink: "#fff", sign: "M0-.55V.1M0 .52V.55" },
  spare: { fill: "#ece5f6", ink: "#8a72b3", sign: "M-.45 0H.45M0-.45V.45" },
  measure: { fill: COLOUR.measure, ink: "#fff", sign: "M-.55 0H.55M0-.55V.55" },
  leaking: { fill: "#00507f", ink: "#fff", sign: "M0-.55L-.32.1A.34.34 0 1 0 .32.1L0-.55" },
  isolated: { fill: COLOUR.isolated, ink: "#fff", sign: "M-.55 0H.55" },
};

function badge(kind, x, y, r) {
  const { fill, ink, sign } = BADGE[kind];
  return svg(
    "g",
    { transform: `translate(${tenth(x)} ${tenth(y)}) scale(${r})`, "data-state": kind },
    svg("rect", { x: -1, y: -1, width: 2, height: 2, rx: 0.3, fill, stroke: "#fff", "stroke-width": 0.16 }),
    svg("path", { d: sign, fill: "none", stroke: ink, "stroke-width": 0.28, "stroke-linecap": "round" }),
  );
}

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  ruler.font = `${size}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

/** The text, cut short with an ellipsis if it is wider than `room`, or nothing if too little would be left. */
function fitted(text, size, room) {
  if (textWidth(text, size) <= room) return text;
  const letters = [...text].slice(0, Math.ceil(room / 3));
  while (letters.length && textWidth(`${letters.join("")}…`, size) > room) letters.pop();
  return letters.length > 2 ? `${letters.join("")}…` : "";
}

const WAY = { fill: "none", stroke: COLOUR.member, "stroke-width": 2, "stroke-dasharray": "2 4", "stroke-linecap": "round" };

/** A member's name on a stalk, with `level` others beneath it. It hangs down where there is no room above. */
function pin(name, x, y, { level, off, view }) {
  const text = fitted(name, 11, 110) || "…";
  const width = textWidth(text, 11) + 12;
  const reach = 24 + 18 * level;
  const middle = y - reach < 9 && y > 0 ? y + reach : y - reach;
  const centre = x < 0 || x > view.width ? x : clamp(x, width / 2, view.width - width / 2);
  const colours = off ? { fill: "#fff", ink: COLOUR.member } : { fill: COLOUR.member, ink: "#fff" };
  return svg(
    "g",
    { "data-member": name, "data-at": `${x} ${y}` },
    svg("path", { d: `M${x} ${y}V${middle}`, stroke: COLOUR.member, "stroke-width": 1.5 }),
    svg("rect", { x: centre - width / 2, y: middle - 8, width, height: 16, rx: 8, fill: colours.fill, stroke: COLOUR.member }),
    svg("text", { x: centre, y: middle + 4, "font-size": 11, "text-anchor": "middle", fill: colours.ink }, text),
  );
}

function legendEntries(plan) {
  const shape = (layer, d) => svg("path", { ...PLACE[layer], d });
  const damage = (state) => [svg("path", { d: "M-17 0H17", "stroke-width": 3, ...LINE[state] }), badge(state, 0, 0, 7)];
  const pie = (x) => [shape(plan.below ? "enough" : "part", disc(x, 0, 6.5)), shape("share", wedge(x, 0, 6.5, 0.62))];
  const mixed = [...pie(3), shape("nothing", triangle(-4, 5.5, 3.8))];
  const tag = (fill) => svg("rect", { x: -11, y: -6, width: 22, height: 12, rx: 6, fill, stroke: COLOUR.member });
  const nodes = plan.networks.flatMap((network) => network.nodes);
  const jobs = [...plan.repairs, ...plan.undone];
  const measures = jobs.filter(({ task }) => task === "measure");
  const stops = nodes.some((node) => node.stopped);
  return [
    jobs.some(({ task, hole }) => task === "repair" && !hole) && ["Down", 34, damage("down")],
    jobs.some(({ hole }) => hole) && ["Leaking", 34, damage("leaking")],
    plan.closures.length && ["Closed to isolate", 34, damage("isolated")],
    jobs.some((repair) => repair.remaining) && ["Weakened", 14, [badge("weakened", 0, 0, 7)]],
    plan.repairs.length && ["Under repair", 34, damage("working")],
    plan.repairs.length && ["Restored", 34, damage("restored")],
    measures.length && ["Measure, not in place", 34, damage("spare")],
    measures.some(({ restored }) => restored) && ["Measure in place", 34, damage("measure")],
    stops && ["Stopped by another outage", 14, [badge("unsupported", 0, 0, 7)]],
    ["Gets nothing", 14, [shape("nothing", triangle(0, 0, 6))]],
    plan.below && ["Too little", 14, [shape("little", peak(0, 0, 6))]],
    [plan.below ? "Enough for basic service" : "Partly served", 14, pie(0)],
    nodes.some((node) => node.demands.length > 1) && ["Some there get nothing", 20, mixed],
    ["Fully served", 14, [shape("full", disc(0, 0, 6))]],
    nodes.some((node) => node.supply) && ["Supply", 16, [shape("supply", diamond(0, 0, 6))]],
    plan.pinned.length && ["Crew member", 22, [tag(COLOUR.member)]],
    plan.pinned.some(({ release, shift }) => release > 1 || shift.length < shift.cycle) && ["Off duty", 22, [tag("#fff")]],
    plan.routes.length && ["Route and stop", 34, [routeLine("M-17 0H17", ROUTE_COLOURS[0]), stopMark(1, 0, 0, ROUTE_COLOURS[0])]],
    plan.travels && ["On the way, as the crow flies", 26, [svg("path", { ...WAY, d: "M-13 0H13" })]],
  ].filter(Boolean);
}

function drawLegend(drawing, plan, width) {
  const entries = legendEntries(plan);
  let [x, y] = [4, 12];
  drawing.replaceChildren();
  for (const [label, room, symbol] of entries) {
    const length = room + 6 + textWidth(label, 13);
    if (x > 4 && x + length > width) [x, y] = [4, y + 22];
    const text = svg("text", { x: room / 2 + 6, y: 4.5, "font-size": 13, fill: COLOUR.ink }, label);
    drawing.append(svg("g", { transform: `translate(${x + room / 2} ${y})` }, ...symbol, text));
    x += length + 20;
  }
  assign(drawing, { viewBox: `0 0 ${width} ${y + 12}`, "aria-label": `Legend: ${entries.map(([label]) => label).join(", ")}` });
}
