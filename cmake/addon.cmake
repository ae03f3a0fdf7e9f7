file(GLOB CUCKOO_BINDING_SOURCES CONFIGURE_DEPENDS native/binding/*.cpp)
add_library(cuckoo SHARED ${CUCKOO_BLOCK_SOURCE} ${CUCKOO_BINDING_SOURCES} ${CMAKE_JS_SRC})
target_include_directories(cuckoo SYSTEM PRIVATE ${CMAKE_JS_INC})
target_link_libraries(cuckoo PRIVATE core ${CMAKE_JS_LIB})
target_compile_definitions(cuckoo PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS BUILDING_NODE_EXTENSION)
set_source_files_properties(native/binding/addon.cpp PROPERTIES
  COMPILE_DEFINITIONS "CUCKOO_SOURCE_HASH=\"${CUCKOO_SOURCE_HASH}\"")

# node-gyp-build and prebuildify look in build/Release. The expression keeps multi-configuration
# generators from adding a folder of their own.
set_target_properties(cuckoo PROPERTIES
  PREFIX "" SUFFIX ".node"
  LIBRARY_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/Release>"
  RUNTIME_OUTPUT_DIRECTORY "$<1:${CMAKE_BINARY_DIR}/Release>")

if(MSVC)
  # An import library for node.exe, from the definitions that node-api-headers ships.
  execute_process(COMMAND ${CMAKE_AR} /def:${CMAKE_JS_NODELIB_DEF} /out:${CMAKE_JS_NODELIB_TARGET}
    ${CMAKE_STATIC_LINKER_FLAGS})
elseif(WIN32)
  include(cmake/windows-imports.cmake)
elseif(APPLE)
  target_link_options(cuckoo PRIVATE "SHELL:-undefined dynamic_lookup")
  # Otherwise the build folder's path is embedded.
  set_target_properties(cuckoo PROPERTIES INSTALL_NAME_DIR "@rpath" BUILD_WITH_INSTALL_NAME_DIR ON)
else()
  # A statically linked C++ library must not mix with the host's.
  target_link_options(cuckoo PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map")
endif()
