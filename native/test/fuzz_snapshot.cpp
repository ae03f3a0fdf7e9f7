#include <fstream>

#include "test/support.h"

// Puts a valid snapshot of each kind in the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  int number = 0;
  for (const cuckoo::test::Buffer& sample : cuckoo::test::sampleSnapshots()) {
    std::ofstream file(std::string((*argv)[*argc - 1]) + "/sample" + std::to_string(number++),
                       std::ios::binary);
    file.write(reinterpret_cast<const char*>(sample.data()),
               static_cast<std::streamsize>(sample.size()));
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseSnapshot({data, data + size});
  return 0;
}
