// Drawing that the axis, the Gantt chart and the loads share. Text never passes through markup.

const AXIS_HEIGHT = 36;

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function element(parent, tag, text, className) {
  const node = document.createElement(tag);
  if (text !== undefined) node.textContent = text;
  if (className) node.className = className;
  parent.append(node);
  return node;
}

const path = (parent, className, d) => shape(parent, "path", { class: className, d });
const box = (parent, className, x, y, width, height) =>
  shape(parent, "rect", { class: className, x, y, width, height });

const ruler = document.createElement("canvas").getContext("2d");

function shortened(text, pixels, isBold = false) {
  ruler.font = `${isBold ? 700 : 400} 12px system-ui, "Segoe UI", Roboto, Arial, sans-serif`;
  if (ruler.measureText(text).width <= pixels) return text;
  const letters = [...text], counts = [...letters.slice(0, 200).keys()];
  // Names in a plan often differ only at their ends, so the middle goes.
  const cut = count => {
    const tail = Math.floor(0.4 * count);
    return `${letters.slice(0, count - tail).join("")}…${letters.slice(letters.length - tail).join("")}`;
  };
  return cut(lastWhere(counts, count => ruler.measureText(cut(count)).width <= pixels));
}

// A stretch of time on so many pixels, to the right of the labels.
class Scale {
  constructor(from, to, width) {
    this.from = from;
    this.to = to;
    this.width = width;
    this.left = Math.round(Math.min(380, 0.3 * width));
    this.perPixel = (to - from) / (width - this.left);
  }

  // Far places are drawn just outside the picture, since browsers mishandle huge coordinates.
  pixel(x) {
    const pixel = Math.round(10 * (x - this.from) / this.perPixel) / 10;
    return Math.max(-50, Math.min(this.width + 50, pixel));
  }

  place(pixel) { return this.from + (pixel - this.left) * this.perPixel; }

  // The whole picture, and its part in which x is time.
  sheet(height) {
    const { width, left } = this;
    const svg = shape(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}` });
    const plot = shape(svg, "svg", { x: left, width: width - left, height });
    path(svg, "edge", `M${left - 0.5} 0V${height}`);
    return [svg, plot];
  }

  backdrop(plot, height) {
    const wholeDays = data.dated && DAY / this.perPixel < 60;
    let shading = "";
    for (let [since, until] of nonWorking(this)) {
      if (wholeDays) [since, until] = [Math.ceil(since / DAY) * DAY, Math.floor(until / DAY) * DAY];
      const [a, b] = [this.pixel(since), this.pixel(until)];
      if (b - a >= 2.5) shading += `M${a} 0H${b}V${height}H${a}z`;
    }
    path(plot, "idle", shading);
    const lines = ticks(tiers(this.perPixel)[1], this.from, this.to);
    path(plot, "rule", lines.map(x => `M${this.pixel(x)} 0V${height}`).join(""));
    if (data.deadline !== null) path(plot, "deadline", `M${this.pixel(data.deadline)} 0V${height}`);
  }
}

function drawAxis(scale) {
  const [svg, plot] = scale.sheet(AXIS_HEIGHT);
  const [upper, lower] = tiers(scale.perPixel);
  if (!data.dated) shape(svg, "text", { x: scale.left - 8, y: 31, class: "small end" }, "Step");
  for (const x of upper ? ticks(upper, scale.from, scale.to) : []) {
    const left = Math.max(0, scale.pixel(x)), label = String(upper.label(x));
    path(plot, "edge", `M${scale.pixel(x)} 0V18`);
    if (scale.pixel(Math.min(scale.to, upper.next(x))) - left < 8.5 * label.length) continue;
    shape(plot, "text", { x: left + 4, y: 14, class: "strong" }, label);
  }
  for (const x of ticks(lower, scale.from, scale.to).filter(x => x >= scale.from)) {
    path(plot, "edge", `M${scale.pixel(x)} 18V${AXIS_HEIGHT}`);
    const label = String(lower.label(x));
    if (scale.pixel(scale.to) - scale.pixel(x) < 3 + 7 * label.length) continue;
    shape(plot, "text", { x: scale.pixel(x) + 3, y: 31, class: "small" }, label);
  }
  return svg;
}
