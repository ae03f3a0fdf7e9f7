#include "test/support.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  cuckoo::test::exerciseOperations({data, size});
  return 0;
}
