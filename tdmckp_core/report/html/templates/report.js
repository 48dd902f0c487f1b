const PAPER_WIDTH = 760;

// A live chart keeps its width on paper, and WebGL may print blank, so a still copy is printed instead.
async function copyForPaper(plot, copy) {
  const scene = plot._fullLayout.scene;
  const layout = scene ? { ...plot.layout, scene: { ...plot.layout.scene, camera: scene._scene.getCamera() } } : plot.layout;
  const format = scene ? { format: "png", scale: 2 } : { format: "svg" };
  copy.src = await Plotly.toImage({ data: plot.data, layout }, { ...format, width: PAPER_WIDTH / plot.parentElement.parentElement.querySelectorAll(".plot").length, height: layout.height });
}

async function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  if (layout.scene) {
    if (!document.createElement("canvas").getContext("webgl")) return; // The flat chart tells the story too.
    plot.closest("figure").hidden = false;
  }
  plot.style.height = `${layout.height}px`;
  // The wheel scrolls the document; zooming is on the toolbar.
  await Plotly.newPlot(plot, data, layout, { ...CONFIG, scrollZoom: false, displayModeBar: layout.scene ? "hover" : false });
  const copy = Object.assign(new Image(), { className: "paper-copy", alt: plot.ariaLabel });
  plot.after(copy);
  await copyForPaper(plot, copy);
  let timer;
  plot.on("plotly_relayout", (change) => {
    if (!change["scene.camera"]) return;
    clearTimeout(timer);
    timer = setTimeout(() => copyForPaper(plot, copy), 600);
  });
}

Promise.all([...document.querySelectorAll(".plot")].map(draw)).then(() => (document.body.dataset.drawn = "true"));
