// The stretch of time in view, and its ticks. With dates, a time is a number of days since 1970.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const DAY_MILLISECONDS = 86_400_000;
const dateOf = (day) => new Date(Math.floor(day) * DAY_MILLISECONDS);

class Timescale {
  constructor({ begin, end, dated }) {
    const margin = (end - begin) / 50;
    this.dated = dated;
    this.whole = [begin - margin, end + margin];
    this.shortest = dated ? Math.min(2, end - begin) : (end - begin) / 20_000;
    this.pixels = 1;
    this.show(...this.whole);
  }

  show(from, to) {
    const [first, last] = this.whole;
    const length = clamp(to - from, this.shortest, last - first);
    this.from = clamp((from + to - length) / 2, first, last - length);
    this.to = this.from + length;
  }

  zoom(factor, around = (this.from + this.to) / 2) {
    this.show(around - (around - this.from) / factor, around + (this.to - around) / factor);
  }

  get pixelsPerUnit() {
    return this.pixels / (this.to - this.from);
  }

  // What lies far out of view is brought to its edge, since browsers draw huge shapes badly.
  x(time) {
    return Math.round(10 * clamp((time - this.from) * this.pixelsPerUnit, -20, this.pixels + 20)) / 10;
  }

  time(x) {
    return this.from + x / this.pixelsPerUnit;
  }

  text(time) {
    if (!this.dated) return figure(Number(time.toPrecision(6)));
    const date = dateOf(time);
    return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
  }

  // The upper and the lower row of ticks, each as [time, label].
  ticks() {
    const dayPixels = this.pixelsPerUnit;
    if (!this.dated) return [[], this.evenTicks(roundStep(90 / dayPixels), 0, (time) => figure(time))];
    const months = () => this.monthTicks(1, (year, month) => `${MONTHS[month]} ${year}`);
    const years = (step) => this.monthTicks(12 * step, String);
    const number = (day) => String(dateOf(day).getUTCDate());
    const named = (day) => `${WEEKDAYS[dateOf(day).getUTCDay()]} ${number(day)}`;
    const firstMonday = 4;
    if (dayPixels >= 20) return [months(), this.evenTicks(1, 0, dayPixels >= 50 ? named : number)];
    if (dayPixels >= 3) return [months(), this.evenTicks(7, firstMonday, dayPixels >= 8 ? named : number)];
    if (dayPixels >= 1) return [years(1), this.monthTicks(1, (_, month) => MONTHS[month])];
    if (dayPixels >= 0.26) return [years(1), this.monthTicks(3, (_, month) => `Q${month / 3 + 1}`)];
    return [[], years(Math.max(1, roundStep(40 / 365 / dayPixels)))];
  }

  evenTicks(step, origin, label) {
    const ticks = [];
    for (let number = Math.floor((this.from - origin) / step); origin + number * step < this.to; number++) {
      ticks.push(origin + number * step);
    }
    return ticks.filter((time) => this.dated || time >= this.from).map((time) => [time, label(time)]);
  }

  monthTicks(step, label) {
    const ticks = [], first = dateOf(this.from);
    const months = 12 * first.getUTCFullYear() + first.getUTCMonth();
    for (let count = months - (months % step); ; count += step) {
      const [year, month] = [Math.floor(count / 12), count % 12];
      const day = new Date(0).setUTCFullYear(year, month, 1) / DAY_MILLISECONDS;
      if (!(day < this.to)) return ticks;
      ticks.push([day, label(year, month)]);
    }
  }
}

// The least of 1, 2, 5, 10, 20 and so on that is not below `least`.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least);
}
