// Small parts of a document that several pages use.

/**
 * One figure of a finished file beside its bounds.
 * @typedef {{label: string, found: string, bound: string, met: boolean}} Check
 * @typedef {{name: string, met: boolean, checks: Check[]}} Requirements
 */

/** The figures of a recording: key, name and decimals. @type {[string, string, number][]} */
const FIGURES = [
  ["loudness_lufs", "Loudness (LUFS)", 1],
  ["loudness_range_lu", "Loudness range (LU)", 1],
  ["true_peak_dbtp", "True peak (dBTP)", 1],
  ["sample_peak_dbfs", "Sample peak (dBFS)", 1],
  ["crest_factor_db", "Crest factor (dB)", 1],
  ["clipped_samples", "Clipped samples", 0],
];

/** An element that the page is known to have. @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (byId(id));

/** @param {number} value @param {number} digits */
const signed = (value, digits = 1) => (Number(fixed(value, digits)) > 0 ? "+" : "") + fixed(value, digits);

/** The tracks of a gapless album go by their folder, as `album/.`. @param {string} path */
const fileName = (path) => (path === "-" ? "pipe" : (path.replace(/\/\.$/, "").split("/").at(-1) ?? path));

/** @param {HTMLElement} button @param {boolean} pressed */
function press(button, pressed) {
  button.ariaPressed = String(pressed);
}

/** A mark in a key. @param {string} colour a name in the style sheet @returns {HTMLElement} */
function swatch(colour) {
  const mark = element("i", {});
  mark.style.background = `var(--${colour})`;
  return mark;
}
