// What follows the processors: the gain for a loudness target, and the limiter.

/** @type {Trace | undefined} */
const LIMITER = data.plots.limiter;
/** @type {number | undefined} */
const TARGET_GAIN = data.target_gain_db;

/** @type {object} */
const DASHED = { dash: [5, 4] };

/** In the terminal's words. */
function deliveryText() {
  /** @type {{limiter?: {ceiling_dbtp: number, held_dbtp?: number, max_reduction_db: number, mean_reduction_db: number}}} */
  const { limiter } = data;
  const texts = TARGET_GAIN === undefined ? [] : [`a gain of ${signed(TARGET_GAIN)} dB for the target`];
  if (limiter) {
    texts.push(`limited by ${fixed(limiter.max_reduction_db)} dB at most and ${fixed(limiter.mean_reduction_db)} dB on average, ` +
      `to hold ${fixed(limiter.held_dbtp ?? limiter.ceiling_dbtp)} dBTP`);
  } else if (LIMITER) {
    texts.push(smallest(LIMITER.least, 0) < 0 ? "limited only against clipping" : "nothing would have clipped");
  }
  return texts.join(" · ");
}

/** The limiter hangs from the gain for the target, so the curve is the gain of both. @param {Trace} limiter */
function limiterPlot(limiter) {
  const lift = TARGET_GAIN ?? 0;
  const y = gainAxis([lift / TENTHS, lift / TENTHS + smallest(limiter.least, 0)]);
  return {
    y,
    /** @param {Chart} chart */
    draw(chart) {
      if (TARGET_GAIN !== undefined)
        chart.line([chart.plot.x.min, chart.plot.x.max].map((time) => [time, lift]), "threshold", DASHED);
      chart.pen.translate(0, chart.y(lift) - chart.y(0));
      drawMean(chart, limiter, "gain");
    },
    /** @param {number} time @param {number} _ @param {Chart} chart */
    read: (time, _, chart) => [`limiter ${rangeText(limiter, chart, time)} dB`,
      ...(TARGET_GAIN === undefined ? [] : [`for the target ${signed(lift)} dB`])],
  };
}

/** @param {Timeline} timeline */
function showDelivery(timeline) {
  part("delivery").hidden = !LIMITER && TARGET_GAIN === undefined;
  part("delivery-facts").textContent = deliveryText();
  part("target-key").hidden = TARGET_GAIN === undefined;
  part("limiter").hidden = part("limiter-key").hidden = !LIMITER;
  if (!LIMITER) return;
  addDetail(LIMITER, "limiter", 0);
  timeline.addPlot("limiter", () => limiterPlot(LIMITER));
}
