// The tables of repairs and demands. Their rows come with the page; this pages, searches and sorts them.

const FIRST_ROWS = 15;

/** Shows the first of a list of rows, and four times as many at each press of the button. */
class Pager {
  #limit = FIRST_ROWS;

  constructor(section, noun, show) {
    Object.assign(this, { noun, show, note: one(".pager span", section), button: one(".pager button", section) });
    this.button.onclick = () => {
      this.#limit *= 4;
      this.list(this.rows);
    };
  }

  list(rows) {
    this.rows = rows;
    const shown = rows.length <= 1.5 * this.#limit ? rows : rows.slice(0, this.#limit);
    this.button.hidden = shown === rows;
    this.button.textContent = rows.length <= 6 * this.#limit ? "Show all" : "Show more";
    this.note.textContent = `${shown === rows ? "" : `The first ${whole(shown.length)} of `}${counted(rows.length, this.noun)}`;
    this.show(shown);
  }
}

function pageRows(section, noun) {
  const rows = all("tbody tr", section);
  const show = (shown) => rows.forEach((row, index) => row.classList.toggle("paged", index >= shown.length));
  new Pager(section, noun, show).list(rows);
}

function attachRepairs(section, plan, { reveal, list }) {
  pageRows(section, "repair");
  for (const button of all("[data-repair]", section)) button.onclick = () => reveal(plan.repairs[button.dataset.repair]);
  for (const button of all("[data-helped]", section)) button.onclick = () => list(plan.repairs[button.dataset.helped]);
}

/** Service by period as bars, with a line under the axis where there is none. */
function serviceStrip(demand) {
  const step = 100 / demand.periods;
  const paths = { served: "", little: "", nothing: "" };
  for (const { first, last, flow, service, lacks } of episodesOf(demand)) {
    const [left, right] = [(first - 1) * step, last * step];
    if (flow > 0) paths[lacks ? "little" : "served"] += `M${left} 16V${Math.min(16 - 16 * service, 15)}H${right}V16Z`;
    else if (demand.amount !== 0) paths.nothing += `M${left} 17H${right}V20H${left}Z`;
  }
  return svg(
    "svg",
    { class: "strip", viewBox: "0 0 100 20", preserveAspectRatio: "none", "aria-hidden": true },
    svg("rect", { width: 100, height: 16, fill: "#e9edf1" }),
    ...Object.entries(paths).map(([kind, d]) => svg("path", { d, fill: COLOUR[kind] })),
  );
}

/** The row that opens under a demand, with each of its stages. */
function storyRow(demand, columns, reveal) {
  const row = (episode) => {
    const button = html("button", { type: "button", class: "link", title: "Show on the map" }, demand.dates.beside(periodSpan(episode.first, episode.last), episode.first));
    button.onclick = () => reveal(demand, episode.first);
    const figure = (label, text) => html("td", { class: "num", "data-label": label }, text);
    const figures = [figure("Flow", number(episode.flow)), figure("Service", percent(episode.service))];
    return html("tr", {}, html("th", { scope: "row", "data-label": "Period" }, button), ...figures, html("td", {}, describeReason(demand, episode)));
  };
  const heads = [["Periods", ""], ["Flow", "num"], ["Service", "num"], ["Why", ""]];
  const head = html("tr", {}, ...heads.map(([text, kind]) => html("th", { scope: "col", class: kind }, text)));
  const amount = demand.amount === null ? "as much as it can get" : number(demand.amount);
  const asks = `Asks for ${amount} from ${demand.source?.name ?? "any supply"} to ${demand.sink.name}.`;
  const hint = html("span", { class: "screen-only" }, " Choose a period to see the cause on the map.");
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, ...episodesOf(demand).map(row)));
  return html("tr", { class: "story" }, html("td", { colspan: columns }, html("p", { class: "aside" }, asks, hint), table));
}

class DemandTable {
  #period = 1;
  #shown = [];
  #helped = null; // the demands of one repair, when only they are listed

  constructor(section, plan, reveal) {
    Object.assign(this, { plan, reveal, body: one("tbody", section), search: one("#search") });
    this.entries = [...this.body.rows].map((row) => ({ row, demand: plan.demands[row.dataset.demand] }));
    this.heads = all("th.sortable", section);
    this.heads.forEach((head, column) => (one("button", head).onclick = () => this.#sort(column)));
    this.pager = new Pager(section, "demand", (shown) => this.#fill(shown));
    this.search.oninput = () => this.#filter();
    one("#narrowed").onclick = () => this.narrowTo(null);
    this.#filter();
  }

  show(period) {
    this.#period = period;
    one("#why-period").textContent = this.plan.dates.beside(period, period);
    for (const { demand, why, match } of this.#shown) {
      const found = match ? [html("span", { class: "match" }, `Match: ${match.why}`)] : [];
      why.replaceChildren(...found, describeEpisode(demand, episodeAt(demand, period)));
    }
  }

  narrowTo(repair) {
    this.#helped = repair && new Set(helpedBy(repair, this.plan));
    one("#narrowed").hidden = !repair;
    if (repair) one("#narrowed").textContent = `Only those that ${repair.name} helps ✕`;
    this.search.value = "";
    this.#filter();
    (repair ? one("#narrowed") : this.search).focus({ preventScroll: true });
    one("#demands").scrollIntoView();
  }

  #filter() {
    const entries = this.entries.filter(({ demand }) => this.#helped?.has(demand) ?? true);
    const found = this.search.value.trim() ? searchDemands(this.plan, this.search.value) : null;
    for (const entry of entries) entry.match = found?.get(entry.demand);
    this.pager.list(found ? entries.filter(({ match }) => match).sort((a, b) => a.match.rank - b.match.rank) : entries);
  }

  #sort(column) {
    const way = this.heads[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const head of this.heads) head.removeAttribute("aria-sort");
    assign(this.heads[column], { "aria-sort": way > 0 ? "ascending" : "descending" });
    const { compare } = new Intl.Collator("en", { numeric: true });
    for (const entry of this.entries) {
      const cell = entry.row.cells[column];
      entry.key = column ? Number(cell.dataset.sort ?? cell.textContent.replaceAll(",", "")) : entry.demand.name;
    }
    this.entries.sort((a, b) => way * (column ? a.key - b.key : compare(a.key, b.key)));
    this.#filter();
  }

  #fill(shown) {
    this.#shown = shown;
    this.body.replaceChildren();
    for (const entry of shown) {
      if (!entry.why) this.#complete(entry);
      this.body.append(entry.row, ...(entry.story ? [entry.story] : []));
    }
    this.show(this.#period);
  }

  /** Give a row the parts that need the script, when it is first shown. */
  #complete(entry) {
    const { row, demand } = entry;
    const button = html("button", { type: "button", class: "link", "aria-expanded": false }, ...row.cells[0].childNodes);
    button.onclick = () => {
      entry.story?.remove();
      entry.story = entry.story ? null : storyRow(demand, row.cells.length, this.reveal);
      if (entry.story) row.after(entry.story);
      assign(button, { "aria-expanded": Boolean(entry.story) });
    };
    row.cells[0].append(button);
    this.heads.forEach((head, column) => column && assign(row.cells[column], { "data-label": head.textContent }));
    entry.why = html("td", { class: "wide" });
    row.append(html("td", {}, serviceStrip(demand)), entry.why);
    row.hidden = false;
  }
}
