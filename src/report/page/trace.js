// Finds the columns of a trace for the stretch in view: from its overview, from the tiers that src/report/detail.cpp
// writes, or from the samples themselves.

/**
 * @typedef {{least: ArrayLike<number>, most: ArrayLike<number>, mean?: ArrayLike<number>}} Extremes
 *   The finest columns have no mean, and the middle of their range stands for it.
 * @typedef {{step: number, count: number, read: (first: number, end: number) => Extremes | null}} Tier
 *   `read` gives null while a tile is on its way.
 * @typedef {{step_s: number, least: number[], most: number[], mean?: number[], tiers?: Tier[], zero?: number}} Trace
 *   Its `tiers` are finer than its overview, and the widest comes first. `zero` is what their tiles hold where the
 *   overview has 0.
 */

const TILE_COLUMNS = 8192;
const TIER_RATIO = 8;

/** The least, most and any mean of each column in turn, for the traces of a tile. @type {WeakMap<string[], Int32Array[]>} */
const decodedTiles = new WeakMap();

/** @param {string} text @param {number} parts of a column */
function decodeColumns(text, parts) {
  const [zero, base] = ["?".charCodeAt(0), 32];
  const values = new Int32Array(parts * TILE_COLUMNS);
  for (let at = 0, i = 0; at < text.length; ++i) {
    let number = 0;
    for (let weight = 1, digit = base; digit >= base; weight *= base) {
      digit = text.charCodeAt(at++) - zero;
      number += (digit % base) * weight;
    }
    values[i] = (i < parts ? 0 : values[i - parts]) + (number % 2 ? (1 - number) / 2 : number / 2);
  }
  return values;
}

/** @param {string} name of the tile @param {number} place of the trace in it @param {number} parts */
function columnsOfTile(name, place, parts) {
  const texts = /** @type {string[] | undefined} */ (tiles.get(name));
  if (!texts) return null;
  const decoded = decodedTiles.get(texts) ?? [];
  decodedTiles.set(texts, decoded);
  return (decoded[place] ??= decodeColumns(texts[place], parts));
}

/** @param {string} sheaf @param {number} place @param {number} tier @param {number} zero @returns {Tier} */
function tierOfSheaf(sheaf, place, tier, zero) {
  const { step_s: step, columns } = data.detail.sheaves[sheaf];
  return {
    step: step * TIER_RATIO ** tier,
    count: Math.ceil(columns / TIER_RATIO ** tier),
    read(first, end) {
      const parts = Array.from({ length: tier > 0 ? 3 : 2 }, () => new Int32Array(end - first));
      for (let opening = first - (first % TILE_COLUMNS); opening < end; opening += TILE_COLUMNS) {
        const values = columnsOfTile(`${sheaf}-plot${tier}-${opening / TILE_COLUMNS}`, place, parts.length);
        if (!values) return null;
        for (let i = Math.max(first, opening); i < Math.min(end, opening + TILE_COLUMNS); ++i) {
          for (let p = 0; p < parts.length; ++p) parts[p][i - first] = values[parts.length * (i - opening) + p] - zero;
        }
      }
      return { least: parts[0], most: parts[1], mean: parts[2] };
    },
  };
}

/** @param {TrackData} track @returns {Tier} */
function tierOfSamples(track) {
  return {
    step: 1 / data.rate_hz,
    count: Math.round(data.plots.duration_s * data.rate_hz),
    read(first, end) {
      const channels = samplesOf(track, first, end - first);
      if (!channels) return null;
      const [left, right = left] = channels;
      return {
        least: left.map((sample, i) => Math.min(sample, right[i]) / MILLIONTHS),
        most: left.map((sample, i) => Math.max(sample, right[i]) / MILLIONTHS),
      };
    },
  };
}

/**
 * Gives a trace the detail that the page has of it. A track that was mixed down is not what the waveform shows.
 * @param {Trace} trace @param {string} sheaf @param {number} place @param {TrackData} [track]
 */
function addDetail(trace, sheaf, place, track) {
  const count = data.detail?.sheaves[sheaf]?.tiers ?? 0;
  const tiers = Array.from({ length: count }, (_, i) => tierOfSheaf(sheaf, place, count - 1 - i, trace.zero ?? 0));
  if (track && track.channels === data.channels) tiers.push(tierOfSamples(track));
  trace.tiers = tiers.filter((tier) => tier.step < trace.step_s);
}

/**
 * The meters take silence to precede what they hear, which is untrue of an excerpt. Its first windows get the mean of
 * the part that it holds. @param {AudioPlots} plots
 */
function fillFirstWindows({ momentary, short_term: shortTerm }) {
  if (!data.start_s) return;
  for (const { trace, window } of [{ trace: momentary, window: 0.4 }, { trace: shortTerm, window: 3 }]) {
    for (let i = 0; i < trace.most.length && (i + 1) * trace.step_s < window; ++i) {
      trace.least[i] = trace.most[i] += (10 * Math.log10(window / ((i + 1) * trace.step_s))) / TENTHS;
      if (trace.mean) trace.mean[i] = trace.most[i];
    }
  }
}

/** A waveform's peak in the columns of its overview that touch a span. @param {Trace} trace @param {Span} span */
function peakIn({ least, most, step_s: step }, span) {
  const [first, end] = [Math.floor((span.start - WHOLE.start) / step), Math.ceil((span.end - WHOLE.start) / step)];
  return Math.max(largest(most.slice(first, end), 1), -smallest(least.slice(first, end), 0));
}

/** The width of a trace's narrowest columns. @param {Trace} trace */
const finestStep = (trace) => trace.tiers?.at(-1)?.step ?? trace.step_s;

/** The tiers from the one that suits a pixel to the overview. @param {Trace} trace @param {number} pixel in seconds */
function tiersFor(trace, pixel) {
  /** @type {Tier[]} */
  const tiers = [{
    step: trace.step_s,
    count: trace.most.length,
    read: (first, end) => ({ least: trace.least.slice(first, end), most: trace.most.slice(first, end), mean: trace.mean?.slice(first, end) }),
  }];
  for (const tier of trace.tiers ?? []) if (tiers[0].step > 1.5 * pixel) tiers.unshift(tier);
  return tiers;
}

/**
 * Of several columns. Decibels are averaged as the linear values that they stand for, as within a column.
 * @param {Extremes} columns @param {number} first @param {number} end @param {number} unit
 */
function meanOf({ least, most, mean }, first, end, unit) {
  const inDecibels = unit === TENTHS && end - first > 1;
  let sum = 0;
  for (let k = first; k < end; ++k) {
    const value = unit * (mean?.[k] ?? (least[k] + most[k]) / 2);
    sum += inDecibels ? 10 ** (value / 20) : value;
  }
  return inDecibels ? 20 * Math.log10(sum / (end - first)) : sum / (end - first);
}

/**
 * [start, end, least, most, mean] for each column in view, joined until none is narrower than a pixel.
 * @param {Trace} trace @param {Chart} chart @param {number} unit
 */
function spansOf(trace, chart, unit) {
  const [from, to] = [chart.plot.x.min - WHOLE.start, chart.plot.x.max - WHOLE.start];
  const pixel = (to - from) / (chart.width ?? 1);
  /** @type {number[][]} */
  const spans = [];
  for (const { step, count, read } of tiersFor(trace, pixel)) {
    const joined = Math.ceil(pixel / devicePixelRatio / step);
    const end = Math.min(count, joined * (Math.ceil(to / step / joined) + 1));
    const first = clamp(joined * (Math.floor(from / step / joined) - 1), 0, end);
    const columns = read(first, end);
    if (!columns) continue;
    for (let i = first; i < end; i += joined) {
      let [least, most] = [Infinity, -Infinity];
      for (let k = i - first; k < Math.min(i + joined, end) - first; ++k) {
        least = Math.min(least, columns.least[k]);
        most = Math.max(most, columns.most[k]);
      }
      const mean = meanOf(columns, i - first, Math.min(i + joined, end) - first, unit);
      spans.push([WHOLE.start + i * step, WHOLE.start + (i + joined) * step, least * unit, most * unit, mean]);
    }
    break;
  }
  return spans;
}
