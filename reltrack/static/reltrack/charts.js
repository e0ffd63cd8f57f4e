// Draws each `.chart` from the JSON beside it. Plotly is large, so it loads only where it is needed.
(() => {
  const plotlyAddress = document.currentScript.dataset.plotly;
  // No toolbar: it offers to upload the chart to another host.
  const config = { displayModeBar: false, responsive: true, showSendToCloud: false, showTips: false };
  let loading;

  function loadPlotly() {
    loading ??= new Promise((resolve, reject) => {
      document.head.append(Object.assign(document.createElement("script"), { src: plotlyAddress, onload: resolve, onerror: reject }));
    });
    return loading;
  }

  async function drawCharts() {
    for (const element of document.querySelectorAll(".chart:not([data-state])")) {
      element.dataset.state = "drawing";
      const figure = JSON.parse(document.getElementById(element.dataset.figure).textContent);
      await loadPlotly();
      await Plotly.newPlot(element, figure.data, figure.layout, config);
      makeScalable(element);
      element.on("plotly_afterplot", () => makeScalable(element));
      element.dataset.state = "drawn";
    }
  }

  // Paper is narrower than the window, and nothing is redrawn for it.
  function makeScalable(element) {
    for (const svg of element.querySelectorAll(".main-svg")) {
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
    }
  }

  document.addEventListener("live:replacing", (event) => {
    for (const element of event.target.querySelectorAll(".chart[data-state=drawn]")) Plotly.purge(element);
  });
  document.addEventListener("live:replaced", drawCharts);
  drawCharts();
  // A result is on its way, so have Plotly ready for it.
  if (document.querySelector("[data-busy], [data-expects-chart]")) loadPlotly();
})();
