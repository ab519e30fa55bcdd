// What the bands learned from the recording, as text and as a plot against frequency.

/** The levels that a band learned, in dBFS: name, colour and value. @param {Band} band */
function learnedLevels({ learned, threshold_db: threshold, reference_dbfs: reference }) {
  /** @type {[string, string, number | null | undefined][]} */
  const levels = [
    ["long-term level", "level", learned?.level_dbfs],
    ["threshold", "threshold", learned && threshold !== null ? threshold + reference : null],
    ["noise floor", "floor", learned?.floor_dbfs],
  ];
  return levels.flatMap(([name, colour, level]) => (typeof level === "number" ? [{ name, colour, level }] : []));
}

/** @param {Band} band */
function learnedText(band) {
  if (band.floor) return [`typical noise floor ${decibels(band.learned?.floor_dbfs ?? -Infinity)} dBFS`];
  if (band.learned?.idle) return ["nothing could be learned, so the band is left alone"];
  const texts = learnedLevels(band).map(({ name, level }) => `${name} ${decibels(level)} dBFS`);
  return band.dynamics.makeup_db ? [...texts, `make-up ${signed(band.dynamics.makeup_db)} dB`] : texts;
}

/** What was learned before the first processor. */
function inputFindings() {
  /** @type {{hum_hz?: number[], input_gain_db?: number}} */
  const { hum_hz: hum, input_gain_db: gain } = data.learned ?? {};
  const texts = gain === undefined ? [] : [`Input gain: ${signed(gain)} dB.`];
  if (hum) texts.push(hum.length > 0 ? `Hum taken out at ${hum.map((line) => fixed(line)).join(", ")} Hz.` : "No hum was found.");
  return texts.join(" ");
}

/** @param {Band[]} bands @param {Band} chosen @param {(band: Band) => void} choose */
function learnedPlot(bands, chosen, choose) {
  const [min, max] = data.plots.response_hz;
  const levels = bands.flatMap(learnedLevels).map(({ level }) => level);
  const top = largest(levels, SILENT_DB);
  const y = { min: clamp(smallest(levels, top), top - 100, top - 10) - 4, max: top + 4, label: "Level (dBFS)" };
  const edgesOf = (/** @type {Band} */ band) => [band.low_hz, band.high_hz].map((edge) => clamp(edge, min, max));
  const bandAt = (/** @type {number} */ frequency) => bands.find((band) => frequency < band.high_hz) ?? chosen;
  return {
    x: frequencyAxis(min, max),
    y,
    /** @param {Chart} chart */
    draw(chart) {
      const [low, high] = edgesOf(chosen);
      chart.line([[low, y.min], [low, y.max], [high, y.max], [high, y.min]], "gain", { fill: 0.12, opacity: 0 });
      for (const band of bands) {
        for (const { colour, level } of learnedLevels(band))
          chart.line(edgesOf(band).map((edge) => [edge, level]), colour, { width: colour === "threshold" ? 1 : 2.5 });
      }
    },
    read: (/** @type {number} */ frequency) => [bandName(bandAt(frequency)), ...learnedText(bandAt(frequency))],
    click: (/** @type {number} */ frequency) => choose(bandAt(frequency)),
  };
}
