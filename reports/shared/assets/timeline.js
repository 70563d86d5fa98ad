// The crews' timeline: a lane for each member and a bar for each repair, drawn as the map draws its state.

const TO_DO = { fill: "#f6f8fa", stroke: "#77838f", "stroke-width": 1, "stroke-dasharray": "3 2" };
const BAR = {
  whole: TO_DO,
  down: TO_DO,
  spare: TO_DO,
  measure: { fill: "#e2d6f5", stroke: COLOUR.measure, "stroke-width": 1, "stroke-dasharray": "none" },
  working: { fill: "#f7c55c", stroke: COLOUR.ink, "stroke-width": 2, "stroke-dasharray": "none" },
  restored: { fill: "#cdeadf", stroke: COLOUR.restored, "stroke-width": 1, "stroke-dasharray": "none" },
};
const CLOSE_BAR = 64; // pixels for a typical repair, close up
const WIDEST = 60_000;
const SAVED_WIDTH = 1200;
const ROW_GAP = 14;
const EDGE = { done: COLOUR.ink, "under way": COLOUR.ink, promised: "#7a4fc0" };

class Timeline {
  #period = 1;
  #chosen = null;
  #closeUp;

  /** `actions` has `goTo(period)`, `choose(repair)`, `preview(repair)` and `layOut()`. */
  constructor(drawing, plan, actions) {
    Object.assign(this, { drawing, plan, actions });
    this.end = plan.repairs.reduce((end, repair) => Math.max(end, repair.restored), 1);
    this.dated = plan.dates.has(this.end + 1);
    this.top = this.dated ? 40 : 24;
    this.names = plan.members.map(({ name }) => name);
    if (plan.repairs.some(({ member }) => !member)) this.names.push("others");
    this.#closeUp = this.dated; // a dispatcher looks at the next few days
    this.toggle = one("#close-up");
    this.toggle.onclick = () => {
      this.#closeUp = !this.#closeUp;
      actions.layOut();
    };
    drawing.closest("figure").forSaving = () => this.#inRows();
    drawing.parentElement.addEventListener("scroll", () => this.#keepNames());
    drawing.addEventListener("click", (event) => {
      const box = drawing.getBoundingClientRect();
      const period = Math.floor(1 + (event.clientX - box.left - this.left) / this.step);
      if (period >= 1 && !event.target.closest("[role=button]")) actions.goTo(period);
    });
  }

  /** Fit the plan into `room` or, close up and not on `paper`, spread it out to be scrolled. */
  resize(room, paper) {
    const { repairs, now } = this.plan;
    const crews = this.names;
    this.left = clamp(Math.max(...crews.map((crew) => textWidth(crew, 12))) + 14, 54, 150);
    const lengths = repairs.filter(({ member }) => member).map(({ start, restored }) => restored - start);
    const typical = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? this.end;
    const spread = Math.min(this.left + (CLOSE_BAR * this.end) / typical, WIDEST);
    this.toggle.hidden = spread < 2 * room;
    this.toggle.textContent = this.#closeUp ? "Whole plan" : "Close up";
    const width = this.#closeUp && !paper && !this.toggle.hidden ? spread : room;
    this.drawing.style.width = width > room ? `${width}px` : "";
    this.step = (width - this.left - 2) / this.end;
    // Names stand upright when most bars are too short for them.
    const tight = repairs.filter((repair) => repair.member && textWidth(repair.label, 12) + 6 > this.#length(repair));
    this.upright = tight.length > repairs.length / 2 && crews.length <= 6;
    const longest = Math.max(...repairs.map((repair) => textWidth(repair.label, 10.5)));
    this.lane = this.upright ? clamp(longest + 16, 34, 84) : crews.length > 6 ? 22 : 32;
    const height = this.top + this.lane * crews.length + 2;
    this.cursor = svg("rect", { class: "cursor", y: 2, height: height - 2, fill: COLOUR.served, opacity: 0.18, rx: 2 });
    this.bars = repairs.map((repair, index) => this.#bar(repair, index));
    assign(this.drawing, { viewBox: `0 0 ${width} ${height + (now > 1 ? 16 : 0)}` });
    const beneath = [...this.#beyond(height), this.cursor, ...this.#axis(height), ...this.#trips()];
    const margin = svg("g", { class: "margin" }, svg("rect", { x: -2, y: this.top - 22, width: this.left, height, fill: "#fff" }), ...this.#names());
    this.drawing.replaceChildren(...beneath, ...this.bars, this.#timesOff(), ...this.#now(height), margin);
    this.show(this.#period, this.#chosen);
    this.#keepNames();
  }

  show(period, chosen) {
    [this.#period, this.#chosen] = [period, chosen];
    assign(this.cursor, { x: this.#x(Math.min(period, this.end)), width: Math.max(this.step, 3) });
    this.#follow(this.#x(Math.min(period, this.end)));
    this.plan.repairs.forEach((repair, index) => {
      const state = repairState(repair, period);
      const halo = repair === chosen ? { stroke: "#7a4fc0", "stroke-width": 3 } : {};
      assign(this.bars[index], { "data-state": state, "aria-pressed": repair === chosen });
      assign(this.bars[index].firstChild, { ...BAR[jobState(repair, period)], ...halo });
    });
  }

  /** The drawing cut into rows like lines of text, each with the names, since a long one would be shown as a sliver. */
  #inRows() {
    const { width, height } = this.drawing.viewBox.baseVal;
    if (width <= SAVED_WIDTH) return this.drawing;
    const content = svg("g", { id: "timeline" }, ...this.drawing.cloneNode(true).children);
    const cutOut = (from, length, x, y) =>
      svg("svg", { x, y, width: length, height, viewBox: `${from} 0 ${length} ${height}` }, svg("use", { href: "#timeline" }));
    const room = SAVED_WIDTH - this.left;
    const rows = Array.from({ length: Math.ceil((width - this.left) / room) }, (_, row) => {
      const y = row * (height + ROW_GAP);
      return svg("g", {}, cutOut(0, this.left, 0, y), cutOut(this.left + row * room, room, this.left, y));
    });
    return svg("svg", { viewBox: `0 0 ${SAVED_WIDTH} ${rows.length * (height + ROW_GAP)}` }, svg("defs", {}, content), ...rows);
  }

  /** The frame's style moves them, so that a saved or printed drawing has them at its edge. */
  #keepNames() {
    const frame = this.drawing.parentElement;
    frame.style.setProperty("--scrolled", `${frame.scrollLeft}px`);
  }

  /** Where the timeline scrolls, it keeps the period in view. */
  #follow(x) {
    const frame = this.drawing.parentElement;
    if (x < frame.scrollLeft + this.left || x > frame.scrollLeft + frame.clientWidth - 20) frame.scrollLeft = x - this.left - 60;
  }

  #x(period) {
    return this.left + (period - 1) * this.step;
  }

  #length(repair) {
    return Math.max((repair.restored - repair.start) * this.step - 2, 1);
  }

  #axis(height) {
    const scale = { x: (period) => this.#x(period), step: this.step, end: this.end };
    if (!this.dated) return periodMarks(scale, 15, height);
    return [...dateMarks(scale, this.plan.dates, 13, height), ...periodMarks(scale, 31, 36)];
  }

  #y(member) {
    return this.top + (member ? this.plan.members.indexOf(member) : this.plan.members.length) * this.lane;
  }

  /** Laid over the bars, so that a job which spans a night shows its pause. */
  #timesOff() {
    const visible = this.plan.members.filter(({ shift }) => shift.length === shift.cycle || shift.cycle * this.step >= 3);
    const box = (member, first, after) => `M${tenth(this.#x(first))} ${this.#y(member)}H${tenth(this.#x(after))}v${this.lane}H${tenth(this.#x(first))}Z`;
    const boxes = visible.flatMap((member) => [...timesOff(member, this.end)].map((run) => box(member, ...run)));
    return svg("path", { class: "off", d: boxes.join(""), fill: "#66727e", opacity: 0.24, "pointer-events": "none" });
  }

  #trips() {
    const travelled = this.plan.repairs.filter(({ trip }) => trip?.arrives > trip?.leaves);
    return travelled.map((repair) => {
      const { leaves, arrives } = repair.trip;
      const box = { x: this.#x(leaves), y: this.#y(repair.member) + this.lane / 2 - 3, width: (arrives - leaves) * this.step, height: 6 };
      return svg("rect", { class: "trip", ...box, fill: COLOUR.served }, svg("title", {}, describeTrip(repair)));
    });
  }

  #now(height) {
    const { now } = this.plan;
    if (now === 1 || now > this.end + 1) return [];
    const x = this.#x(now);
    return [
      svg("path", { class: "now", d: `M${x} ${this.top - 4}V${height}`, stroke: COLOUR.nothing, "stroke-width": 2 }),
      svg("text", { x: Math.min(x, this.#x(this.end + 1) - 12), y: height + 12, "text-anchor": "middle", "font-size": 11, "font-weight": 700, fill: COLOUR.nothing }, "now"),
    ];
  }

  /** Shade the periods that the plan is not judged on. */
  #beyond(height) {
    const [x, right] = [this.#x(this.plan.periods + 1), this.#x(this.end + 1)];
    if (x >= right) return [];
    return [svg("rect", { x, y: 2, width: right - x, height, fill: "#eef1f4" }, svg("title", {}, "After the last period judged"))];
  }

  #names() {
    const names = this.names.map((name, lane) => {
      const y = this.top + (lane + 0.5) * this.lane + 4;
      return svg("text", { y, "font-size": 12, fill: COLOUR.ink }, fitted(name, 12, this.left - 8));
    });
    return [svg("text", { y: this.top - 9, ...AXIS_TEXT }, "Period"), ...names];
  }

  /** A bar for our own work, and a diamond where others bring something back. */
  #shapes(repair) {
    const y = this.#y(repair.member) + 3;
    const height = this.lane - 6;
    if (!repair.member) return this.#byOthers(repair, y + height / 2);
    const x = this.#x(repair.start) + 1;
    const width = this.#length(repair);
    const edge = EDGE[repair.standing] ? [svg("rect", { "data-standing": repair.standing, x, y, width, height: 4, fill: EDGE[repair.standing] })] : [];
    return [svg("rect", { x, y, width, height, rx: 3 }), ...edge, this.#label(repair.label, x + width / 2, y + height / 2, width, height)];
  }

  /** Its name stands before it, as far as the one before leaves room. */
  #byOthers(repair, y) {
    const x = this.#x(repair.restored);
    const earlier = this.plan.repairs.slice(0, this.plan.repairs.indexOf(repair)).findLast(({ member }) => !member);
    const name = fitted(repair.label, 12, Math.max(x - this.#x(earlier?.restored ?? 1) - 22, 0));
    const label = svg("text", { x: x - 12, y: y + 4, "text-anchor": "end", "font-size": 12, fill: COLOUR.ink }, name);
    return [svg("path", { d: diamond(x, y, 6) }), label];
  }

  #bar(repair, index) {
    const { dates } = this.plan;
    const work = repair.member ? `by ${repair.member.name}, from ${dates.period(repair.start)}` : "by others";
    const label = `${repair.name}, ${work}, back in ${dates.period(repair.restored)}`;
    const bar = svg("g", { role: "button", tabindex: index ? -1 : 0, "aria-label": label }, ...this.#shapes(repair));
    const describe = (atX, atY) => showTip(() => [repair.name, ...describeRepair(repair, this.#period)], atX, atY);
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
