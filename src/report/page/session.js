// The keys, and what a page remembers across a reload.

/**
 * Times are those of the whole recording, so they hold when another excerpt replaces the page.
 * @typedef {{
 *   view?: Span | null, loop?: Span | null, position?: number, source?: string, matched?: boolean,
 *   section?: number, band?: number, makeup?: boolean, extremes?: boolean, order?: number[] | null, revealed?: boolean,
 *   taken?: boolean, dark?: boolean
 * }} Remembered
 */

const STORAGE_KEY = `bandpress ${location.pathname} ${data.input.path}`;

/** A browser that keeps no storage throws; the page then starts afresh. @returns {Remembered} */
function recall() {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "{}");
  } catch {
    return {};
  }
}

/** Starts the page in the theme that it had, and keeps its state when it is left.
 * @param {() => Remembered} stateOf @param {() => void} draw
 */
function startSession(stateOf, draw) {
  const isDark = () => document.documentElement.dataset.theme === "dark";
  offerThemes(draw);
  const systemIsDark = () => matchMedia("(prefers-color-scheme: dark)").matches;
  if ((recall().dark ?? isDark()) !== isDark()) part("theme").click();
  addEventListener("resize", draw);
  addEventListener("scroll", () => (part("readout").hidden = true));
  addEventListener("pagehide", () => {
    try {
      const dark = isDark() === systemIsDark() ? undefined : isDark();
      sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ ...stateOf(), dark }));
    } catch {
      // As in recall().
    }
  });
}

/** The key does this and nothing else, whichever button or menu has the focus.
 * @param {string} key @param {() => void} act @param {boolean} repeats while it is held
 */
function onKey(key, act, repeats = false) {
  const handle = (/** @type {KeyboardEvent} */ event) => {
    const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
    if (isShortcut || event.key.toLowerCase() !== key.toLowerCase()) return;
    event.preventDefault();
    if (event.type === "keydown" && (repeats || !event.repeat)) act();
  };
  addEventListener("keydown", handle);
  addEventListener("keyup", handle);
}
