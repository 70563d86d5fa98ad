// Where each crew member is in any one period. Nothing here touches the page.

const sinceShift = ({ cycle, first }, period) => (((period - first) % cycle) + cycle) % cycle;
const isOnDuty = (member, period) => period >= member.release && sinceShift(member.shift, period) < member.shift.length;

/** The runs of periods up to `end` in which a member is off, each as its first and the one after its last. */
function* timesOff({ release, shift }, end) {
  if (release > 1) yield [1, Math.min(release, end + 1)];
  if (shift.length === shift.cycle) return;
  for (let day = release - sinceShift(shift, release); day + shift.length <= end; day += shift.cycle) {
    yield [Math.max(day + shift.length, release), Math.min(day + shift.cycle, end + 1)];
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
  if (!next?.trip || period < next.trip.leaves) return { place, off, doing: `${off ? "off" : "free"} at ${place?.name}` };
  const { origin, leaves, arrives } = next.trip;
  if (period >= arrives) return { place: next.site, off, doing: `${off ? "off" : "waiting"} at ${next.site.name}, for ${next.name}` };
  const along = (period + 0.5 - leaves) / (arrives - leaves);
  return { place: origin, toward: next.site, along, off, doing: `${off ? "off, " : ""}on the way from ${origin.name} to ${next.site.name}, for ${next.name}` };
}

/** The members who are on one network's map: at their job if it is there, or else on its roads. */
function membersOn(network, members, period) {
  return members.flatMap((member) => {
    const where = whereabouts(member, period);
    const part = [where.job?.part, where.place].find((each) => each?.network === network);
    return part ? [{ member, part, ...where }] : [];
  });
}
