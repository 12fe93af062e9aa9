// Each island's best over the time of the search, drawn by Plotly.

// Plotly reads tags in its labels.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

async function unpackPlotly() {
  const packed = atob(document.getElementById("plotly").textContent);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const script = document.createElement("script");
  script.textContent = await new Response(stream).text();
  document.head.append(script);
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

async function drawConvergence() {
  await unpackPlotly();
  const palette = [colours.blue, colours.orange, colours.green, colours.red, "#8a63b8", "#8c5a4b", "#d46fb3", "#2aa9b8"];
  const colourOf = new Map(search.curves.map(([name], index) => [name, palette[index % palette.length]]));
  const traces = search.curves.map(([name, points]) => ({
    name: plain(name),
    mode: points.length > 1 ? "lines" : "markers",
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
    font: { family: "system-ui, sans-serif", size: 12, color: colours.ink },
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", font: { color: colours.ink } },
    height: 380,
    margin: { l: 64, r: 16, t: 28, b: 44 },
    showlegend: true,
    xaxis: { ...axis, title: { text: "seconds of search" }, rangemode: "tozero" },
    yaxis: { ...axis, title: { text: search.objective }, range: tellingRange() },
    shapes: search.bound === null ? [] : [{ ...bound, label, line: { width: 1, dash: "dash", color: colours.grey } }],
  };
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons, doubleClick: "autosize" };
  return Plotly.newPlot("convergence", traces, layout, config);
}
