// Draws each `.chart` from the JSON beside it, and offers it as a slide. Plotly is large, so it loads only where it is needed.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  // No toolbar: it offers to upload the chart to another host.
  const config = { displayModeBar: false, showSendToCloud: false, showTips: false };
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const figureOf = (chart) => JSON.parse(document.getElementById(chart.dataset.figure).textContent);
  const isDetail = (trace) => trace.meta === "detail";
  let loading;

  function loadPlotly() {
    loading ??= new Promise((onload, onerror) => document.head.append(make("script", { src: plotlyAddress, onload, onerror })));
    return loading;
  }

  // Each width gets a fresh layout: Plotly's own resizing can leave a legend that has wrapped on top of the plot.
  async function draw(chart) {
    chart.dataset.state = "drawing";
    await loadPlotly();
    if (!chart.isConnected) return;
    const { data, layout } = figureOf(chart);
    const traces = chart.data ?? data;
    const more = chart.nextElementSibling.querySelector("input")?.checked;
    for (const trace of traces.filter(isDetail)) trace.visible = more;
    await Plotly.newPlot(chart, traces, layout, config);
    makeScalable(chart);
    chart.on("plotly_afterplot", () => makeScalable(chart));
    chart.dataset.state = "drawn";
  }

  const sizes = new ResizeObserver((entries) => {
    if (!matchMedia("print").matches) for (const { target } of entries) if (target.clientWidth) draw(target);
  });

  // Paper is narrower than the window, and nothing is redrawn for it.
  function makeScalable(chart) {
    for (const svg of chart.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  }

  // The product, and then the chart's own title or else the heading above it.
  function titleOf(chart) {
    const above = (selector) =>
      [...document.querySelectorAll(selector)].findLast((each) => each.compareDocumentPosition(chart) & Node.DOCUMENT_POSITION_FOLLOWING)?.textContent;
    const parts = [above("h1, h2.part"), chart.dataset.title ?? above("h2, h3")];
    return [...new Set(parts.filter(Boolean).map((part) => part.trim().replace(/\s+/g, " ")))].join(": ");
  }

  async function download(chart, format) {
    await loadPlotly();
    const { data, layout } = figureOf(chart);
    const title = titleOf(chart);
    const text = make("span", { textContent: title }).innerHTML;
    Object.assign(layout, {
      title: { text, x: 0.03, y: 0.94, font: { size: Math.max(14, Math.min(32, 1900 / title.length)), weight: 600 } },
      font: { ...layout.font, size: 20 },
      legend: { ...layout.legend, xref: "container", x: 0.03, yref: "container", y: 0.02 },
      margin: { l: 120, r: 50, t: 100, b: 70 },
      paper_bgcolor: "#fff",
    });
    const filename = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80).replace(/^-|-$/g, "");
    await Plotly.downloadImage({ data: chart.data ?? data, layout }, { format, filename, width: 1280, height: 720, scale: 1.5 });
  }

  // Added here, so that the charts of frozen reports have them too. The style sheet keeps their room.
  function toolsFor(chart) {
    const tools = make("div", { className: "chart-tools" });
    const details = figureOf(chart).data.filter(isDetail);
    if (details.length) {
      const names = details.map((trace) => trace.name.toLowerCase());
      const label = tools.appendChild(make("label"));
      label.append(make("input", { type: "checkbox", onchange: () => draw(chart) }), `Also show: ${names.join(", ")}`);
    }
    for (const format of ["PNG", "SVG"]) {
      const onclick = () => download(chart, format.toLowerCase());
      tools.append(make("button", { type: "button", textContent: format, ariaLabel: `Download the chart as ${format}`, onclick }));
    }
    return tools;
  }

  function startCharts() {
    for (const chart of document.querySelectorAll(".chart:not([data-state])")) {
      chart.after(toolsFor(chart));
      sizes.observe(chart);
      chart.dataset.state = "waiting";
    }
  }

  document.addEventListener("live:replacing", (event) => {
    for (const chart of event.target.querySelectorAll(".chart")) {
      sizes.unobserve(chart);
      if (chart.data) Plotly.purge(chart);
    }
  });
  document.addEventListener("live:replaced", startCharts);
  startCharts();
  // A result is on its way, so have Plotly ready for it.
  if (document.querySelector("[data-busy], [data-expects-chart]")) loadPlotly();
})();
