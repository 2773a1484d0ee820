"""flowgraph.py INPUT OUTPUT SECONDS (demod | fading DOPPLER DELAY... AMPLITUDE...)

Runs one GNU Radio block from a cf32 file to a file, and prints the passes a second of CPU time.
One pass outlasts SECONDS. DOPPLER is in cycles a sample, and the delays are in samples.
"""

import math
import sys
import time

from gnuradio import blocks, channels, digital, gr

SINUSOIDS = 8  # what GNU Radio's documentation recommends
TAIL_TAPS = 2  # on either side of the paths
TIMING_BANDWIDTH = 1e-4  # narrow, or the clock runs away on a signal that is not QPSK, which adds work


def demodulator() -> gr.hier_block2:
    qpsk = digital.constellation_qpsk().base()
    return digital.generic_demod(qpsk, samples_per_symbol=2, excess_bw=0.22, timing_bw=TIMING_BANDWIDTH)


def fader(doppler: float, *paths: float) -> gr.sync_block:
    delays = [TAIL_TAPS + delay for delay in paths[: len(paths) // 2]]
    amplitudes = list(paths[len(paths) // 2 :])
    taps = math.ceil(max(delays)) + TAIL_TAPS
    return channels.selective_fading_model(SINUSOIDS, doppler, False, 0, 1, delays, amplitudes, taps)


def main(source: str, target: str, _seconds: str, job: str, *numbers: str) -> None:
    block = demodulator() if job == "demod" else fader(*map(float, numbers))
    sink = blocks.file_sink(gr.sizeof_char if job == "demod" else gr.sizeof_gr_complex, target)
    graph = gr.top_block()
    graph.connect(blocks.file_source(gr.sizeof_gr_complex, source), block, sink)
    start = time.process_time()
    graph.run()
    print(1 / (time.process_time() - start))
    sink.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
