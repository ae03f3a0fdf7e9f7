#include "test/corpus.h"
#include "test/shared_support.h"

// Puts some caches that have been used in the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  std::vector<cuckoo::test::Buffer> samples;
  for (uint64_t seed = 0; seed < 8; ++seed)
    samples.push_back(cuckoo::test::sampleSharedBytes(seed));
  cuckoo::test::writeSamples((*argv)[*argc - 1], samples);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseSharedBytes({data, size});
  return 0;
}
