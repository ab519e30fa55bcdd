// The page of `bandpress compare`: the input and each preset's result, openly or blind.

/** @typedef {Side & {description: string, track: TrackData, taken?: TrackData}} Contender Only a result has `taken`. */

/** The input comes first. @type {Contender[]} */
const CONTENDERS = data.playable.map((/** @type {Contender} */ contender, /** @type {number} */ i) =>
  ({ ...contender, colour: i === 0 ? "input" : resultColour(i - 1) }));

/** A, B ... Z, A2, B2 and so on. @param {number} place */
const letterOf = (place) => String.fromCharCode(65 + (place % 26)) + (place < 26 ? "" : Math.floor(place / 26) + 1);

/** The places of the contenders, in any of their orders with equal chance. */
function shuffledOrder() {
  const lots = crypto.getRandomValues(new Uint32Array(CONTENDERS.length));
  return [...CONTENDERS.keys()].sort((a, b) => lots[a] - lots[b]);
}

function showComparison() {
  const cell = (/** @type {string} */ text, className = "") => element("td", { className }, text);
  part("headings").append(element("th", { className: "text" }, "Source"), ...FIGURES.map(([, name]) => element("th", {}, name)));
  part("rows").append(...CONTENDERS.map(({ name, description, colour, figures }) => element("tr", {},
    element("th", { className: "text", scope: "row", title: description }, swatch(colour), name),
    ...FIGURES.map(([key, , digits]) => cell(fixed(figures[key], digits))))));
  showKey("spectrum-key", CONTENDERS);
}

class ComparePage {
  /** @param {Remembered} remembered */
  constructor(remembered) {
    /** Which contender stands behind each letter. @type {number[] | null} */
    this.order = remembered.order?.length === CONTENDERS.length ? remembered.order : null;
    this.revealed = remembered.revealed ?? false;
    this.taken = remembered.taken ?? false;
    const { waveform } = CONTENDERS[0].plots;
    this.timeline = new Timeline(waveform, finestStep(waveform), remembered);
    this.transport = new Transport(this.timeline, remembered, "1", () => this.draw());
    this.timeline.addPlot("waveform", () => waveformPlot(this.waveformSides(), this.timeline.view));
    this.timeline.addPlot("loudness", () => loudnessPlot(this.loudnessSides()));
    this.charts = [new Chart("spectrum", () => spectrumPlot(CONTENDERS)), new Chart("change", () => changePlot(CONTENDERS))];
    part("blind").hidden = false;
    part("blind").onclick = () => this.toggleBlind();
    onKey("b", () => this.toggleBlind());
    part("taken").onclick = () => {
      this.taken = !this.taken && !this.isBlind();
      this.offer();
    };
    onKey("t", () => part("taken").click());
    this.offer();
  }

  /** @returns {Remembered} */
  state() {
    return { order: this.order, revealed: this.revealed, taken: this.taken, ...this.timeline.state(), ...this.transport.state() };
  }

  isBlind() {
    return this.order !== null && !this.revealed;
  }

  /** In the order of their buttons. */
  lineUp() {
    return this.order?.map((i) => CONTENDERS[i]) ?? CONTENDERS;
  }

  /** While the test is blind, the plots show the input whatever is playing. */
  waveformSides() {
    const heard = this.lineUp()[Number(this.transport.playing().id)];
    return this.isBlind() || heard === CONTENDERS[0] ? [CONTENDERS[0]] : [CONTENDERS[0], heard];
  }

  loudnessSides() {
    return this.isBlind() ? [CONTENDERS[0]] : CONTENDERS;
  }

  /** A new test stops the sound, or the ear would follow it to its letter. */
  toggleBlind() {
    this.revealed = this.isBlind();
    if (!this.revealed) {
      this.taken = false;
      this.order = shuffledOrder();
      this.transport.playback.pause();
      this.transport.chosen = "0";
    }
    this.offer();
    this.draw();
  }

  offer() {
    const blind = this.isBlind();
    const tracks = CONTENDERS.map(({ track }) => track);
    const labelOf = (/** @type {string} */ name, /** @type {number} */ place) =>
      [this.order && letterOf(place), !blind && name].filter(Boolean).join(" = ");
    for (const id of ["warnings", "comparison", "tone", "taken"]) part(id).hidden = blind;
    part("blind-note").hidden = !blind;
    part("blind").textContent = blind ? "Reveal" : "Blind test";
    this.transport.discreet = blind;
    press(part("taken"), this.taken);
    // What was taken away keeps its true size beside the input.
    this.transport.offer(this.lineUp().map(({ name, track, taken }, place) => (this.taken && taken
      ? { id: String(place), label: `taken by ${labelOf(name, place)}`, track: taken, offset: matchingOffset(tracks[0], tracks) }
      : { id: String(place), label: labelOf(name, place), track, offset: matchingOffset(track, tracks) })));
  }

  draw() {
    showKey("waveform-key", this.waveformSides());
    showKey("loudness-key", this.loudnessSides());
    this.timeline.draw();
    for (const chart of this.charts) chart.render();
  }
}

for (const { plots, track } of CONTENDERS) {
  addDetail(plots.waveform, track.name, 0, track);
  fillFirstWindows(plots);
}
showHeading(fileName(data.input.path), `${counted(CONTENDERS.filter(({ taken }) => taken).length, "result")} compared`);
showComparison();
const comparePage = new ComparePage(recall());
startSession(() => comparePage.state(), () => comparePage.draw());
