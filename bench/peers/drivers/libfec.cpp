// One word of SIZE bits of the code (171, 133), as bytes from 0 for a sure 0 to 255. Writes a bit a byte.
extern "C" {
#include <fec.h>
}
#include "driver.h"

int main(int, char **argv) {
  size_t count;
  auto *symbols = readInput<unsigned char>(argv[1], count);
  const int bitCount = std::atoi(argv[4]);
  int polynomials[] = {V27POLYB, V27POLYA};
  void *decoder = create_viterbi27(bitCount);
  set_viterbi27_polynomial(polynomials);
  std::vector<unsigned char> packed(bitCount / 8 + 1), bits;
  printRate(argv[3], [&] {
    init_viterbi27(decoder, 0);
    update_viterbi27_blk(decoder, symbols, count / 2);
    chainback_viterbi27(decoder, packed.data(), bitCount, 0);
  });
  for (int n = 0; n < bitCount; n++) bits.push_back(packed[n / 8] >> (7 - n % 8) & 1);
  writeOutput(argv[2], bits.data(), bits.size());
}
