# Cross-compiles with Zig. scripts/prebuild.mts sets the variables.
set(CMAKE_SYSTEM_NAME $ENV{ZIG_SYSTEM})
set(CMAKE_CXX_COMPILER $ENV{ZIG} c++ -target $ENV{ZIG_TARGET})

# Without these, CMake's own checks link, and Zig builds its C++ library once more for them.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_CXX_COMPILER_ID_FLAGS_ALWAYS -c)

# Without libc++'s transitive includes, a missing #include fails here and not on a user's compiler.
set(CMAKE_CXX_FLAGS_RELEASE_INIT "-g0 -D_LIBCPP_REMOVE_TRANSITIVE_INCLUDES")
# Zig's baseline for macOS has SSSE3. This keeps every x64 binary to SSE2.
if("$ENV{ZIG_TARGET}" MATCHES "^x86_64-macos")
  string(APPEND CMAKE_CXX_FLAGS_RELEASE_INIT " -Xclang -target-feature -Xclang -sse3")
endif()
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-s")
# CMake asks for this macOS tool, though nothing here uses it.
set(CMAKE_INSTALL_NAME_TOOL false)
