// The plan as reports/html/data.py packs it, and what it says about any one period. Nothing here touches the page.

const whole = (value) => value.toLocaleString("en-US");
const counted = (amount, noun) => `${whole(amount)} ${noun}${amount === 1 ? "" : "s"}`;
const periodSpan = (first, last) => (first === last ? `${first}` : `${first}–${last}`);

/** As `number` in text_layout.py. */
function number(value) {
  if (value >= 999.95 && value < 1e12) return whole(Math.round(value));
  const rounded = Number(value.toPrecision(4));
  const plain = rounded === 0 || (rounded >= 1e-4 && rounded < 1e12);
  return plain ? `${rounded}` : rounded.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
}

/** As `percent` in text_layout.py, which rounds a half to the even side. */
function percent(part) {
  if (part > 1e-7 && part < 0.01) return "<1%";
  if (part > 0.99 && part < 1 - 1e-7) return ">99%";
  const hundredths = Number((100 * part).toFixed(6));
  return `${hundredths % 2 === 0.5 ? Math.floor(hundredths) : Math.round(hundredths)}%`;
}

/** The data, with each node and link knowing its network, its repair and its demands. */
function linkPlan(plan) {
  for (const network of plan.networks) {
    for (const node of network.nodes) Object.assign(node, { network, demands: [], links: [], points: node.at });
    for (const link of network.links) {
      const [tail, head] = link.ends.map((index) => network.nodes[index]);
      Object.assign(link, { network, tail, head, points: [...tail.at, ...link.via, ...head.at] });
      for (const end of [tail, head]) end.links.push(link);
    }
    network.parts = [...network.nodes, ...network.links];
  }
  const part = ([network, index]) => plan.networks[network].parts[index];
  plan.dates = new Dates(plan.calendar);
  for (const member of plan.members) Object.assign(member, { depot: member.depot && part(member.depot), repairs: [], routes: [] });
  for (const job of [...plan.repairs, ...plan.undone]) {
    Object.assign(job, { part: part(job.element), dates: plan.dates });
    if (job.serves) (job.part.served ??= []).push(job);
    else if (job.task !== "isolate") job.part.repair = job;
  }
  for (const closure of plan.closures) for (const link of closure.links.map(part)) (link.closures ??= []).push(closure);
  for (const repair of plan.repairs) {
    repair.member = plan.members[repair.member];
    repair.member?.repairs.push(repair);
    if (repair.site) repair.site = part(repair.site);
    if (repair.trip) repair.trip.origin = part(repair.trip.origin);
  }
  for (const route of plan.routes) {
    route.stops = route.stops.map((index) => plan.repairs[index]);
    plan.members[route.member].routes.push(route);
  }
  plan.pinned = plan.travels || plan.calendar ? plan.members : []; // those whom the maps show
  plan.stageFirsts = plan.stages.map((stage) => stage.first);
  for (const { element, by_stage } of plan.outputs) part(element).outputIn = (period) => by_stage[lastAtMost(plan.stageFirsts, period)];
  for (const reason of plan.reasons) reason.parts = reason.elements.map(part);
  for (const story of plan.stories) {
    story.firsts = story.phases.map((phase) => plan.phases[phase]);
    story.levels = story.levels.map((level) => plan.levels[level]);
    story.reasons = story.reasons.map((reason) => plan.reasons[reason]);
  }
  for (const demand of plan.demands) {
    demand.sink = part(demand.sink);
    demand.source = demand.sink.network.nodes[demand.source];
    demand.story = plan.stories[demand.story];
    demand.periods = plan.periods;
    demand.dates = plan.dates;
    if (demand.amount !== 0) demand.sink.demands.push(demand);
  }
  return plan;
}

function episodeOf(demand, index) {
  const { firsts, levels, reasons } = demand.story;
  const flow = levels[index] * demand.weight;
  const service = demand.full > 0 ? Math.min(flow / demand.full, 1) : Number(flow > 0 || demand.amount === 0);
  const last = (firsts[index + 1] ?? demand.periods + 1) - 1;
  const lacks = flow < (demand.need ?? 0) * (1 - 1e-7); // less than basic service
  return { first: firsts[index], last, flow, service, lacks, reason: reasons[index] };
}

const demandsIn = (runs, plan) => runs.flatMap(([first, last]) => plan.demands.slice(first, last + 1));

/** The demands that a repair reconnects or lifts. */
const helpedBy = (repair, plan) => demandsIn(repair.demands, plan);

const episodesOf = (demand) => demand.story.firsts.map((_, index) => episodeOf(demand, index));
const episodeAt = (demand, period) => episodeOf(demand, lastAtMost(demand.story.firsts, period));

// What is down when comes from analysis/timeline.py, as spans: the first period of each, and the one after its last.
const isWithin = ([first, after], period) => first <= period && period < after;
const isDown = (repair, period) => repair.down.some((span) => isWithin(span, period));

/** An element is "whole" until its damage begins. */
function repairState(repair, period) {
  if (isDown(repair, period)) return repair.member && period >= repair.start ? "working" : "down";
  return repair.down.some(([first]) => period < first) ? "whole" : "restored";
}

const closuresAt = (link, period) => link.closures?.filter(({ span }) => isWithin(span, period)) ?? [];

/** As `repairState`, with states of their own for a measure that is in place and one that is not. */
function jobState(job, period) {
  const state = repairState(job, period);
  return job.task === "measure" ? { down: "spare", restored: "measure" }[state] ?? state : state;
}

/** How a node or a link is drawn. */
function partState(part, period) {
  const state = part.repair ? jobState(part.repair, period) : "whole";
  if (state !== "working" && closuresAt(part, period).length) return "isolated";
  return state === "down" && part.repair.hole ? "leaking" : state;
}

/** Whether a node that is whole, or only weakened, has stopped for want of its supporters. */
const lacksSupport = (node, period) => Boolean(node.stopped?.some((span) => isWithin(span, period)));

/** How the demands that end at a node fare: their users' mean service, and how many get nothing or too little. */
function serviceAt(node, period) {
  let users = 0;
  let served = 0;
  let unserved = 0;
  let below = 0;
  for (const demand of node.demands) {
    const { flow, service, lacks } = episodeAt(demand, period);
    users += demand.users;
    served += demand.users * service;
    if (flow <= 0) unserved += demand.users;
    if (lacks) below += demand.users;
  }
  return { users, unserved, below, service: served / users };
}

function describeFlow(demand, episode) {
  if (episode.flow <= 0) return "Gets nothing.";
  const little = episode.lacks ? ` Basic service needs ${number(demand.need)}.` : "";
  if (demand.amount === null) return `Gets ${number(episode.flow)}, against ${number(demand.full)} with nothing damaged.${little}`;
  return `Gets ${number(episode.flow)} of ${number(demand.amount)} (${percent(episode.service)}).${little}`;
}

function describeEpisode(demand, episode) {
  const { hold, text } = episode.reason;
  if (hold === "met") return describeFlow(demand, episode) + text.replace(/^[^.]*\./, ""); // any measure that serves it
  if (episode.flow <= 0 && ["wants_nothing", "no_route", "blocked", "shut_off"].includes(hold)) return text;
  return `${describeFlow(demand, episode)} ${describeReason(demand, episode)}`;
}

/** Later tiers matter only to a demand that has its basic service and meets a limit. */
function describeReason(demand, { reason, lacks }) {
  const givesWay = demand.giving_way && !lacks && ["bottleneck", "at_limit"].includes(reason.hold);
  return givesWay ? `${reason.text} ${demand.giving_way}` : reason.text;
}

const STATES = {
  repair: { whole: "Not yet damaged", working: "Under repair", restored: "Restored" },
  isolate: { whole: "Not yet damaged", down: "Not yet isolated", working: "Being isolated", restored: "Isolation done" },
  measure: { down: "A measure, not in place", working: "A measure, being put in", restored: "A measure, in place" },
};

function describeRepair(repair, period) {
  const down = repair.hole ? `Damaged, with ${repair.hole}` : repair.remaining ? "Weakened" : "Down";
  const state = { down, ...STATES[repair.task] }[repairState(repair, period)];
  const fails = repair.down[0]?.[0] > 1 ? ` (damaged in ${repair.dates.period(repair.down[0][0])})` : "";
  const left = (repair.remaining && isDown(repair, period) ? `, with ${repair.remaining} left` : "") + fails;
  if (!repair.restored) return [`${state}${left}. Left undone.`, repair.brings];
  const back = `${repair.task === "repair" ? "back in" : "done by"} ${repair.dates.period(repair.restored)}`;
  if (!repair.member) return [`${state}${left}. Not our crews' job; ${back}.`, repair.brings];
  const span = `${repair.restored - repair.start > 1 ? "periods" : "period"} ${periodSpan(repair.start, repair.restored - 1)}`;
  const work = { planned: "Work", promised: "Promised work", done: "Work done", "under way": "Work begun" }[repair.standing];
  const from = repair.dates.has(repair.start) ? `, from ${repair.dates.date(repair.start)}` : "";
  const trip = repair.trip?.arrives > repair.trip?.leaves ? [describeTrip(repair)] : [];
  return [`${state}${left}. ${work} by ${repair.member.name} in ${span}${from}; ${back}.`, ...trip, repair.brings];
}

function describeTrip({ trip, site, dates }) {
  return `The trip from ${trip.origin.name} to ${site.name} leaves in ${dates.period(trip.leaves)}, and is over by ${dates.period(trip.arrives)}.`;
}

/** The lines of a node's or a link's tooltip. */
function describePart(part, period) {
  const lines = [part.id ? `${part.name} (ID ${part.id})` : part.name];
  if (part.tail) lines.push(`${part.tail.name} ${part.kind === "->" ? "→" : "↔"} ${part.head.name}${part.about}`);
  if (part.supply) lines.push(`Supply: ${part.supply}${part.outputIn ? `; output now ${part.outputIn(period)}` : ""}`);
  if (part.repair) lines.push(...describeRepair(part.repair, period));
  for (const job of part.served ?? []) lines.push(`${job.name}: ${describeRepair(job, period)[0]}`);
  for (const { pipe } of closuresAt(part, period)) lines.push(`Closed, to isolate ${pipe}.`);
  if (lacksSupport(part, period)) lines.push("Stopped: what it depends on is out.");
  if (part.demands?.length === 1) {
    const [demand] = part.demands;
    lines.push(`${demand.name}, ${counted(demand.users, "user")}: ${describeEpisode(demand, episodeAt(demand, period))}`);
  } else if (part.demands?.length) {
    const { users, unserved, below, service } = serviceAt(part, period);
    const who = `${counted(part.demands.length, "demand")} end here, with ${counted(users, "user")}`;
    const little = below ? `, ${whole(below)} below basic service` : "";
    lines.push(`${who}. Mean service ${percent(service)}; ${whole(unserved)} with nothing${little}.`);
  }
  return lines;
}
