// Periods as dates, as in dates.py. Moments are UTC throughout, so that no reader's zone shifts them.

const DAY = 86_400_000;
const DAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

const clockOf = (moment) => new Date(moment).toISOString().slice(11, moment % 60_000 ? 19 : 16);

/** Without a calendar every date is empty. */
class Dates {
  constructor(calendar) {
    this.calendar = calendar;
  }

  /** When a period begins, in milliseconds. */
  moment(period) {
    return this.calendar.start + (period - 1) * this.calendar.period;
  }

  /** The way back from `moment`, with a fraction for one within a period. */
  periodAt(moment) {
    return 1 + (moment - this.calendar.start) / this.calendar.period;
  }

  has(period) {
    return Boolean(this.calendar) && new Date(this.moment(period)).getUTCFullYear() <= 9999;
  }

  day(moment) {
    const date = new Date(moment);
    const year = date.getUTCFullYear() === new Date(this.calendar.start).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
    return `${DAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
  }

  date(period) {
    if (!this.has(period)) return "";
    const moment = this.moment(period);
    return this.calendar.timed ? `${this.day(moment)} ${clockOf(moment)}` : this.day(moment);
  }

  /** Some text about a period, with its date in brackets. */
  beside(text, period) {
    return this.has(period) ? `${text} (${this.date(period)})` : text;
  }

  period(period) {
    return this.beside(`period ${period}`, period);
  }
}
