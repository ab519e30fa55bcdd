// The plots of long-term spectra, and of the change between them.

/**
 * @typedef {{first_hz: number, per_octave: number, level: number[]}} Spectrum levels in tenths of a decibel
 * @typedef {{waveform: Trace, momentary: Trace, short_term: Trace, spectrum?: Spectrum}} AudioPlots
 * @typedef {{name: string, colour: string, figures: Record<string, number | null>, plots: AudioPlots}} Side
 *   One recording on a page. In a list of them, the input comes first.
 */

/** Further below the highest level than this, a recording is as good as empty. */
const SPECTRUM_DEPTH_DB = 80;

/** @param {Side} side */
const spectrumOf = (side) => (side.plots.spectrum?.level ?? []).map((tenths) => tenths * TENTHS);

/** @param {number} min @param {number} max */
const frequencyAxis = (min, max) => ({ min, max, log: true, label: "Frequency (Hz)", format: shortHertz });

/**
 * @param {Side[]} sides @param {number[][]} curves one for each side; NaN leaves a gap
 * @param {{min: number, max: number, label: string}} y @param {(value: number) => string} textOf
 */
function tonePlot(sides, curves, y, textOf) {
  const { first_hz: first, per_octave: perOctave } = /** @type {Spectrum} */ (sides[0].plots.spectrum);
  const frequencyAt = (/** @type {number} */ i) => first * 2 ** (i / perOctave);
  return {
    x: frequencyAxis(first, frequencyAt(Math.max(1, curves[0].length - 1))),
    y,
    /** @param {Chart} chart */
    draw(chart) {
      curves.forEach((curve, s) => {
        /** @type {number[][][]} */
        const runs = [[]];
        curve.forEach((value, i) => (Number.isNaN(value) ? runs.push([]) : runs.at(-1)?.push([frequencyAt(i), value])));
        for (const run of runs) chart.line(run, sides[s].colour, { width: 2 });
      });
    },
    /** @param {number} frequency */
    read(frequency) {
      const i = Math.round(Math.log2(frequency / first) * perOctave);
      return [hertz(frequencyAt(i)), ...sides.map((side, s) => `${side.name} ${textOf(curves[s][i] ?? NaN)}`)];
    },
  };
}

/** @param {Side[]} sides */
function spectrumPlot(sides) {
  const curves = sides.map((side) => spectrumOf(side).slice(0, spectrumOf(sides[0]).length));
  const top = largest(curves.flat(), SILENT_DB + SPECTRUM_DEPTH_DB);
  const bottom = clamp(smallest(curves.flat(), top), top - SPECTRUM_DEPTH_DB, top - 20);
  const y = { min: bottom - 2, max: top + 4, label: "Third-octave level (dBFS)" };
  return tonePlot(sides, curves, y, (level) => `${decibels(level)} dBFS`);
}

/** Each side less the input, once both are equally loud. @param {Side[]} sides */
function changePlot(sides) {
  const before = spectrumOf(sides[0]);
  const empty = Math.max(SILENT_DB, largest(before, SILENT_DB) - SPECTRUM_DEPTH_DB);
  const curves = sides.map((side) => {
    const louder = (side.figures.loudness_lufs ?? NaN) - (sides[0].figures.loudness_lufs ?? NaN) || 0;
    const after = spectrumOf(side);
    return before.map((level, i) => (level > empty ? after[i] - level - louder : NaN));
  });
  const changes = curves.flat().filter(Number.isFinite);
  const [min, max] = [Math.max(smallest(changes, -2), -30) - 1, Math.min(largest(changes, 2), 30) + 1];
  return tonePlot(sides, curves, { min, max, label: "Change (dB)" }, (change) => `${signed(change)} dB`);
}
