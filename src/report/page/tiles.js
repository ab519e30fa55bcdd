// What lies beside the page. From a disk, a browser lets a page read no file, but lets it run a script: a tile is a
// script that leaves one value on its own element.

/** Tiles of audio take 2 MB each. */
const TILES_KEPT = 64;

class Tiles {
  constructor() {
    /** The least recently used come first. @type {Map<string, string | string[]>} */
    this.kept = new Map();
    /** Those on their way, and those that failed. @type {Map<string, Promise<void>>} */
    this.asked = new Map();
    /** Keeps the browser from serving the tiles of an earlier run. */
    this.visit = Date.now();
    this.arrived = () => {};
  }

  /** The tile if it is at hand. Otherwise it is sent for, and `arrived` is called later. @param {string} name */
  get(name) {
    /** @type {string | string[] | undefined} */
    const tile = data.detail?.tiles[name] ?? this.kept.get(name);
    if (this.kept.delete(name) && tile) this.kept.set(name, tile);
    // Plots make do with their overview; the player tells of a missing tile.
    if (!tile && !this.asked.has(name)) this.load(name).then(this.arrived, () => {});
    return tile;
  }

  /** @param {string} name @returns {Promise<void>} */
  load(name) {
    if (this.kept.has(name)) return Promise.resolve();
    const asked = this.asked.get(name) ?? this.fetch(name);
    this.asked.set(name, asked);
    return asked;
  }

  /** @param {string} name */
  async fetch(name) {
    const path = `tiles/${name}.js`;
    /** @type {HTMLScriptElement & {tile?: string | string[]}} */
    const script = element("script", { src: `${path}?${this.visit}` });
    await new Promise((ended) => {
      script.onload = script.onerror = ended;
      document.head.append(script);
    });
    script.remove();
    if (!script.tile) throw new Error(`${path} is missing or damaged; keep the page and its folders together.`);
    this.asked.delete(name);
    this.kept.set(name, script.tile);
    for (const oldest of [...this.kept.keys()].slice(0, -TILES_KEPT)) this.kept.delete(oldest);
  }
}

const tiles = new Tiles();
