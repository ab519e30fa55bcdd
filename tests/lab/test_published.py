"""The figures of docs/published.md, through the built-in presets."""
import json
import math

import numpy as np

from support.program import CORPUS, ProgramTest, needs_corpus, noise, read_wav, rms_db, tone, write_wav

AMPLITUDE_2 = 20 * math.log10(2)


def sets(**keys):
    return [word for key, value in keys.items() for word in ("--set", f"dynamics.{key.replace('__', '.')}={value}")]


def pole(ms, rate, k=1):
    return math.exp(-1000 * k / (ms * rate))


def erb_edge(index):
    return round((1.437 * math.exp(0.11 * index) - 1) / 0.00437)


def stop_band(size):
    """The least attenuation 20 Hz or more outside any of the published bands, on a transform of this size."""
    n, hz, edges = np.arange(-2767, 2768), np.fft.rfftfreq(size, 1 / 44100), [erb_edge(i) for i in range(36)]
    window = np.kaiser(len(n), 0.1102 * (80 - 8.7))
    lowpasses = [0 * n, *(edge / 22050 * np.sinc(edge / 22050 * n) * window for edge in edges), n == 0]
    return -20 * np.log10(max(abs(np.fft.rfft(band, size))[(hz <= low - 20) | (hz >= high + 20)].max()
                              for band, low, high in zip(np.diff(lowpasses, axis=0), [0, *edges], [*edges, 22050])))


class Published(ProgramTest):
    def measure(self, test, preset, *words):
        return self.result("measure", test, "-p", preset, "--rate", 44100, *words)

    def shown(self, preset):
        return json.loads(self.bandpress("presets", preset).stdout)


class ErbCompressor(Published):
    def distortion(self, hz, *words):
        columns = self.measure("thd", "erb-compressor", "--frequency", hz, "--level", AMPLITUDE_2, *words)["columns"]
        return columns["thd_percent"][0], columns["fundamental_db"][0]

    def gain(self, hz, *words):
        return self.measure("curve", "erb-multiband", "--frequency", hz, "--from", 20, *sets(ratio=3), *words)["columns"]["gain_db"][0]

    def test_bands_reconstruction_and_stop_band(self):
        response = self.measure("response", "erb-multiband")
        self.assertEqual(response["bands"], 37)
        self.assertLess(response["sum_error_db"], 1e-5)  # an exact impulse, but for 32-bit rounding
        self.assertAlmostEqual(response["stopband_db"], stop_band(4 * 44100), delta=0.05)
        self.assertAlmostEqual(stop_band(65536), 77.8, delta=0.05)  # a grid that misses the very ends of the transitions
        self.assertEqual(self.measure("response", "erb-multiband", "--points", 2, "--set", "filterbank.high_hz=20000")["bands"], 39)

    @needs_corpus
    def test_music_comes_back_from_the_bands(self):
        self.bandpress("process", CORPUS / "audio/drums-breakbeat.flac", "dry.wav", "-p", self.preset({}), "--encoding", "float32")
        music, rate = read_wav(self.folder / "dry.wav")
        self.assertLess(abs(self.process(music, {"filterbank": {"type": "erb"}}, rate=rate) - music).max(), 1e-6)

    def test_distortion(self):
        thd, fundamental = self.distortion(2000)
        self.assertAlmostEqual(thd, 2.09, delta=0.005)
        self.assertAlmostEqual(fundamental, 1.51, delta=0.005)
        self.assertAlmostEqual(self.distortion(100)[0], 16.20, delta=0.005)
        self.assertAlmostEqual(self.distortion(2000, *sets(attack_ms=-1000 / (44100 * math.log(0.6))))[0], 3.05, delta=0.005)

    def test_a_sweep_peaks_at_the_band_edges(self):
        t = np.arange(3 * 44100) / 44100
        sweep = np.sin(2 * np.pi * (200 * t + 1300 * t * t))
        out = self.process(sweep, "erb-multiband", rate=44100)[:, 0]
        peaks = 20 * np.log10(abs(out[:132000]).reshape(-1, 88).max(axis=1))[20:-20]
        self.assertAlmostEqual(peaks.max() - np.median(peaks), 2.40, delta=0.005)
        gains = 10 * np.log10(np.convolve(out ** 2, np.hanning(89), "valid") / np.convolve(sweep ** 2, np.hanning(89), "valid"))
        measured = self.measure("sweep", "erb-multiband", "--level", 0, "--duration", 3)
        self.assertAlmostEqual(measured["peaks_db"], -np.median(gains), delta=0.02)  # the gain is 0 dB on an edge

    def test_both_steps_overshoot(self):
        columns = self.measure("step", "erb-multiband", "--from", -29, "--to", 6)["columns"]
        level, gain = np.array(columns["input_db"]), np.array(columns["gain_db"])
        loud = np.flatnonzero(level == 6)
        self.assertGreater(gain[loud[0]:loud[0] + 40].max(), np.median(gain[loud[60:80]]) + 1)
        self.assertGreater(gain[loud[-1] + 1:].max(), gain[-1] + 1)

    def test_the_presets_have_the_published_poles(self):
        for preset, attack, ratio, threshold in [("erb-compressor", 0.9, 2, 0.5), ("erb-multiband", 0.65, 2, 0.5),
                                                 ("erb-glockenspiel", 0.1, 4, 0.01)]:
            dynamics = self.shown(preset)["dynamics"]
            np.testing.assert_allclose([pole(dynamics["attack_ms"], 44100), pole(dynamics["release_ms"], 44100), dynamics["ratio"],
                                        10 ** (dynamics["threshold_db"] / 20)], [attack, 0.97, ratio, threshold], rtol=1e-4)

    def test_neighbours_cure_the_band_edges(self):
        edge = erb_edge(17)
        hilbert = sets(detector__type="hilbert")
        cured = hilbert + sets(detector__neighbours=1)
        self.assertAlmostEqual(self.gain(edge, *hilbert) - self.gain(edge + 120, *hilbert), 4.0, delta=0.05)
        self.assertAlmostEqual(self.gain(edge, *cured), self.gain(edge + 120, *cured), delta=0.01)
        self.assertLess(self.measure("sweep", "erb-multiband", "--level", 0, *cured)["ripple_db"], 0.05)

    def test_hilbert_cures_the_distortion(self):
        for hz in (120, 2000):
            thd, fundamental = self.distortion(hz, *sets(detector__type="hilbert", ballistics="smooth_branching"))
            self.assertLess(thd, 0.001)
            self.assertAlmostEqual(fundamental, 0, delta=0.001)  # 12 dB above a threshold of -6 dB, at 2:1

    def test_erb37_has_both_cures(self):
        sweep = self.measure("sweep", "erb37", "--level", -16)
        self.assertLess(sweep["ripple_db"], 0.05)
        self.assertAlmostEqual(sweep["columns"]["gain_db"][0], -10, delta=0.01)
        fast = sets(attack_ms=0.2, release_ms=0.7)
        self.assertLess(self.measure("thd", "erb37", "--frequency", 120, *fast)["columns"]["thd_percent"][0], 0.001)


def follow(values, attack, release, state=0.0):
    """Smooth branching."""
    out = np.empty(len(values))
    for n, value in enumerate(values):
        out[n] = state = value + (attack if value > state else release) * (state - value)
    return out


def trend(targets, rising, falling, state):
    """A gain smoother whose pole follows the direction of its input. A steady input counts as `falling`."""
    out = np.empty(len(targets))
    for n, step in enumerate(np.diff(targets, prepend=state)):
        out[n] = state = targets[n] + (rising if step > 0 else falling) * (state - targets[n])
    return out


class ThreeTones(Published):
    def test_each_design_follows_its_equations(self):
        n = np.arange(200)
        signal = np.concatenate([a * np.cos(2 * np.pi * hz * (n + 200 * i) / 8000) for i, (a, hz) in enumerate([(2, 300), (4, 600), (0.5, 1200)])])
        fast, slow = pole(2, 8000, 2.3), pole(10, 8000, 2.3)
        np.testing.assert_allclose([fast, slow], [0.8661, 0.9717], atol=5e-5)
        level = follow(abs(signal), fast, slow)
        for preset, threshold, exponent in [("tone-compressor", 1, 1 / 3 - 1), ("tone-limiter", 2.2, 1 / 100 - 1), ("tone-expander", 0.75, 2),
                                            ("tone-gate-high", 2.2, 9), ("tone-gate-low", 0.75, 99)]:
            target = np.clip((level / threshold) ** exponent, 1e-6, 1)
            if preset == "tone-compressor":
                gain = np.convolve(np.concatenate([np.ones(13), target]), np.ones(14) / 14, "valid")
            else:
                gain = trend(target, slow, fast, 1e-6) if exponent > 0 else -trend(-target, slow, fast, -1)
            with self.subTest(preset):
                self.assertLess(rms_db(self.process(signal, preset, rate=8000)[:, 0] - signal * gain) - rms_db(signal * gain), -60)

    def test_digital_silence_keeps_a_gate_shut(self):
        hiss = np.concatenate([np.zeros(800), noise(0.1, 0.1, rate=8000)[:, 0]])
        self.assertLess(abs(self.process(hiss, "tone-gate-low", rate=8000)).max(), 1e-6)

    def test_the_ducker_follows_the_speech_and_adds_it(self):
        music, speech = tone(220, 0.3, 1, 44100), tone(500, 0.2, 1, 44100) * (abs(np.arange(44100) - 15000) < 8000)
        write_wav(self.folder / "speech.wav", speech, 44100)
        fast, slow = pole(25, 44100, 2.3), pole(250, 44100, 2.3)
        np.testing.assert_allclose([fast, slow], [0.997916, 0.999791], atol=5e-7)
        level = follow(abs(speech), fast, slow)
        target = np.maximum(level / (abs(speech).max() / 100), 1) ** (1 / 5 - 1)
        ducked = music * -trend(-target, slow, fast, -1)
        out = self.process(music, "speech-ducker", "--sidechain", "speech.wav", rate=44100)[:, 0]
        self.assertLess(rms_db(out - speech - ducked) - rms_db(ducked), -60)


class Crossovers(Published):
    def test_the_sums_are_flat(self):
        for preset, bands in [("ambisonic-four-band", 4), ("vocal-three-band", 3)]:
            response = self.measure("response", preset)
            self.assertEqual(response["bands"], bands)
            self.assertLess(response["sum_error_db"], 0.001)

    def test_w_drives_64_channels(self):
        scene = noise(0.5, 0.2, channels=64)
        scene[:, 1] = scene[:, 0] * 4
        out = self.process(scene, "ambisonic-four-band")
        alone = self.process(scene[:, 0], "ambisonic-four-band")[:, 0]
        self.assertLess(rms_db(alone) - rms_db(scene[:, 0]), -1)
        np.testing.assert_allclose(out[:, :2], np.outer(alone, [1, 4]), atol=1e-5)

    def test_linear_phase_keeps_the_magnitudes_and_returns_the_input(self):
        minimum = self.measure("response", "ambisonic-four-band")["columns"]
        linear = self.measure("response", "ambisonic-four-band", "--set", "filterbank.phase=linear")["columns"]
        for band in range(1, 5):
            wanted, got = (np.array(columns[f"band0{band}_db"]) for columns in (minimum, linear))
            self.assertLess(abs(got - wanted)[wanted > -60].max(), 0.05)
        signal = noise(0.5, 1)
        out = self.process(signal, {"filterbank": {"type": "crossover", "frequencies_hz": [120, 1000, 6000], "phase": "linear"}})
        self.assertLess(rms_db(out - signal) - rms_db(signal), -115)

    def test_the_vocal_examples(self):
        low, mid, high = (-40, 4, 0), (-30, 3, 0), (-30, 4, 5)
        for preset, bands in [("presence", [None, None, high]), ("mid-control", [None, mid, None]), ("less-mud", [low, None, None]),
                              ("three-band", [low, mid, high])]:
            for hz, band in zip([50, 632, 12000], bands):
                threshold, ratio, makeup = band or (0, 1, 0)
                # Each tone is at -10 dB RMS. Solo leaves out what the other bands pass of it.
                number = [50, 632, 12000].index(hz) + 1
                share = {50: 1 / (1 + 0.25 ** 4), 632: 1 / (1 + (200 / 632) ** 4) ** 2, 12000: 1}[hz]
                level = -10 + 20 * math.log10(share)
                gain = self.measure("curve", f"vocal-{preset}", "--frequency", hz, "--from", -10 + 10 * math.log10(2), "--set",
                                    f"bands.{number}.solo=true", *sets(detector__window_ms=300))["columns"]["gain_db"][0]
                self.assertAlmostEqual(gain, level + 10 + (1 / ratio - 1) * (level - threshold) + makeup, delta=0.05, msg=(preset, hz))


class EnvelopeModel(Published):
    def test_the_four_closed_form_steps(self):
        knee, ratio, attack, release, rate = -20, 3, 0.001, 0.5, 44100
        slope = 1 / ratio - 1
        t = np.arange(1, rate + 1) / rate
        cases = {(-2, -12): lambda x1, x2: (x2 - knee) / ratio + knee - (x2 - x1) * slope * np.exp(-t / release),
                 (-2, -35): lambda x1, x2: x2 - (knee - x1) * slope * np.exp(-t / release),
                 (-12, -2): lambda x1, x2: (x2 - knee) / ratio + knee - (x2 - x1) * slope * np.exp(-t / attack),
                 (-35, -2): lambda x1, x2: (x2 - knee) / ratio + knee - (x2 - knee) * slope * np.exp(-t / attack)}
        for levels, response in cases.items():
            square = 10 ** (np.repeat(levels, rate) / 20) * (-1) ** (np.arange(2 * rate) // 50)
            out = self.process(square, "speech-peak", rate=rate)[rate:, 0]
            self.assertLess(abs(20 * np.log10(abs(out)) - response(*levels)).max(), 0.02, levels)

    def test_the_three_detectors_read_a_sine_as_they_should(self):
        for preset, reading in [("speech-peak", 1), ("speech-rms", 0.5 ** 0.5), ("speech-average", 2 / math.pi)]:
            gain = self.measure("curve", preset, "--frequency", 2095, "--from", -2)["columns"]["gain_db"][0]
            self.assertAlmostEqual(gain, (1 / 3 - 1) * (18 + 20 * math.log10(reading)), delta=0.1, msg=preset)
