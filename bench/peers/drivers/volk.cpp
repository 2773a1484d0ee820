// The input is as for liquid.cpp. VOLK picks the widest implementation, or the one that volk_profile chose.
#include <volk/volk.h>
#include "driver.h"

int main(int, char **argv) {
  size_t count;
  auto *input = readInput<lv_32fc_t>(argv[1], count);
  const size_t tapCount = std::atoi(argv[4]);
  // Version 2.5 loads the taps as aligned even in its unaligned kernels.
  float *taps = static_cast<float *>(volk_malloc(tapCount * sizeof(float), volk_get_alignment()));
  for (size_t k = 0; k < tapCount; k++) taps[k] = input[k].real();
  std::vector<lv_32fc_t> out(count - 2 * tapCount + 1);
  const auto filter = [&] {
    for (size_t n = 0; n < out.size(); n++)
      volk_32fc_32f_dot_prod_32fc_u(&out[n], input + tapCount + n, taps, tapCount);
  };
  printRate(argv[3], filter);
  writeOutput(argv[2], out.data(), out.size());
}
