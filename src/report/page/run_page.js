// The report and the stem inspector: joins the plots, the choice of a band and, where there are stems, the playback.

/**
 * @typedef {{
 *   processor: number, channel: number | null, band: number, low_hz: number, high_hz: number, reference_dbfs: number,
 *   threshold_db: number | null, share_above_threshold: number | null, level: Trace, target: Trace, gain: Trace,
 *   dynamics: {mode: string, makeup_db: number}, floor?: Trace,
 *   learned?: {level_dbfs: number | null, floor_dbfs: number | null, idle: boolean}
 * }} Band
 * @typedef {{stage: string, processor?: number, band?: number, track?: TrackData}} Stem
 * @typedef {{processor: number, gains: Trace[]}} Leveller
 */

/** @type {Band[][]} */
const SECTIONS = data.plots.sections;
/** @type {Leveller[]} */
const LEVELLERS = data.plots.levellers ?? [];
/** @type {Stem[]} */
const STEMS = data.playable ?? [];
/** @type {Side[]} */
const RUN_SIDES = ["input", "output"].map((name) => ({ name, colour: name, figures: data[name], plots: data.plots[name] }));

/** @param {string} stage @param {Band} band */
const trackOf = (stage, { processor, band }) => STEMS.find((stem) =>
  stem.stage === stage && (stem.processor ?? processor) === processor && (stem.band ?? band) === band)?.track;

/** @param {Band} band */
const hasStems = (band) => Boolean(trackOf("split", band) ?? trackOf("out", band));

/** What was taken away keeps its true size beside the input. @param {Band} band @returns {Source[]} */
function sourcesFor(band) {
  const [input, output, delta, split, out] = ["input", "output", "delta", "split", "out"].map((stage) => trackOf(stage, band));
  return [
    { id: "input", label: "Input", track: input, offset: matchingOffset(input, [output]) },
    { id: "output", label: "Output", track: output, offset: matchingOffset(output, [input]) },
    { id: "delta", label: "Taken away", track: delta, offset: matchingOffset(input, [output]) },
    { id: "split", label: "Band in", track: split, offset: matchingOffset(split, [out]) },
    { id: "out", label: "Band out", track: out, offset: matchingOffset(out, [split]) },
  ];
}

/** The name of the link group that holds a channel. @param {number} processor @param {number[]} channels */
function groupName(processor, channels) {
  if (data.links?.[processor - 1].mid_side) return channels[0] === 1 ? "Mid" : "Side";
  return `Channel${channels.length > 1 ? "s" : ""} ${channels.join(", ")}`;
}

/** @param {number} processor @returns {number[][]} */
const groupsOf = (processor) => data.links?.[processor - 1].groups ?? [];

/** @param {number} processor @returns {string} */
const processorName = (processor) => data.links?.[processor - 1].name || `Processor ${processor}`;

/** @param {Band[]} section */
function sectionName([{ processor, channel }]) {
  const names = SECTIONS.at(-1)?.[0].processor === 1 ? [] : [processorName(processor)];
  if (channel) names.push(groupName(processor, groupsOf(processor).find((group) => group[0] === channel) ?? [channel]));
  return names.join(", ");
}

/** The band whose gain moves most; one with stems, if any has them. @param {Band[]} bands */
function bandToOpen(bands) {
  const swing = (/** @type {Band} */ { gain }) => largest(gain.most, -Infinity) - smallest(gain.least, Infinity);
  return (bands.some(hasStems) ? bands.filter(hasStems) : bands).reduce((a, b) => (swing(b) > swing(a) ? b : a));
}

/** The first section with stems in which anything moves. */
function sectionToOpen() {
  const offered = SECTIONS.some((bands) => bands.some(hasStems)) ? SECTIONS.filter((bands) => bands.some(hasStems)) : SECTIONS;
  return offered.find((bands) => bands.some((band) => band.dynamics.mode !== "off")) ?? offered[0];
}

/** A curve for each link group of each leveller. */
function levellerCurves() {
  return LEVELLERS.flatMap(({ processor, gains }) => gains.map((trace, g) => {
    const names = [LEVELLERS.length > 1 && processorName(processor), gains.length > 1 && groupName(processor, groupsOf(processor)[g] ?? [g + 1])];
    return { trace, name: names.filter(Boolean).join(", ") || "gain" };
  })).map((curve, i, all) => ({ ...curve, colour: all.length > 1 ? resultColour(i) : "gain" }));
}

function levellerPlot() {
  const curves = levellerCurves();
  return {
    y: gainAxis(curves.flatMap(({ trace }) => [...trace.least, ...trace.most])),
    /** @param {Chart} chart */
    draw(chart) {
      for (const { trace, colour } of curves) drawMean(chart, trace, colour, 1.8);
    },
    /** @param {number} time @param {number} _ @param {Chart} chart */
    read: (time, _, chart) => curves.map(({ trace, name }) => `${name} ${rangeText(trace, chart, time)} dB`),
  };
}

function addRunDetail() {
  for (const { name, plots } of RUN_SIDES) {
    addDetail(plots.waveform, name, 0, trackOf(name, SECTIONS[0][0]));
    fillFirstWindows(plots);
  }
  for (const band of SECTIONS.flat()) band.level.zero = Math.round(band.reference_dbfs / TENTHS);
  SECTIONS.forEach((bands, s) => bands.flatMap((band) => [band.level, band.target, band.gain])
    .forEach((trace, place) => addDetail(trace, `section${s + 1}`, place)));
  for (const { processor, gains } of LEVELLERS) gains.forEach((trace, g) => addDetail(trace, `leveller${processor}`, g));
  for (const { processor, lanes } of HEARD) lanes.forEach((trace, lane) => addDetail(trace, `timeline${processor}`, lane));
}

/** @param {Requirements} requirements */
function showRequirements({ name, met, checks }) {
  part("requirements").hidden = false;
  part("verdict").className = met ? "met" : "missed";
  part("verdict").textContent = `${met ? "Meets" : "Does not meet"} ${name}`;
  part("checks").append(...checks.map((check) => element("li", { className: check.met ? "met" : "missed" },
    `${check.label} `, element("b", {}, check.found), element("span", { className: "quiet" }, ` (${check.bound})`))));
}

function showRunText() {
  showHeading(`${fileName(data.input.path)} → ${fileName(data.output.path)}`,
    [data.preset_name, data.description].filter(Boolean).join(": "));
  for (const [key, name, digits] of FIGURES) {
    const before = element("span", { className: "quiet" }, `${fixed(data.input[key], digits)} → `);
    part("figures").append(element("div", { className: "figure" }, element("p", { className: "quiet" }, name),
      element("p", {}, before, element("b", {}, fixed(data.output[key], digits)))));
  }
  part("findings").textContent = [inputFindings(), heardText()].filter(Boolean).join(" ");
  if (data.require) showRequirements(data.require);
  for (const id of ["waveform-key", "spectrum-key"]) showKey(id, RUN_SIDES);
  part("preset").textContent = JSON.stringify(data.preset, null, 2);
}

class RunPage {
  /** @param {Remembered} remembered */
  constructor(remembered) {
    this.bands = SECTIONS[remembered.section ?? -1] ?? sectionToOpen();
    this.band = this.bands[remembered.band ?? -1] ?? bandToOpen(this.bands);
    this.makeup = remembered.makeup ?? false;
    this.extremes = remembered.extremes ?? false;
    this.timeline = new Timeline(RUN_SIDES[0].plots.waveform, finestStep(this.band.gain), remembered);
    this.transport = STEMS[0]?.track ? new Transport(this.timeline, remembered, "output") : null;
    this.sectionMenu = /** @type {HTMLSelectElement} */ (part("section"));
    this.bandMenu = /** @type {HTMLSelectElement} */ (part("band"));
    this.charts = this.addPlots();

    this.sectionMenu.append(...SECTIONS.map((bands) => new Option(sectionName(bands))));
    this.sectionMenu.hidden = SECTIONS.length === 1;
    this.sectionMenu.onchange = () => {
      this.bands = SECTIONS[this.sectionMenu.selectedIndex];
      this.choose(bandToOpen(this.bands));
    };
    this.bandMenu.onchange = () => this.choose(this.bands[this.bandMenu.selectedIndex]);
    part("makeup").onclick = () => {
      this.makeup = !this.makeup;
      this.choose(this.band);
    };
    part("extremes").onclick = () => {
      this.extremes = !this.extremes;
      this.choose(this.band);
    };
    onKey("[", () => this.choose(this.bands[this.band.band - 2] ?? this.band), true);
    onKey("]", () => this.choose(this.bands[this.band.band] ?? this.band), true);
    this.showBand();
  }

  /** Returns those that are not against time. */
  addPlots() {
    const { timeline } = this;
    const choose = (/** @type {Band} */ band) => this.choose(band);
    timeline.addPlot("heat", () => heatPlot(this.bands, this.band, choose, this.makeup, this.extremes));
    timeline.addPlot("waveform", () => waveformPlot(RUN_SIDES, timeline.view));
    timeline.addPlot("loudness", () => loudnessPlot(RUN_SIDES));
    timeline.addPlot("level", () => levelPlot(this.band));
    timeline.addPlot("gain", () => gainPlot(this.band));
    if (LEVELLERS.length > 0) {
      part("levelling").hidden = false;
      timeline.addPlot("leveller", levellerPlot);
      showKey("leveller-key", levellerCurves());
    }
    showDelivery(timeline);
    this.addHeardPlots();
    const charts = [
      new Chart("curve", () => curvePlot(this.band)),
      new Chart("response", () => responsePlot(this.bands, this.band, choose)),
      new Chart("learned", () => learnedPlot(this.bands, this.band, choose)),
    ];
    part("tone").hidden = !data.plots.input.spectrum;
    if (part("tone").hidden) return charts;
    return [...charts, new Chart("spectrum", () => spectrumPlot(RUN_SIDES)), new Chart("change", () => changePlot(RUN_SIDES))];
  }

  /** They show the chosen processor's, or else the first that there are. */
  addHeardPlots() {
    if (HEARD.length === 0) return;
    part("hearing").hidden = false;
    this.timeline.addPlot("heard", () => {
      const { processor, lanes } = HEARD.find((heard) => heard.processor === this.band.processor) ?? HEARD[0];
      return heardPlot(lanes, (g) => (lanes.length > 2 ? `${groupName(processor, groupsOf(processor)[g])}: ` : ""));
    });
    const followed = SECTIONS.filter((bands) => bands.some((band) => band.floor));
    if (followed.length === 0) return;
    part("following").hidden = false;
    this.timeline.addPlot("noise", () => {
      const bands = followed.includes(this.bands) ? this.bands : followed[0];
      const [{ processor, channel }] = bands;
      const lanes = HEARD.find((heard) => heard.processor === processor)?.lanes ?? [];
      const group = Math.max(0, groupsOf(processor).findIndex(([first]) => first === channel));
      return floorPlot(bands, this.band, lanes[2 * group + 1] ?? lanes[1]);
    });
  }

  /** @returns {Remembered} */
  state() {
    const chosen = { section: SECTIONS.indexOf(this.bands), band: this.band.band - 1, makeup: this.makeup, extremes: this.extremes };
    return { ...chosen, ...this.timeline.state(), ...this.transport?.state() };
  }

  /** @param {Band} band */
  choose(band) {
    this.band = band;
    this.showBand();
    this.draw();
  }

  showBand() {
    const { bands, band } = this;
    const share = band.share_above_threshold;
    const above = share === null ? [] : [`above the threshold ${fixed(100 * share, 0)} % of the time`];
    this.sectionMenu.selectedIndex = SECTIONS.indexOf(bands);
    this.bandMenu.replaceChildren(...bands.map((each) => new Option(bandName(each), "", false, each === band)));
    this.bandMenu.hidden = bands.length === 1;
    part("makeup").hidden = bands.every((each) => !each.dynamics.makeup_db);
    press(part("makeup"), this.makeup);
    press(part("extremes"), this.extremes);
    part("band-title").textContent = `${bandName(band)} · ${band.dynamics.mode.replace("_", " ")}`;
    part("band-facts").textContent = [...above, ...learnedText(band)].join(" · ");
    part("threshold-key").hidden = band.threshold_db === null;
    part("floor-key").hidden = typeof band.learned?.floor_dbfs !== "number";
    part("learning").hidden = bands.length === 1 || bands.every((each) => learnedLevels(each).length === 0);
    part("settings").textContent = JSON.stringify(band.dynamics, null, 2);
    this.transport?.offer(sourcesFor(band));
  }

  draw() {
    this.timeline.draw();
    for (const chart of this.charts) chart.render();
  }
}

addRunDetail();
showRunText();
const runPage = new RunPage(recall());
startSession(() => runPage.state(), () => runPage.draw());
