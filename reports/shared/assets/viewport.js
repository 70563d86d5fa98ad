// Pan and zoom for a drawing, by mouse, touch and keyboard.

const MOST_ZOOM = 400;
const ZOOM_STEP = 1.6;
const PAN_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ZOOM_KEYS = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP, 0: 0 };

let lastScroll = -Infinity;
addEventListener("scroll", () => (lastScroll = performance.now()), { passive: true });

/** The box `[left, top, right, bottom]` round lists of the form x, y, x, y... */
function boundsOf(lists) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const points of lists) {
    points.forEach((value, index) => {
      box[index % 2] = Math.min(box[index % 2], value);
      box[2 + (index % 2)] = Math.max(box[2 + (index % 2)], value);
    });
  }
  return box[0] <= box[2] ? box : [0, 0, 0, 0];
}

class Viewport {
  zoom = 1;
  dragged = false;
  #pointers = new Map();

  constructor(drawing, bounds, onChange) {
    Object.assign(this, { drawing, bounds, onChange });
    this.centre = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
    this.home = this.centre;
    drawing.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    drawing.addEventListener("keydown", (event) => this.#key(event));
    drawing.addEventListener("dblclick", (event) => this.zoomBy(2, this.locate(event)));
    drawing.addEventListener("pointerdown", (event) => this.#press(event));
    drawing.addEventListener("pointermove", (event) => this.#drag(event));
    for (const end of ["pointerup", "pointercancel"]) {
      drawing.addEventListener(end, (event) => this.#pointers.delete(event.pointerId));
    }
  }

  get busy() {
    return this.dragged && this.#pointers.size > 0;
  }

  /** Pixels for each unit of the drawing. */
  get scale() {
    return this.zoom * this.#fit(this.bounds);
  }

  resize(width, height) {
    Object.assign(this, { width, height });
    assign(this.drawing, { viewBox: `0 0 ${width} ${height}` });
  }

  /** A function from the drawing's points to pixels, for the view as it is now. */
  projection() {
    const { scale, centre, width, height } = this;
    return (x, y) => [(x - centre[0]) * scale + width / 2, (y - centre[1]) * scale + height / 2];
  }

  locate(event) {
    const box = this.drawing.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const before = this.scale;
    this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
    const shift = 1 / before - 1 / this.scale;
    const moved = [this.centre[0] + (x - this.width / 2) * shift, this.centre[1] + (y - this.height / 2) * shift];
    this.#moveTo(this.zoom === 1 ? this.home : moved);
  }

  /** Bring a box into view, zooming in no further than `closest`. */
  frame(box, closest) {
    this.zoom = clamp((0.8 * this.#fit(box)) / this.#fit(this.bounds), 1, closest);
    this.#moveTo(this.zoom === 1 ? this.home : [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2]);
  }

  #fit([left, top, right, bottom]) {
    const margin = Math.min(this.width, this.height) < 360 ? 44 : 56;
    return Math.min((this.width - 1.5 * margin) / (right - left || 1), (this.height - margin) / (bottom - top || 1));
  }

  #panBy(dx, dy) {
    this.#moveTo([this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale]);
  }

  #moveTo([x, y]) {
    const [left, top, right, bottom] = this.bounds;
    this.centre = [clamp(x, left, right), clamp(y, top, bottom)];
    this.drawing.classList.toggle("zoomed", this.zoom > 1);
    this.onChange();
  }

  /** The wheel zooms, unless the reader is scrolling the page past the map. */
  #wheel(event) {
    const passing = performance.now() - lastScroll < 400 || (this.zoom === 1 && event.deltaY >= 0);
    if (passing && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoomBy(Math.exp(-clamp(pixels * (event.ctrlKey ? 0.01 : 0.003), -0.5, 0.5)), this.locate(event));
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in PAN_KEYS) this.#panBy(...PAN_KEYS[event.key].map((way) => 60 * way));
    else if (event.key in ZOOM_KEYS) this.zoomBy(ZOOM_KEYS[event.key]);
    else return;
    event.preventDefault();
  }

  #press(event) {
    if (event.button) return;
    this.#pointers.set(event.pointerId, this.locate(event));
    this.dragged = this.#pointers.size > 1;
    this.drawing.setPointerCapture(event.pointerId);
  }

  #drag(event) {
    const [from, to] = [this.#pointers.get(event.pointerId), this.locate(event)];
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    if (!from || (!this.dragged && apart(from, to) < 4)) return;
    this.dragged = true;
    const other = [...this.#pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.#pointers.set(event.pointerId, to);
    if (other) this.zoomBy(apart(to, other) / (apart(from, other) || 1), other);
    else this.#panBy(to[0] - from[0], to[1] - from[1]);
  }
}
