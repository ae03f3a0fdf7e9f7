# An import library would tie the addon to a host named node.exe, and Zig cannot delay-load. So this
# defines each import slot itself, looked up in whatever executable loads the addon.
find_file(CUCKOO_NODE_API_DEF node_api.def PATHS ${CMAKE_JS_INC} PATH_SUFFIXES ../def
  NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH REQUIRED)
file(STRINGS ${CUCKOO_NODE_API_DEF} names REGEX "^(napi|node_api)_")
set(slots "#include <windows.h>\nextern \"C\" {\n")
foreach(name IN LISTS names)
  string(STRIP ${name} name)
  string(APPEND slots "FARPROC __imp_${name} = GetProcAddress(GetModuleHandleW(nullptr), \"${name}\");\n")
endforeach()
file(CONFIGURE OUTPUT windows_imports.cpp CONTENT "${slots}}\n")
target_sources(cuckoo PRIVATE ${CMAKE_BINARY_DIR}/windows_imports.cpp)
