#include "core/readonly/image.h"

#include "core/readonly/format.h"

namespace cuckoo::readonly {
namespace {

// The aligned word that has this byte, or the last byte of a file that is too short to be a table.
const volatile uint64_t* wordWith(const os::MappedFile& file, size_t offset) {
  const auto* words = reinterpret_cast<const uint64_t*>(file.memory.get());
  return words + std::min(offset, file.size - 1) / sizeof(uint64_t);
}

}  // namespace

WatchedFile::WatchedFile(os::MappedFile file)
    : file_(std::move(file)),
      guard_(file_.memory.get(), file_.size, false),
      head_(wordWith(file_, wire::kPreambleSize + sizeof(Header))),
      tail_(wordWith(file_, file_.size - 1)),
      headAtOpen_(*head_),
      tailAtOpen_(*tail_) {}

Image Image::of(Block block) {
  const auto owner = std::make_shared<Block>(std::move(block));
  return {{owner, owner->data()}, owner->size()};
}

Image Image::map(const std::string& path, bool readAhead) {
  os::MappedFile file = os::mapToRead(path, readAhead);
  const size_t size = file.size;
  if (size == 0) return {};
  const auto owner = std::make_shared<WatchedFile>(std::move(file));
  return {{owner, owner->data()}, size, owner.get(), !readAhead};
}

void Image::throwOverwritten() {
  throw wire::Error("ERR_SNAPSHOT_DAMAGED",
                    "The table's file was overwritten while it was open, or its disk has failed; "
                    "open it again. To update a table that is open, rename a new file over it, "
                    "as build and save do");
}

}  // namespace cuckoo::readonly
