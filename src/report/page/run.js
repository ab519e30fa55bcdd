// The run page: fills in the text, and joins the plots, the choosers and the player.

const FIGURES = [
  ["loudness_lufs", "Loudness (LUFS)", 1],
  ["loudness_range_lu", "Loudness range (LU)", 1],
  ["true_peak_dbtp", "True peak (dBTP)", 1],
  ["sample_peak_dbfs", "Sample peak (dBFS)", 1],
  ["crest_factor_db", "Crest factor (dB)", 1],
  ["clipped_samples", "Clipped samples", 0],
];

function showText() {
  const [input, output] = [data.input, data.output].map(({ path }) => (path === "-" ? "pipe" : path.split("/").pop()));
  document.title = `${input} · bandpress`;
  byId("title").textContent = `${input} → ${output}`;
  byId("subtitle").textContent = [
    [data.preset_name, data.description].filter(Boolean).join(": "),
    clock(data.plots.duration_s), `${data.rate_hz} Hz`, counted(data.channels, "channel"),
  ].join(" · ");
  for (const warning of data.warnings) byId("warnings").append(element("li", {}, warning));
  for (const [key, name, digits] of FIGURES) {
    const before = element("span", { className: "quiet" }, `${fixed(data.input[key], digits)} → `);
    const values = element("p", {}, before, element("b", {}, fixed(data.output[key], digits)));
    byId("figures").append(element("div", { className: "figure" }, element("p", { className: "quiet" }, name), values));
  }
  byId("command").textContent = data.command;
  byId("preset").textContent = JSON.stringify(data.preset, null, 2);
}

function sectionName([{ processor, channel }]) {
  const chained = data.plots.sections.at(-1)[0].processor > 1;
  return [chained && `Processor ${processor}`, channel && `Channel ${channel}`].filter(Boolean).join(", ");
}

function busiestOf(bands) {
  const swing = ({ gain }) => largest(gain.most, -Infinity) - smallest(gain.least, Infinity);
  return bands.reduce((best, band) => (swing(band) > swing(best) ? band : best));
}

class RunPage {
  constructor() {
    this.timeCharts = [
      this.overTime("heat", () => heatPlot(this.bands, this.band, (band) => this.choose(band), byId("makeup").checked)),
      this.overTime("waveform", waveformPlot),
      this.overTime("loudness", loudnessPlot),
      this.overTime("level", () => levelPlot(this.band)),
      this.overTime("gain", () => gainPlot(this.band)),
    ];
    this.charts = [
      ...this.timeCharts,
      new Chart("curve", () => curvePlot(this.band)),
      new Chart("response", () => responsePlot(this.bands, this.band, (band) => this.choose(band))),
    ];
    const moved = (time) => this.timeCharts.forEach((chart) => chart.showCursor(time));
    if (data.playable) this.player = new Player(data.playable, () => this.band, moved);

    const { sections } = data.plots;
    byId("section").append(...sections.map((bands) => new Option(sectionName(bands))));
    byId("section").hidden = sections.length === 1;
    byId("section").onchange = (event) => this.open(sections[event.target.selectedIndex]);
    byId("band").onchange = (event) => this.choose(this.bands[event.target.selectedIndex]);
    byId("makeup").onchange = () => this.render();
    addEventListener("resize", () => this.render());
    addEventListener("scroll", () => (byId("readout").hidden = true));
    this.open(sections[0]);
  }

  /** Adds the time to a plot's axes and readout, and makes a click move the playback there. */
  overTime(id, describe) {
    const chart = new Chart(id, () => {
      const plot = describe();
      return {
        ...plot,
        x: timeAxis(),
        read: (time, y) => [timeText(time), ...plot.read(time, y, chart)],
        click: (time, y) => {
          this.player?.seek(time);
          plot.click?.(time, y);
        },
      };
    });
    return chart;
  }

  open(bands) {
    this.bands = bands;
    byId("band").replaceChildren(...bands.map((band) => new Option(bandName(band))));
    byId("band").hidden = bands.length === 1;
    byId("makeup-choice").hidden = bands.every((band) => !band.dynamics.makeup_db);
    this.choose(busiestOf(bands));
  }

  choose(band) {
    this.band = band;
    const share = band.share_above_threshold;
    const above = share === null ? "" : ` · above the threshold ${fixed(100 * share, 0)} % of the time`;
    byId("band").selectedIndex = band.band - 1;
    byId("band-title").textContent = `${bandName(band)} · ${band.dynamics.mode.replace("_", " ")}${above}`;
    byId("settings").textContent = JSON.stringify(band.dynamics, null, 2);
    this.render();
  }

  render() {
    for (const chart of this.charts) chart.render();
    this.player?.use();
  }
}

showText();
const page = new RunPage();
offerThemes(() => page.render());
