"use strict";
// Draws what salad/pages/chart.py describes. Plotly gets only a few points for each pixel of the
// stretch in view, so a long series zooms as quickly as a short one.

const ARRAYS = { float64: Float64Array, float32: Float32Array, uint8: Uint8Array };
const STRETCHES = 1200;
const GAP = 20; // pixels between panels
const CELLS = 600; // along a heat map
const NO_LEVEL = 255; // in a heat map, whose levels end just below

async function unpack(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

const unpackText = async (text) => new TextDecoder().decode(await unpack(text));

let library;
function loadPlotly() {
  library ??= unpackText(document.getElementById("plotly").textContent).then((source) => {
    document.head.append(Object.assign(document.createElement("script"), { text: source }));
  });
  return library;
}

/** Plotly reads tags and templates in any text. */
const plain = (text) => text.replace(/[&<>%$]/g, (c) => `&#${c.charCodeAt(0)};`);

function numberText(value, column) {
  const digits = column instanceof Float32Array ? 7 : 12;
  return Number.isNaN(value) ? "" : String(Number(value.toPrecision(digits)));
}

class Chart {
  constructor(element, description, buffer) {
    Object.assign(this, description, { element });
    let offset = 0;
    this.columns = this.types.map((type) => {
      const end = offset + this.rows * ARRAYS[type].BYTES_PER_ELEMENT;
      const column = new ARRAYS[type](buffer.slice(offset, end));
      offset = end;
      return column;
    });
    this.x = this.columns[0];
    // Wall time steps back when the clocks change, so searches use its running extremes.
    let [earliest, latest] = [Infinity, -Infinity];
    this.reached = this.x.map((x) => (latest = Math.max(latest, x)));
    this.ahead = this.x.slice().reverse().map((x) => (earliest = Math.min(earliest, x))).reverse();
    const edge = (latest - earliest) / 200 || 1;
    this.whole = [earliest - edge, latest + edge];
    const { lines, picks } = this.panels.find((panel) => panel.picks) ?? { lines: [] };
    this.picked = lines.slice(0, picks).map(({ name }) => name);
  }

  /** Dates travel as text: Plotly would move numbers into the browser's time zone. */
  toAxis(x) {
    return this.dates ? new Date(x).toISOString().slice(0, -1).replace("T", " ") : x;
  }

  fromAxis(value) {
    return this.dates ? this.element._fullLayout.xaxis.r2l(value) : value;
  }

  rowAt(x, rising = this.reached) {
    let [low, high] = [0, this.rows];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (rising[middle] < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** From `first` up to `end`, each stretch's lowest and highest row, or one that makes a gap. */
  extremes(first, end, stretches, width, values, flags) {
    const size = Math.max(1, Math.floor((end - first) / stretches));
    const reach = (2 * width) / stretches; // rows may be far apart in time
    const rows = [];
    for (let row = first; row < end; ) {
      const [start, stop] = [row, Math.min(row + size, end)];
      let [low, high] = [-1, -1];
      for (; row < stop && Math.abs(this.x[row] - this.x[start]) <= reach; row++) {
        if (flags ? !flags[row] : Number.isNaN(values[row])) continue;
        if (low < 0 || values[row] < values[low]) low = row;
        if (high < 0 || values[row] > values[high]) high = row;
      }
      if (low >= 0) rows.push(...new Set([Math.min(low, high), Math.max(low, high)]));
      else if (!flags) rows.push(start);
    }
    return rows;
  }

  /** The rows to draw: those in view, and more coarsely a view's width on each side, for a pan. */
  thinned([from, to], values, flags) {
    const width = Math.abs(to - from) || 1;
    const first = Math.max(this.rowAt(from) - 1, 0);
    const end = Math.min(this.rowAt(to, this.ahead) + 1, this.rows);
    return [
      [this.rowAt(from - width), first, STRETCHES / 6],
      [first, end, STRETCHES],
      [end, this.rowAt(to + width), STRETCHES / 6],
    ].flatMap((part) => this.extremes(...part, width, values, flags));
  }

  /** What a panel's axis must span for the rows in view. A wide expected range may be cut off. */
  verticalRange(panel, rows, [from, to]) {
    const span = (lines) => {
      let [low, high] = [Infinity, -Infinity];
      for (const { column } of lines) {
        for (const row of rows) {
          const value = this.columns[column][row];
          if (!Number.isFinite(value) || this.x[row] < from || this.x[row] > to) continue;
          [low, high] = [Math.min(low, value), Math.max(high, value)];
        }
      }
      return [low, high];
    };
    let [low, high] = span(panel.lines.slice(0, 1));
    if (low > high) return [0, 1];
    const height = high - low || Math.abs(high) || 1;
    const [below, above] = span(panel.lines);
    const reach = panel.lines.some(({ role }) => role === "low") ? height / 4 : Infinity;
    [low, high] = [Math.max(below, low - reach), Math.min(above, high + reach)];
    const edge = (high - low || height) * 0.06;
    return [low - edge, high + edge];
  }

  /** A panel's traces, and what its axis needs. Lines share their rows, so that a hover agrees. */
  curves(panel, view, inLegend) {
    const main = this.columns[panel.lines[0].column];
    const rows = this.thinned(view, main);
    const range = this.verticalRange(panel, rows, view);
    const edge = (range[1] - range[0]) * 0.03;
    const height = (value) =>
      value === Infinity ? range[1] - edge : value === -Infinity ? range[0] + edge : value;
    const x = rows.map((row) => this.toAxis(this.x[row]));
    const owner = panel.title === panel.lines[0].name ? "" : `${plain(panel.title)}, `;
    const traces = panel.lines.map((line, index) => {
      const values = this.columns[line.column];
      const trace = {
        x,
        y: rows.map((row) => height(values[row])),
        text: rows.map((row) => numberText(values[row], values)),
        mode: "lines",
        name: plain(line.name),
        legendgroup: line.name,
        legendrank: inLegend.size,
        line: { color: line.colour, width: line.role === "main" ? 1 : 1.2, simplify: false },
        opacity: line.name === "expected" ? 0.65 : 1,
        hovertemplate: `%{text}<extra>${owner}${plain(line.name)}</extra>`,
        showlegend: line.role !== "low" && !inLegend.has(line.name),
      };
      if (trace.showlegend) inLegend.add(line.name);
      if (line.role === "low") Object.assign(trace, { hovertemplate: null, hoverinfo: "skip" });
      if (line.role === "low" || line.role === "high") trace.line.width = 0;
      if (line.role === "high") {
        const lows = this.columns[panel.lines[index - 1].column];
        trace.text = rows.map((row, i) => `${numberText(lows[row], lows)} to ${trace.text[i]}`);
        Object.assign(trace, { fill: "tonexty", fillcolor: `${line.colour}26` });
      }
      return trace;
    });
    traces.push(traces.shift()); // the main line lies on top
    for (const marks of panel.marks) {
      const flagged = this.thinned(view, main, this.columns[marks.column]);
      const trace = this.markers(marks, flagged, flagged.map((row) => height(main[row])));
      traces.push({ ...trace, showlegend: !inLegend.has(marks.name) });
      inLegend.add(marks.name);
    }
    return [traces, { range, nticks: panel.ticks }];
  }

  lanes(panel, view) {
    const traces = panel.marks.map((marks, lane) => {
      const rows = this.thinned(view, this.x, this.columns[marks.column]);
      return { ...this.markers(marks, rows, rows.map(() => lane)), showlegend: false };
    });
    const axis = {
      range: [traces.length - 0.4, -0.6],
      tickvals: traces.map((_, lane) => lane),
      ticktext: traces.map(({ name }) => name),
    };
    return [traces, axis];
  }

  /** A lane for each channel. Its columns are the last, and a cell has its rows' highest level. */
  heatMap({ heat }, [from, to]) {
    const width = Math.abs(to - from) || 1;
    const [first, end] = [from, to].map((x) => this.rowAt(x));
    const starts = [
      [Math.max(this.rowAt(from - width) - 1, 0), first, CELLS / 6],
      [first, end, CELLS],
      [end, Math.min(this.rowAt(to + width) + 1, this.rows), CELLS / 6],
    ].flatMap(([start, stop, most]) => {
      const cells = Math.min(most, stop - start);
      const edge = (_, cell) => start + Math.floor((cell * (stop - start)) / cells);
      return Array.from({ length: cells }, edge);
    });
    starts.push(Math.min(this.rowAt(to + width) + 1, this.rows));
    const z = this.columns.slice(-heat.names.length).map((levels) =>
      starts.slice(1).map((stop, cell) => {
        let highest = null;
        for (let row = starts[cell]; row < stop; row++) {
          if (levels[row] !== NO_LEVEL) highest = Math.max(highest, levels[row]);
        }
        return highest;
      }),
    );
    const at = (row) => this.reached[Math.min(Math.max(row, 0), this.rows - 1)];
    const lanes = heat.names.map((_, lane) => lane);
    const trace = {
      type: "heatmap",
      x: starts.map((row) => this.toAxis((at(row - 1) + at(row)) / 2)),
      y: lanes,
      z,
      zmin: 0,
      zmax: NO_LEVEL - 1,
      colorscale: heat.colours.map((colour, i) => [i / (heat.colours.length - 1), colour]),
      showscale: false,
      hoverinfo: "skip",
    };
    const ticks = { tickvals: lanes, ticktext: heat.labels.map(plain), tickfont: { size: 10 } };
    return [[trace], { ...ticks, range: [lanes.length - 0.5, -0.5], showgrid: false }];
  }

  /** The panels as they are now: one that has many curves gives way to one for each picked. */
  shownPanels() {
    return this.panels.flatMap((panel) => {
      if (!panel.picks) return [panel];
      const height = panel.height / this.picked.length;
      return this.picked.map((title) => {
        const at = panel.lines.findIndex(({ name }) => name === title);
        const absent = `${title}: too many channels for one page; its values are in points.parquet`;
        if (at < 0) return { title: absent, height, lines: [], marks: [] };
        const line = { ...panel.lines[at], name: "values" };
        return { title, height, lines: [line], marks: [panel.marks[at]], ticks: 4 };
      });
    });
  }

  /** The name of the heat map's channel under the pointer, if there is one. */
  laneAt({ clientY }) {
    const { heat } = this.panels[0];
    const { _offset, _length } = this.element._fullLayout.yaxis;
    const share = (clientY - this.element.getBoundingClientRect().top - _offset) / _length;
    const name = heat?.names[Math.floor(share * heat.names.length)];
    return this.panels[1]?.lines.some((line) => line.name === name) ? name : undefined;
  }

  markers({ name, colour, symbol }, rows, y) {
    return {
      // An empty trace would take its entry out of the legend.
      x: rows.length ? rows.map((row) => this.toAxis(this.x[row])) : [null],
      y: rows.length ? y : [null],
      mode: "markers",
      name: plain(name),
      legendgroup: name,
      marker: { color: colour, symbol, size: 7 },
      hoverinfo: "skip",
    };
  }

  /** One shape for all the spans of a kind. Its outline keeps the shortest in sight. */
  shade({ name, colour, spans }, [from, to]) {
    const width = to - from;
    const at = (x) => String(this.toAxis(Math.min(Math.max(x, from - width), to + width)));
    const boxes = spans
      .filter(([start, end]) => end >= from - width && start <= to + width)
      .map((span) => span.map((x) => at(x).replace(" ", "_")))
      .map(([start, end]) => `M${start},0V1H${end}V0Z`);
    const hidden = at(from - width).replace(" ", "_");
    return {
      type: "path",
      path: boxes.join("") || `M${hidden},0V1Z`,
      yref: "paper",
      layer: "below",
      fillcolor: colour,
      fillrule: "nonzero",
      line: { color: colour, width: 2 },
      opacity: 0.3,
      name,
      showlegend: true,
    };
  }

  show(view) {
    const panels = this.shownPanels();
    const total = panels.reduce((sum, { height }) => sum + height, 0);
    const grid = { gridcolor: "#ececec", zeroline: false, automargin: true };
    const layout = {
      font: { family: "system-ui, sans-serif", size: 12, color: "#30343a" },
      margin: { l: 60, r: 30, t: 30, b: 40 },
      modebar: { orientation: "v" },
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
      hovermode: "x unified",
      hoversubplots: "axis",
      hoverlabel: { namelength: -1 },
      dragmode: this.element.layout?.dragmode ?? "zoom",
      annotations: [],
      shapes: this.shaded.map((kind) => this.shade(kind, view)),
      xaxis: {
        ...grid,
        type: this.dates ? "date" : "linear",
        range: view.map((x) => this.toAxis(x)),
        anchor: `y${panels.length}`,
        hoverformat: this.dates ? "" : "d",
        exponentformat: "none",
        spikethickness: -2,
      },
    };
    const [data, inLegend] = [[], new Set()];
    let top = total;
    panels.forEach((panel, index) => {
      const number = index ? index + 1 : "";
      const draw = panel.heat ? this.heatMap : panel.lines.length ? this.curves : this.lanes;
      const [traces, axis] = draw.call(this, panel, view, inLegend);
      const domain = [(top - panel.height) / total, (top - (index || panel.heat ? GAP : 0)) / total];
      layout[`yaxis${number}`] = { ...grid, ...axis, domain, fixedrange: true };
      if (panel.title === panel.lines[0]?.name) {
        layout[`yaxis${number}`].title = { text: plain(panel.title), font: { size: 12 } };
      } else if (panel.title) {
        // A run's name is too long to stand beside its panel.
        const place = { xref: "paper", yref: "paper", x: 0, y: domain[1], yanchor: "bottom" };
        layout.annotations.push({ ...place, text: plain(panel.title), showarrow: false });
      }
      data.push(...traces.map((trace) => ({ ...trace, yaxis: `y${number}` })));
      top -= panel.height;
    });
    const before = new Map(this.element.data?.map((trace) => [trace.legendgroup, trace.visible]));
    for (const trace of data) trace.visible = before.get(trace.legendgroup) ?? true;
    return Plotly.react(this.element, data, layout, {
      displaylogo: false,
      doubleClick: false,
      modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]],
      responsive: true,
      scrollZoom: true,
      showAxisRangeEntryBoxes: false,
      showTips: false,
    });
  }

  /** Draw the whole series, and again whenever the reader moves the axis or picks a row. */
  async start() {
    await this.show(this.whole);
    this.element.on("plotly_doubleclick", () => this.show(this.whole));
    this.element.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) this.show(this.whole);
      else if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) {
        this.show(this.element.layout.xaxis.range.map((value) => this.fromAxis(value)));
      }
    });
    // Plotly sends a click on from the layer that it drags in, and sends none after a drag.
    this.element.addEventListener("click", (event) => {
      const name = event.target.closest(".nsewdrag") && this.laneAt(event);
      if (!name) return;
      this.picked = [...new Set([name, ...this.picked])].slice(0, this.panels[1].picks);
      this.show(this.element.layout.xaxis.range.map((value) => this.fromAxis(value)));
    });
    const view = this.element.closest(".view");
    const pick = ({ target }) => {
      const row = target.closest("tr[data-from]");
      if (!row) return;
      view.querySelector("tr[aria-current]")?.removeAttribute("aria-current");
      row.setAttribute("aria-current", "true");
      const [from, to] = [Number(row.dataset.from), Number(row.dataset.to)];
      const usual = Math.min(this.margin, (this.whole[1] - this.whole[0]) / 8);
      const margin = Math.max(usual, (to - from) / 2);
      if (row.dataset.channels) this.picked = JSON.parse(row.dataset.channels);
      this.show([from - margin, to + margin]);
      this.element.scrollIntoView({ block: "nearest" });
    };
    view.addEventListener("click", pick);
    view.addEventListener("keydown", (event) => event.key === "Enter" && pick(event));
    this.element.classList.add("drawn");
  }
}

/** Draw the charts that are in sight and still blank. Those of a dialog wait until it opens. */
async function drawCharts(within) {
  for (const element of within.querySelectorAll(".chart[data-numbers]")) {
    if (element.closest("dialog:not([open])")) continue;
    const { description, numbers } = element.dataset;
    const parts = Promise.all([unpackText(description), unpack(numbers), loadPlotly()]);
    delete element.dataset.numbers;
    const [text, buffer] = await parts;
    await new Chart(element, JSON.parse(text), buffer).start();
  }
}

drawCharts(document);
