// Turns the wheel, drags and pinches into moves of the timeline.

/** A press that moves less is a click. */
const DRAG_PIXELS = 4;
/** The wheel doubles the view in this distance. A touchpad's pinch comes as a wheel with Ctrl, in smaller steps. */
const WHEEL_PIXELS = 200;
const TOUCHPAD_PINCH_PIXELS = 70;
const LINE_PIXELS = 33;

/** @param {HTMLElement} area @param {Span} span that it shows @param {number} x */
function timeUnder(area, span, x) {
  const box = area.getBoundingClientRect();
  return span.start + ((x - box.left) / box.width) * lengthOf(span);
}

/** @param {number} a @param {number} b @returns {Span | null} */
const spanBetween = (a, b) => stillWithin({ start: Math.min(a, b), end: Math.max(a, b) });

/** @param {WheelEvent} event @param {Timeline} timeline @param {number} time under the pointer */
function followWheel(event, timeline, time) {
  // A scroll that began elsewhere goes on, and so does one that could zoom out no further.
  if (!event.cancelable) return;
  const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS;
  const [across, down] = [event.deltaX * unit, event.deltaY * unit];
  if (event.shiftKey || Math.abs(across) > Math.abs(down)) {
    timeline.pan(((across || down) / innerWidth) * lengthOf(timeline.view));
  } else {
    if (timeline.isWhole() && down > 0 && !event.ctrlKey) return;
    timeline.zoom(2 ** (down / (event.ctrlKey ? TOUCHPAD_PINCH_PIXELS : WHEEL_PIXELS)), time);
  }
  event.preventDefault();
}

/**
 * Tells `dragged` where the pointers are, before and after each move. With Shift, a drag marks a loop instead.
 * @param {HTMLElement} target @param {Timeline} timeline @param {(x: number) => number} timeAt
 * @param {(before: number[], after: number[]) => void} dragged
 */
function followDrags(target, timeline, timeAt, dragged) {
  /** @type {Map<number, number>} */
  const pointers = new Map();
  /** @type {number | null} */
  let loopStart = null;
  let dragging = false;
  target.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    if (event.isPrimary) pointers.clear();
    pointers.set(event.pointerId, event.clientX);
    dragging = pointers.size > 1;
    loopStart = event.shiftKey && timeline.listener ? timeAt(event.clientX) : null;
  });
  addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (last === undefined || (!dragging && Math.abs(event.clientX - last) < DRAG_PIXELS)) return;
    dragging = true;
    part("readout").hidden = true;
    const before = [...pointers.values()];
    pointers.set(event.pointerId, event.clientX);
    if (loopStart === null) dragged(before, [...pointers.values()]);
    else timeline.markLoop(spanBetween(loopStart, timeAt(event.clientX)));
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    addEventListener(type, (event) => {
      if (pointers.delete(event.pointerId) && dragging && loopStart !== null) timeline.setLoop(timeline.loop);
    });
  }
  target.addEventListener("click", (event) => dragging && event.stopImmediatePropagation(), { capture: true });
}

/** @param {HTMLElement} plot @param {HTMLElement} area between its axes @param {Timeline} timeline */
function followGestures(plot, area, timeline) {
  const timeAt = (/** @type {number} */ x) => timeUnder(area, timeline.view, x);
  const middleOf = (/** @type {number[]} */ xs) => xs.reduce((sum, x) => sum + x) / xs.length;
  const spreadOf = (/** @type {number[]} */ xs) => Math.max(10 * DRAG_PIXELS, Math.max(...xs) - Math.min(...xs));
  plot.classList.add("zooms");
  plot.addEventListener("wheel", (event) => {
    if (event.clientX >= area.getBoundingClientRect().left) followWheel(event, timeline, timeAt(event.clientX));
  }, { passive: false });
  followDrags(plot, timeline, timeAt, (before, after) => {
    const held = timeAt(middleOf(before));
    timeline.zoom(spreadOf(before) / spreadOf(after), held);
    timeline.pan(held - timeAt(middleOf(after)));
  });
}

/**
 * A drag moves the view, or chooses one while all is in view. A click brings the view and the playback there.
 * @param {HTMLElement} strip @param {Timeline} timeline
 */
function followStrip(strip, timeline) {
  const timeAt = (/** @type {number} */ x) => timeUnder(strip, WHOLE, x);
  const centreOn = (/** @type {number} */ time) => timeline.pan(time - (timeline.view.start + timeline.view.end) / 2);
  const isInView = (/** @type {number} */ time) => time >= timeline.view.start && time <= timeline.view.end;
  /** @type {number | null} */
  let anchor = null;
  strip.addEventListener("pointerdown", (event) => {
    const time = timeAt(event.clientX);
    anchor = timeline.isWhole() ? time : null;
    if (!event.shiftKey && !isInView(time)) centreOn(time);
  });
  strip.addEventListener("wheel", (event) => followWheel(event, timeline, (timeline.view.start + timeline.view.end) / 2),
    { passive: false });
  followDrags(strip, timeline, timeAt, ([before], [after]) => {
    if (anchor === null) timeline.pan(timeAt(after) - timeAt(before));
    else timeline.show(spanBetween(anchor, timeAt(after)) ?? WHOLE);
  });
  strip.addEventListener("click", (event) => timeline.listener?.seek(timeAt(event.clientX)));
}
