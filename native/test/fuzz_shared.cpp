#include "test/corpus.h"
#include "test/shared_support.h"

// Puts some caches that have been used in the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  std::vector<cuckoo::test::Buffer> samples(8);
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = cuckoo::test::sampleSharedBytes(i);
  cuckoo::test::writeSamples((*argv)[*argc - 1], samples);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseSharedBytes({data, size});
  return 0;
}
