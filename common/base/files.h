// File access that reports failures as statuses naming the path.

#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "common/base/status.h"

namespace wfsearch {

using Path = std::filesystem::path;

StatusOr<std::string> ReadFile(const Path& path);
Status MakeDirectory(const Path& path);

// A file that appears under its name only once it is whole. It is not synced to disk: all that
// is written this way has a checksum and can be made again.
class NewFile {
 public:
  explicit NewFile(Path path);
  NewFile(const NewFile&) = delete;
  NewFile& operator=(const NewFile&) = delete;
  ~NewFile();

  // A failure here is reported by Commit.
  void Append(std::string_view bytes);
  Status Commit();

 private:
  Path path_;
  Path partial_;
  int descriptor_;
  Status status_;
};

Status WriteFile(const Path& path, std::string_view bytes);

class MappedFile {
 public:
  static StatusOr<std::unique_ptr<MappedFile>> Open(const Path& path);
  explicit MappedFile(std::string_view bytes) : bytes_(bytes) {}
  MappedFile(const MappedFile&) = delete;
  MappedFile& operator=(const MappedFile&) = delete;
  ~MappedFile();

  std::string_view bytes() const { return bytes_; }
  // Takes the pages out of this process's resident set. They come back when read.
  void Release() const;

 private:
  std::string_view bytes_;
};

// Keeps mapped files that are read from end to end from becoming resident as a whole.
class PageSweeper {
 public:
  explicit PageSweeper(std::span<const MappedFile* const> files) : files_(files) {}

  // Says that about so many more bytes have been read.
  void Note(size_t bytes) {
    constexpr size_t kMostResident = 32 << 20;
    if ((read_ += bytes) < kMostResident) return;
    read_ = 0;
    for (const MappedFile* file : files_) file->Release();
  }

 private:
  std::span<const MappedFile* const> files_;
  size_t read_ = 0;
};

// Keeps two processes from using one data folder. The kernel drops the lock if the holder dies.
class DirectoryLock {
 public:
  static StatusOr<std::unique_ptr<DirectoryLock>> Acquire(const Path& directory);
  explicit DirectoryLock(int descriptor) : descriptor_(descriptor) {}
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;
  ~DirectoryLock();

 private:
  int descriptor_;
};

}  // namespace wfsearch
