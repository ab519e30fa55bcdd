// Plays tracks on one sample clock. Every change, whether of source, level, place or loop, begins a new voice and
// fades over to it, while the old one plays on until then. So there is no gap, no click and no drift.

/** @typedef {{start: number, end: number}} Span */

const FADE_S = 0.02;
const SEAM_S = 0.005;
const CHUNK_S = 0.25;
/** Outlasts the one second that a browser may let a hidden page's timers wait. */
const AHEAD_S = 2;
/** From asking for a sound to its start. */
const NOTICE_S = 0.04;

/** One track at one gain, from one place on. Places are frames of the track; moments are frames of the context. */
class Voice {
  /**
   * @param {AudioContext} context @param {TrackData} track
   * @param {{moment: number, place: number, loop: Span | null}} course
   */
  constructor(context, track, course) {
    this.context = context;
    this.track = track;
    this.course = course;
    this.filled = course.moment;
    this.fader = new GainNode(context, { gain: 0 });
    this.fader.connect(context.destination);
    this.gain = 0;
    /** @type {Set<AudioBufferSourceNode>} */
    this.chunks = new Set();
  }

  /** @param {number} moment */
  placeAt(moment) {
    const { loop } = this.course;
    const place = this.course.place + Math.max(0, moment - this.course.moment);
    return loop && place >= loop.end ? loop.start + ((place - loop.start) % (loop.end - loop.start)) : place;
  }

  /** @param {number} gain @param {number} moment */
  fadeTo(gain, moment) {
    // Both ends lie on frames, or rounding could put the start of the next fade before the end of this one, and undo it.
    const rate = this.context.sampleRate;
    this.fader.gain.setValueAtTime(this.gain, moment / rate).linearRampToValueAtTime(gain, (moment + Math.ceil(FADE_S * rate)) / rate);
    this.gain = gain;
  }

  /** @param {number} moment */
  endAt(moment) {
    this.fadeTo(0, moment);
    for (const chunk of this.chunks) chunk.stop(moment / this.context.sampleRate + 2 * FADE_S);
  }

  /** Schedules as much of the next seconds as is at hand. @param {number} seconds */
  fill(seconds) {
    const { sampleRate: rate, currentTime: now } = this.context;
    // Sound that is late is left out, so that the rest stays in its place.
    if (this.filled < now * rate) this.filled = Math.ceil((now + NOTICE_S) * rate);
    while (this.filled < (now + seconds) * rate) {
      const channels = this.render(this.filled, Math.round(CHUNK_S * rate));
      if (!channels) return;
      const buffer = new AudioBuffer({ length: channels[0].length, numberOfChannels: channels.length, sampleRate: rate });
      channels.forEach((samples, c) => buffer.getChannelData(c).set(samples));
      const chunk = new AudioBufferSourceNode(this.context, { buffer });
      chunk.onended = () => this.chunks.delete(chunk);
      chunk.connect(this.fader);
      chunk.start(this.filled / rate);
      this.chunks.add(chunk);
      this.filled += buffer.length;
    }
  }

  /** The sound from a moment on, with the loop unrolled. @param {number} moment @param {number} count */
  render(moment, count) {
    const { loop } = this.course;
    const channels = Array.from({ length: this.track.channels }, () => new Float32Array(count));
    for (let done = 0; done < count;) {
      const place = this.placeAt(moment + done);
      const length = Math.min(count - done, (loop?.end ?? Infinity) - place);
      const piece = samplesOf(this.track, place, length);
      if (!piece || (loop && !this.blendSeam(piece, place, loop))) return null;
      piece.forEach((samples, c) => channels[c].set(samples, done));
      done += length;
    }
    return channels;
  }

  /**
   * Fades the end of a loop into what leads up to its start. False while a tile is on its way.
   * @param {Float32Array[]} piece @param {number} place @param {Span} loop
   */
  blendSeam(piece, place, loop) {
    const frames = Math.round(SEAM_S * this.context.sampleRate);
    const leadIn = samplesOf(this.track, loop.start - frames, frames);
    leadIn?.forEach((before, c) => {
      const seam = loop.end - frames - place;
      for (let i = Math.max(0, seam); i < piece[c].length; ++i)
        piece[c][i] += ((before[i - seam] - piece[c][i]) * (i - seam + 1)) / frames;
    });
    return leadIn !== null;
  }
}

/** Its times are seconds of the whole recording. */
class Playback {
  /** @param {() => void} stopped is told of the end @param {(problem: string) => void} failed */
  constructor(stopped, failed) {
    this.stopped = stopped;
    this.failed = failed;
    this.rate = Number(data.rate_hz);
    this.frames = this.placeOf(WHOLE.end);
    /** @type {AudioContext | null} */
    this.context = null;
    /** @type {Voice | null} */
    this.voice = null;
    /** @type {{track: TrackData, gain: number} | null} */
    this.source = null;
    /** @type {Span | null} */
    this.loop = null;
    /** Where the next voice starts, unless it takes over from the present one. @type {number | null} */
    this.cue = 0;
    this.playing = false;
    this.changes = 0;
    this.fadeEnd = 0;
    /** Grows while the machine is too busy to start a voice in time. */
    this.notice = NOTICE_S;
    setInterval(() => this.keepUp(), 100);
  }

  /** @param {number} time */
  placeOf(time) {
    return Math.round((time - WHOLE.start) * this.rate);
  }

  /** @param {number} moment */
  placeAt(moment) {
    return Math.min(this.frames, this.cue ?? this.voice?.placeAt(moment) ?? 0);
  }

  now() {
    return Math.round((this.context?.currentTime ?? 0) * this.rate);
  }

  /** The time that is being heard. */
  position() {
    return WHOLE.start + this.placeAt(this.now() - (this.context?.outputLatency ?? 0) * this.rate) / this.rate;
  }

  /** @param {TrackData} track @param {number} gain linear */
  use(track, gain) {
    if (track === this.source?.track && gain === this.source.gain) return;
    this.source = { track, gain };
    this.change();
  }

  /** @param {number} time */
  seek(time) {
    this.cue = clamp(this.placeOf(time), 0, this.frames);
    this.change();
  }

  /** The seam needs sound before the loop's start. @param {Span | null} span */
  setLoop(span) {
    const seam = Math.round(SEAM_S * this.rate);
    const start = Math.max(seam, this.placeOf(span?.start ?? 0));
    this.loop = span && { start, end: Math.max(start + seam, this.placeOf(span.end)) };
    this.change();
  }

  play() {
    if (this.cue === this.frames) this.cue = 0;
    this.playing = true;
    this.change();
  }

  pause() {
    this.cue = this.placeAt(this.now());
    this.playing = false;
    ++this.changes;
    this.voice?.endAt(this.nextMoment());
    this.voice = null;
  }

  /** The first moment at which a fade can begin. */
  nextMoment() {
    const notice = this.notice + (this.context?.baseLatency ?? 0);
    return Math.max(this.fadeEnd, this.now() + Math.ceil(notice * this.rate));
  }

  /** @param {number} moment */
  courseAt(moment) {
    const { loop } = this;
    const place = this.placeAt(moment);
    return { moment, loop, place: loop && (place < loop.start || place >= loop.end) ? loop.start : place };
  }

  /** The tiles for the seconds from a moment on. @param {TrackData} track @param {number} moment */
  loadFor(track, moment) {
    const { place, loop } = this.courseAt(moment);
    const ahead = (AHEAD_S + 1) * this.rate;
    const starts = loop ? [place, loop.start - SEAM_S * this.rate] : [place];
    return Promise.all(starts.flatMap((from) => tilesOfTrack(track, from, from + ahead)).map((name) => tiles.load(name)));
  }

  /** Brings the sound in line with the source, the cue and the loop. A later change overtakes one that waits. */
  async change() {
    const change = ++this.changes;
    if (!this.playing || !this.source) return;
    const { track, gain } = this.source;
    try {
      const context = (this.context ??= new AudioContext({ sampleRate: this.rate }));
      await context.resume();
      do await this.loadFor(track, this.nextMoment());
      while (change === this.changes && !this.takeOver(new Voice(context, track, this.courseAt(this.nextMoment())), gain));
    } catch (error) {
      if (change === this.changes) this.fail(error);
    }
  }

  /** False if the voice was not ready in time; then nothing is heard of it. @param {Voice} voice @param {number} gain */
  takeOver(voice, gain) {
    const { moment } = voice.course;
    voice.fill((moment - this.now()) / this.rate + FADE_S);
    if (voice.chunks.size === 0 || moment - this.now() < (NOTICE_S / 2) * this.rate) {
      voice.fader.disconnect();
      this.notice *= 2;
      return false;
    }
    voice.fadeTo(gain, moment);
    this.voice?.endAt(moment);
    this.voice = voice;
    this.cue = null;
    this.notice = NOTICE_S;
    this.fadeEnd = moment + Math.ceil(FADE_S * this.rate);
    voice.fill(AHEAD_S);
    return true;
  }

  keepUp() {
    const { voice } = this;
    if (!voice) return;
    if (!this.loop && this.cue === null && voice.placeAt(this.now()) >= this.frames) {
      this.pause();
      this.stopped();
      return;
    }
    voice.fill(AHEAD_S);
    this.loadFor(voice.track, this.now()).catch((error) => voice === this.voice && this.fail(error));
  }

  /** @param {unknown} error */
  fail(error) {
    this.pause();
    this.failed(error instanceof Error ? error.message : String(error));
  }
}
