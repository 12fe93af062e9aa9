"use strict";

const { schedule, search, colours } = JSON.parse(document.getElementById("data").textContent);

// Above this many bars in view, one path stands in for them all, which keeps zooming quick.
const MOST_BARS = 1200;
const LANE_PIXELS = 16, MACHINE_PIXELS = 36, PANEL_PIXELS = 80, GAP_PIXELS = 34;
const BUTTONS = ["toImage", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d"];
const CONFIG = { responsive: true, displaylogo: false, modeBarButtons: [[...BUTTONS, "autoScale2d"]] };
const LAYOUT = {
  font: { family: "system-ui, sans-serif", size: 12, color: colours.ink },
  hovermode: "closest",
  hoverlabel: { bgcolor: "white", font: { color: colours.ink } },
};

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);
const figure = (value) => value.toLocaleString("en", { maximumSignificantDigits: 10 });

async function unpackPlotly() {
  const packed = atob(document.getElementById("plotly").textContent);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const script = document.createElement("script");
  script.textContent = await new Response(stream).text();
  document.head.append(script);
}

function readBars() {
  return schedule.bars.map(([label, lane, start, finish], number) => {
    const machine = schedule.byMachine ? ` on ${plain(short(schedule.lanes[lane], 80))}` : "";
    const hover = `<b>${plain(short(label, 120))}</b><br>${figure(start)} to ${figure(finish)}${machine}`;
    return { label, lane, start, finish, hover, pale: schedule.byMachine && number % 2 === 1 };
  });
}

function barTraces(bars, marked) {
  const colour = (bar) => (bar === marked ? colours.orange : bar.pale ? colours.paleBlue : colours.blue);
  return [
    {
      type: "bar",
      orientation: "h",
      base: bars.map((bar) => bar.start),
      x: bars.map((bar) => bar.finish - bar.start),
      y: bars.map((bar) => bar.lane),
      width: 0.72,
      marker: { color: bars.map(colour), line: { color: bars.map(colour), width: 0.5 } },
      text: schedule.byMachine ? bars.map((bar) => plain(short(bar.label, 24))) : "",
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      hovertext: bars.map((bar) => bar.hover),
      hoverinfo: "text",
    },
    momentTrace(bars.filter((bar) => bar.start === bar.finish)),
  ];
}

function momentTrace(moments) {
  return {
    mode: "markers",
    x: moments.map((bar) => bar.start),
    y: moments.map((bar) => bar.lane),
    marker: { symbol: "diamond", size: 7, color: colours.ink },
    hovertext: moments.map((bar) => bar.hover),
    hoverinfo: "text",
  };
}

// Plotly would make an element of each bar. A shape is one element, but needs a trace for hovering.
function overviewShapes(bars, lanePixels) {
  return [false, true].map((pale) => ({
    type: "path",
    path: bars.filter((bar) => bar.pale === pale).map((bar) => `M${bar.start},${bar.lane}H${bar.finish}`).join(""),
    line: { color: pale ? colours.paleBlue : colours.blue, width: Math.max(2, 0.72 * lanePixels) },
  })).filter((shape) => shape.path);
}

function hoverTrace(bars) {
  return {
    mode: "none",
    x: bars.map((bar) => (bar.start + bar.finish) / 2),
    y: bars.map((bar) => bar.lane),
    hovertext: bars.map((bar) => bar.hover),
    hoverinfo: "text",
  };
}

function panelTraces(panel, yaxis) {
  const [x, values] = panel.steps;
  const [colour, stress] = panel.money ? [colours.green, colours.red] : [colours.paleBlue, colours.orange];
  const steps = { x, yaxis, mode: "lines", line: { shape: "hv", width: 0, simplify: false } };
  const hover = (what) => ({ hovertemplate: `%{y:,.10~g} ${what}from time %{x}<extra></extra>` });
  const traces = [
    { ...steps, y: values, fill: "tozeroy", fillcolor: stress, ...hover("") },
    { ...steps, y: panel.within, fill: "tozeroy", fillcolor: colour, hoverinfo: "skip" },
  ];
  if (panel.used) {
    const line = { shape: "hv", width: 1.3, color: colours.blue };
    traces.push({ ...steps, x: panel.used[0], y: panel.used[1], line, ...hover("used ") });
  }
  for (const [level, color] of [[panel.capacity, colours.red], [panel.norm, colours.ink]]) {
    if (level === null) continue;
    const line = { color, width: 1, dash: "dash" };
    traces.push({ ...steps, x: [0, schedule.end], y: [level, level], line, hoverinfo: "skip" });
  }
  return traces;
}

function panelTitle(panel) {
  const notes = ["capacity", "norm"].filter((key) => panel[key] !== null).map((key) => `${key} ${figure(panel[key])}`);
  if (panel.used) notes.push("the line is what is used");
  return `<b>${plain(short(panel.title, 80))}</b>  ${notes.join(", ")}`;
}

function scheduleLayout(lanesHeight, whole) {
  const heights = schedule.panels.map((panel) => PANEL_PIXELS * (panel.money ? 2 : 1));
  const total = heights.reduce((sum, height) => sum + height + GAP_PIXELS, lanesHeight);
  const longest = schedule.lanes.reduce((most, lane) => Math.max(most, lane.length), 0);
  const margin = { l: Math.max(56, 16 + 7.6 * Math.min(longest, 34)), r: 16, t: 30, b: 40 };
  const time = { range: [...whole.x], zeroline: false, gridcolor: "#e6eaee", exponentformat: "none" };
  const layout = {
    ...LAYOUT,
    height: total + margin.t + margin.b,
    margin,
    showlegend: false,
    uniformtext: { minsize: 10, mode: "hide" },
    xaxis: { ...time, anchor: "free", position: 0, title: { text: plain(schedule.timeLabel) } },
    yaxis: { domain: [1 - lanesHeight / total, 1], range: [...whole.y], zeroline: false, showgrid: false },
    annotations: [],
    shapes: [],
  };
  let top = total - lanesHeight - GAP_PIXELS;
  schedule.panels.forEach((panel, index) => {
    const domain = [Math.max(0, (top - heights[index]) / total), top / total];
    layout[`yaxis${index + 2}`] = { domain, fixedrange: true, rangemode: "tozero", nticks: 4, showgrid: false, zeroline: false };
    const place = { xref: "paper", yref: "paper", x: 0, y: domain[1], xanchor: "left", yanchor: "bottom" };
    layout.annotations.push({ ...place, text: panelTitle(panel), showarrow: false });
    top -= heights[index] + GAP_PIXELS;
  });
  if (schedule.deadline !== null) {
    const place = { type: "line", yref: "paper", x0: schedule.deadline, x1: schedule.deadline, y0: 0, y1: 1 };
    const label = { text: "deadline", textposition: "end", textangle: 0, xanchor: "right", yanchor: "top" };
    layout.shapes.push({ ...place, label, line: { width: 1, dash: "dot", color: colours.ink } });
  }
  return layout;
}

// As many of the lanes in view as have room for their names.
function laneTicks(first, last, lanePixels) {
  const tickvals = [];
  const stride = lanePixels >= 12 ? 1 : Math.ceil(24 / lanePixels);
  for (let lane = Math.max(0, Math.ceil(first)); lane <= last && lane < schedule.lanes.length; lane += stride) {
    tickvals.push(lane);
  }
  return { tickvals, ticktext: tickvals.map((lane) => plain(short(schedule.lanes[lane], 34))) };
}

async function drawSchedule() {
  const plot = document.getElementById("schedule");
  const bars = readBars();
  const count = schedule.lanes.length;
  const lanesHeight = Math.min(Math.max(count * (schedule.byMachine ? MACHINE_PIXELS : LANE_PIXELS), 90), 640);
  const edge = Math.max(0.7, count / 100);
  const whole = { x: [-0.008 * schedule.end, 1.02 * schedule.end], y: [count - 1 + edge, -edge] };
  const layout = scheduleLayout(lanesHeight, whole);
  const panels = schedule.panels.flatMap((panel, index) => panelTraces(panel, `y${index + 2}`));
  const home = { name: "Zoom out fully", icon: Plotly.Icons.home, click: () => show(whole) };
  const config = { ...CONFIG, doubleClick: false, modeBarButtons: [[...BUTTONS, home]] };
  let marked = null;

  // Draws only what is in view, in as much detail as its amount allows.
  function show({ x, y }) {
    const lanePixels = lanesHeight / (y[0] - y[1]);
    const inView = bars.filter(
      (bar) => bar.finish >= x[0] && bar.start <= x[1] && bar.lane >= y[1] - 1 && bar.lane <= y[0] + 1,
    );
    const crowded = inView.length > MOST_BARS;
    const traces = crowded ? [hoverTrace(inView)] : barTraces(inView, marked);
    const shapes = [...layout.shapes, ...(crowded ? overviewShapes(inView, lanePixels) : [])];
    const xaxis = { ...layout.xaxis, range: [...x], autorange: false };
    const yaxis = { ...layout.yaxis, range: [...y], autorange: false, ...laneTicks(y[1], y[0], lanePixels) };
    const view = { ...layout, xaxis, yaxis, shapes, dragmode: plot.layout?.dragmode };
    return Plotly.react(plot, [...traces, ...panels], view, config);
  }

  function around(bar) {
    const lanes = lanesHeight / LANE_PIXELS / 2;
    const time = Math.max(3 * (bar.finish - bar.start), (schedule.end * 40) / bars.length);
    const x = [Math.max(whole.x[0], bar.start - time), Math.min(whole.x[1], bar.finish + time)];
    return { x, y: count <= 2 * lanes ? whole.y : [bar.lane + lanes, bar.lane - lanes] };
  }

  await show(whole);
  plot.on("plotly_doubleclick", () => show(whole));
  plot.on("plotly_relayout", (change) => {
    if ("dragmode" in change) return;
    show({ x: plot.layout.xaxis.range, y: plot.layout.yaxis.range });
  });
  document.getElementById("find").addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    const matches = wanted ? bars.filter((bar) => bar.label.toLowerCase().includes(wanted)) : [];
    marked = matches.find((bar) => `${bar.label.toLowerCase()} `.startsWith(`${wanted} `)) ?? matches[0];
    const found = marked ? `${short(marked.label, 60)}: ${figure(marked.start)} to ${figure(marked.finish)}.` : "No match.";
    document.getElementById("found").textContent = wanted ? found : "";
    show(marked ? around(marked) : whole);
  });
}

// The first schedules are far worse than the rest, and would flatten every curve.
function tellingRange() {
  const end = Math.max(...search.curves.map(([, points]) => points.at(-1)[0]));
  const values = search.curves.flatMap(([, points]) => {
    const from = points.findLastIndex(([seconds]) => seconds <= end / 50);
    return points.slice(Math.max(0, from)).map(([, value]) => value);
  });
  let low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  if (low === high) return undefined;
  if (search.bound !== null && Math.max(low - search.bound, search.bound - high) < high - low) {
    [low, high] = [Math.min(low, search.bound), Math.max(high, search.bound)];
  }
  return [low - 0.08 * (high - low), high + 0.08 * (high - low)];
}

function drawConvergence() {
  const palette = [colours.blue, colours.orange, colours.green, colours.red, "#8a63b8", "#8c5a4b", "#d46fb3", "#2aa9b8"];
  const colourOf = new Map(search.curves.map(([name], index) => [name, palette[index % palette.length]]));
  const traces = search.curves.map(([name, points]) => ({
    name: plain(name),
    mode: "lines",
    x: points.map(([seconds]) => seconds),
    y: points.map(([, value]) => value),
    line: { shape: "hv", width: 1.6, color: colourOf.get(name) },
    hovertext: points.map(([seconds, value]) => `${plain(name)}<br>${figure(value)} at ${seconds.toFixed(2)} s`),
    hoverinfo: "text",
  }));
  const bests = search.improvements.map(([seconds, value, finder, source]) => ({ seconds, value, finder, source }));
  traces.push({
    mode: "markers",
    showlegend: false,
    x: bests.map((best) => best.seconds),
    y: bests.map((best) => best.value),
    marker: {
      size: 8,
      color: bests.map((best) => colourOf.get(best.finder)),
      symbol: bests.map((best) => (best.source === null ? "circle" : "diamond")),
    },
    hovertext: bests.map(({ seconds, value, finder, source }) => {
      const migrant = source === null ? "" : `<br>after a migrant from island ${source}`;
      return `<b>${figure(value)}</b> at ${seconds.toFixed(2)} s, by ${plain(finder)}${migrant}`;
    }),
    hoverinfo: "text",
  });
  const axis = { gridcolor: "#e6eaee", zeroline: false, exponentformat: "none", automargin: true };
  const bound = { type: "line", xref: "paper", x0: 0, x1: 1, y0: search.bound, y1: search.bound };
  const label = { text: "bound", textposition: "end" };
  const layout = {
    ...LAYOUT,
    height: 380,
    margin: { l: 64, r: 16, t: 28, b: 44 },
    showlegend: true,
    xaxis: { ...axis, title: { text: "seconds of search" }, rangemode: "tozero" },
    yaxis: { ...axis, title: { text: search.objective }, range: tellingRange() },
    shapes: search.bound === null ? [] : [{ ...bound, label, line: { width: 1, dash: "dash", color: colours.grey } }],
  };
  return Plotly.newPlot("convergence", traces, layout, { ...CONFIG, doubleClick: "autosize" });
}

unpackPlotly().then(async () => {
  if (schedule) await drawSchedule();
  if (search?.curves.length) await drawConvergence();
  document.body.dataset.drawn = "true";
});
