// Reading, creating and discarding the file of a shared cache.
#pragma once

#include "core/os/files.h"
#include "core/shared/layout.h"

namespace cuckoo::shared {

using os::File;
using os::Location;

// Refuses a file of another program, which is never touched. An empty one counts as unfinished.
Header readHeader(const File& file, const Location& location);
void writeHeader(const File& file, const Header& header);
// Refuses a newer layout, and damage.
void checkHeader(const Header& header, const File& file, const Location& location);

// Makes the file an empty cache. If that fails, the file is discarded.
void create(const File& file, Header header, const Location& location);
// Frees its room and its name, as far as it can.
void discard(const File& file, const Location& location);

// Where a cache is rebuilt at other sizes, before that file takes its name.
Location replacementOf(const Location& location);
// Throws kNoSpace unless a cache of this size would fit once the file had been emptied.
void checkRoomInPlaceOf(const File& file, uint64_t size, const Location& location);
// Removes the file that a process has left there, if it was killed while resizing.
void removeReplacement(const Location& location);

}  // namespace cuckoo::shared
