// The gain of every band over time, as colour.

/** A deeper gate or a muted band would otherwise leave no colours for the rest. */
const WIDEST_SCALE_DB = 40;

/** Gives the colour for a share from 0 to 1 of a ramp in the style sheet. */
function rampOf(name) {
  const stops = themed(name).split(/\s+/).map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return (share) => {
    const place = clamp(share, 0, 1) * (stops.length - 1);
    const below = Math.min(Math.floor(place), stops.length - 2);
    return stops[below].map((part, i) => Math.round(part + (stops[below + 1][i] - part) * (place - below)));
  };
}

/** The gain that make-up gives a band at rest, once it is mixed with the dry band. */
function makeupOf(band) {
  return 20 * Math.log10(data.mix * 10 ** (band.dynamics.makeup_db / 20) + 1 - data.mix);
}

function showScale(low, high, colourOf) {
  const stops = Array.from({ length: 25 }, (_, i) => `rgb(${colourOf(low + ((high - low) * i) / 24)})`);
  byId("scale").style.background = `linear-gradient(to right, ${stops})`;
  byId("scale-low").textContent = `${fixed(low, 0)} dB`;
  byId("scale-high").textContent = `${high > 0 ? "+" : ""}${high} dB`;
}

function heatPlot(bands, chosen, choose, withMakeup, extremes) {
  const offsetOf = (band) => (withMakeup ? 0 : makeupOf(band));
  const furthest = (band, least, most) =>
    (Math.abs(least - makeupOf(band)) >= Math.abs(most - makeupOf(band)) ? least : most) - offsetOf(band);
  const gainOf = (band, least, most, mean) => (extremes ? furthest(band, least, most) : mean - offsetOf(band));
  const gains = bands.flatMap((band) =>
    (extremes || band.gain.tiers?.length ? [...band.gain.least, ...band.gain.most] : band.gain.mean).map((tenths) => tenths * TENTHS - offsetOf(band)));
  const reach = (extreme) => Math.min(Math.ceil(extreme - TENTHS), WIDEST_SCALE_DB) || 0;
  const high = reach(largest(gains, 0));
  const low = -Math.max(reach(-smallest(gains, 0)), high > 0 ? 0 : 1);
  const [cut, boost] = [rampOf("cut"), rampOf("boost")];
  const colourOf = (gain) => (gain < 0 ? cut : boost)(Math.abs(gain) / Math.max(high, -low));
  const bandAt = (place) => bands[Math.floor(place)];
  const few = bands.length < 10;
  byId("heat").style.height = `${clamp(100 + 30 * bands.length, 0, 340)}px`;
  showScale(low, high, colourOf);

  /** As one image, which is quick enough to follow a drag. */
  function drawRows(chart) {
    const image = new ImageData(Math.ceil(chart.width * devicePixelRatio), bands.length);
    const pixelAt = (time) => clamp(Math.round(shareOf(chart.plot.x, time) * image.width), 0, image.width);
    bands.forEach((band, row) => {
      const opening = (bands.length - 1 - row) * image.width;
      for (const [start, end, least, most, mean] of spansOf(band.gain, chart, TENTHS)) {
        const colour = colourOf(gainOf(band, least, most, mean));
        colour.push(255);
        for (let x = pixelAt(start); x < pixelAt(end); ++x) image.data.set(colour, 4 * (opening + x));
      }
    });
    const sheet = element("canvas", { width: image.width, height: image.height });
    sheet.getContext("2d").putImageData(image, 0, 0);
    chart.pen.imageSmoothingEnabled = false;
    chart.pen.drawImage(sheet, MARGIN.left, MARGIN.top, chart.width, chart.height);
  }

  return {
    y: {
      min: 0, max: bands.length, label: "Band edge (Hz)",
      ticks: (axis, count) => linearTicks(axis, few ? bands.length : count).filter(Number.isInteger),
      format: (edge) => shortHertz(bands[edge]?.low_hz ?? bands.at(-1).high_hz),
    },
    draw(chart) {
      drawRows(chart);
      const [row, start, end] = [chosen.band - 1, chart.plot.x.min, chart.plot.x.max];
      const frame = [[start, row], [end, row], [end, row + 1], [start, row + 1], [start, row]];
      if (bands.length === 1) return;
      chart.line(frame, "panel", { width: 3, opacity: 0.5 });
      chart.line(frame, "text", { opacity: 0.8 });
    },
    read(time, place, chart) {
      const band = bandAt(place);
      const gain = gainOf(band, ...extremesAt(band.gain, chart, TENTHS, time));
      return [bandName(band), `${extremes ? "furthest" : "mean"} gain ${decibels(gain)} dB${Math.abs(offsetOf(band)) > 0.05 ? " before make-up" : ""}`];
    },
    click: (_, place) => choose(bandAt(place)),
  };
}
