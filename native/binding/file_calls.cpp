// What `save` must do to a file, and Node has no function for.
#include <string>

#include "binding/call.h"

#if defined(__linux__)
#include <sys/xattr.h>
#elif defined(__APPLE__)
#include <copyfile.h>
#endif

namespace cuckoo::binding {
namespace {

#if defined(__linux__)

// The kernel's limit on a list of names, and on a value.
constexpr size_t kMostBytes = 65536;

void copyAttributes(const char* from, const char* to) {
  std::string names(kMostBytes, 0);
  std::string value(kMostBytes, 0);
  // The access list that the new file may have inherited from its folder.
  lremovexattr(to, "system.posix_acl_access");
  const ssize_t size = llistxattr(from, names.data(), names.size());
  for (const char* name = names.data(); name < names.data() + std::max<ssize_t>(size, 0);
       name += std::strlen(name) + 1) {
    // Capabilities and signatures belong to the old contents, and writing would drop them too.
    const std::string_view view = name;
    if (view.rfind("security.", 0) == 0 && view != "security.selinux") continue;
    const ssize_t length = lgetxattr(from, name, value.data(), value.size());
    if (length >= 0) lsetxattr(to, name, value.data(), static_cast<size_t>(length), 0);
  }
}

#elif defined(__APPLE__)

void copyAttributes(const char* from, const char* to) {
  copyfile(from, to, nullptr, COPYFILE_ACL | COPYFILE_XATTR | COPYFILE_NOFOLLOW);
}

#else

void copyAttributes(const char* /*from*/, const char* /*to*/) {}

#endif

napi_value copyFileAttributes(const Call& call) {
  copyAttributes(call.path(0).c_str(), call.path(1).c_str());
  return nullptr;
}

napi_value replaceOpenFile(const Call& call) {
  return call.makeFlag(shared::replaceOpenFile(call.path(0), call.path(1)));
}

napi_value addTemporary(const Call& call) {
  call.state.temporaryFiles.paths.try_emplace(call.path(0));
  return nullptr;
}

napi_value lockTemporary(const Call& call) {
  return call.makeFlag(call.state.temporaryFiles.lock(call.path(0)));
}

napi_value isAbandoned(const Call& call) {
  return call.makeFlag(TemporaryFiles::isAbandoned(call.path(0)));
}

napi_value forgetTemporary(const Call& call) {
  call.state.temporaryFiles.paths.erase(call.path(0));
  return nullptr;
}

napi_value removeTemporaries(const Call& call) {
  call.state.temporaryFiles.removeAll();
  return nullptr;
}

}  // namespace

void addFileCalls(const Exports& exports) {
  exports.add<copyFileAttributes, 2>("copyFileAttributes");
  exports.add<replaceOpenFile, 2>("replaceOpenFile");
  exports.add<addTemporary, 1>("addTemporary");
  exports.add<lockTemporary, 1>("lockTemporary");
  exports.add<isAbandoned, 1>("isAbandoned");
  exports.add<forgetTemporary, 1>("forgetTemporary");
  exports.add<removeTemporaries, 0>("removeTemporaries");
}

}  // namespace cuckoo::binding
