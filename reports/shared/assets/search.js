// Which demands a search finds, in what order, and why. Nothing here touches the page.

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const isCalled = (part, matches) => matches(part.name, part.network) || matches(part.id ?? "", part.network);

/** A map from each demand found to its `rank` and `why`. Names come first, and a whole word before a part of one. */
function searchDemands(plan, text) {
  const query = folded(text.trim());
  const inFull = (name, network) => folded(`${network.name}.${name}`);
  const equals = (name, network) => folded(name) === query || inFull(name, network) === query;
  const holds = (name, network) => folded(name).includes(query) || (query.includes(".") && inFull(name, network).startsWith(query));
  const searches = [
    byName(plan, equals),
    byPlace(plan, equals),
    byArea(plan, (area) => area === query),
    byName(plan, holds),
    byRepair(plan, equals),
    byCause(plan, equals),
    byDemand(plan, ({ tier }) => tier && query === `tier ${tier}` && "its tier"),
    byDemand(plan, ({ sink }) => query === folded(sink.network.name) && "its network"),
    byArea(plan, (area) => area.includes(query)),
    byPlace(plan, holds),
    byRepair(plan, holds),
    byCause(plan, holds),
    byReason(plan, ({ text }) => folded(text).includes(query) && `a reason says “${text}”`),
  ];
  const found = new Map();
  searches.forEach((search, rank) => {
    for (const [demand, why] of search) if (!found.has(demand)) found.set(demand, { rank, why });
  });
  return found;
}

/** `explain` says why a demand matches, if it does. */
const byDemand = (plan, explain) => plan.demands.map((demand) => [demand, explain(demand)]).filter(([, why]) => why);

function byName(plan, matches) {
  const ownName = ({ name, sink }) => (plan.networks.length > 1 ? name.slice(sink.network.name.length + 1) : name);
  return byDemand(plan, (demand) => matches(ownName(demand), demand.sink.network) && "its name");
}

const byArea = (plan, matches) => byDemand(plan, ({ area }) => area && matches(folded(area)) && `it is in ${area}`);

function byPlace(plan, matches) {
  return byDemand(plan, ({ sink, source }) => {
    if (isCalled(sink, matches)) return `it ends at ${sink.name}`;
    return source && isCalled(source, matches) && `it starts at ${source.name}`;
  });
}

function* byRepair(plan, matches) {
  for (const repair of plan.repairs.filter(({ part, serves, label }) => (serves ? matches(label, part.network) : isCalled(part, matches)))) {
    for (const demand of helpedBy(repair, plan)) yield [demand, `${repair.task === "repair" ? "repairing" : "the job to"} ${repair.name} helps it`];
    for (const demand of demandsIn(repair.dependants, plan)) yield [demand, `it depends on ${repair.name}`];
  }
}

function byCause(plan, matches) {
  return byReason(plan, ({ parts }) => {
    const cause = parts.find((part) => isCalled(part, matches));
    return cause && `${cause.name} holds it down`;
  });
}

function byReason(plan, explain) {
  const whys = new Map(plan.reasons.map((reason) => [reason, explain(reason)]));
  const stories = new Map(plan.stories.map((story) => [story, story.reasons.map((reason) => whys.get(reason)).find(Boolean)]));
  return byDemand(plan, ({ story }) => stories.get(story));
}
