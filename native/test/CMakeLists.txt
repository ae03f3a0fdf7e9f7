# Every allocation goes through operator new, where the tests can count it and make it fail.
add_compile_definitions(CUCKOO_HEAP_ONLY)

add_library(core OBJECT ${CUCKOO_CORE_SOURCES} operations.cpp readonly_support.cpp
  shared_support.cpp support.cpp)
file(GLOB tests CONFIGURE_DEPENDS *_test.cpp)
add_executable(core_tests main.cpp allocator.cpp races.cpp ${tests})
find_package(Threads REQUIRED)
target_link_libraries(core_tests PRIVATE core Threads::Threads)
# Most of the time to compile a file is spent in these.
target_precompile_headers(core PUBLIC <algorithm> <array> <chrono> <cmath> <functional> <list> <map>
  <memory> <optional> <stdexcept> <string> <thread> <variant> <vector>)
if(CUCKOO_SANITIZE)
  target_compile_definitions(core_tests PRIVATE CUCKOO_SANITIZED)
endif()

# For ThreadSanitizer, which cannot go with the others.
set(raced ${CUCKOO_CORE_SOURCES})
list(FILTER raced INCLUDE REGEX "/core/(shared/|os/|memory/|cache/adaptive)")
add_executable(race_tests EXCLUDE_FROM_ALL main.cpp races.cpp shared_support.cpp ${raced})
target_link_libraries(race_tests PRIVATE Threads::Threads)

option(CUCKOO_PORTABLE "Use no vector instructions" OFF)
if(CUCKOO_PORTABLE)
  target_compile_definitions(core PUBLIC CUCKOO_PORTABLE)
endif()

option(CUCKOO_FUZZ "Build the libFuzzer targets, with clang" OFF)
if(CUCKOO_FUZZ)
  target_compile_options(core PUBLIC -fsanitize=fuzzer-no-link)
  foreach(name operations readonly shared snapshot)
    add_executable(fuzz_${name} fuzz_${name}.cpp)
    target_link_libraries(fuzz_${name} PRIVATE core)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
