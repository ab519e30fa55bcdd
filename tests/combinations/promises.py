"""What every run keeps to, whatever it is given."""
import json
import os
import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from scipy import fft, signal

from combinations import presets
from support.ebur128 import loudness
from support.program import PROGRAM
from support.wav_parts import chunk, fmt, riff

LOUDNESS_TOLERANCE_LU = 0.1 + 0.005  # the promise; `analyze` rounds to hundredths
CEILING_TOLERANCE_DB = 0.15  # docs/loudness.md, for audio that is strong up to half its rate
XIPH_MASKS = {3: 0x7, 4: 0x33, 5: 0x607, 6: 0x60F, 7: 0x70F, 8: 0x63F}  # the loudspeakers of FLAC and Vorbis


@dataclass(frozen=True)
class Run:
    folder: Path
    status: int
    results: list
    said: str
    made: dict  # the bytes of each new file


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")}


def run(draw, threads, program):
    """In a copy of the draw's folder. A command without --threads takes as many as it has processors."""
    folder = Path(shutil.copytree(draw.folder, tempfile.mkdtemp(dir=draw.folder.parent), dirs_exist_ok=True))
    (folder / "temporary").mkdir()
    before = files_in(folder)
    processors = ",".join(map(str, sorted(os.sched_getaffinity(0))[-threads:]))
    words = ([program, *draw.words(), "--threads", str(threads)] if draw.command in ("process", "batch")
             else ["taskset", "-c", processors, program, *draw.words()])
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=900,
                          env={**os.environ, "TMPDIR": str(folder / "temporary")})
    assert before <= files_in(folder), "a file was removed"
    made = {name: (folder / name).read_bytes() if (folder / name).is_file() else None
            for name in files_in(folder) - before}
    return Run(folder, done.returncode, [json.loads(line) for line in done.stdout.splitlines()], done.stderr, made)


def names_the_cause(draw, message):
    """An option or a key, or the output whose type cannot hold the audio."""
    names = [*draw.options, "--sidechain", "--loudness", "give --downmix", "channels:", "filterbank:", ": bands.",
             *(f"{key.split('.')[-1]}:" for part in presets.keys().values() for key in part),
             *(draw.options["--set"].split("=")[:1] if "--set" in draw.options else [])]
    return (any(name in message for name in names) or "this type of file cannot hold" in message
            or re.search(r"never uses a side-chain|or with --videos|learn from files with the same channels"
                         r"|the limit is \d+ MiB", message))


def check_refusal(draw, done):
    assert done.status in (1, 2), f"status {done.status}"
    assert names_the_cause(draw, done.said), "the refusal names no option"
    assert not done.made, f"a refused run left {sorted(done.made)}"


def by_ffmpeg(path):
    stream = json.loads(subprocess.check_output(["ffprobe", "-v", "error", "-of", "json", "-show_streams",
                                                 "-select_streams", "a", path]))["streams"][0]
    raw = subprocess.check_output(["ffmpeg", "-v", "error", "-i", path, "-vn", "-f", "f64le", "-"])
    return np.frombuffer(raw).reshape(-1, stream["channels"])[:stream.get("duration_ts")], int(stream["sample_rate"])


def decoded(path):
    if path.suffix in (".m4a", ".mkv"):
        return by_ffmpeg(path)
    with soundfile.SoundFile(path) as file:
        if file.frames > 2 ** 40:  # FLAC has no way to state a length of 0
            return np.zeros((0, file.channels)), file.samplerate
        return file.read(always_2d=True), file.samplerate


def wanted_frames(draw, saved):
    rate = saved.shape.rate
    first = int(float(draw.options.get("--start", 0)) * rate + 0.5)
    return min(saved.frames - first, int(float(draw.options.get("--duration", 1e6)) * rate + 0.5))


def wanted_channels(draw, saved):
    picked = draw.options.get("--pick", f"1-{saved.shape.channels}")
    return {"mono": 1, "stereo": 2}.get(draw.options.get("--downmix"),
                                        int(picked[2:]) if "-" in picked else len(picked.split(",")))


def reconstructed(samples):
    """Ideally, at four times the rate. Near half the rate, filters of a finite length err by the whole tolerance."""
    size = fft.next_fast_len(len(samples) + 4000, real=True)
    return signal.resample(np.pad(samples, ((0, size - len(samples)), (0, 0))), 4 * size)[:4 * len(samples)]


def check_file(draw, done, result, output):
    saved = next(saved for saved in draw.inputs if saved.name == result["input"]["path"])
    samples, rate = decoded(done.folder / result["output"]["path"])
    assert samples.shape[1] == wanted_channels(draw, saved), f"{samples.shape[1]} channels"
    assert np.isfinite(samples).all(), "samples are not finite"
    assert rate == int(draw.options.get("--rate", saved.shape.rate)) or "is resampled" in done.said, f"a rate of {rate}"
    frames = wanted_frames(draw, saved) * rate / saved.shape.rate
    slack = 1 if "gapless" in result and rate != saved.shape.rate else 0.5  # the joins are rounded, not the lengths
    assert abs(len(samples) - frames) <= slack or "cannot state its length" in done.said, \
        f"{len(samples)} of {frames} frames"
    if "ceiling_dbtp" in output and len(samples) and not re.search("cannot be held|may be passed", done.said):
        between = reconstructed(samples)[160:-160]  # a cut rings by itself
        peak = 20 * np.log10(max(abs(samples).max(), abs(between).max(initial=0), 1e-30))
        assert peak <= output["ceiling_dbtp"] + CEILING_TOLERANCE_DB, f"a peak of {peak:.2f} dBTP"
    return samples, rate


def as_labelled_at_first(done, result, samples, rate):
    """A WAV file of an output's samples, with the layout of its input. Of the drawn types, only two state one."""
    path = done.folder / result["output"]["path"]
    if path.suffix == ".ogg":
        samples = by_ffmpeg(path)[0]  # in the order of WAV
    channels = samples.shape[1]
    mask = XIPH_MASKS[channels] if Path(result["input"]["path"]).suffix in (".flac", ".ogg") else 0
    (done.folder / "labelled.wav").write_bytes(
        riff(fmt(32, channels, tag=3, rate=rate, mask=mask), chunk(b"data", samples.astype("<f4").tobytes())))
    return "labelled.wav"


def check_target(draw, done, results, sounds, output):
    """Of the files that reach it together."""
    if "loudness_lufs" not in output or {"--start", "--duration", "--album-gain", "--shard"} & set(draw.options):
        return
    if re.search("cannot be met|may miss|shorter than 400 ms", done.said) \
            or min(len(samples) / rate for samples, rate in sounds) < 0.4:
        return
    if all(samples.shape[1] <= 2 for samples, _ in sounds):
        found = loudness(*((np.tile(samples, 2) if output["dual_mono"] and samples.shape[1] == 1 else samples, rate)
                           for samples, rate in sounds))
    elif len(results) == 1:  # the weights of more channels follow from layouts, which the meter's own tests hold
        name = (as_labelled_at_first(done, results[0], *sounds[0]) if "may weigh" in done.said
                else results[0]["output"]["path"])
        found = json.loads(presets.ask("analyze", name, "--json", cwd=done.folder).stdout)["loudness_lufs"]
    else:
        return
    promised = [output["loudness_lufs"], *map(float, re.findall(r"hears it once reads (\S+)", done.said))]
    assert min(abs(found - lufs) for lufs in promised) <= LOUDNESS_TOLERANCE_LU, f"{found:.2f} LUFS"


def output_settings(draw, preset):
    keys = {"--set": "", "--loudness": "output.loudness_lufs=", "--ceiling": "output.ceiling_dbtp="}
    sets = [f"--set={key}{draw.options[name]}" for name, key in keys.items() if name in draw.options]
    return json.loads(presets.ask("check", preset, *sets, "--json", cwd=draw.folder, check=True).stdout)["output"]


def check_audio(draw, done):
    for preset in draw.presets:
        results = sorted((result for result in done.results
                          if result["status"] == "done" and result["preset"] == Path(preset).stem),
                         key=lambda result: result["input"]["path"])
        if not results:
            continue
        output, takes = output_settings(draw, preset), []
        for result in results:
            samples, rate = check_file(draw, done, result, output)
            if result.get("gapless", {"track": 1})["track"] == 1:
                takes.append(([result], samples, rate))
            else:
                takes[-1] = (takes[-1][0] + [result], np.concatenate([takes[-1][1], samples]), rate)
        for group in [takes] if "--album" in draw.options else [[take] for take in takes]:
            check_target(draw, done, [result for take in group for result in take[0]],
                         [take[1:] for take in group], output)


def check_files_made(draw, done):
    outputs = [result["output"]["path"] for result in done.results if result.get("status") == "done"]
    allowed = [*outputs, "stems", "report.html", "gains.csv",
               *{"learn": ["learned.json"], "compare": ["out"]}.get(draw.command, [])]
    for name, content in done.made.items():
        assert not Path(name).name.startswith("."), f"{name} is left behind"
        assert content is None or any(Path(name).is_relative_to(top) for top in allowed), f"{name} is left behind"
        if name == "gains.csv":
            assert b"nan" not in content and b"inf" not in content, "the gains are not finite"
        if name.startswith("stems/") and name.endswith(".wav") and content is not None:
            assert np.isfinite(decoded(done.folder / name)[0]).all(), f"{name} is not finite"


def check_finished(draw, done):
    failed = [result for result in done.results if result.get("status") == "failed"]
    unmet = any(not result["require"]["met"] for result in done.results if "require" in result)
    assert done.status == (1 if failed else 3 if unmet else 0), f"status {done.status}"
    for result in failed:
        assert names_the_cause(draw, result["error"]), "a file's refusal names no option"
    check_files_made(draw, done)
    if draw.command == "batch" and "--shard" not in draw.options:
        left_out = done.said.count("a video is taken only")
        assert len(done.results) == (len(draw.inputs) - left_out) * len(draw.presets), "a file has no result"
    if draw.command in ("process", "batch"):
        check_audio(draw, done)
    if draw.command == "analyze":
        assert done.results[0]["frames"] == wanted_frames(draw, draw.inputs[0]), "the length"
    if draw.command == "compare":
        values = draw.options.get("--vary", "").count(",") + 1
        assert len(done.results[0]["results"]) == len(draw.presets) * values and done.made["out/index.html"], "the page"
    if draw.command == "learn":
        key = [f"--sidechain={draw.options['--sidechain']}"] if "--sidechain" in draw.options else []
        again = presets.ask("process", draw.inputs[0].name, "again.wav", "-p", "learned.json", *key, cwd=done.folder)
        assert again.returncode == 0 or "never uses a side-chain" in again.stderr, \
            f"the learned preset does not run: {again.stderr}"


def lasting(done):
    """All that a run gives, but for its times and its command line, which the pages hold too."""
    results = [{key: part for key, part in result.items() if key not in ("command", "elapsed_s", "times_real_time")}
               for result in done.results]
    return {"status": done.status, "results": sorted(map(json.dumps, results)),
            **{name: content for name, content in done.made.items() if not name.endswith(".html")}}


def check(draw):
    """Returns whether the run finished. Raises AssertionError with what it said."""
    done = run(draw, 2, PROGRAM)
    finished = bool(done.results) or done.status == 0
    try:
        if not finished:
            check_refusal(draw, done)
            return False
        check_finished(draw, done)
        plain = presets.PLAIN_PROGRAM
        two, one = lasting(done if plain == PROGRAM else run(draw, 2, plain)), lasting(run(draw, 1, plain))
        assert one == two, \
            f"one thread and two differ in {[name for name in {*one, *two} if one.get(name) != two.get(name)][:3]}"
    except Exception as error:
        raise AssertionError(f"{error!r}\n{done.said[-3000:]}") from error
    return True
