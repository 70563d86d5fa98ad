// Ties the parts together: one period and one chosen thing, which every part shows.

const PLAY_SECONDS = 20; // the longest that a whole run takes, within the bounds on a step
const PRINT_WIDTH = 760; // pixels; drawings are laid out at this width for paper
const LEAST_TIMELINE = 620; // pixels, as in report.css

class Report {
  period = 1;
  chosen = null; // { repair } or { demand }
  #previewed = null;
  #timer = null;

  constructor(plan) {
    this.plan = plan;
    this.period = Math.min(plan.now, plan.periods);
    for (const figure of all("[data-readout]")) figure.dated = (text, period) => plan.dates.beside(text, period);
    if (one("#orders")) attachOrders(one("#orders"), plan);
    this.maps = all(".map").map((figure, index) => new NetworkMap(figure, plan.networks[index], plan.pinned, (part) => this.#pick(part)));
    if (plan.repairs.length) this.#attachRepairs();
    for (const panel of all(".paging")) pageRows(panel, panel.dataset.noun);
    if (plan.demands.length) {
      this.demands = new DemandTable(one("#demands"), plan, (demand, period) => this.#reveal({ demand }, period));
    }
    this.inputs = all("#period, #table-period");
    for (const input of this.inputs) input.oninput = () => input.value && this.goTo(Number(input.value));
    for (const button of all("[data-step]")) button.onclick = () => this.goTo(this.period + Number(button.dataset.step));
    this.whoseRoutes = one("#routes-shown");
    this.whoseRoutes?.addEventListener("change", () => this.#showMaps());
    this.whoseRoutes?.append(...plan.members.flatMap(({ name, routes }, index) => (routes.length ? [new Option(name, index)] : [])));
    one("#play").onclick = () => (this.#timer ? this.#pause() : this.#play());
    addEventListener("keydown", (event) => event.key === "Escape" && this.#choose(null));
    this.#layOut();
    this.#show();
    addEventListener("resize", () => this.#layOut());
    addEventListener("beforeprint", () => this.#layOut(PRINT_WIDTH));
    addEventListener("afterprint", () => this.#layOut());
  }

  goTo(period) {
    this.#pause();
    this.period = clamp(Math.round(period), 1, this.plan.periods);
    this.#show();
  }

  #attachRepairs() {
    this.timeline = new Timeline(one("#timeline svg"), this.plan, {
      goTo: (period) => this.goTo(period),
      layOut: () => this.#layOut(),
      choose: (repair) => this.#choose({ repair }, repair.start ?? repair.restored),
      preview: (repair) => {
        this.#previewed = repair;
        this.#showMaps();
      },
    });
    attachRepairs(one("#repairs"), this.plan, {
      reveal: (repair) => this.#reveal({ repair }, repair.start ?? repair.restored),
      list: (repair) => {
        this.goTo(repair.restored);
        this.demands.narrowTo(repair);
      },
    });
  }

  #layOut(paper) {
    const width = (element) => paper ?? Math.max(element.getBoundingClientRect().width, 200);
    const across = this.maps.length > 1 ? 2 : 1;
    for (const map of this.maps) {
      const height = paper ? (across > 1 ? 240 : 420) : Math.max(map.drawing.getBoundingClientRect().height, 200);
      map.resize(paper ? paper / across : width(map.drawing), height);
    }
    drawLegend(one("#legend"), this.plan, width(one("#legend")));
    this.timeline?.resize(Math.max(width(this.timeline.drawing.parentElement), LEAST_TIMELINE), paper);
  }

  #show() {
    const { period, plan } = this;
    for (const input of this.inputs) input.value = period;
    one("#period-shown").value = whole(period);
    one("#date-shown").value = plan.dates.date(period);
    for (const { figure, network } of this.maps) one("[data-save]", figure).dataset.save = `${network.name} in ${plan.dates.period(period)}`;
    this.#showStatus(lastAtMost(plan.stageFirsts, period));
    if (plan.travels) this.#showMembers();
    this.#showChosen();
    this.#showMaps();
    this.timeline?.show(period, this.chosen?.repair);
    this.demands?.show(period);
    refreshTip();
  }

  #showStatus(stage) {
    const { connected, unserved, flow } = this.plan.stages[stage];
    const states = this.plan.repairs.filter(({ task }) => task !== "isolate").map((job) => jobState(job, this.period));
    const tally = (state) => whole(states.filter((each) => each === state).length);
    const undone = this.plan.undone.filter(({ task }) => task === "repair").length;
    const facts = [
      [connected, "of users connected"],
      [whole(unserved), "with nothing"],
      ...(this.plan.below ? [[whole(this.plan.below[stage]), "below basic service"]] : []),
      [flow, "of the maximum flow"],
      [tally("down"), "awaiting repair"],
      [tally("working"), "under repair"],
      [tally("restored"), "restored"],
      ...(this.plan.repairs.some(({ task }) => task === "measure") ? [[tally("measure"), "put in"]] : []),
      ...(undone ? [[whole(undone), "left undone"]] : []),
      ...(this.plan.leaked ? [[this.plan.leaked[stage], "leaking away"]] : []),
    ];
    one("#status").replaceChildren(...facts.map(([figure, what]) => html("span", {}, html("b", {}, figure), ` ${what}`)));
  }

  #showMembers() {
    const line = (member) => {
      const route = routeAt(member, this.period);
      const today = route ? [html("span", { class: "route", style: `border-color: ${colourOf(route)}` }, describeRoute(route))] : [];
      return html("li", {}, html("p", {}, html("b", {}, member.name), ` is ${whereabouts(member, this.period).doing}.`), ...today);
    };
    one("#members").replaceChildren(...this.plan.members.filter((member) => !hasLeft(member, this.period)).map(line));
  }

  #showMaps() {
    const { repair, demand } = this.chosen ?? {};
    const marked = this.#previewed ? [this.#previewed.part] : [];
    if (repair) marked.push(repair.part, ...helpedBy(repair, this.plan).map(({ sink }) => sink));
    if (demand) marked.push(demand.sink, ...(demand.source ? [demand.source] : []), ...episodeAt(demand, this.period).reason.parts);
    const whose = this.whoseRoutes?.value;
    const members = this.plan.members.filter((_, index) => whose === "all" || whose === `${index}`);
    const routes = members.flatMap((member) => routeAt(member, this.period) ?? []);
    for (const map of this.maps) map.show(this.period, marked, routes);
  }

  #showChosen() {
    const { repair, demand } = this.chosen ?? {};
    const note = one("#chosen");
    note.hidden = !this.chosen;
    if (!this.chosen) return;
    const text = repair ? describeRepair(repair, this.period).join(" ") : describeEpisode(demand, episodeAt(demand, this.period));
    const clear = html("button", { type: "button", class: "quiet" }, "Clear");
    clear.onclick = () => this.#choose(null);
    note.replaceChildren(html("span", {}, html("b", {}, `${(repair ?? demand).name}: `), text), clear);
  }

  /** A click on the map chooses a part's repair, or else the worst served of its demands. */
  #pick(part) {
    const service = (demand) => episodeAt(demand, this.period).service;
    const [demand] = [...(part?.demands ?? [])].sort((a, b) => service(a) - service(b));
    this.chosen = part?.repair ? { repair: part.repair } : demand ? { demand } : null;
    this.#show();
  }

  #choose(chosen, period = this.period) {
    [this.chosen, this.#previewed] = [chosen, null];
    this.goTo(period);
    for (const map of this.maps) map.frameMarked();
  }

  #reveal(chosen, period) {
    this.#choose(chosen, period);
    const { network } = chosen.repair?.part ?? chosen.demand.sink;
    const map = this.maps.find((each) => each.network === network);
    map.drawing.focus({ preventScroll: true });
    map.figure.scrollIntoView();
  }

  /** Play every period of a short plan, and of a long one those in which something happens. */
  #play() {
    const { periods, phases, repairs } = this.plan;
    const events = [...phases, ...repairs.map(({ start }) => start ?? 1), periods].filter((period) => period <= periods);
    const stops = periods <= 200 ? Array.from({ length: periods }, (_, i) => i + 1) : [...new Set(events)].sort((a, b) => a - b);
    if (this.period === periods) this.goTo(1);
    one("#play").textContent = "Pause";
    const step = () => {
      this.period = stops.find((stop) => stop > this.period) ?? periods;
      this.#show();
      if (this.period === periods) this.#pause();
    };
    this.#timer = setInterval(step, clamp((1000 * PLAY_SECONDS) / stops.length, 120, 900));
  }

  #pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    one("#play").textContent = "Play";
  }
}

new Report(linkPlan(await unpack(one("#plan-data").textContent).json()));
document.body.dataset.ready = "true";
