// The batch page: a row for each file and preset, with those that need attention first. Only the rows that have been
// scrolled to are in the document, because laying out thousands takes seconds.

/**
 * @typedef {Record<string, number | null | undefined> & {path: string}} FileFigures
 * @typedef {{
 *   status: string, preset: string | null, input: FileFigures, output?: FileFigures, duration_s?: number,
 *   max_reduction_db?: number, error?: string, warnings?: string[], reason?: string, require?: Requirements
 * }} Result
 * @typedef {string | number | null | undefined} Cell
 * @typedef {{name: string, of: (result: Result) => Cell, className?: string, digits?: number, usual?: number}} Column
 *   A value is an outlier if it is further from its preset's median than both `usual` and five median deviations.
 * @typedef {{result: Result, cells: Cell[], outliers: boolean[], urgency: number}} Row
 */

const ROWS_AT_A_TIME = 100;

/** @type {Result[]} */
const RESULTS = data.results;
const PRESETS = [...new Set(RESULTS.map((result) => result.preset))].filter((preset) => preset !== null);

/** @param {Result} result */
const statusOf = (result) => result.status.replace("_", " ");

/** @param {Result} result */
const missesBounds = (result) => result.require?.met === false;

/** The row names the file, so its notes need not. @param {Result} result */
function notesOf(result) {
  const notes = [result.error ?? result.reason ?? "", ...(result.warnings ?? [])];
  return notes.filter(Boolean).map((note) => note.replace(`${result.input.path}: `, "")).join("\n");
}

/** @returns {Column[]} */
function chooseColumns() {
  /** @type {Column[]} */
  const columns = [{ name: "File", className: "text wide", of: (result) => result.input.path }];
  if (PRESETS.length > 1) columns.push({ name: "Preset", className: "text", of: (result) => result.preset });
  columns.push({ name: "Status", className: "text", of: statusOf });
  const spec = RESULTS.find((result) => result.require)?.require?.name;
  if (spec !== undefined) {
    const of = (/** @type {Result} */ result) => result.require && (result.require.met ? "yes" : "no");
    columns.push({ name: `Meets ${spec}`, className: "text verdict", of });
  }
  return [
    ...columns,
    { name: "Length (s)", of: (result) => result.duration_s },
    { name: "Loudness in (LUFS)", usual: 6, of: (result) => result.input.loudness_lufs },
    { name: "Loudness out (LUFS)", usual: 2, of: (result) => result.output?.loudness_lufs },
    { name: "Range out (LU)", usual: 6, of: (result) => result.output?.loudness_range_lu },
    { name: "True peak out (dBTP)", usual: 6, of: (result) => result.output?.true_peak_dbtp },
    { name: "Most reduction (dB)", usual: 6, of: (result) => result.max_reduction_db },
    { name: "Clipped samples", digits: 0, usual: 0, of: (result) => result.output?.clipped_samples },
    { name: "Notes", className: "text wide notes", of: notesOf },
  ];
}

const COLUMNS = chooseColumns();

/** @param {number[]} values */
const median = (values) => Float64Array.from(values).sort()[Math.floor((values.length - 1) / 2)];

/** @param {Column} column @param {Result[]} peers @returns {(cell: Cell) => boolean} */
function outlierTest({ of, usual }, peers) {
  const values = peers.map(of).filter((value) => typeof value === "number");
  if (usual === undefined || values.length < 3) return () => false;
  const middle = median(values);
  const reach = Math.max(usual, 5 * median(values.map((value) => Math.abs(value - middle))));
  return (cell) => typeof cell === "number" && Math.abs(cell - middle) > reach;
}

/** @returns {Row[]} */
function rowsByUrgency() {
  const tests = new Map(PRESETS.map((preset) => {
    const peers = RESULTS.filter((result) => result.preset === preset);
    return [preset, COLUMNS.map((column) => outlierTest(column, peers))];
  }));
  return RESULTS.map((result) => {
    const cells = COLUMNS.map((column) => column.of(result));
    const outliers = tests.get(result.preset ?? "")?.map((isOutlier, c) => isOutlier(cells[c])) ?? [];
    const isOdd = outliers.includes(true) || result.input.sample_peak_dbfs === null;
    const reasons = [result.status === "failed", missesBounds(result), isOdd, notesOf(result) !== "", result.status === "done"];
    return { result, cells, outliers, urgency: [...reasons, true].indexOf(true) };
  }).sort((a, b) => a.urgency - b.urgency);
}

/** @param {Row} row @returns {HTMLElement} */
function rowElement({ result, cells, outliers }) {
  return element("tr", { className: missesBounds(result) ? "unmet" : result.status },
    ...COLUMNS.map(({ className, digits }, c) => {
      if (className) return element("td", { className }, cells[c] ?? "–");
      return element("td", outliers[c] ? { className: "outlier", title: "Far from the other files" } : {}, fixed(cells[c], digits));
    }));
}

class BatchTable {
  constructor() {
    this.rows = rowsByUrgency();
    this.found = this.rows;
    this.filter = /** @type {HTMLInputElement} */ (part("filter"));
    this.filter.oninput = () => this.show();
    part("more").onclick = () => this.showMore();
    new IntersectionObserver((entries) => entries.some((entry) => entry.isIntersecting) && this.showMore()).observe(part("more"));
    part("headings").append(...COLUMNS.map(({ name, className }, c) => element("th", { className: className ? "text" : "" },
      element("button", { type: "button", onclick: () => this.sortBy(c) }, name))));
    this.show();
  }

  /** Rows without a value come last in either direction. @param {number} c */
  sortBy(c) {
    const headings = [...part("headings").children];
    const sign = headings[c].ariaSort === "ascending" ? -1 : 1;
    for (const heading of headings) heading.ariaSort = null;
    headings[c].ariaSort = sign > 0 ? "ascending" : "descending";
    const collator = new Intl.Collator("en", { numeric: true });
    const isMissing = (/** @type {Cell} */ cell) => Number((cell ?? "") === "");
    this.rows.sort(({ cells: { [c]: a } }, { cells: { [c]: b } }) => {
      if (isMissing(a) || isMissing(b)) return isMissing(a) - isMissing(b);
      return sign * (typeof a === "string" ? collator.compare(a, String(b)) : Number(a) - Number(b));
    });
    this.show();
  }

  show() {
    const wanted = this.filter.value.toLowerCase();
    this.found = this.rows.filter(({ cells }) => cells.some((cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted)));
    part("rows").replaceChildren();
    this.showMore();
  }

  showMore() {
    const body = part("rows");
    body.append(...this.found.slice(body.childElementCount, body.childElementCount + ROWS_AT_A_TIME).map(rowElement));
    part("more").hidden = body.childElementCount === this.found.length;
    part("more").textContent = `Show more (${body.childElementCount} of ${this.found.length} rows shown)`;
  }
}

function showBatchText() {
  const count = (/** @type {(result: Result) => boolean} */ test) => RESULTS.filter(test).length;
  const tallies = ["done", "skipped", "failed"].map((status) => `${count((result) => result.status === status)} ${status}`);
  const isLeftOut = (/** @type {Result} */ result) => result.status === "left_out";
  if (count(isLeftOut) > 0) tallies.push(`${count(isLeftOut)} left out`);
  if (count(missesBounds) > 0) tallies.push(`${count(missesBounds)} out of bounds`);
  const files = counted(new Set(RESULTS.map((result) => result.input.path)).size, "file");
  document.title = "Batch · bandpress";
  part("title").textContent = PRESETS.length > 1 ? `${files}, ${PRESETS.length} presets` : files;
  part("subtitle").textContent = `${tallies.join(", ")} · failures and outliers first`;
  part("command").textContent = data.command;
}

showBatchText();
new BatchTable();
offerThemes();
