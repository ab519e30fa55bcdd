// What each plot shows. A trace is {step_s, least, most, mean} for each column, in whole tenths of a decibel
// or, for a waveform, in millionths of full scale.

const TENTHS = 0.1;
const MILLIONTHS = 1e-6;
const SILENT_DB = -150;

const decibels = (value) => (value <= SILENT_DB ? "−∞" : fixed(value));
const hertz = (value) => (value < 1000 ? `${Math.round(value)} Hz` : `${Number((value / 1000).toPrecision(3))} kHz`);
const shortHertz = (value) => (value < 1000 ? `${Math.round(value)}` : `${Number((value / 1000).toPrecision(2))}k`);
const bandName = (band) => `Band ${band.band} · ${hertz(band.low_hz)} – ${hertz(band.high_hz)}`;
const largest = (values, floor) => values.reduce((a, b) => Math.max(a, b), floor);
const smallest = (values, ceiling) => values.reduce((a, b) => Math.min(a, b), ceiling);

/** The least, most and mean of the span that is drawn at a time. */
function extremesAt(trace, chart, unit, time) {
  return spansOf(trace, chart, unit).find(([, end]) => time < end)?.slice(2) ?? [NaN, NaN, NaN];
}

function rangeText(trace, chart, time) {
  const [least, most, mean] = extremesAt(trace, chart, TENTHS, time).map(decibels);
  return least === most ? least : `${mean} (${least} to ${most})`;
}

function drawTrace(chart, trace, unit, colour, style) {
  const spans = spansOf(trace, chart, unit);
  const top = spans.map(([start, end, , most]) => [(start + end) / 2, most]);
  const bottom = spans.map(([start, end, least]) => [(start + end) / 2, least]);
  chart.line([...top, ...bottom.reverse()], colour, style);
}

/** The mean of each column, with its range behind it. */
function drawMean(chart, trace, colour, width = 1.5) {
  drawTrace(chart, trace, TENTHS, colour, { fill: 0.22, opacity: 0.25, width: 0.8 });
  chart.line(spansOf(trace, chart, TENTHS).map(([start, end, , , mean]) => [(start + end) / 2, mean]), colour, { width });
}

function waveformPlot(recordings, view) {
  const sides = recordings.map(({ name, plots }) => [name, plots.waveform]);
  const peaks = sides.map(([, trace]) => peakIn(trace, view) * MILLIONTHS);
  const max = 1.05 * Math.max(...peaks);
  const peakAt = (trace, time, chart) => Math.max(...extremesAt(trace, chart, MILLIONTHS, time).slice(0, 2).map(Math.abs));
  return {
    y: { min: -max, max, label: "Sample (full scale 1)" },
    draw(chart) {
      // The smaller waveform is drawn last, so that both show.
      const order = [...recordings].sort((a, b) => b.figures.rms_dbfs - a.figures.rms_dbfs);
      for (const { colour, plots } of order) drawTrace(chart, plots.waveform, MILLIONTHS, colour, { fill: 0.85 });
    },
    read: (time, _, chart) =>
      sides.map(([name, trace]) => `${name} peak ${decibels(20 * Math.log10(peakAt(trace, time, chart)))} dBFS`),
  };
}

function loudnessPlot(recordings) {
  const sides = recordings.map(({ name, plots, colour }) => [name, plots, colour]);
  const tops = sides.map(([, side]) => largest(side.momentary.most, -700) * TENTHS);
  return {
    y: { min: Math.min(...tops) - 30, max: Math.max(...tops) + 3, label: "Loudness (LUFS)" },
    draw(chart) {
      const opacity = 1.2 / Math.max(2, sides.length);
      for (const [, side, colour] of sides) drawTrace(chart, side.momentary, TENTHS, colour, { fill: opacity / 2, opacity });
      for (const [, side, colour] of sides) drawMean(chart, side.short_term, colour, 2);
    },
    read: (time, _, chart) => sides.flatMap(([name, side]) => [
      `${name} momentary ${rangeText(side.momentary, chart, time)} LUFS`,
      `${name} short-term ${rangeText(side.short_term, chart, time)} LUFS`,
    ]),
  };
}

/** The threshold and the noise floor, where the band has them, each with its colour and style. */
function marksOf(band) {
  const floor = (band.learned?.floor_dbfs ?? NaN) - band.reference_dbfs;
  return [[floor, "floor", { width: 2 }], [band.threshold_db ?? NaN, "threshold", { dash: [5, 4] }]]
    .filter(([level]) => Number.isFinite(level));
}

/** The levels worth showing: the threshold, the floor, and 60 dB or more below the band's highest. */
function levelAxis(band) {
  const highest = largest(band.level.most, (band.curve.first_db + 60) / TENTHS) * TENTHS;
  const marks = marksOf(band).map(([level]) => level);
  const label = `Level (${band.level_unit})`;
  return { min: smallest(marks, highest - 50) - 10, max: largest(marks, highest) + 4, label };
}

function gainAxis(values) {
  const [min, max] = [smallest(values, 0) * TENTHS, largest(values, 0) * TENTHS];
  const margin = Math.max(0.5, 0.06 * (max - min));
  return { min: min - margin, max: max + margin, label: "Gain (dB)" };
}

const readBand = (band) => (time, _, chart) => [
  bandName(band),
  `level ${rangeText(band.level, chart, time)} ${band.level_unit}`,
  `target ${rangeText(band.target, chart, time)} dB`,
  `applied ${rangeText(band.gain, chart, time)} dB`,
];

function levelPlot(band) {
  return {
    y: levelAxis(band),
    draw(chart) {
      drawMean(chart, band.level, "level", 1);
      for (const [level, colour, style] of marksOf(band))
        chart.line([chart.plot.x.min, chart.plot.x.max].map((time) => [time, level]), colour, style);
    },
    read: readBand(band),
  };
}

function gainPlot(band) {
  return {
    y: gainAxis([band.target, band.gain].flatMap((trace) => [...trace.least, ...trace.most])),
    draw(chart) {
      drawMean(chart, band.target, "target", 0.8);
      drawMean(chart, band.gain, "gain", 1.3);
    },
    read: readBand(band),
  };
}

function curvePlot(band) {
  const { first_db: first, gain, share } = band.curve;
  const x = levelAxis(band);
  const shown = (_, i) => first + i >= x.min && first + i <= x.max;
  const y = gainAxis(gain.filter(shown));
  return {
    x, y,
    draw(chart) {
      const tallest = largest(share.filter(shown), 1e-4);
      const heightOf = (part) => valueAt(y, (0.8 * part) / tallest);
      const bars = share.flatMap((part, i) => [[first + i - 0.5, heightOf(part)], [first + i + 0.5, heightOf(part)]]);
      chart.line([[first, y.min], ...bars, [first + share.length, y.min]], "level", { fill: 0.3, opacity: 0.5 });
      for (const [level, colour, style] of marksOf(band)) chart.line([y.min, y.max].map((end) => [level, end]), colour, style);
      chart.line(gain.map((tenths, i) => [first + i, tenths * TENTHS]), "gain", { width: 2.2 });
    },
    read(level) {
      const i = clamp(Math.round(level - first), 0, gain.length - 1);
      return [bandName(band), `level ${fixed(first + i, 0)} ${band.level_unit}`, `gain ${fixed(gain[i] * TENTHS)} dB`,
        `${fixed(100 * share[i])} % of the time`];
    },
  };
}

function responsePlot(bands, chosen, choose) {
  const [min, max] = data.plots.response_hz;
  const x = { min, max, log: true, label: "Frequency (Hz)", format: shortHertz };
  const last = chosen.response.length - 1;
  const pointsOf = (band) => band.response.map((tenths, i) => [valueAt(x, i / last), tenths * TENTHS]);
  const bandAt = (frequency) => bands.find((band) => frequency < band.high_hz) ?? bands.at(-1);
  return {
    x, y: { min: -48, max: 4, label: "Response (dB)" },
    draw(chart) {
      for (const band of bands) chart.line(pointsOf(band), "input");
      chart.line([[min, -60], ...pointsOf(chosen), [max, -60]], "gain", { width: 2.2, fill: 0.15 });
    },
    read(frequency) {
      const band = bandAt(frequency);
      const tenths = band.response[Math.round(shareOf(x, frequency) * last)];
      return [hertz(frequency), bandName(band), `${fixed(tenths * TENTHS)} dB`];
    },
    click: (frequency) => choose(bandAt(frequency)),
  };
}
