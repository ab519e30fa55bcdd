"""Draws recordings, and saves them as users have them."""
import functools
import subprocess
from dataclasses import dataclass

import numpy as np
import soundfile

from score.generated import mix, voice

KINDS = ["talk", "talk", "hum", "hum", "music", "music", "clipped", "silent", "tiny"]
RATES = [8000, 8000, 11025, 16000, 16000, 22050, 24000, 32000, 44100, 44100, 48000, 48000, 88200, 96000, 192000]
CHANNELS = [1] * 12 + [2] * 16 + [4, 6, 6] + list(range(3, 17))
ENCODINGS = {"wav": ["PCM_16"] * 5 + ["PCM_24"] * 2 + ["PCM_U8", "PCM_32", "FLOAT", "DOUBLE", "ULAW"],
             "flac": ["PCM_16", "PCM_24"], "aiff": ["PCM_16", "PCM_24"], "caf": ["PCM_16", "FLOAT"], "w64": ["PCM_24"],
             "au": ["PCM_16", "ALAW"], "ogg": ["VORBIS"], "opus": ["OPUS"], "mp3": ["MPEG_LAYER_III"], "m4a": ["alac"],
             "mkv": ["flac", "pcm_s16le"]}
TYPES = ["wav"] * 16 + ["flac"] * 3 + list(ENCODINGS)


@dataclass(frozen=True)
class Shape:
    rate: int
    channels: int


@dataclass(frozen=True)
class Saved:
    name: str
    shape: Shape
    frames: int


def shape(random):
    return Shape(random.choice(RATES), random.choice(CHANNELS))


@functools.cache
def source(kind):
    return mix(0.43, 6) if kind == "music" else voice(120, 6)


def samples(random, form, kind):
    """Short where the rate and the channels are many, so that every draw takes about as long."""
    budget = random.choice([40_000] * 26 + [150_000] * 3 + [600_000]) * (2 if kind == "hum" else 1)
    seconds = np.clip(budget / form.rate / form.channels, 0.15, 5) * random.uniform(0.7, 1)
    frames = random.choice([0, 1, 2, 17, 100, 1000]) if kind == "tiny" else round(seconds * form.rate)
    time, noise = np.arange(frames) / form.rate, np.random.default_rng(random.getrandbits(32))
    sound = source("music" if kind in ("music", "clipped", "tiny") else "talk")
    grid = np.arange(len(sound.samples)) / sound.rate
    start, spread = random.uniform(0, 0.9), random.choice([0, 0, 0.1])
    audio = np.stack([np.interp(time + start + spread * c / form.channels, grid,
                                sound.samples.T[c % sound.samples.shape[1]])
                      * random.choice([1] * 8 + [0.1, 0, -1]) for c in range(form.channels)], 1)
    audio += noise.normal(0, random.choice([0, 1e-4, 3e-3]), audio.shape)
    if kind == "hum":
        mains = random.choice([50, 60])
        audio += sum(0.01 / k * np.sin(2 * np.pi * mains * k * time) for k in (1, 2, 3))[:, None]
    if kind == "silent":
        return noise.integers(-1, 2, audio.shape) * random.choice([0, 2 ** -15])
    if random.random() < 0.15:
        audio[:round(frames * random.random())] = 0
    gain = 8 if kind == "clipped" else random.choice([1, 1, 1, 0.03])
    return np.clip(audio * gain + random.choice([0] * 9 + [0.02]), -1, 1 - 2 ** -15)


def holds(extension, form, frames):
    most_channels = {"flac": 8, "ogg": 8, "opus": 2, "mp3": 2, "m4a": 2, "mkv": 2}.get(extension, 16)
    rates = {"opus": [8000, 16000, 24000, 48000], "mp3": [32000, 44100, 48000], "ogg": RATES[:-1]}.get(extension, RATES)
    return form.channels <= most_channels and form.rate in rates and (frames > 1000 or extension == "wav")


def save(random, folder, stem, form):
    audio = samples(random, form, random.choice(KINDS))
    extension = random.choice(TYPES)
    if not holds(extension, form, len(audio)):
        extension = "wav"
    path, encoding = folder / f"{stem}.{extension}", random.choice(ENCODINGS[extension])
    path.parent.mkdir(exist_ok=True)
    if extension in ("m4a", "mkv"):
        picture = ["-f", "lavfi", "-i", "color=s=16x16:d=0.1", "-c:v", "mpeg4"] if extension == "mkv" else []
        subprocess.run(["ffmpeg", "-v", "error", "-f", "f64le", "-ar", str(form.rate),
                        "-ac", str(form.channels), "-i", "-", *picture,

                        "-c:a", encoding, path], input=audio.astype("<f8").tobytes(), check=True)
    else:
        soundfile.write(path, audio.astype(float), form.rate, encoding, format="OGG" if extension == "opus" else None)
    return Saved(f"{stem}.{extension}", form, len(audio))
