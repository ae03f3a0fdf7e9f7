# Every allocation goes through operator new, where the tests can count it and make it fail.
add_compile_definitions(CUCKOO_HEAP_ONLY)
# The expression keeps multi-configuration generators from adding a folder of their own.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}>")

add_library(support OBJECT ${CUCKOO_BLOCK_SOURCE} operations.cpp readonly_support.cpp
  shared_support.cpp support.cpp)
target_link_libraries(support PUBLIC core)
file(GLOB tests CONFIGURE_DEPENDS *_test.cpp)
add_executable(core_tests main.cpp allocator.cpp races.cpp ${tests})
find_package(Threads REQUIRED)
target_link_libraries(core_tests PRIVATE core support Threads::Threads)
# Apart, since stepping through a process takes long.
add_executable(crash_tests main.cpp shared_crashes.cpp)
target_link_libraries(crash_tests PRIVATE core support)

# For ThreadSanitizer, which cannot go with the others.
set(raced ${CUCKOO_CORE_SOURCES})
list(FILTER raced INCLUDE REGEX "/core/(shared/|os/|cache/adaptive)")
add_executable(race_tests main.cpp races.cpp shared_support.cpp ${CUCKOO_BLOCK_SOURCE} ${raced})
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
    target_link_libraries(fuzz_${name} PRIVATE core support)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()
