// A fuzzer's first inputs.
#pragma once

#include <fstream>

#include "test/support.h"

namespace cuckoo::test {

inline void writeSamples(const std::string& folder, const std::vector<Buffer>& samples) {
  int number = 0;
  for (const Buffer& sample : samples) {
    std::ofstream file(folder + "/sample" + std::to_string(number++), std::ios::binary);
    file.write(reinterpret_cast<const char*>(sample.data()),
               static_cast<std::streamsize>(sample.size()));
  }
}

}  // namespace cuckoo::test
