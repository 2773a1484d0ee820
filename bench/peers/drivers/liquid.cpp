// The input is SIZE taps, as complex numbers, and then the samples. The taps are symmetric.
#include <complex>
#include <liquid/liquid.h>
#include "driver.h"

int main(int, char **argv) {
  size_t count;
  auto *input = readInput<std::complex<float>>(argv[1], count);
  const size_t tapCount = std::atoi(argv[4]);
  std::vector<float> taps;
  for (size_t k = 0; k < tapCount; k++) taps.push_back(input[k].real());
  std::vector<std::complex<float>> out(count - tapCount);
  firfilt_crcf filter = firfilt_crcf_create(taps.data(), tapCount);
  printRate(argv[3], [&] { firfilt_crcf_execute_block(filter, input + tapCount, out.size(), out.data()); });
  writeOutput(argv[2], out.data() + tapCount - 1, out.size() - tapCount + 1);
}
