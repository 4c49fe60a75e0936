#include "common/base/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace wfsearch {
namespace {

Status SystemError(std::string_view action, const Path& path, int number = errno) {
  Code code = Code::kInternal;
  if (number == ENOENT) code = Code::kNotFound;
  if (number == ENOSPC || number == EDQUOT || number == EFBIG) code = Code::kResourceExhausted;
  return Error(code, "cannot {} {}: {}", action, path.string(),
               std::generic_category().message(number));
}

}  // namespace

StatusOr<std::string> ReadFile(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError("read", path);
  struct stat facts{};
  fstat(descriptor, &facts);
  std::string bytes(static_cast<size_t>(facts.st_size) + 1, '\0');
  size_t size = 0;
  ssize_t got = 0;
  while ((got = read(descriptor, bytes.data() + size, bytes.size() - size)) != 0) {
    if (got < 0 && errno != EINTR) break;
    size += std::max<ssize_t>(got, 0);
    if (size == bytes.size()) bytes.resize(size * 2 + 4096);
  }
  const int number = errno;
  close(descriptor);
  if (got < 0) return SystemError("read", path, number);
  bytes.resize(size);
  return bytes;
}

Status MakeDirectory(const Path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  return error ? SystemError("create", path, error.value()) : OkStatus();
}

NewFile::NewFile(Path path)
    : path_(std::move(path)),
      partial_(path_.string() + ".partial"),
      descriptor_(open(partial_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644)) {
  if (descriptor_ < 0) status_ = SystemError("write", path_);
}

NewFile::~NewFile() {
  if (descriptor_ < 0) return;
  close(descriptor_);
  unlink(partial_.c_str());
}

void NewFile::Append(std::string_view bytes) {
  while (status_.ok() && !bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno != EINTR) {
      status_ = SystemError("write", path_);
    }
  }
}

Status NewFile::Commit() {
  RETURN_IF_ERROR(status_);
  if (rename(partial_.c_str(), path_.c_str()) != 0) return SystemError("write", path_);
  return close(std::exchange(descriptor_, -1)) == 0 ? OkStatus() : SystemError("write", path_);
}

Status WriteFile(const Path& path, std::string_view bytes) {
  NewFile file(path);
  file.Append(bytes);
  return file.Commit();
}

StatusOr<std::unique_ptr<MappedFile>> MappedFile::Open(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError("read", path);
  struct stat facts{};
  fstat(descriptor, &facts);
  const auto size = static_cast<size_t>(facts.st_size);
  void* start = size == 0 ? nullptr : mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor, 0);
  const int number = errno;
  close(descriptor);
  if (start == MAP_FAILED) return SystemError("map", path, number);
  return std::make_unique<MappedFile>(std::string_view(static_cast<const char*>(start), size));
}

MappedFile::~MappedFile() {
  if (!bytes_.empty()) munmap(const_cast<char*>(bytes_.data()), bytes_.size());
}

void MappedFile::Release() const {
  if (!bytes_.empty()) madvise(const_cast<char*>(bytes_.data()), bytes_.size(), MADV_DONTNEED);
}

StatusOr<std::unique_ptr<DirectoryLock>> DirectoryLock::Acquire(const Path& directory) {
  RETURN_IF_ERROR(MakeDirectory(directory));
  const int descriptor = open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return SystemError("open", directory);
  auto lock = std::make_unique<DirectoryLock>(descriptor);
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno != EWOULDBLOCK) return SystemError("lock", directory);
  return Error(Code::kAborted, "another process is using the data folder {}", directory.string());
}

DirectoryLock::~DirectoryLock() { close(descriptor_); }

}  // namespace wfsearch
