"""Real recordings with beats taken out: AV block where the P wave is left, and a sinus pause where not."""

import numpy as np

# Seconds from a beat: the start of its P wave, the start of its QRS complex, and the end of its T wave at 60
# a minute. They are generous guesses, so that nothing is taken from the product's own measurements.
P_START_S, QRS_START_S, T_END_S = -0.28, -0.06, 0.47


def with_beats_dropped(mv, hz, beat_s, dropped, keep_p, rng):
    """`mv` is leads × samples. A dropped beat becomes a straight line, with the noise that lies beside it."""
    mv = mv.copy()
    for beat in np.flatnonzero(dropped):
        rr_s = beat_s[beat + 1] - beat_s[beat]
        start_s = beat_s[beat] + (QRS_START_S if keep_p else max(P_START_S, T_END_S * rr_s**0.5 - rr_s))
        first, after = round(start_s * hz), round((beat_s[beat] + min(T_END_S * rr_s**0.5, rr_s - 0.22)) * hz)
        noise_mv = np.median(np.abs(np.diff(mv[:, first - round(hz) : first])), axis=1, keepdims=True) / 2
        mv[:, first:after] = np.linspace(mv[:, first], mv[:, after], after - first, axis=1)
        mv[:, first:after] += noise_mv * rng.standard_normal((len(mv), after - first))
    return mv


def dropping(beat_s, start_s, seconds, pattern):
    """Which beats go, where `pattern` is repeated from `start_s`: an x for each that does."""
    first, after = np.searchsorted(beat_s, [start_s, start_s + seconds])
    dropped = np.zeros(len(beat_s), bool)
    dropped[first:after] = np.resize(np.array(list(pattern)) == "x", after - first)
    return dropped
