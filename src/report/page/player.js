// Plays the stems beside the page. One audio element changes its file, so there is only one position.

const SOURCES = { input: "Input", output: "Output", delta: "Taken away", split: "Band in", out: "Band out" };

class Player {
  /** `chosenBand` gives the band to which the band sources refer; `moved` is told the position. */
  constructor(files, chosenBand, moved) {
    Object.assign(this, { files, chosenBand, moved, stage: "output" });
    this.audio = element("audio", { id: "audio", preload: "metadata" });
    this.buttons = Object.entries(SOURCES).map(([stage, name]) =>
      element("button", { type: "button", value: stage, onclick: () => this.use(stage) }, name));
    byId("sources").append(...this.buttons);
    byId("player").append(this.audio);
    byId("player").hidden = false;
    byId("play").onclick = () => (this.audio.paused ? this.play() : this.audio.pause());
    this.audio.onplay = this.audio.onpause = () => this.follow();
    this.audio.onerror = () => {
      byId("player-note").textContent = `${this.audio.getAttribute("src")} is missing, or this browser cannot play it.`;
      this.audio.pause();
    };
    addEventListener("keydown", (event) => this.onKey(event));
  }

  fileOf(stage) {
    const { processor, band } = this.chosenBand();
    return this.files.find((file) =>
      file.stage === stage && (file.processor ?? processor) === processor && (file.band ?? band) === band)?.file;
  }

  /** Falls back on the output where a stem was not written. */
  use(stage = this.stage) {
    this.stage = this.fileOf(stage) ? stage : "output";
    for (const button of this.buttons) {
      button.disabled = !this.fileOf(button.value);
      button.ariaPressed = button.value === this.stage;
    }
    const file = this.fileOf(this.stage);
    if (file !== this.audio.getAttribute("src")) {
      const { currentTime, paused } = this.audio;
      byId("player-note").textContent = "";
      this.audio.src = file;
      this.audio.currentTime = currentTime;
      if (!paused) this.play();
    }
    this.follow();
  }

  play() {
    // A switch interrupts the request before it, and real failures reach onerror.
    this.audio.play().catch(() => {});
  }

  seek(time) {
    this.audio.currentTime = time;
    this.follow();
  }

  follow() {
    const { currentTime, paused } = this.audio;
    byId("play").textContent = paused ? "Play" : "Pause";
    byId("clock").textContent = `${clock(currentTime)} / ${clock(data.plots.duration_s)}`;
    this.moved(currentTime);
    cancelAnimationFrame(this.frame);
    if (!paused) this.frame = requestAnimationFrame(() => this.follow());
  }

  onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
    this.buttons[Number(event.key) - 1]?.click();
    if (event.key !== " " || event.target.matches("#theme, input, summary")) return;
    event.preventDefault();
    byId("play").click();
  }
}
