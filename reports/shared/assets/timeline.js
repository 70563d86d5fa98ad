// The crews' timeline: a lane for each member and a bar for each repair, drawn as the map draws its state.

const AXIS_HEIGHT = 24;
const BAR = {
  down: { fill: "#f6f8fa", stroke: "#77838f", "stroke-width": 1, "stroke-dasharray": "3 2" },
  working: { fill: "#f7c55c", stroke: COLOUR.ink, "stroke-width": 2, "stroke-dasharray": "none" },
  restored: { fill: "#cdeadf", stroke: COLOUR.restored, "stroke-width": 1, "stroke-dasharray": "none" },
};

class Timeline {
  #period = 1;
  #chosen = null;

  /** `actions` has `goTo(period)`, `choose(repair)` and `preview(repair)`. */
  constructor(drawing, plan, actions) {
    Object.assign(this, { drawing, plan, actions });
    this.end = plan.repairs.reduce((end, repair) => Math.max(end, repair.restored), 1);
    drawing.addEventListener("click", (event) => {
      const box = drawing.getBoundingClientRect();
      const period = Math.floor(1 + (event.clientX - box.left - this.left) / this.step);
      if (period >= 1 && !event.target.closest("[role=button]")) actions.goTo(period);
    });
  }

  resize(width) {
    const { crews, repairs } = this.plan;
    this.left = clamp(Math.max(...crews.map((crew) => textWidth(crew, 12))) + 14, 54, 150);
    this.step = (width - this.left - 2) / this.end;
    // Names stand upright when most bars are too short for them.
    const tight = repairs.filter((repair) => textWidth(repair.part.name, 12) + 6 > this.#length(repair));
    this.upright = tight.length > repairs.length / 2 && crews.length <= 6;
    const longest = Math.max(...repairs.map((repair) => textWidth(repair.part.name, 10.5)));
    this.lane = this.upright ? clamp(longest + 16, 34, 84) : crews.length > 6 ? 22 : 32;
    const height = AXIS_HEIGHT + this.lane * crews.length + 2;
    this.cursor = svg("rect", { class: "cursor", y: 2, height: height - 2, fill: COLOUR.served, opacity: 0.18, rx: 2 });
    this.bars = repairs.map((repair, index) => this.#bar(repair, index));
    assign(this.drawing, { viewBox: `0 0 ${width} ${height}` });
    this.drawing.replaceChildren(...this.#beyond(height), this.cursor, ...this.#axis(height), ...this.#names(), ...this.bars);
    this.show(this.#period, this.#chosen);
  }

  show(period, chosen) {
    [this.#period, this.#chosen] = [period, chosen];
    assign(this.cursor, { x: this.#x(Math.min(period, this.end)), width: Math.max(this.step, 3) });
    this.#follow(this.#x(Math.min(period, this.end)));
    this.plan.repairs.forEach((repair, index) => {
      const state = repairState(repair, period);
      const halo = repair === chosen ? { stroke: "#7a4fc0", "stroke-width": 3 } : {};
      assign(this.bars[index], { "data-state": state, "aria-pressed": repair === chosen });
      assign(this.bars[index].firstChild, { ...BAR[state], ...halo });
    });
  }

  /** On a narrow screen the timeline scrolls, and keeps the period in view. */
  #follow(x) {
    const frame = this.drawing.parentElement;
    if (x < frame.scrollLeft || x > frame.scrollLeft + frame.clientWidth - 20) frame.scrollLeft = x - frame.clientWidth / 2;
  }

  #x(period) {
    return this.left + (period - 1) * this.step;
  }

  #length(repair) {
    return Math.max((repair.restored - repair.start) * this.step - 2, 1);
  }

  #axis(height) {
    const room = Math.max((textWidth(whole(this.end), 11) + 18) / this.step, 1);
    const power = 10 ** Math.floor(Math.log10(room));
    const every = power * [1, 2, 5, 10].find((step) => step * power >= room);
    const marks = [svg("text", { y: 15, "font-size": 11, fill: COLOUR.soft }, "Period")];
    for (let tick = 0; tick <= this.end; tick += every) {
      if (!tick && every <= 2) continue;
      const period = Math.max(tick, 1);
      const x = this.#x(period + 0.5);
      marks.push(svg("path", { d: `M${every > 1 ? x : this.#x(period)} ${AXIS_HEIGHT - 4}V${height}`, stroke: "#dbe1e7" }));
      marks.push(svg("text", { x, y: 15, "font-size": 11, "text-anchor": "middle", fill: COLOUR.soft }, whole(period)));
    }
    return marks;
  }

  /** Shade the periods that the plan is not judged on. */
  #beyond(height) {
    const [x, right] = [this.#x(this.plan.periods + 1), this.#x(this.end + 1)];
    if (x >= right) return [];
    return [svg("rect", { x, y: 2, width: right - x, height, fill: "#eef1f4" }, svg("title", {}, "After the last period judged"))];
  }

  #names() {
    return this.plan.crews.map((crew, lane) => {
      const y = AXIS_HEIGHT + (lane + 0.5) * this.lane + 4;
      return svg("text", { y, "font-size": 12, fill: COLOUR.ink }, fitted(crew, 12, this.left - 8));
    });
  }

  #bar(repair, index) {
    const [x, y] = [this.#x(repair.start) + 1, AXIS_HEIGHT + this.plan.crews.indexOf(repair.crew) * this.lane + 3];
    const [width, height] = [this.#length(repair), this.lane - 6];
    const label = `${repair.name}, by ${repair.crew}, from period ${repair.start}, back in period ${repair.restored}`;
    const bar = svg(
      "g",
      { role: "button", tabindex: index ? -1 : 0, "aria-label": label },
      svg("rect", { x, y, width, height, rx: 3 }),
      this.#label(repair.part.name, x + width / 2, y + height / 2, width, height),
    );
    const describe = (atX, atY) => showTip([repair.name, ...describeRepair(repair, this.#period)], atX, atY);
    const leave = () => (hideTip(), this.actions.preview(null));
    bar.addEventListener("pointerenter", () => this.actions.preview(repair));
    bar.addEventListener("pointermove", (event) => describe(event.clientX, event.clientY));
    bar.addEventListener("pointerleave", leave);
    bar.addEventListener("blur", leave);
    bar.addEventListener("click", () => this.actions.choose(repair));
    bar.addEventListener("keydown", (event) => this.#key(event, index));
    bar.addEventListener("keyup", () => {
      const box = bar.getBoundingClientRect();
      describe(box.left, box.bottom);
    });
    return bar;
  }

  #label(name, x, y, width, height) {
    const centred = { "text-anchor": "middle", fill: COLOUR.ink };
    if (!this.upright || textWidth(name, 12) + 6 <= width) {
      return svg("text", { ...centred, x, y: y + 4, "font-size": 12 }, fitted(name, 12, width - 6));
    }
    const turned = { transform: `translate(${x + 3.6} ${y}) rotate(-90)`, "font-size": 10.5 };
    return svg("text", { ...centred, ...turned }, width >= 10 ? fitted(name, 10.5, height - 6) : "");
  }

  /** The bars are one stop for the Tab key, and the arrow keys move among them. */
  #key(event, index) {
    const moves = { ArrowRight: index + 1, ArrowDown: index + 1, ArrowLeft: index - 1, ArrowUp: index - 1, Home: 0, End: Infinity };
    if (event.key in moves) {
      const next = clamp(moves[event.key], 0, this.bars.length - 1);
      assign(this.bars[index], { tabindex: -1 });
      assign(this.bars[next], { tabindex: 0 }).focus();
      this.actions.preview(this.plan.repairs[next]);
    } else if (event.key === "Enter" || event.key === " ") this.actions.choose(this.plan.repairs[index]);
    else return;
    event.preventDefault();
  }
}
