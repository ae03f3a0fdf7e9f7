#include "test/corpus.h"

// Puts a valid snapshot of each kind in the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  cuckoo::test::writeSamples((*argv)[*argc - 1], cuckoo::test::sampleSnapshots());
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseSnapshot({data, data + size});
  return 0;
}
