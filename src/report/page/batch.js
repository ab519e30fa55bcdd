// The batch page: one row for each file, with those that need attention first.

/** The row names the file, so its notes need not. */
const notesOf = (result) =>
  [result.error, ...(result.warnings ?? [])].filter(Boolean).map((note) => note.replace(`${result.input.path}: `, ""));

/** A value is an outlier if it is further from the median than both `usual` and five median deviations. */
const COLUMNS = [
  { name: "File", text: true, wide: true, of: (result) => result.input.path },
  { name: "Status", text: true, of: (result) => result.status },
  { name: "Length (s)", of: (result) => result.duration_s },
  { name: "Loudness in (LUFS)", usual: 6, of: (result) => result.input.loudness_lufs },
  { name: "Loudness out (LUFS)", usual: 2, of: (result) => result.output?.loudness_lufs },
  { name: "Range out (LU)", usual: 6, of: (result) => result.output?.loudness_range_lu },
  { name: "True peak out (dBTP)", usual: 6, of: (result) => result.output?.true_peak_dbtp },
  { name: "Most reduction (dB)", usual: 6, of: (result) => result.max_reduction_db },
  { name: "Clipped samples", digits: 0, usual: 0, of: (result) => result.output?.clipped_samples },
  { name: "Notes", text: true, wide: true, of: (result) => notesOf(result).join("\n") },
];

const median = (values) => [...values].sort((a, b) => a - b)[Math.floor((values.length - 1) / 2)];

function outlierTest(column) {
  const values = data.results.map(column.of).filter(Number.isFinite);
  if (column.usual === undefined || values.length < 3) return () => false;
  const middle = median(values);
  const reach = Math.max(column.usual, 5 * median(values.map((value) => Math.abs(value - middle))));
  return (value) => Number.isFinite(value) && Math.abs(value - middle) > reach;
}

function urgencyOf(result, hasOutlier) {
  const silent = result.input.sample_peak_dbfs === null;
  const reasons = [result.status === "failed", hasOutlier || silent, notesOf(result).length > 0, result.status === "done"];
  return [...reasons, true].indexOf(true);
}

function makeRows() {
  const tests = COLUMNS.map(outlierTest);
  return data.results.map((result) => {
    const values = COLUMNS.map((column) => column.of(result));
    const cells = COLUMNS.map((column, c) => {
      const cell = element("td", {}, column.text ? values[c] : fixed(values[c], column.digits));
      for (const kind of ["text", "wide"]) cell.classList.toggle(kind, kind in column);
      if (tests[c](values[c])) Object.assign(cell, { className: "outlier", title: "Far from the other files" });
      return cell;
    });
    const urgency = urgencyOf(result, cells.some((cell) => cell.className === "outlier"));
    return { values, urgency, node: element("tr", { className: result.status }, ...cells) };
  });
}

function showRows(rows, compare) {
  const body = document.createDocumentFragment();
  for (const row of [...rows].sort(compare)) body.append(row.node);
  byId("rows").append(body);
}

/** Rows without a value come last in either direction. */
function sortBy(rows, c) {
  const headings = [...byId("headings").children];
  const sign = headings[c].ariaSort === "ascending" ? -1 : 1;
  for (const heading of headings) heading.ariaSort = null;
  headings[c].ariaSort = sign > 0 ? "ascending" : "descending";
  const compare = COLUMNS[c].text ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
  const missing = (value) => (value ?? "") === "";
  showRows(rows, ({ values: { [c]: a } }, { values: { [c]: b } }) =>
    missing(a) || missing(b) ? missing(a) - missing(b) : sign * compare(a, b));
}

const rows = makeRows();
const tally = (status) => `${data.results.filter((result) => result.status === status).length} ${status}`;
document.title = "Batch · bandpress";
byId("title").textContent = counted(rows.length, "file");
byId("subtitle").textContent = `${["done", "skipped", "failed"].map(tally).join(", ")} · failures and outliers first`;
byId("command").textContent = data.command;
byId("headings").append(...COLUMNS.map((column, c) => element("th", { className: column.text ? "text" : "" },
  element("button", { type: "button", onclick: () => sortBy(rows, c) }, column.name))));
showRows(rows, (a, b) => a.urgency - b.urgency);
offerThemes();
