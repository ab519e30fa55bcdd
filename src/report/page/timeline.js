// The stretch of time that all plots show, with its loop, its cursor and its overview strip.

/** What the page holds, in seconds of the whole recording. @type {Span} */
const WHOLE = { start: data.start_s ?? 0, end: (data.start_s ?? 0) + (data.plots.duration_s || 1) };
const WHOLE_LENGTH = WHOLE.end - WHOLE.start;
const SHORTEST_VIEW_S = 0.01;
const FEWEST_COLUMNS = 10;
const ZOOM_STEP = 2;
const PAN_STEP = 0.25;

/** @param {Span} span */
const lengthOf = (span) => span.end - span.start;

/** @param {number} time @param {number} digits */
const timeText = (time, digits) => (WHOLE.end < 120 ? `${fixed(time, digits)} s` : clock(time, digits));

/** The decimals that tell apart times this close. @param {number} step */
const digitsFor = (step) => clamp(Math.ceil(-Math.log10(step) - 1e-6), 0, 5);

/** What a page holds of a span that an earlier one showed. @param {Span | null | undefined} span */
function stillWithin(span) {
  const kept = span && { start: Math.max(span.start, WHOLE.start), end: Math.min(span.end, WHOLE.end) };
  return kept && lengthOf(kept) > 0 ? kept : null;
}

/** @param {Span} view */
function timeAxis(view) {
  const axis = { min: view.start, max: view.end };
  if (WHOLE.end < 120) return { ...axis, label: "Time (s)" };
  let digits = 0;
  return {
    ...axis,
    label: "Time (min:s)",
    /** @param {unknown} _ @param {number} count of short labels that would fit */
    ticks(_, count) {
      const room = 0.7 * count;
      const steps = lengthOf(view) / room > 5 ? [10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600] : undefined;
      const ticks = linearTicks({ ...axis, steps }, room);
      digits = digitsFor(ticks.length > 1 ? ticks[1] - ticks[0] : lengthOf(view) / 10);
      return ticks;
    },
    format: (/** @type {number} */ tick) => clock(tick, digits),
  };
}

/** Lays an element over a span of its parent, which shows `view`.
 * @param {HTMLElement} mark @param {Span | null} span @param {Span} view
 */
function layOver(mark, span, view) {
  mark.hidden = !span || span.end < view.start || span.start > view.end;
  if (!span) return;
  const [left, right] = [span.start, span.end].map((time) => clamp((time - view.start) / lengthOf(view), 0, 1));
  Object.assign(mark.style, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
}

/** A layer that marks the loop and the cursor. */
class Marks {
  /** @param {HTMLElement} parent */
  constructor(parent) {
    /** @type {HTMLElement[]} */
    const [loop, cursor] = ["loop", "cursor"].map((className) => element("div", { className, hidden: true }));
    this.loop = loop;
    this.cursor = cursor;
    /** @type {HTMLElement} */
    this.layer = element("div", { className: "marks" }, loop, cursor);
    parent.append(this.layer);
  }

  /** @param {Timeline} timeline @param {Span} view */
  show({ loop, cursor }, view) {
    layOver(this.loop, loop, view);
    layOver(this.cursor, cursor === null ? null : { start: cursor, end: cursor }, view);
  }
}

class Timeline {
  /** @param {Trace} outline drawn in the strip @param {number} finest the step of its detail @param {Remembered} remembered */
  constructor(outline, finest, remembered) {
    this.outline = outline;
    this.finest = finest;
    this.shortest = Math.min(WHOLE_LENGTH, Math.max(SHORTEST_VIEW_S, FEWEST_COLUMNS * finest));
    this.view = WHOLE;
    this.loop = stillWithin(remembered.loop);
    /** @type {number | null} */
    this.cursor = null;
    /** The playback, if there is one. @type {{seek: (time: number) => void, loop: (span: Span | null) => void} | null} */
    this.listener = null;
    /** @type {{chart: Chart, marks: Marks}[]} */
    this.plots = [];
    this.stripMarks = new Marks(part("strip"));
    this.frame = 0;
    this.show(stillWithin(remembered.view) ?? WHOLE);

    tiles.arrived = () => this.drawSoon();
    followStrip(part("strip"), this);
    part("zoom-in").onclick = () => this.zoom(1 / ZOOM_STEP);
    part("zoom-out").onclick = () => this.zoom(ZOOM_STEP);
    part("zoom-all").onclick = () => this.show(WHOLE);
    part("loop").onclick = () => this.setLoop(this.loop ? null : this.view);
    for (const [key, id] of [["+", "zoom-in"], ["=", "zoom-in"], ["-", "zoom-out"], ["0", "zoom-all"]])
      onKey(key, () => part(id).click(), true);
    onKey("ArrowLeft", () => this.pan(-PAN_STEP * lengthOf(this.view)), true);
    onKey("ArrowRight", () => this.pan(PAN_STEP * lengthOf(this.view)), true);
  }

  /** @returns {Remembered} */
  state() {
    return { view: this.isWhole() ? null : this.view, loop: this.loop };
  }

  isWhole() {
    return this.view === WHOLE;
  }

  /**
   * Adds the time to a plot's axes and readout, and lets the pointer zoom, pan, loop and move the playback.
   * @param {string} id
   * @param {() => {read: (time: number, y: number, chart: Chart) => string[], click?: (time: number, y: number) => void}} describe
   */
  addPlot(id, describe) {
    /** @type {Chart} */
    const chart = new Chart(id, () => {
      const plot = describe();
      const digits = Math.max(WHOLE.end < 120 ? 3 : 1, digitsFor(lengthOf(this.view) / 1000));
      return {
        ...plot,
        x: timeAxis(this.view),
        read: (/** @type {number} */ time, /** @type {number} */ y) => [timeText(time, digits), ...plot.read(time, y, chart)],
        click: (/** @type {number} */ time, /** @type {number} */ y) => {
          this.listener?.seek(time);
          plot.click?.(time, y);
        },
      };
    });
    const marks = new Marks(part(id));
    marks.layer.style.inset = [MARGIN.top, MARGIN.right, MARGIN.bottom, MARGIN.left].map((size) => `${size}px`).join(" ");
    followGestures(part(id), marks.layer, this);
    this.plots.push({ chart, marks });
  }

  /** Keeps the span's start where its length must change, unless that leaves the recording. @param {Span} span */
  show(span) {
    const length = Math.max(lengthOf(span), this.shortest);
    const start = clamp(span.start, WHOLE.start, WHOLE.end - length);
    this.view = length >= WHOLE_LENGTH * (1 - 1e-9) ? WHOLE : { start, end: start + length };
    part("readout").hidden = true;
    this.drawSoon();
  }

  /** @param {number} factor of the view's length @param {number} [pivot] the time that stays in its place */
  zoom(factor, pivot) {
    const { view, cursor } = this;
    const hasCursor = cursor !== null && cursor > view.start && cursor < view.end;
    const fixedTime = pivot ?? (hasCursor ? cursor : (view.start + view.end) / 2);
    const scale = Math.max(factor, this.shortest / lengthOf(view));
    this.show({ start: fixedTime + (view.start - fixedTime) * scale, end: fixedTime + (view.end - fixedTime) * scale });
  }

  /** @param {number} seconds */
  pan(seconds) {
    this.show({ start: this.view.start + seconds, end: this.view.end + seconds });
  }

  /** @param {Span | null} span */
  setLoop(span) {
    this.markLoop(span);
    this.listener?.loop(span);
  }

  /** Shows a loop that is still being chosen. @param {Span | null} span */
  markLoop(span) {
    this.loop = span;
    this.showMarks();
  }

  /** Turns the page when the playback leaves a view that lasts long enough to be read.
   * @param {number} time @param {boolean} playing
   */
  moveCursor(time, playing) {
    const { view, cursor } = this;
    const wasInView = cursor !== null && cursor >= view.start && cursor <= view.end;
    if (playing && !this.loop && wasInView && time > view.end && lengthOf(view) >= 1) this.pan(time - view.start);
    this.cursor = time;
    this.showMarks();
  }

  showMarks() {
    const { loop } = this;
    for (const { marks } of this.plots) marks.show(this, this.view);
    this.stripMarks.show(this, WHOLE);
    press(part("loop"), loop !== null);
    const digits = Math.max(1, digitsFor(lengthOf(loop ?? WHOLE) / 10));
    part("loop-span").textContent = loop ? `${clock(loop.start, digits)} – ${clock(loop.end, digits)}` : "";
  }

  drawSoon() {
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.drawPlots());
  }

  draw() {
    this.drawStrip();
    this.drawPlots();
  }

  drawPlots() {
    const { view } = this;
    cancelAnimationFrame(this.frame);
    for (const { chart } of this.plots) chart.render();
    layOver(part("window"), view, WHOLE);
    const digits = Math.max(1, digitsFor(lengthOf(view) / 10));
    part("view").textContent = `${clock(view.start, digits)} – ${clock(view.end, digits)}`;
    const isCoarse = this.finest > SHORTEST_VIEW_S / FEWEST_COLUMNS && lengthOf(view) < 200 * this.finest;
    part("coarse").hidden = !isCoarse;
    part("coarse").textContent =
      `Each column is ${fixed(1000 * this.finest, 0)} ms wide. For more detail, run with --stems or a short --duration.`;
    this.showMarks();
  }

  drawStrip() {
    const canvas = /** @type {HTMLCanvasElement} */ (part("outline"));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    const { least, most, step_s: step } = this.outline;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const peaks = most.map((top, i) => Math.max(top, -least[i]));
    const [across, up] = [(canvas.width * step) / WHOLE_LENGTH, (0.9 * canvas.height) / largest(peaks, 1)];
    pen.fillStyle = themed("input");
    peaks.forEach((peak, i) =>
      pen.fillRect(Math.floor(i * across), (canvas.height - peak * up) / 2, Math.ceil(across), Math.max(1, peak * up)));
  }
}
