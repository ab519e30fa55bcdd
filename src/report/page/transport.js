// The controls of the playback: play, the sources, and equal loudness.

/**
 * @typedef {{id: string, label: string, track?: TrackData, offset: number}} Source
 *   One without a track cannot be chosen. `offset` is the gain in dB that gives it equal loudness.
 */

/**
 * Turns a track down to the quietest of its rivals, so that nothing can clip. Silence is no rival.
 * @param {TrackData | undefined} track @param {(TrackData | undefined)[]} rivals
 */
function matchingOffset(track, rivals) {
  const own = track?.loudness_lufs ?? null;
  return own === null ? 0 : Math.min(own, ...rivals.map((rival) => rival?.loudness_lufs ?? own)) - own;
}

class Transport {
  /**
   * @param {Timeline} timeline @param {Remembered} remembered @param {string} usual the source to fall back on
   * @param {() => void} switched
   */
  constructor(timeline, remembered, usual, switched = () => {}) {
    this.timeline = timeline;
    this.usual = usual;
    this.switched = switched;
    /** @type {Source[]} */
    this.sources = [];
    this.chosen = remembered.source ?? usual;
    this.matched = remembered.matched ?? true;
    /** Hides the offsets, by which a source could be known, and keeps the loudness equal. */
    this.discreet = false;
    this.frame = 0;
    this.playback = new Playback(() => this.follow(), (problem) => this.follow(problem));
    this.playback.seek(remembered.position ?? WHOLE.start);
    this.playback.setLoop(timeline.loop);
    timeline.listener = { seek: (time) => this.seek(time), loop: (span) => this.playback.setLoop(span) };

    for (const control of document.querySelectorAll(".plays")) control.removeAttribute("hidden");
    part("play").onclick = () => {
      if (this.playback.playing) this.playback.pause();
      else this.playback.play();
      this.follow();
    };
    part("match").onclick = () => {
      this.matched = !this.matched;
      this.show();
    };
    onKey(" ", () => part("play").click());
    onKey("m", () => part("match").click());
    onKey("l", () => part("loop").click());
    onKey("Home", () => this.seek(timeline.loop?.start ?? WHOLE.start));
    for (let n = 1; n <= 9; ++n) onKey(String(n), () => this.choose(this.sources[n - 1]));
  }

  /** @returns {Remembered} */
  state() {
    return { source: this.chosen, matched: this.matched, position: this.playback.position() };
  }

  /** @param {Source[]} sources */
  offer(sources) {
    this.sources = sources;
    part("sources").replaceChildren(...sources.map((source) => element("button",
      { type: "button", value: source.id, disabled: !source.track, onclick: () => this.choose(source) },
      element("span", {}, source.label), element("small", {}))));
    this.show();
  }

  /** The chosen source, or the usual one while the chosen has no track. */
  playing() {
    const named = (/** @type {string} */ id) => this.sources.find((source) => source.id === id && source.track);
    return named(this.chosen) ?? named(this.usual) ?? this.sources[0];
  }

  /** @param {Source | undefined} source */
  choose(source) {
    if (!source?.track) return;
    this.chosen = source.id;
    this.show();
    this.switched();
  }

  /** @param {number} time */
  seek(time) {
    const { loop } = this.timeline;
    if (loop && (time < loop.start || time >= loop.end)) this.timeline.setLoop(null);
    this.playback.seek(time);
    this.follow();
  }

  show() {
    const playing = this.playing();
    const matched = this.matched || this.discreet;
    const offsetOf = (/** @type {Source} */ source) => (matched ? source.offset : 0);
    part("sources").querySelectorAll("button").forEach((button, i) => {
      const source = this.sources[i];
      press(button, source === playing);
      button.children[1].textContent = this.discreet || !source.track ? "" : `${signed(offsetOf(source))} dB`;
    });
    press(part("match"), matched);
    part("match").toggleAttribute("disabled", this.discreet);
    if (playing.track) this.playback.use(playing.track, 10 ** (offsetOf(playing) / 20));
    this.follow();
  }

  follow(problem = "") {
    const position = this.playback.position();
    part("player-note").textContent = problem;
    part("play").textContent = this.playback.playing ? "Pause" : "Play";
    part("clock").textContent = `${clock(position, 2)} / ${clock(WHOLE.end)}`;
    this.timeline.moveCursor(position, this.playback.playing);
    cancelAnimationFrame(this.frame);
    if (this.playback.playing) this.frame = requestAnimationFrame(() => this.follow());
  }
}
