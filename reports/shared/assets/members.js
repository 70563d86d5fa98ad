// Where each crew member is in any one period. Nothing here touches the page.

const sinceCycle = ({ cycle }, period) => (period - 1) % cycle;
const worksAt = ({ runs }, offset) => runs.some(([begin, end]) => begin <= offset && offset < end);
const isOnDuty = ({ release, shift }, period) => period >= release && worksAt(shift, sinceCycle(shift, period));
const hasLeft = ({ until }, period) => period >= (until ?? Infinity);

/** The runs of periods up to `end` in which a member is off, each as its first and the one after its last. */
function* timesOff({ release, until, shift }, last) {
  const end = Math.min(last, (until ?? Infinity) - 1);
  if (end < last) yield [end + 1, last + 1];
  if (release > 1) yield [1, Math.min(release, end + 1)];
  if (shift.length === shift.cycle) return;
  const { cycle, runs } = shift;
  for (let first = release - sinceCycle(shift, release) - cycle; first <= end; first += cycle) {
    for (const [index, [, stops]] of runs.entries()) {
      const resumes = runs[index + 1]?.[0] ?? cycle + runs[0][0];
      const off = [Math.max(first + stops, release), Math.min(first + resumes, end + 1)];
      if (off[0] < off[1]) yield off;
    }
  }
}

/** What a member is doing. `place` is their node on the roads, and on a trip `toward` is its end. */
function whereabouts(member, period) {
  const off = !isOnDuty(member, period);
  const begun = member.repairs.filter((repair) => repair.start <= period);
  const place = begun.findLast((repair) => repair.site)?.site ?? member.depot;
  const job = begun.findLast((repair) => period < repair.restored);
  if (job) return { place, job, off, doing: `${off ? "off, and will go on with" : "working on"} ${job.name}` };
  const next = member.repairs[begun.length];
  if (!next?.trip || period < next.trip.leaves) return { place, off, doing: `${off ? "off" : "free"}${place ? ` at ${place.name}` : ""}` };
  const { origin, leaves, arrives } = next.trip;
  if (period >= arrives) return { place: next.site, off, doing: `${off ? "off" : "waiting"} at ${next.site.name}, for ${next.name}` };
  const along = (period + 0.5 - leaves) / (arrives - leaves);
  return { place: origin, toward: next.site, along, off, doing: `${off ? "off, " : ""}on the way from ${origin.name} to ${next.site.name}, for ${next.name}` };
}

/** The members who are on one network's map: at their job if it is there, or else on its roads. */
function membersOn(network, members, period) {
  return members.filter((member) => !hasLeft(member, period)).flatMap((member) => {
    const where = whereabouts(member, period);
    const part = [where.job?.part, where.place].find((each) => each?.network === network);
    return part ? [{ member, part, ...where }] : [];
  });
}
