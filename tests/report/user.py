"""A browser that is worked as a user would work it, and that records what a page sends to the loudspeakers."""
import base64
import re
import unittest

import numpy as np

from report.browser import CHROMIUM, Browser
from support.program import ProgramTest

SHIFT = 8
KEY_CODES = {" ": 32, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39, "ArrowDown": 40}

# Whatever is connected to the loudspeakers also reaches a worklet, which keeps every frame of the first channel.
RECORDER = """
window.recorded = [];
{
  const worklet = `registerProcessor("tap", class extends AudioWorkletProcessor {
    process([channels]) { this.port.postMessage(channels[0] ?? new Float32Array(128)); return true; } });`;
  const connect = AudioNode.prototype.connect;
  AudioNode.prototype.connect = function (target) {
    if (target === this.context.destination) connect.call(this, this.context.tap);
    return connect.call(this, target);
  };
  window.AudioContext = class extends AudioContext {
    async resume() {
      await (this.tapped ??= this.audioWorklet.addModule("data:text/javascript," + encodeURI(worklet)).then(() => {
        this.tap = new AudioWorkletNode(this, "tap");
        this.tap.port.onmessage = (event) => recorded.push(event.data);
        connect.call(this.tap, this.destination);
      }));
      return super.resume();
    }
  };
}
"""


def number(text):
    return float(text.replace("−", "-"))


def seconds(text):
    """The times in a text, which are written as 1.5 s or as 2:01.5."""
    return [60 * int(minutes or 0) + float(rest) for minutes, rest in re.findall(r"(?:(\d+):)?(\d+\.\d+)", text)]


class User(Browser):
    def __init__(self):
        super().__init__()
        self.call("Page.addScriptToEvaluateOnNewDocument", source=RECORDER)

    def text(self, selector):
        return self.texts(selector)[0]

    def settle(self):
        """Waits until the plots have been drawn with all the detail that they asked for."""
        frames = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
        self.value(frames)
        while self.value("document.head.querySelector('script') !== null"):
            self.value(frames)
        self.value(frames)

    def reload(self):
        self.events[:] = [event for event in self.events if event.get("method") != "Page.loadEventFired"]
        self.call("Page.reload")
        while not self.heard("Page.loadEventFired"):
            self.receive()
        self.settle()

    def press(self, *keys):
        for key in keys:
            code = {"key": key, "windowsVirtualKeyCode": KEY_CODES.get(key, 0)}
            self.call("Input.dispatchKeyEvent", type="keyDown", text=key if len(key) == 1 else "", **code)
            self.call("Input.dispatchKeyEvent", type="keyUp", **code)

    def wheel(self, selector, across, down=0, sideways=0):
        self.call("Input.dispatchMouseEvent", type="mouseWheel", deltaX=sideways, deltaY=down,
                  **self.hover(selector, across))
        self.settle()

    def drag(self, selector, start, end, modifiers=0):
        places = [self.hover(selector, across) for across in (end, (start + end) / 2, start)][::-1]
        for kind, place in zip(("mousePressed", "mouseMoved", "mouseMoved", "mouseReleased"), places + places[-1:]):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, modifiers=modifiers, **place)
        self.settle()

    def pinch(self, selector, before, after):
        """Each is the places of two fingers, as shares of the element's width."""
        touches = [[{"id": i, **self.hover(selector, at)} for i, at in enumerate(pair)] for pair in (before, after)]
        for kind, points in ("touchStart", touches[0]), ("touchMove", touches[1]), ("touchEnd", []):
            self.call("Input.dispatchTouchEvent", type=kind, touchPoints=points)
        self.settle()

    def view(self):
        self.settle()
        return seconds(self.text("#view"))

    def position(self):
        return seconds(self.text("#clock"))[0]

    def read(self, plot, across, down=0.5):
        """The lines of a plot's readout, at shares of the area between its axes."""
        self.hover(f"#{plot} .marks", across, down)
        return self.text("#readout").split("\n")

    def listen(self, frames):
        """Waits until this many more frames have sounded."""
        sounding = "recorded.filter(block => block.some(Boolean)).length"
        self.until(f"{sounding} >= {self.value(sounding) + frames // 128}")

    def recording(self):
        """All that was played, from its first sound on."""
        text = self.value("""recorded.map(block => btoa(String.fromCharCode(...new Uint8Array(block.buffer))))""")
        return np.trim_zeros(np.frombuffer(b"".join(map(base64.b64decode, text)), "f4").astype(float), "f")


@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class UserTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.user = User()
        cls.addClassCleanup(cls.user.close)

    def tearDown(self):
        self.assertEqual(self.user.errors(), [])

    def open(self, name, **view):
        self.user.open(self.folder / name, **{"width": 900, "height": 1500, **view})
        self.user.settle()

    def inspect(self, samples, preset, *words, **options):
        output = self.process(samples, preset, "--stems", "stems", *words, **options)
        self.open("stems/index.html")
        return output
