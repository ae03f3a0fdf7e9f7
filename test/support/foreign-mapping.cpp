// An addon that stands for another library with a mapped file, and a handler for its faults.
#include <node_api.h>
#include <sys/mman.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

namespace {

constexpr size_t kSize = 4096;
void* mapping = nullptr;

void onFault(int /*number*/, siginfo_t* info, void* /*context*/) {
  if (info->si_addr != mapping || write(1, "handled ", 8) != 8) _exit(3);
  if (mmap(mapping, kSize, PROT_READ, MAP_PRIVATE | MAP_ANON | MAP_FIXED, -1, 0) != mapping) _exit(4);
}

napi_value handle(napi_env /*env*/, napi_callback_info /*info*/) {
  struct sigaction action{};
  action.sa_sigaction = onFault;
  action.sa_flags = SA_SIGINFO;
  sigaction(SIGBUS, &action, nullptr);
  return nullptr;
}

// Reads past the end of an empty file.
napi_value fault(napi_env env, napi_callback_info /*info*/) {
  mapping = mmap(nullptr, kSize, PROT_READ, MAP_SHARED, fileno(std::tmpfile()), 0);
  napi_value result = nullptr;
  napi_create_int32(env, *static_cast<volatile int*>(mapping), &result);
  return result;
}

}  // namespace

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {"handle", nullptr, handle, nullptr, nullptr, nullptr, napi_default, nullptr},
      {"fault", nullptr, fault, nullptr, nullptr, nullptr, napi_default, nullptr}};
  napi_define_properties(env, exports, 2, functions);
  return exports;
}
