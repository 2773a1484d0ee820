// Transforms of SIZE over the whole input: one measured plan for the batch, out of place.
#include <fftw3.h>
#include "driver.h"

int main(int, char **argv) {
  size_t count;
  auto *samples = readInput<fftwf_complex>(argv[1], count);
  const int size = std::atoi(argv[4]);
  fftwf_complex *in = fftwf_alloc_complex(count), *out = fftwf_alloc_complex(count);
  fftwf_plan plan = fftwf_plan_many_dft(1, &size, count / size, in, nullptr, 1, size, out, nullptr, 1, size,
                                        FFTW_FORWARD, FFTW_MEASURE);
  std::memcpy(in, samples, count * sizeof(fftwf_complex));
  printRate(argv[3], [&] { fftwf_execute(plan); });
  writeOutput(argv[2], out, count);
}
