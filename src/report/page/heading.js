// The text at the top and the foot of a page about one recording.

/** @param {string} title @param {string} about what was done to the recording */
function showHeading(title, about) {
  const length = data.start_s === undefined
    ? clock(data.plots.duration_s) : `excerpt ${clock(WHOLE.start)} – ${clock(WHOLE.start + data.plots.duration_s)}`;
  const rates = [...new Set([data.rate_hz, data.output_rate_hz ?? data.rate_hz])].join(" → ");
  const before = (data.output_channels ?? data.channels) === data.channels ? "" : `${data.channels} → `;
  const channels = before + counted(data.output_channels ?? data.channels, "channel");
  const mixed = data.playable && data.channels > 2 ? ", played as stereo" : "";
  document.title = `${fileName(data.input.path)} · bandpress`;
  part("title").textContent = title;
  part("subtitle").textContent = [about, length, `${rates} Hz`, channels + mixed].join(" · ");
  for (const warning of data.warnings) part("warnings").append(element("li", {}, warning));
  part("command").textContent = data.command;
}

/** Names the colours of a plot. @param {string} id @param {{name: string, colour: string}[]} sides */
function showKey(id, sides) {
  part(id).replaceChildren(...sides.map((side) => element("span", {}, swatch(side.colour), side.name)));
}

/** The style sheet has this many colours for results. */
const RESULT_COLOURS = 6;

/** @param {number} place */
const resultColour = (place) => `result${(place % RESULT_COLOURS) + 1}`;
