// Axes, drawing and the pointer, for any plot. An axis is {min, max, label}, with optional log, ticks and format.

const MARGIN = { left: 56, right: 12, top: 8, bottom: 36 };

function linearTicks({ min, max, steps }, count) {
  const rough = (max - min) / Math.max(1, count);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = steps?.find((size) => size >= rough) ?? [1, 2, 5, 10].find((m) => m * decade >= rough) * decade;
  const ticks = [];
  for (let i = Math.ceil(min / step); i * step <= max + step * 1e-6; ++i) ticks.push(Number((i * step).toPrecision(9)));
  return ticks;
}

function logTicks({ min, max }, count) {
  const ticks = [10, 100, 1e3, 1e4, 1e5].flatMap((decade) => (count > 6 ? [1, 2, 5] : [1]).map((m) => m * decade));
  return ticks.filter((tick) => tick >= min && tick <= max);
}

function shareOf({ min, max, log }, value) {
  return log ? Math.log(value / min) / Math.log(max / min) : (value - min) / (max - min);
}

function valueAt({ min, max, log }, share) {
  return log ? min * (max / min) ** share : min + share * (max - min);
}

class Chart {
  /** `describe` gives {x, y, draw(chart), read(x, y), click(x, y)} for the present state; `click` is optional. */
  constructor(id, describe) {
    this.describe = describe;
    this.canvas = element("canvas", { role: "img" });
    this.pen = this.canvas.getContext("2d");
    byId(id).append(this.canvas);
    this.canvas.onpointermove = this.canvas.onpointerdown = (event) => this.readOut(event);
    this.canvas.onpointerleave = (event) => (byId("readout").hidden = event.pointerType !== "touch");
    this.canvas.onclick = (event) => {
      const point = this.pointOf(event);
      if (point) this.plot.click?.(...point);
    };
  }

  x(value) { return MARGIN.left + shareOf(this.plot.x, value) * this.width; }
  y(value) { return MARGIN.top + (1 - shareOf(this.plot.y, value)) * this.height; }

  render() {
    this.plot = this.describe();
    const { width, height } = this.canvas.getBoundingClientRect();
    if (width === 0) return;
    this.width = Math.max(1, width - MARGIN.left - MARGIN.right);
    this.height = height - MARGIN.top - MARGIN.bottom;
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    this.canvas.ariaLabel = `${this.plot.y.label} against ${this.plot.x.label}`;
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.drawAxes();
    this.pen.beginPath();
    this.pen.rect(MARGIN.left, MARGIN.top, this.width, this.height);
    this.pen.clip();
    this.plot.draw(this);
  }

  drawAxes() {
    const { pen, plot: { x, y } } = this;
    const ticksOf = (axis, count) => (axis.ticks ?? (axis.log ? logTicks : linearTicks))(axis, count);
    const textOf = (axis, tick) => axis.format?.(tick) ?? String(tick).replace("-", "−");
    const bottom = MARGIN.top + this.height;
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", fillStyle: themed("quiet") });
    pen.textAlign = "right";
    for (const tick of ticksOf(y, this.height / 22)) {
      this.line([[x.min, tick], [x.max, tick]], "rule");
      pen.fillText(textOf(y, tick), MARGIN.left - 6, this.y(tick));
    }
    pen.textAlign = "center";
    for (const tick of ticksOf(x, this.width / 56)) {
      this.line([[tick, y.min], [tick, y.max]], "rule");
      const rightmost = MARGIN.left + this.width + MARGIN.right - 1 - pen.measureText(textOf(x, tick)).width / 2;
      pen.fillText(textOf(x, tick), Math.min(this.x(tick), rightmost), bottom + 11);
    }
    pen.fillText(x.label, MARGIN.left + this.width / 2, bottom + 27);
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(y.label, -MARGIN.top - this.height / 2, 7);
    pen.restore();
  }

  /** Strokes points that are given in the axes' units. `fill` is the opacity of what they enclose. */
  line(points, colour, { width = 1, dash = [], opacity = 1, fill = 0 } = {}) {
    const { pen } = this;
    pen.save();
    Object.assign(pen, { strokeStyle: themed(colour), fillStyle: themed(colour), lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dash);
    pen.beginPath();
    for (const [x, y] of points) pen.lineTo(this.x(x), this.y(y));
    pen.globalAlpha = fill;
    if (fill > 0) pen.fill();
    pen.globalAlpha = opacity;
    pen.stroke();
    pen.restore();
  }

  pointOf(event) {
    const box = this.canvas.getBoundingClientRect();
    const across = (event.clientX - box.left - MARGIN.left) / this.width;
    const up = 1 - (event.clientY - box.top - MARGIN.top) / this.height;
    if (Math.min(across, up) < 0 || Math.max(across, up) >= 1) return null;
    return [valueAt(this.plot.x, across), valueAt(this.plot.y, up)];
  }

  readOut(event) {
    const readout = byId("readout");
    const point = this.pointOf(event);
    readout.hidden = !point;
    if (!point) return;
    readout.textContent = this.plot.read(...point).join("\n");
    const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - readout.offsetWidth - 4);
    readout.style.cssText = `left: ${left}px; top: ${Math.max(0, event.clientY - readout.offsetHeight - 10)}px`;
  }
}
