// One word of SIZE bits of the UMTS turbo code, as LLRs: 6 iterations of max-log. Writes a bit a byte.
#include <itpp/comm/turbo.h>
#include "driver.h"

int main(int, char **argv) {
  size_t count;
  const float *input = readInput<float>(argv[1], count);
  itpp::vec llrs(count);
  for (size_t n = 0; n < count; n++) llrs[n] = input[n];
  const itpp::ivec generators = "11 13"; // 13 and 15 octal
  itpp::Turbo_Codec codec;
  codec.set_parameters(generators, generators, 4, itpp::wcdma_turbo_interleaver_sequence(std::atoi(argv[4])), 6,
                       "LOGMAX");
  codec.set_scaling_factor(1);
  itpp::bvec decided;
  printRate(argv[3], [&] { codec.decode(llrs, decided); });
  std::vector<unsigned char> bits;
  for (int n = 0; n < decided.size(); n++) bits.push_back(decided[n].value());
  writeOutput(argv[2], bits.data(), bits.size());
}
