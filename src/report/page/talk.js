// What was heard in the input, and the noise floor that follows it.

/**
 * @typedef {Trace} Lane Shares of the time, in percent.
 * @typedef {{processor: number, lanes: Lane[]}} Heard Its lanes are talk and music, for each link group in turn.
 */

/** @type {Heard[]} */
const HEARD = data.plots.timelines ?? [];
const PERCENT = 0.01;
const LANES = [{ name: "talk", colour: "level" }, { name: "music", colour: "loop" }];

/** How much of the input was talk and music, and the range of its noise. */
function heardText() {
  /** @type {{timeline?: {talk_share: number, music_share: number}[], processors?: {noise?: {least_dbfs: number, most_dbfs: number}[]}[]}} */
  const { timeline = [], processors = [] } = data.learned ?? {};
  const shares = timeline.map((group) => `${fixed(100 * group.talk_share, 0)} % talk and ${fixed(100 * group.music_share, 0)} % music`);
  const floors = processors.flatMap(({ noise = [] }) => noise)
    .map((range) => `${decibels(range.least_dbfs)} to ${decibels(range.most_dbfs)} dBFS`);
  return [shares.length > 0 && `Heard: ${shares.join("; ")}.`, floors.length > 0 && `Noise floor: ${floors.join("; ")}.`]
    .filter(Boolean).join(" ");
}

/** [start, end, share] for each column in view. @param {Lane} lane @param {Chart} chart */
const sharesOf = (lane, chart) => spansOf(lane, chart, PERCENT).map(([start, end, , , mean]) => [start, end, mean]);

/** A row for each lane, the first on top. @param {Lane[]} lanes @param {(group: number) => string} nameOf */
function heardPlot(lanes, nameOf) {
  const kindOf = (/** @type {number} */ lane) => LANES[lane % LANES.length];
  const labelOf = (/** @type {number} */ lane) => kindOf(lane).name + (lanes.length > 2 ? ` ${Math.floor(lane / 2) + 1}` : "");
  part("heard").style.height = `${Math.min(50 + 34 * lanes.length, 460)}px`;
  return {
    y: {
      min: 0, max: lanes.length, label: "",
      ticks: () => lanes.map((_, row) => row + 0.5),
      format: (/** @type {number} */ tick) => labelOf(lanes.length - 1 - Math.floor(tick)),
    },
    /** @param {Chart} chart */
    draw(chart) {
      lanes.forEach((lane, i) => {
        const [middle, shares] = [lanes.length - i - 0.5, sharesOf(lane, chart)];
        const edge = (/** @type {number} */ side) =>
          shares.flatMap(([start, end, share]) => [start, end].map((time) => [time, middle + side * share]));
        chart.line([...edge(0.42), ...edge(-0.42).reverse()], kindOf(i).colour, { fill: 0.85, opacity: 0 });
      });
    },
    /** @param {number} time @param {number} _ @param {Chart} chart */
    read: (time, _, chart) => lanes.map((lane, i) => {
      const share = sharesOf(lane, chart).find(([, end]) => time < end)?.[2] ?? NaN;
      return `${nameOf(Math.floor(i / 2))}${kindOf(i).name} ${fixed(100 * share, 0)} %`;
    }),
  };
}

/** The floor of all bands together, in the columns of the overview. @type {WeakMap<Band[], Trace>} */
const wholeFloors = new WeakMap();

/** @param {Band[]} bands */
function wholeFloorOf(bands) {
  const floors = bands.flatMap((band) => band.floor ?? []);
  const sumOf = (/** @type {"least" | "most"} */ end) => floors[0][end].map((_, column) =>
    Math.round((10 * Math.log10(floors.reduce((sum, floor) => sum + 10 ** ((floor[end][Math.min(column, floor[end].length - 1)] * TENTHS) / 10), 0))) / TENTHS));
  const whole = wholeFloors.get(bands) ?? { step_s: floors[0].step_s, least: sumOf("least"), most: sumOf("most") };
  wholeFloors.set(bands, whole);
  return whole;
}

/**
 * Under music the floor is not used, and so it is veiled.
 * @param {Band[]} bands of which some have a floor @param {Band} chosen @param {Lane} music
 */
function floorPlot(bands, chosen, music) {
  const curves = [{ trace: wholeFloorOf(bands), name: "all bands", colour: "floor" }];
  if (chosen.floor && bands.length > 1) curves.push({ trace: chosen.floor, name: bandName(chosen), colour: "level" });
  const top = largest(curves[0].trace.most, SILENT_DB / TENTHS) * TENTHS;
  const bottom = smallest(curves.flatMap(({ trace }) => trace.least), top / TENTHS) * TENTHS;
  return {
    y: { min: clamp(bottom, top - 80, top - 10) - 3, max: top + 3, label: "Level (dBFS)" },
    /** @param {Chart} chart */
    draw(chart) {
      for (const { trace, colour } of curves) drawMean(chart, trace, colour, 1.8);
      const { min, max } = chart.plot.y;
      const veil = sharesOf(music, chart).flatMap(([start, end, share]) => [start, end].map((time) => [time, share > 0.5 ? max : min]));
      chart.line([[chart.plot.x.min, min], ...veil, [chart.plot.x.max, min]], "panel", { fill: 0.8, opacity: 0 });
    },
    /** @param {number} time @param {number} _ @param {Chart} chart */
    read: (time, _, chart) => curves.map(({ trace, name }) => `${name}: ${rangeText(trace, chart, time)} dBFS`),
  };
}
