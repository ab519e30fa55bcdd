"use strict";
// What both pages share. Text from the data enters the document only as text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue("--" + name).trim();
const clamp = (value, least, most) => Math.min(most, Math.max(least, value));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function fixed(value, digits = 1) {
  if (!Number.isFinite(value)) return "–";
  // Tenths go by way of hundredths and round a half outward, as in the terminal.
  const tenths = (Math.sign(value) * Math.round(Math.round(Math.abs(value) * 100) / 10)) / 10;
  return (digits === 1 ? tenths : value).toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

function clock(seconds, digits = 1) {
  const rounded = Number(seconds.toFixed(digits));
  const rest = (rounded % 60).toFixed(digits).replace(/^\d(?!\d)/, "0$&");
  return `${Math.floor(rounded / 60)}:${rest}`;
}

/** Follows the system's theme until the button is pressed. */
function offerThemes(changed = () => {}) {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const use = (dark) => {
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    byId("theme").textContent = dark ? "Light" : "Dark";
    changed();
  };
  system.onchange = () => use(system.matches);
  byId("theme").onclick = () => use(document.documentElement.dataset.theme !== "dark");
  use(system.matches);
}
