cmake_minimum_required(VERSION 3.19)
project(cuckoo_collections LANGUAGES CXX)

set(CUCKOO_SOURCE_HASH "local" CACHE STRING "The hash of the native sources, in a prebuild")
option(CUCKOO_SANITIZE "Build with AddressSanitizer and UBSan" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(MSVC)
  add_compile_options(/W3 /EHsc /utf-8)
else()
  # The core views its blocks as bytes and as words. Fused multiply-adds would round differently
  # on arm64, and placement must not depend on the processor.
  add_compile_options(-Wall -Wextra -fno-strict-aliasing -ffp-contract=off)
endif()
if(WIN32)
  add_compile_definitions(NOMINMAX WIN32_LEAN_AND_MEAN)
endif()
if(CUCKOO_SANITIZE)
  add_compile_options(-g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  add_compile_definitions(CUCKOO_HEAP_ONLY _GLIBCXX_ASSERTIONS)
endif()

include_directories(native)
link_libraries(${CMAKE_DL_LIBS})

# The addon and the core's tests share these objects. Each compiles block.cpp for itself, since the
# tests must see every allocation.
file(GLOB_RECURSE CUCKOO_CORE_SOURCES CONFIGURE_DEPENDS native/core/*.cpp)
set(CUCKOO_BLOCK_SOURCE ${PROJECT_SOURCE_DIR}/native/core/memory/block.cpp)
list(REMOVE_ITEM CUCKOO_CORE_SOURCES ${CUCKOO_BLOCK_SOURCE})
add_library(core OBJECT ${CUCKOO_CORE_SOURCES})
if(NOT CMAKE_CROSSCOMPILING)
  # Much of the time to compile a file is spent in these.
  target_precompile_headers(core PUBLIC <algorithm> <array> <chrono> <cmath> <functional> <list>
    <map> <memory> <optional> <stdexcept> <string> <thread> <variant> <vector>)
endif()

if(CMAKE_JS_VERSION)
  include(cmake/addon.cmake)
endif()
# The package has no tests.
if(EXISTS ${PROJECT_SOURCE_DIR}/native/test AND NOT CMAKE_CROSSCOMPILING)
  add_subdirectory(native/test EXCLUDE_FROM_ALL)
endif()
