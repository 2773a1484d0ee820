// What the native drivers share. Each is called as: DRIVER INPUT OUTPUT SECONDS [SIZE].
// It repeats one block of work for that much CPU time, prints the blocks a second, and writes its output.
#pragma once
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <fstream>
#include <vector>

/** The whole file, aligned for any vector unit. */
template <typename T> T *readInput(const char *path, size_t &count) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  const size_t bytes = file.tellg();
  char *data = static_cast<char *>(std::aligned_alloc(64, (bytes / 64 + 1) * 64));
  file.seekg(0).read(data, bytes);
  count = bytes / sizeof(T);
  return reinterpret_cast<T *>(data);
}

template <typename T> void writeOutput(const char *path, const T *data, size_t count) {
  std::ofstream(path, std::ios::binary).write(reinterpret_cast<const char *>(data), count * sizeof(T));
}

template <typename Block> void printRate(const char *seconds, Block block) {
  const auto now = [] { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; };
  block();
  const double start = now();
  long blocks = 0;
  // Batches grow, so that reading the clock costs nothing.
  for (long batch = 1; now() - start < std::atof(seconds); blocks += batch, batch += batch / 4 + 1)
    for (long n = 0; n < batch; n++) block();
  std::printf("%.9g\n", blocks / (now() - start));
}
