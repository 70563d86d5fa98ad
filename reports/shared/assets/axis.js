// The marks along the top of the timeline: period numbers, under dates where there is a calendar.

const MINUTE = 60_000;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * MINUTE);
const AXIS_TEXT = { "font-size": 11, fill: COLOUR.soft };

/** The least of 1, 2, 5, 10, 20 and so on that is at least `room`. */
function roundStep(room) {
  const power = 10 ** Math.floor(Math.log10(Math.max(room, 1)));
  return power * [1, 2, 5, 10].find((step) => step * power >= room);
}

/** `scale` has `x(period)`, the `step` of one period and the last one, `end`. Lines run down to `bottom`. */
function periodMarks({ x, step, end }, y, bottom) {
  const every = roundStep((textWidth(whole(end), 11) + 18) / step);
  const marks = [];
  for (let tick = every <= 2 ? every : 0; tick <= end; tick += every) {
    const period = Math.max(tick, 1);
    marks.push(svg("path", { d: `M${x(every > 1 ? period + 0.5 : period)} ${y + 5}V${bottom}`, stroke: "#dbe1e7" }));
    if (x(period + 0.5) + textWidth(whole(period), 11) / 2 > x(end + 1) + 2) continue;
    marks.push(svg("text", { x: x(period + 0.5), y, "text-anchor": "middle", ...AXIS_TEXT }, whole(period)));
  }
  return marks;
}

/** Days, and the times of day between them where there is room. Each label follows its line. */
function dateMarks({ x, step, end }, dates, y, bottom) {
  const { start, period, timed } = dates.calendar;
  const dayRoom = textWidth(dates.day(dates.moment(end)), 11) + 14;
  const spanOf = (pixels) => (pixels / step) * period;
  const hours = timed && spanOf(2 * dayRoom) < DAY && CLOCK_STEPS.find((each) => each >= Math.max(spanOf(42), period));
  const every = hours || DAY * roundStep(Math.max(spanOf(dayRoom), period) / DAY);
  const midnight = Math.floor(start / DAY) * DAY;
  const ticks = [{ at: x(1), text: dates.day(start), isDay: true }];
  for (let moment = midnight + every * (Math.floor((start - midnight) / every) + 1); moment < dates.moment(end + 1); moment += every) {
    const isDay = moment % DAY === 0;
    ticks.push({ at: x(dates.periodAt(moment)), text: isDay ? dates.day(moment) : clockOf(moment), isDay });
  }
  const days = ticks.filter(({ isDay }) => isDay);
  const fits = ({ at, text, isDay }) =>
    at + textWidth(text, 11) + 4 <= x(end + 1) &&
    !days.some((day) => (isDay ? day.at > at && day.at < at + dayRoom - 4 : day.at < at && at < day.at + dayRoom - 4));
  return ticks.flatMap((tick) => [
    svg("path", { d: `M${tick.at} ${fits(tick) ? y - 10 : y + 20}V${bottom}`, stroke: tick.isDay ? "#aab5bf" : "#e3e8ed" }),
    svg("text", { x: tick.at + 3, y, ...AXIS_TEXT, "font-weight": tick.isDay ? 700 : 400 }, fits(tick) ? tick.text : ""),
  ]);
}
