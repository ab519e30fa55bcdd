"""What the inspector and the page of `compare` play, recorded frame by frame."""
import json
import shutil

import numpy as np

from report.user import SHIFT, UserTest, number, seconds
from support.program import noise, read_wav, rms_db, tone, write_wav

RATE = 48000
TILE_FRAMES = 1 << 19
FADE_FRAMES = 960
QUIETER = {"output": {"gain_db": -10}}
TEN_DB_DOWN = 10 ** (-10 / 20)


def place_of(heard, source):
    """The frame of the source at which a recording begins."""
    piece = heard[FADE_FRAMES:FADE_FRAMES + 4096]
    match = np.fft.irfft(np.fft.rfft(source, 1 << 20) * np.conj(np.fft.rfft(piece, 1 << 20)))
    return int(np.argmax(match)) - FADE_FRAMES


def steady_noise(length_s):
    """No sample is near zero, so a recording divided by it is the gain of each frame."""
    samples = noise(0.2, length_s)[:, 0]
    return samples + 0.2 * np.sign(samples)


def gains_of(heard, source):
    start = place_of(heard, source)
    return (heard / source[start:start + len(heard)])[FADE_FRAMES:]


class ListeningTest(UserTest):
    def test_switching_at_equal_loudness_cannot_be_heard_where_only_the_level_differs(self):
        source, user = steady_noise(30), self.user
        self.inspect(source, QUIETER, "--stem-stages", "gain")
        self.assertEqual(user.texts("#sources button:enabled"), ["Input−10.0 dB", "Output0.0 dB"])
        user.click("#waveform .marks", (TILE_FRAMES / RATE - 0.4) / 30)
        user.click("#play")
        for key in "12121":
            user.listen(6000)
            user.press(key)
        user.listen(12000)
        heard = user.recording()
        self.assertLess(place_of(heard, source), TILE_FRAMES)
        self.assertGreater(place_of(heard, source) + len(heard), TILE_FRAMES)
        np.testing.assert_allclose(gains_of(heard, source), TEN_DB_DOWN, rtol=2e-4)

    def test_a_fade_that_begins_where_the_last_ends_leaves_no_hole(self):
        source, user = steady_noise(8), self.user
        self.inspect(source, QUIETER, "--stem-stages", "gain")
        user.press(" ")
        user.listen(6000)
        user.value("""(async () => { for (let i = 0; i < 30; ++i) {
            runPage.transport.choose(runPage.transport.sources[i % 2]);
            await new Promise(done => setTimeout(done, 5)); } })()""")
        user.listen(48000)
        np.testing.assert_allclose(gains_of(user.recording(), source), TEN_DB_DOWN, rtol=2e-4)

    def test_a_switch_at_the_true_levels_is_a_short_fade_on_the_same_clock(self):
        source, user = steady_noise(20), self.user
        self.inspect(source, QUIETER, "--stem-stages", "gain")
        user.press("m", " ")
        user.listen(6000)
        user.click("button[value=input]")
        user.until("recorded.at(-2).every(sample => Math.abs(sample) > 0.199)")
        gains = gains_of(user.recording(), source)
        np.testing.assert_allclose(gains[[0, -1]], [TEN_DB_DOWN, 1], rtol=2e-4)
        self.assertLess(np.abs(np.diff(gains)).max(), 1.3 * (1 - TEN_DB_DOWN) / FADE_FRAMES)

    def test_a_loop_repeats_its_region_without_a_click(self):
        ramp, user = np.linspace(0.1, 0.9, 2 * RATE), self.user
        self.inspect(ramp, {})
        user.drag("#waveform .marks", 0.5, 0.6, SHIFT)
        np.testing.assert_allclose(seconds(user.text("#loop")), [1.0, 1.2], atol=0.011)
        user.press(" ")
        user.listen(36000)
        heard = user.recording()[FADE_FRAMES:]
        np.testing.assert_allclose([heard.min(), heard.max()], [0.5, 0.578], atol=0.003)
        self.assertLess(np.abs(np.diff(heard)).max(), 0.08 / 200)
        seams = np.flatnonzero(np.diff((heard < 0.54).astype(int)) > 0)
        self.assertEqual(len(set(np.diff(seams))), 1)
        self.assertAlmostEqual(np.diff(seams)[0] / RATE, 0.2, delta=0.005)
        user.press("l")
        user.until("byId('play').textContent === 'Play'")
        self.assertEqual(user.position(), 2.0)

    def test_a_band_of_mid_and_side_plays_as_left_and_right(self):
        source = steady_noise(20)
        self.inspect(np.stack([source, 0.1 * source[::-1]], 1), {"link": "mid_side"}, "--stem-stages", "split")
        self.user.press("4", " ")
        self.user.listen(9000)
        np.testing.assert_allclose(gains_of(self.user.recording(), source), 1, rtol=2e-4)

    def test_an_output_at_another_rate_plays_in_step_with_the_input(self):
        self.inspect(tone(1000, 0.5, 20), {}, "--rate", 44100, "--stem-stages", "gain")
        self.assertEqual(read_wav(self.folder / "stems" / "listen" / "output.wav")[1], 44100)
        self.assertEqual(read_wav(self.folder / "stems" / "band01_gain.wav")[1], RATE)
        self.user.click("#waveform .marks", 0.1)
        for key in " 12":
            self.user.press(key)
            self.user.listen(9000)
        heard = self.user.recording()[FADE_FRAMES:]
        self.assertAlmostEqual(np.abs(heard).max(), 0.5, delta=0.005)
        self.assertLess(np.abs(heard[48:] - heard[:-48]).max(), 2e-3)

    def test_missing_audio_is_named(self):
        self.inspect(steady_noise(1), {})
        shutil.rmtree(self.folder / "stems" / "tiles")
        self.user.press(" ")
        self.user.until("byId('player-note').textContent")
        self.assertIn("tiles/output-0.js is missing", self.user.text("#player-note"))
        self.assertEqual(self.user.text("#play"), "Play")
        self.user.events.clear()


class CompareTest(UserTest):
    """Each source is known by its sound: the input has two tones, and each preset mutes one."""

    def setUp(self):
        super().setUp()
        write_wav(self.folder / "in.wav", tone(250, 0.2, 8) + tone(4000, 0.05, 8))
        split = {"type": "crossover", "frequencies_hz": [1000]}
        for name, band in ("thin", "1"), ("dull", "2"):
            self.preset({"filterbank": split, "bands": {band: {"mute": True}}}, f"{name}.json")
        self.words = "compare", "in.wav", "-p", "thin.json", "-p", "dull.json", "--out-dir", "ab"

    def name_by_ear(self):
        self.user.listen(12000)
        spectrum = np.abs(np.fft.rfft(self.user.recording()[-960:]))
        balance = 20 * np.log10(spectrum[80] / spectrum[5])
        return "thin" if balance > 10 else "dull" if balance < -30 else "input"

    def test_the_figures_are_those_of_process_and_only_the_page_is_written(self):
        result = self.result(*self.words)
        self.assertEqual({path.name for path in (self.folder / "ab").iterdir()}, {"index.html", "tiles"})
        size = sum(path.stat().st_size for path in (self.folder / "ab" / "tiles").iterdir())
        self.assertLess(size, 5 * 0.6 * (self.folder / "in.wav").stat().st_size)
        self.open("ab/index.html")
        shown = [number(text) for text in self.user.texts("#rows td:first-of-type")]
        for entry, loudness in zip(result["results"], shown[1:], strict=True):
            name = entry["preset"]
            alone = self.result("process", "in.wav", f"{name}.wav", "-p", f"{name}.json", "--analyze")
            self.assertEqual(entry["loudness_lufs"], alone["output"]["loudness_lufs"])
            self.assertAlmostEqual(loudness, entry["loudness_lufs"], delta=0.051)
        offsets = [number(text.split()[0]) for text in self.user.texts("#sources small")]
        np.testing.assert_allclose(np.add(shown, offsets), min(shown), atol=0.11)

    def test_what_a_result_took_away_is_the_other_tone(self):
        self.bandpress(*self.words)
        self.open("ab/index.html")
        self.user.press("t", "2", " ")
        self.assertEqual(self.name_by_ear(), "dull")
        self.user.press("b")
        self.assertNotIn("taken", " ".join(self.user.texts("#sources span")))

    def test_what_a_limiter_took_away_is_free_of_the_gain_for_the_target(self):
        quiet = tone(1000, 0.01, 4)
        write_wav(self.folder / "in.wav", np.concatenate([quiet, tone(1000, 0.5, 0.2), quiet[:RATE]]))
        for preset in "loud", "louder":
            self.bandpress("compare", "in.wav", "-p", preset, "--out-dir", preset, "--loudness", -8, "--ceiling", -3)
            self.open(f"{preset}/index.html")
            peaks = [self.user.value(f"""new Promise(function ask(done) {{
                const channels = samplesOf(CONTENDERS[1].taken, {first}, 4800);
                channels ? done(Math.max(...channels[0])) : setTimeout(ask, 20, done); }})""")
                     for first in (48000, 195000)]
            self.assertLess(peaks[0], 1e-7)
            self.assertGreater(peaks[1], 0.01)

    def test_values_are_varied_and_a_reference_is_measured_whole_and_can_be_heard(self):
        write_wav(self.folder / "other.wav", tone(4000, 0.1, 9, 32000)[:, None] * [1, 1], 32000)
        result = self.result("compare", "in.wav", "-p", "thin.json", "--set", "output.gain_db=-1",
                             "--vary", "filterbank.frequencies_hz=[1000],[1000,2000]",
                             "--reference", "other.wav", "--out-dir", "ab")
        self.assertEqual([entry["preset"].split("=")[1] for entry in result["results"]], ["[1000]", "[1000,2000]"])
        self.assertAlmostEqual(result["reference"]["rms_dbfs"], -23.01, delta=0.02)
        self.assertIn("first 8.0 s", " ".join(result["warnings"]))
        self.open("ab/index.html")
        self.user.press("4", " ")
        self.assertEqual(self.name_by_ear(), "thin")
        for vary in "dynamics.ratio", "dynamics.ratio=2,", "dynamics.ratio=2,x":
            self.assertIn("--vary", self.bandpress(*self.words, "--overwrite", "--vary", vary, status=2).stderr)

    def test_a_blind_test_shows_nothing_that_differs_until_it_is_revealed(self):
        self.bandpress(*self.words)
        self.open("ab/index.html")
        user = self.user
        user.press("b", "l")
        looks = set()
        for key in "123":
            user.press(key)
            user.settle()
            looks.add(user.value("""JSON.stringify([document.body.innerText, byId("sources").innerHTML.replace(
                /true/, "false"), [...document.querySelectorAll("canvas")].map(canvas => canvas.toDataURL())])"""))
        self.assertEqual(len(looks), 1)
        self.assertEqual(user.texts("#sources button"), ["A", "B", "C"])
        self.assertNotRegex(json.loads(looks.pop())[0].split("Command")[0], "thin|dull| dB")
        user.reload()
        self.assertEqual(user.texts("#sources button"), ["A", "B", "C"])
        user.press(" ")
        heard = []
        for key, letter in zip("123", "ABC"):
            user.press(key)
            heard.append(f"{letter} = {self.name_by_ear()}")
        user.click("#blind")
        self.assertEqual(user.texts("#sources span"), heard)
        self.assertEqual(sorted(label[4:] for label in heard), ["dull", "input", "thin"])

    def test_each_blind_test_has_its_own_order(self):
        self.bandpress(*self.words, "--duration", 1)
        self.open("ab/index.html", width=400, height=300)
        firsts = set()
        for _ in range(60):
            self.user.press("b", "b")
            firsts.add(self.user.text("#sources span"))
            if len(firsts) == 3:
                break
        self.assertEqual(firsts, {"A = input", "A = thin", "A = dull"})

    def test_an_excerpt_plays_that_stretch_under_the_times_of_the_whole(self):
        source = steady_noise(12)
        write_wav(self.folder / "in.wav", source)
        self.bandpress("compare", "in.wav", "-p", self.preset({}), "--out-dir", "ab", "--start", "0:04",
                       "--duration", 7, "--set", "output.gain_db=-10")
        self.open("ab/index.html")
        self.assertEqual(self.user.view(), [4, 11])
        self.user.press(" ")
        self.user.listen(9000)
        heard = self.user.recording()
        self.assertAlmostEqual(place_of(heard, source), 4 * RATE, delta=1)
        self.assertAlmostEqual(rms_db(gains_of(heard, source)), -10, delta=0.01)

    def test_a_noise_sample_goes_to_the_presets_that_use_it(self):
        write_wav(self.folder / "hiss.wav", noise(0.01, 2))
        self.assertIn("--noise", self.bandpress(*self.words, "--noise", "hiss.wav", status=2).stderr)
        expander = self.preset({"levels": {"reference": "noise"}, "dynamics": {
            "mode": "expand", "threshold_db": 60, "range_db": 6, "detector": {"type": "rms"}}})
        result = self.result(*self.words, "-p", expander, "-p", expander, "--noise", "hiss.wav")
        self.assertEqual([each["preset"] for each in result["results"]], ["thin", "dull", "preset", "preset (2)"])
        self.assertAlmostEqual(result["results"][2]["rms_dbfs"], result["input"]["rms_dbfs"] - 6, delta=0.1)

    def test_a_refusal_or_a_failure_leaves_nothing(self):
        self.assertIn("nonesuch", self.bandpress(*self.words, "-p", "nonesuch", status=2).stderr)
        self.assertIn("side-chain", self.bandpress(*self.words, "--sidechain", "in.wav", status=2).stderr)
        self.assertFalse((self.folder / "ab").exists())
        self.bandpress(*self.words)
        self.assertIn("--overwrite", self.bandpress(*self.words, status=1).stderr)
        self.bandpress(*self.words, "--overwrite")
        shutil.copy(self.folder / "in.wav", self.folder / "ab" / "index.html")
        self.bandpress(*self.words, "--overwrite", status=1)
        self.assertEqual((self.folder / "ab" / "index.html").read_bytes(), (self.folder / "in.wav").read_bytes())
