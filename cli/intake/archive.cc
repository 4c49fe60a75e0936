#include "cli/intake/archive.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <clocale>

#include "cli/intake/members.h"
#include "common/base/limits.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {
namespace {

using namespace std::string_view_literals;

// To pass over a member of a compressed tar file is to inflate it.
constexpr int64_t kMostInflated = int64_t{4} << 30;
constexpr size_t kMostMembers = 500'000;

class Reader {
 public:
  // libarchive converts names to the thread's locale.
  Reader() : utf8_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), outer_(uselocale(utf8_)) {
    // Only what it has built in: for the rest it would run other programs.
    for (const auto support :
         {archive_read_support_format_zip_seekable, archive_read_support_format_tar,
          archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
          archive_read_support_filter_xz, archive_read_support_filter_zstd})
      support(archive_);
  }
  Reader(const Reader&) = delete;
  Reader& operator=(const Reader&) = delete;
  ~Reader() {
    archive_read_free(archive_);
    uselocale(outer_);
    if (utf8_ != nullptr) freelocale(utf8_);
  }

  Status Open(const Path& path) {
    return Check(archive_read_open_filename(archive_, path.c_str(), 1 << 16));
  }
  Status Open(std::string_view bytes) {
    return Check(archive_read_open_memory(archive_, bytes.data(), bytes.size()));
  }

  // Null at the end.
  StatusOr<archive_entry*> Next() {
    archive_entry* entry = nullptr;
    const int result = archive_read_next_header(archive_, &entry);
    RETURN_IF_ERROR(Check(result));
    return result == ARCHIVE_EOF ? nullptr : entry;
  }

  bool is_stream() const { return archive_filter_count(archive_) > 1; }

  // Reads on until `content` has `most` bytes, or the member ends.
  Status Read(size_t most, std::string& content) {
    for (la_ssize_t got = 1; got > 0 && content.size() < most;) {
      const size_t before = content.size();
      content.resize(std::min(most, std::max(2 * before, kSniffedBytes)));
      got = archive_read_data(archive_, content.data() + before, content.size() - before);
      if (got < 0) return Check(ARCHIVE_FATAL);
      content.resize(before + got);
    }
    return OkStatus();
  }

 private:
  Status Check(int result) const {
    if (result >= ARCHIVE_WARN) return OkStatus();
    const char* cause = archive_error_string(archive_);
    return Invalid("it is damaged, or no zip or tar archive: {}",
                   cause != nullptr ? cause : "unknown cause");
  }

  locale_t utf8_;
  locale_t outer_;
  archive* archive_ = archive_read_new();
};

std::string Slashed(const char* name) {
  std::string text = name != nullptr ? name : "";
  std::ranges::replace(text, '\\', '/');
  return text;
}

// Nothing if it leaves the archive.
std::optional<std::string> PathOf(const std::string& name) {
  const bool has_drive = name.size() > 2 && name.substr(1, 2) == ":/";
  const std::optional<std::string> path = ResolvePath("", name);
  return has_drive || !path || path->starts_with(kAbove) ? std::nullopt : path;
}

Status ReadMember(Reader& reader, archive_entry* entry, const std::string& path, Members& members) {
  if (const char* other = archive_entry_hardlink(entry)) {
    std::string up;
    for (const char c : path) up += c == '/' ? "../" : "";
    members.AddLink(path, up + Slashed(other));
  } else if (archive_entry_filetype(entry) == AE_IFLNK) {
    members.AddLink(path, Slashed(archive_entry_symlink(entry)));
  } else if (const auto size = static_cast<uint64_t>(archive_entry_size(entry));
             archive_entry_filetype(entry) == AE_IFREG && members.Wants(path, size)) {
    std::string content;
    RETURN_IF_ERROR(reader.Read(kSniffedBytes, content));
    if (!members.WantsRest(path, content, size)) return OkStatus();
    // Its header may lie.
    RETURN_IF_ERROR(reader.Read(std::min<size_t>(size, limits::kFileBytes) + 1, content));
    if (content.size() != size)
      return Invalid("it is damaged: its size is not the one that is written");
    content.shrink_to_fit();
    return members.Add(path, std::move(content));
  }
  return OkStatus();
}

Status ReadAll(Reader& reader, bool unwrap, Tree& tree) {
  Members members;
  int64_t inflated = 0;
  for (size_t count = 0;; ++count) {
    ASSIGN_OR_RETURN(archive_entry* const entry, reader.Next());
    if (entry == nullptr) return members.MoveInto(tree, unwrap);
    if (count == kMostMembers)
      return Invalid("it has more members than the limit of {}", kMostMembers);
    const std::string name = Slashed(archive_entry_pathname(entry));
    const int64_t size = std::clamp<int64_t>(archive_entry_size(entry), 0, kMostInflated + 1);
    if (reader.is_stream() && (inflated += size) > kMostInflated)
      return Invalid("{}: with this member, it inflates to more than the limit of {} GiB", name,
                     kMostInflated >> 30);
    if (name.size() > limits::kIdBytes) {
      members.Refuse(name.substr(0, 100),
                     Invalid("{}...: the path is longer than the limit of {} bytes",
                             name.substr(0, 100), limits::kIdBytes));
    } else if (const std::optional<std::string> path = PathOf(name)) {
      if (const Status status = ReadMember(reader, entry, *path, members); !status.ok())
        return Invalid("{}: {}", name, Message(status));
    } else if (archive_entry_filetype(entry) != AE_IFDIR) {
      members.Refuse(name, Invalid("{}: the path leaves the archive", name));
    }
  }
}

}  // namespace

bool IsArchive(std::string_view head) {
  constexpr size_t kTarMark = 257;
  return std::ranges::any_of(std::array{"PK\x03\x04"sv, "PK\x05\x06"sv, "\x1f\x8b"sv, "BZh"sv,
                                        "\xfd\x37zXZ"sv, "\x28\xb5\x2f\xfd"sv},
                             [&](std::string_view mark) { return head.starts_with(mark); }) ||
         head.substr(std::min(head.size(), kTarMark)).starts_with("ustar");
}

bool HoldsWorkflows(const Path& archive) {
  constexpr int64_t kMostLookedThrough = 64 * limits::kMiB;
  Reader reader;
  if (!reader.Open(archive).ok()) return false;
  for (int64_t seen = 0; seen < kMostLookedThrough;) {
    const StatusOr<archive_entry*> entry = reader.Next();
    if (!entry.ok() || *entry == nullptr) break;
    if (IsWorkflowName(Slashed(archive_entry_pathname(*entry)))) return true;
    seen += 4096 + (reader.is_stream()
                        ? std::clamp<int64_t>(archive_entry_size(*entry), 0, kMostLookedThrough)
                        : 0);
  }
  return false;
}

Status AddArchive(const Path& archive, Tree& tree) {
  Reader reader;
  RETURN_IF_ERROR(reader.Open(archive));
  return ReadAll(reader, /*unwrap=*/true, tree);
}

Status AddArchiveBytes(std::string_view bytes, Tree& tree) {
  Reader reader;
  RETURN_IF_ERROR(reader.Open(bytes));
  return ReadAll(reader, /*unwrap=*/false, tree);
}

}  // namespace wfsearch::cli
