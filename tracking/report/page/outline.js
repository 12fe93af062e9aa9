// The chart's rows, and which of them are listed: summaries fold, and filters pick tasks.

const FILTERS = {
  all: () => true,
  chain: (bar) => bar.inChain,
  moved: (bar) => bar.before,
  late: (bar) => bar.late,
  unfinished: (bar) => bar.kind !== "finished",
};

class Outline {
  constructor({ rows, bars, chain }) {
    const above = [];
    this.rows = rows.map(([name, level, id]) => {
      const row = { name, level, id, parent: above[level - 2], bars: [], folded: false };
      above[level - 1] = row;
      if (row.parent) row.parent.isSummary = true;
      return row;
    });
    this.bars = bars.map((bar) => ({ kind: "work", ...bar, row: this.rows[bar.row] }));
    for (const bar of this.bars) bar.row.bars.push(bar);
    for (const [number] of chain) this.bars[number].inChain = true;
    this.wanted = null;
    this.list();
  }

  // Gives each listed row its `place`, and the others none.
  list() {
    this.listed = [];
    for (const row of this.rows) {
      const isOpen = !row.parent || (row.parent.place !== undefined && !row.parent.folded);
      row.place = isOpen && (!this.wanted || this.wanted.has(row)) ? this.listed.push(row) - 1 : undefined;
    }
  }

  foldBelow(level) {
    for (const row of this.rows) row.folded = row.level >= level;
    this.list();
  }

  // Lists the tasks that pass `test`, under their summaries; or with no test, all.
  filter(test) {
    this.wanted = test && new Set();
    for (const bar of test ? this.bars : []) {
      if (bar.kind === "summary" || !test(bar)) continue;
      for (let row = bar.row; row && !this.wanted.has(row); row = row.parent) this.wanted.add(row);
    }
    this.list();
  }

  unfoldAbove(row) {
    for (let parent = row.parent; parent; parent = parent.parent) parent.folded = false;
    this.list();
  }

  // The bar with exactly this id or name comes first.
  find(text) {
    const wanted = text.trim().toLowerCase();
    const matches = wanted ? this.bars.filter((bar) => bar.label.toLowerCase().includes(wanted)) : [];
    const isExact = (bar) => bar.label.toLowerCase().split(" · ").includes(wanted);
    return [...matches.filter(isExact), ...matches.filter((bar) => !isExact(bar))];
  }
}
