// Draws a Plotly figure and reports what the user picks. st.plotly_chart reports neither a click in 3-D
// nor a brush on parallel axes, and it resets the camera whenever the figure changes.

const CLICK_SLACK = 4; // Pixels that a pointer may move between down and up.
const NARROW = 480;
const COLOUR_BAR = 90; // Its width, with its labels.
const SCENE_SHAPE = 1.3; // The width that a scene and its titles need, for a height of 1.
const cameras = (window.tdmckpCameras ??= new Map()); // Outlives a page switch.

async function plotlyLoaded() {
  while (!window.Plotly?.react) await new Promise((resume) => setTimeout(resume, 15));
}

// A hidden tab paints nothing, and must not wait for it.
function painted() {
  return new Promise((resume) => {
    requestAnimationFrame(() => setTimeout(resume));
    setTimeout(resume, 100);
  });
}

function themed(json, plot, colours) {
  const style = getComputedStyle(plot);
  for (const [placeholder, variable] of Object.entries(colours)) {
    json = json.replaceAll(`"${placeholder}"`, JSON.stringify(style.getPropertyValue(variable).trim()));
  }
  return JSON.parse(json);
}

// Read from the scene itself, because the layout misses a zoom by wheel.
function keepCamera(plot) {
  const camera = plot._fullLayout?.scene?._scene?.getCamera();
  if (camera) cameras.set(plot.sceneName, camera);
}

// Plotly sizes a 3-D scene by its height alone, so in a narrow chart the box must shrink to keep its titles.
function fitScene(figure, width, height) {
  const isNarrow = width < NARROW;
  const bar = figure.data.map(({ marker }) => marker?.colorbar).find(Boolean);
  if (bar && isNarrow) {
    Object.assign(bar, { orientation: "h", len: 0.9, y: 0, yanchor: "bottom" });
    bar.title.side = "top";
  }
  const room = width - (bar && !isNarrow ? COLOUR_BAR : 0);
  const scale = Math.min(1, room / (SCENE_SHAPE * height));
  const { aspectratio: box, camera } = figure.layout.scene;
  for (const axis of "xyz") box[axis] *= scale;
  if (isNarrow) {
    for (const axis of "xyz") figure.layout.scene[`${axis}axis`].title.font = { size: 11 };
    for (const { marker } of figure.data) marker.size *= 0.7;
  }
  camera.center.z *= scale;
}

// Scrolls the box round a tall chart, so that this height of the chart is near its middle.
function reveal(plot, height) {
  const box = plot.closest(".st-key-scrolling_chart");
  if (height !== undefined) box?.scrollTo({ top: height - box.clientHeight / 3 });
}

function brushes(plot) {
  return plot.data[0].dimensions.map(({ constraintrange: spans }) => {
    if (!spans?.length) return [];
    return Array.isArray(spans[0]) ? spans : [spans];
  });
}

function idOf(point) {
  return point?.customdata ?? null;
}

function listen(plot) {
  let hovered = null;
  let pressed = null;
  plot.on("plotly_hover", ({ points }) => (hovered = idOf(points[0])));
  plot.on("plotly_unhover", () => (hovered = null));
  // plotly_click misses fast clicks in 3-D, and fires on rotation.
  plot.addEventListener("pointerdown", (event) => {
    pressed = { event, point: hovered };
    document.activeElement?.blur(); // Plotly would leave the focus in a box, whose text is then never sent.
  }, true);
  plot.addEventListener("pointerup", (event) => {
    if (!pressed || !plot._fullLayout.scene || event.target.closest(".modebar")) return;
    const { event: down, point } = pressed;
    pressed = null;
    if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) > CLICK_SLACK) return;
    // After a tap or a very fast click, the hover is still to come.
    const report = (id) => id !== null && plot.pick({ point: id });
    if (point !== null) report(point);
    else setTimeout(() => report(hovered), 150);
  }, true);
  plot.on("plotly_click", ({ points }) => {
    if (!plot._fullLayout.scene && idOf(points[0]) !== null) plot.pick({ point: idOf(points[0]) });
  });
  plot.on("plotly_selected", (selection) => {
    const lasso = selection?.lassoPoints;
    if (!lasso) return;
    plot.pick({ lasso: lasso.x.map((x, corner) => [x, lasso.y[corner]]) });
    // The next figure shows what is marked; Plotly's own marks would fight with it.
    setTimeout(() => Plotly.update(plot, { selectedpoints: null }, { selections: [] }));
  });
  plot.on("plotly_restyle", ([change]) => {
    if (Object.keys(change).some((name) => name.includes("constraintrange"))) plot.pick({ brushes: brushes(plot) });
  });
}

async function draw(plot, data) {
  await plotlyLoaded();
  // Redrawing under a drag would end it.
  while (plot.matches(":active")) await new Promise((resume) => setTimeout(resume, 50));
  if (plot.wanted !== data || !plot.isConnected) return;
  const figure = themed(data.figure, plot, data.colours);
  if (!window.tdmckpHasWebGL) {
    for (const trace of figure.data) if (trace.type === "scattergl") trace.type = "scatter";
    if (figure.layout.scene) figure.data = []; // The page is about to replace this chart.
  }
  keepCamera(plot);
  // Axes that are best seen from another side start with a camera of their own.
  plot.sceneName = data.name + JSON.stringify(figure.layout.scene?.camera);
  if (figure.layout.scene) fitScene(figure, plot.clientWidth, data.height);
  if (cameras.has(plot.sceneName)) figure.layout.scene.camera = cameras.get(plot.sceneName);
  Object.assign(figure.layout, { height: data.height, width: plot.clientWidth || undefined });
  await Plotly.react(plot, figure.data, figure.layout, data.config);
  if (!plot.resizer) {
    listen(plot);
    plot.resizer = new ResizeObserver(() => {
      const width = plot.clientWidth;
      if (!width || Math.abs(width - plot._fullLayout.width) < 2) return;
      if (plot._fullLayout.scene) drawInTurn(plot, plot.wanted);
      else Plotly.relayout(plot, { width });
    });
    plot.resizer.observe(plot);
  }
  reveal(plot, figure.layout.meta?.reveal);
  plot.dataset.draws = Number(plot.dataset.draws ?? 0) + 1;
}

// One chart at a time, so that the first shows at once and a click between two is heard.
function drawInTurn(plot, data) {
  plot.setAttribute("aria-busy", "true");
  window.tdmckpDrawing = (window.tdmckpDrawing ?? painted())
    .then(() => draw(plot, data))
    .catch(console.error)
    .then(() => plot.wanted === data && plot.setAttribute("aria-busy", "false"))
    .then(painted);
}

export default function ({ data: bytes, parentElement, setTriggerValue }) {
  const data = JSON.parse(new TextDecoder().decode(bytes));
  const plot = parentElement.querySelector(".chart") ?? parentElement.appendChild(document.createElement("div"));
  plot.classList.add("chart");
  plot.dataset.chart = data.name;
  plot.style.height = `${data.height}px`;
  plot.setAttribute("role", "figure");
  plot.setAttribute("aria-label", data.alt);
  plot.pick = (pick) => data.picks && setTriggerValue("pick", pick);

  const look = getComputedStyle(plot).getPropertyValue("--st-text-color");
  if (plot.wanted?.figure !== data.figure || plot.wanted.height !== data.height || plot.look !== look) {
    Object.assign(plot, { wanted: data, look });
    drawInTurn(plot, data);
  }

  return () => {
    keepCamera(plot);
    plot.resizer?.disconnect();
    Object.assign(plot, { wanted: null, resizer: null });
    window.Plotly?.purge(plot); // Browsers allow only a few WebGL charts at a time.
  };
}
