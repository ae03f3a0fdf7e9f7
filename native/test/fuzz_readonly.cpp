#include "test/corpus.h"
#include "test/readonly_support.h"

// Puts some valid tables in the corpus, which is the last argument.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  cuckoo::test::writeSamples((*argv)[*argc - 1], cuckoo::test::sampleTables());
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseTable({data, data + size});
  return 0;
}
