// The samples of one thing to play, from the tiles that src/report/playable.cpp writes. Places are counted in frames.

/** @typedef {{name: string, channels: number, tiles: number, loudness_lufs: number | null}} TrackData */

const BLOCK_FRAMES = 256;
const TILE_FRAMES = 2048 * BLOCK_FRAMES;
const MIDDLE_CHARACTER = 0x7000;
const CHARACTER_REACH = 0x67ff;
const SCALE_STEPS = 8;

/** @param {TrackData} track @param {number} from @param {number} to */
function tilesOfTrack(track, from, to) {
  const names = [];
  const end = Math.min(track.tiles, to / TILE_FRAMES);
  for (let i = Math.max(0, Math.floor(from / TILE_FRAMES)); i < end; ++i) names.push(`${track.name}-${i}`);
  return names;
}

/**
 * A stretch of each channel, with silence beyond the track's ends; or null while a tile is on its way.
 * @param {TrackData} track @param {number} from @param {number} count
 */
function samplesOf(track, from, count) {
  if (tilesOfTrack(track, from, from + count).map((name) => tiles.get(name)).includes(undefined)) return null;
  const channels = Array.from({ length: track.channels }, () => new Float32Array(count));
  const end = Math.min(from + count, track.tiles * TILE_FRAMES);
  for (let block = Math.max(0, from - (from % BLOCK_FRAMES)); block < end; block += BLOCK_FRAMES) {
    const text = /** @type {string} */ (tiles.get(`${track.name}-${Math.floor(block / TILE_FRAMES)}`));
    const opening = ((block % TILE_FRAMES) / BLOCK_FRAMES) * (1 + track.channels * BLOCK_FRAMES);
    if (opening >= text.length) break;
    const scale = 2 ** ((text.charCodeAt(opening) - MIDDLE_CHARACTER) / SCALE_STEPS) / CHARACTER_REACH;
    channels.forEach((samples, c) => {
      const shift = opening + 1 + c * BLOCK_FRAMES - block;
      for (let frame = Math.max(from, block); frame < Math.min(end, block + BLOCK_FRAMES); ++frame)
        samples[frame - from] = (text.charCodeAt(shift + frame) - MIDDLE_CHARACTER) * scale;
    });
  }
  return channels;
}
