"""Integrated loudness by libebur128, which shares no code with the program."""
import ctypes

import numpy as np

LIBRARY = ctypes.CDLL("libebur128.so.1")
LIBRARY.ebur128_init.restype = ctypes.c_void_p
MODE_INTEGRATED = 5


def loudness(*sounds):
    """Each is (frames, channels) samples of one or two channels, and a rate. Several are an album."""
    states = (ctypes.c_void_p * len(sounds))()
    for index, (samples, rate) in enumerate(sounds):
        samples = np.ascontiguousarray(samples, float)
        states[index] = LIBRARY.ebur128_init(samples.shape[1], ctypes.c_ulong(rate), MODE_INTEGRATED)
        LIBRARY.ebur128_add_frames_double(ctypes.c_void_p(states[index]), ctypes.c_void_p(samples.ctypes.data),
                                          ctypes.c_size_t(len(samples)))
    lufs = ctypes.c_double()
    assert LIBRARY.ebur128_loudness_global_multiple(states, ctypes.c_size_t(len(sounds)), ctypes.byref(lufs)) == 0
    for state in states:
        LIBRARY.ebur128_destroy(ctypes.byref(ctypes.c_void_p(state)))
    return lufs.value
