// The map of one network. Lines are drawn once and moved as a group; symbols keep their size, so they are
// drawn again for each view, many to a path.

const MOST_LABELS = 80;
const MOST_ARROWS = 300;
const REACH = 12; // how near the pointer must be, in pixels
const UNSCALED = { fill: "none", "vector-effect": "non-scaling-stroke", "stroke-linejoin": "round" };

const anchorOf = (part) => (part.anchor ??= part.at ?? pointAlong(part.points, 0.5).slice(0, 2));

const changes = (part) => part.repair || part.closures;

function badgeOf(part, period) {
  const state = partState(part, period);
  return state === "down" && part.repair.remaining ? "weakened" : state;
}

/** Of the measures that serve demands at a node, the one that is furthest on. */
const servedBadge = (node, period) => ["working", "measure", "spare"].find((state) => node.served.some((job) => jobState(job, period) === state));

/** The four sides of a node, with those that its links leave clear first. */
function openSides(node) {
  const headings = node.links.map(({ tail, head }) => {
    const [x, y] = (tail === node ? head : tail).at;
    return Math.atan2(y - node.at[1], x - node.at[0]);
  });
  const crowding = ([dx, dy]) => Math.max(0.3, ...headings.map((angle) => dx * Math.cos(angle) + dy * Math.sin(angle)));
  return [[0, 1], [0, -1], [1, 0], [-1, 0]].sort((a, b) => crowding(a) - crowding(b));
}

/** Widen or narrow a diagram toward the shape of its view. */
function stretch(network, { width, height }) {
  const [left, top, right, bottom] = boundsOf(network.parts.map((part) => part.points));
  const factor = clamp(width / height / ((right - left) / (bottom - top)) || 1, 0.6, 1.7);
  for (const { points } of network.parts) {
    for (let i = 0; i < points.length; i += 2) points[i] = Math.round(points[i] * factor);
  }
}

class NetworkMap {
  period = 1;
  #marked = [];
  #routes = [];
  #targets = []; // the symbols on view, as [part, x, y]
  #visit = -1;
  #frame = 0;

  constructor(figure, network, members, onChoose) {
    Object.assign(this, { figure, network, members, drawing: one("svg", figure) });
    if (network.diagram) stretch(network, this.drawing.getBoundingClientRect());
    this.damaged = network.parts.filter(changes);
    this.view = new Viewport(this.drawing, boundsOf(network.parts.map((part) => part.points)), () => this.#soon());
    this.#build();
    const zoom = { in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 0 };
    for (const button of all("[data-zoom]", figure)) button.onclick = () => this.view.zoomBy(zoom[button.dataset.zoom]);
    this.drawing.addEventListener("pointermove", (event) => this.#point(event));
    this.drawing.addEventListener("pointerleave", hideTip);
    this.drawing.addEventListener("blur", hideTip);
    this.drawing.addEventListener("click", (event) => this.view.dragged || onChoose(this.#point(event)));
    this.drawing.addEventListener("keydown", (event) => this.#key(event, onChoose));
  }

  resize(width, height) {
    this.view.resize(width, height);
    this.draw();
  }

  /** Show a period, with the routes and a halo on the parts, as far as they are in this network. */
  show(period, parts, routes) {
    this.#routes = routes;
    this.period = period;
    this.#marked = [...new Set(parts)].filter((part) => part.network === this.network);
    this.draw();
  }

  /** Move to the marked parts. A small network is clear enough as a whole. */
  frameMarked() {
    const closest = Math.max(Math.sqrt(this.network.nodes.length / 120), 1);
    if (this.#marked.length) this.view.frame(boundsOf(this.#marked.map((part) => part.points)), closest);
  }

  draw() {
    const { view, period } = this;
    const project = view.projection();
    const onView = ([, x, y]) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;
    const placed = (parts) => parts.map((part) => [part, ...project(...anchorOf(part))]).filter(onView);
    const nodes = placed(this.network.nodes);
    const roomFor = (count) => Math.round(clamp(0.23 * Math.sqrt((view.width * view.height) / (count + 1)), 4, 20)) / 2;
    const radius = roomFor(nodes.length);
    // Where most nodes are only junctions, as on roads, the places that are served can be larger.
    const placeRadius = Math.min(roomFor(nodes.filter(([node]) => node.demands.length).length), radius + 3);

    assign(this.lines, { transform: `translate(${project(0, 0).join(" ")}) scale(${view.scale})` });
    assign(this.intact, { "stroke-width": clamp(radius / 3.5, 1, 2.5) });
    for (const [link, line] of this.broken) {
      assign(line, { ...LINE[partState(link, period)], "stroke-width": clamp(radius / 2.2, 2.4, 3.5) });
    }
    this.#drawHalos(placed(this.#marked), placeRadius);
    this.#drawArrows(project, radius);
    this.#drawPlaces(nodes, placeRadius, radius);
    const badges = this.#drawBadges(placed(this.damaged), nodes, radius, placeRadius);
    this.#targets = [...badges, ...nodes];
    this.#drawLabels(nodes, placeRadius);
    this.#drawRoutes(project);
    this.#drawMembers(project);
    this.#drawScale();
  }

  #soon() {
    hideTip();
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.draw());
  }

  #build() {
    const { links } = this.network;
    const pairs = new Set(links.map((link) => `${link.ends}`));
    this.oneWay = links.filter((link) => link.kind === "->" && !pairs.has(`${[...link.ends].reverse()}`));
    this.intact = svg("path", { ...UNSCALED, stroke: COLOUR.link, d: links.filter((link) => !changes(link)).map(lineOf).join("") });
    this.broken = links.filter(changes).map((link) => [link, svg("path", { ...UNSCALED, d: lineOf(link) })]);
    this.haloLines = svg("path", { ...UNSCALED, stroke: COLOUR.chosen, "stroke-width": 11, "stroke-linecap": "round" });
    this.lines = svg("g", { class: "lines" }, this.haloLines, this.intact, ...this.broken.map(([, line]) => line));
    this.halos = svg("path", { class: "halos", fill: COLOUR.chosen });
    this.arrows = svg("path", { fill: "none", stroke: "#7d8a96", "stroke-width": 1.6 });
    this.places = Object.entries(PLACE).map(([layer, style]) => [layer, svg("path", { ...style, "data-place": layer })]);
    this.badges = svg("g");
    this.labels = svg("g", { "font-size": 12, fill: COLOUR.ink, ...RIM, "stroke-width": 3, "stroke-linejoin": "round" });
    this.scaleBar = svg("g", { class: "scale", "font-size": 11, fill: COLOUR.soft });
    this.atWork = svg("g");
    this.routeLines = svg("g", { class: "routes" });
    this.routeStops = svg("g", { class: "stops" });
    this.pins = svg("g", { class: "members", "pointer-events": "none" });
    // What matters most is on top: work under way, and then those who get nothing or too little.
    const [unserved, little, ...places] = this.places.map(([, path]) => path).reverse();
    const symbols = [...places.reverse(), this.badges, little, unserved, this.atWork];
    this.drawing.append(this.halos, this.lines, this.arrows, this.routeLines, ...symbols, this.labels, this.routeStops, this.pins, this.scaleBar);
  }

  #drawHalos(marked, radius) {
    assign(this.haloLines, { d: this.#marked.filter((part) => part.tail).map(lineOf).join("") });
    assign(this.halos, { d: marked.map(([part, x, y]) => disc(x, y, part.repair ? 15 : part.tail ? 6 : radius * 1.4 + 3)).join("") });
  }

  #drawArrows(project, radius) {
    const links = this.oneWay.length <= MOST_ARROWS || radius >= 6 ? this.oneWay : [];
    const arrows = links.map((link) => {
      const [worldX, worldY, heading] = (link.arrow ??= pointAlong(link.points, 0.7));
      const [x, y] = project(worldX, worldY);
      const length = this.view.scale * Math.hypot(link.tail.at[0] - link.head.at[0], link.tail.at[1] - link.head.at[1]);
      const barb = (turn) => `${tenth(x - 8 * Math.cos(heading + turn))} ${tenth(y - 8 * Math.sin(heading + turn))}`;
      return length < 45 ? "" : `M${barb(0.5)}L${tenth(x)} ${tenth(y)}L${barb(-0.5)}`;
    });
    assign(this.arrows, { d: arrows.join("") });
  }

  #drawPlaces(nodes, r, room) {
    const paths = Object.fromEntries(this.places.map(([layer]) => [layer, ""]));
    for (const [node, x, y] of nodes) {
      const aside = node.demands.length ? 1.3 * r : 0;
      if (node.supply && partState(node, this.period) !== "spare") paths.supply += diamond(x - aside, y - aside, Math.max(aside ? 0.6 * r : 0.9 * r, 4.5));
      if (!node.demands.length) {
        if (!node.supply && room >= 4) paths.junction += disc(x, y, room / 2.5);
        continue;
      }
      for (const [layer, path] of serviceSymbol(node, this.period, x, y, r, nodes.length > 2000 ? 3 : 4.2)) paths[layer] += path;
    }
    for (const [layer, path] of this.places) assign(path, { d: paths[layer], opacity: layer === "full" && r < 4 ? 0.75 : 1 });
  }

  /** A node's badge stands at its shoulder, and that of a measure which serves it at its foot, so that its service still shows. */
  #drawBadges(damaged, nodes, radius, placeRadius) {
    const size = clamp(0.85 * radius, this.damaged.length > 150 && radius < 4 ? 3.5 : 5, 8);
    const stopped = nodes.filter(([node]) => lacksSupport(node, this.period));
    const states = [
      ...damaged.filter(([part]) => !lacksSupport(part, this.period)).map((at) => [badgeOf(at[0], this.period), ...at]),
      ...stopped.map((at) => ["unsupported", ...at]),
      ...nodes.filter(([node]) => node.served).map((at) => [servedBadge(at[0], this.period), ...at, -1]),
    ].filter(([state]) => state !== "whole");
    const order = ["spare", "restored", "measure", "unsupported", "weakened", "isolated", "leaking", "down", "working"];
    states.sort(([a], [b]) => order.indexOf(a) - order.indexOf(b));
    const drawn = states.map(([state, part, x, y, side = 1]) => {
      const aside = part.supply || part.demands?.length ? 0.6 * placeRadius + 0.6 * size : 0;
      const r = state === "working" ? Math.max(1.25 * size, 8) : ["restored", "spare"].includes(state) ? 0.85 * size : size;
      return [part, x + aside, y - side * aside, badge(state, x + aside, y - side * aside, r)];
    });
    const symbols = drawn.map(([, , , symbol]) => symbol);
    this.badges.replaceChildren(...symbols.filter((symbol) => symbol.dataset.state !== "working"));
    this.atWork.replaceChildren(...symbols.filter((symbol) => symbol.dataset.state === "working"));
    return drawn;
  }

  /** Each name takes the first side of its node that is free. Places that are served choose first. */
  #drawLabels(nodes, r) {
    this.labels.replaceChildren();
    if (nodes.length > MOST_LABELS || r < 5) return;
    const taken = this.#targets.map(([, x, y]) => [x - r, y - r, x + r, y + r]);
    const isFree = ([left, top, right, bottom]) =>
      left >= 0 && top >= 0 && right <= this.view.width && bottom <= this.view.height &&
      taken.every((box) => right <= box[0] || left >= box[2] || bottom <= box[1] || top >= box[3]);
    const importance = ([node]) => Number(Boolean(node.demands.length || node.supply));
    for (const [node, x, y] of [...nodes].sort((a, b) => importance(b) - importance(a))) {
      const text = fitted(node.name, 12, 130);
      const [width, gap] = [textWidth(text, 12), 1.25 * r + 2];
      const corner = ([dx, dy]) => [x + dx * (gap + width / 2) - width / 2, y + dy * (gap + 7) - 7];
      const box = openSides(node).map(corner).map(([left, top]) => [left, top, left + width, top + 14]).find(isFree);
      if (!box) continue;
      taken.push(box);
      this.labels.append(svg("text", { x: tenth(box[0]), y: tenth(box[1] + 11) }, text));
    }
  }

  #drawRoutes(project) {
    const { lines, marks } = drawRoutes(this.#routes, this.network, (node) => project(...node.at));
    this.routeLines.replaceChildren(...lines);
    this.routeStops.replaceChildren(...marks);
  }

  /** Members at one spot share a stack of pins. */
  #drawMembers(project) {
    const stacked = new Map();
    const pins = membersOn(this.network, this.members, this.period).flatMap(({ member, part, toward, along, off }) => {
      const from = project(...anchorOf(part));
      const to = toward ? project(...anchorOf(toward)) : from;
      const [x, y] = from.map((value, axis) => Math.round(value + (along ?? 0) * (to[axis] - value)));
      const level = stacked.get(`${x} ${y}`) ?? 0;
      stacked.set(`${x} ${y}`, level + 1);
      const way = toward ? [svg("path", { ...WAY, d: `M${from.join(" ")}L${to.join(" ")}` })] : [];
      return [...way, pin(member.name, x, y, { level, off, view: this.view })];
    });
    this.pins.replaceChildren(...pins.reverse());
  }

  #drawScale() {
    if (!this.network.metres) return;
    const metres = this.network.metres / this.view.scale;
    const power = 10 ** Math.floor(Math.log10(110 * metres));
    const length = power * [5, 2, 1].find((step) => step * power <= 110 * metres);
    const y = this.view.height - 8;
    this.scaleBar.replaceChildren(
      svg("path", { d: `M10 ${y - 4}v4h${tenth(length / metres)}v-4`, fill: "none", stroke: COLOUR.soft }),
      svg("text", { x: 14, y: y - 4 }, length >= 1000 ? `${whole(length / 1000)} km` : `${number(length)} m`),
    );
  }

  /** Describe what is under the pointer, and return it. */
  #point(event) {
    const part = this.view.busy ? undefined : this.#nearest(...this.view.locate(event));
    if (part) showTip(() => describePart(part, this.period), event.clientX, event.clientY);
    else hideTip();
    return part;
  }

  #nearest(x, y) {
    const closest = (found) => found.filter(([, away]) => away <= REACH).sort((a, b) => a[1] - b[1])[0]?.[0];
    const symbols = this.#targets.map(([part, atX, atY, isBadge]) => [part, Math.hypot(atX - x, atY - y) - (isBadge ? 3 : 0)]);
    const { scale, centre, width, height } = this.view;
    const [worldX, worldY] = [centre[0] + (x - width / 2) / scale, centre[1] + (y - height / 2) / scale];
    return closest(symbols) ?? closest(this.network.links.map((link) => [link, scale * distanceToLine(link.points, worldX, worldY)]));
  }

  /** N and Shift+N do for the keyboard what pointing does for the mouse, and Enter what clicking does. */
  #key(event, onChoose) {
    const count = this.#targets.length;
    if (event.key === "Enter") onChoose(this.#targets[this.#visit]?.[0]);
    if (event.key.toLowerCase() !== "n" || event.ctrlKey || event.metaKey || !count) return;
    this.#visit = (Math.max(this.#visit, event.shiftKey ? 0 : -1) + (event.shiftKey ? count - 1 : 1)) % count;
    const [part, x, y] = this.#targets[this.#visit];
    const box = this.drawing.getBoundingClientRect();
    showTip(() => describePart(part, this.period), box.left + x, box.top + y);
  }
}
