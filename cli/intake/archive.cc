#include "cli/intake/archive.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <array>
#include <clocale>

#include "cli/intake/archive_checks.h"
#include "cli/intake/members.h"
#include "common/base/limits.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {
namespace {

using namespace std::string_view_literals;

constexpr size_t kMostMembers = 500'000;

class Reader {
 public:
  // libarchive converts names to the thread's locale.
  // With `is_raw`, all that the file inflates to is one member.
  explicit Reader(bool is_raw = false)
      : utf8_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), outer_(uselocale(utf8_)) {
    if (!is_raw) archive_read_support_format_zip_seekable(archive_);
    // Only what it has built in: for the rest it would run other programs.
    for (const auto support :
         {is_raw ? archive_read_support_format_raw : archive_read_support_format_tar,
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
    if (result != ARCHIVE_EOF) return entry;
    // libarchive takes a tar file that ends between two members as whole.
    if (!is_zip() && archive_filter_bytes(archive_, 0) == archive_read_header_position(archive_))
      return Invalid("it is damaged: it is cut short");
    return nullptr;
  }

  size_t position() const { return static_cast<size_t>(archive_read_header_position(archive_)); }
  bool is_stream() const { return archive_filter_count(archive_) > 1; }
  bool is_zip() const {
    return (archive_format(archive_) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_ZIP;
  }

  // Reads the rest of the member, only for the checksums on the way.
  Status Drain(int64_t most) {
    std::array<char, 65536> piece;
    for (la_ssize_t got = 1; got > 0; most -= got) {
      if (most < 0) return Invalid("it inflates to more than the limit");
      got = archive_read_data(archive_, piece.data(), piece.size());
      if (got < 0) return Check(ARCHIVE_FATAL);
    }
    return OkStatus();
  }

  // Reads on until `content` has `most` bytes, or the member ends. UNIMPLEMENTED for a member that
  // is compressed by a method that libarchive lacks.
  Status Read(size_t most, std::string& content) {
    for (la_ssize_t got = 1; got > 0 && content.size() < most;) {
      const size_t before = content.size();
      content.resize(std::min(most, std::max(2 * before, kSniffedBytes)));
      got = archive_read_data(archive_, content.data() + before, content.size() - before);
      if (got == ARCHIVE_FAILED && before == 0 && is_zip())
        return Error(Code::kUnimplemented, "{}", Cause());
      if (got < 0) return Check(ARCHIVE_FATAL);
      content.resize(before + got);
    }
    return OkStatus();
  }

 private:
  const char* Cause() const {
    const char* cause = archive_error_string(archive_);
    return cause != nullptr ? cause : "unknown cause";
  }

  // A warning is about a name's encoding or an attribute. ARCHIVE_RETRY is a damaged header.
  Status Check(int result) const {
    if (result >= ARCHIVE_OK || result == ARCHIVE_WARN) return OkStatus();
    return Invalid("it is damaged, or no zip or tar archive: {}", Cause());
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

Status ReadFileMember(Reader& reader, archive_entry* entry, const std::string& path,
                      Members& members) {
  const auto size = static_cast<uint64_t>(archive_entry_size(entry));
  std::string content;
  const Status head = archive_entry_is_encrypted(entry) != 0
                          ? Error(Code::kUnimplemented, "it is encrypted")
                          : reader.Read(kSniffedBytes, content);
  if (absl::IsUnimplemented(head)) {
    members.NoteUnreadable(path, Invalid("{}: cannot read it: {}", path, Message(head)));
    return OkStatus();
  }
  RETURN_IF_ERROR(head);
  if (!members.WantsRest(path, content, size)) {
    // Damage may be why it does not look like a workflow.
    const bool could_be_stored = reader.is_zip() && size <= limits::kFileBytes;
    return could_be_stored ? reader.Drain(limits::kFileBytes) : OkStatus();
  }
  // Its header may lie.
  RETURN_IF_ERROR(reader.Read(std::min<size_t>(size, limits::kFileBytes) + 1, content));
  if (content.size() != size)
    return Invalid("it is damaged: its size is not the one that is written");
  content.shrink_to_fit();
  return members.Add(path, std::move(content));
}

Status ReadMember(Reader& reader, archive_entry* entry, const std::string& path, Members& members) {
  const auto size = static_cast<uint64_t>(archive_entry_size(entry));
  if (const char* other = archive_entry_hardlink(entry)) {
    std::string up;
    for (const char c : path) up += c == '/' ? "../" : "";
    members.AddLink(path, up + Slashed(other));
  } else if (archive_entry_filetype(entry) == AE_IFLNK) {
    const std::string target = Slashed(archive_entry_symlink(entry));
    // No checksum covers the bits that tell a zip's link from a file.
    if (target.find('\n') != std::string::npos) return Invalid("it is damaged: this is no link");
    members.AddLink(path, target);
  } else if (archive_entry_filetype(entry) == AE_IFREG) {
    if (members.Wants(path, size)) return ReadFileMember(reader, entry, path, members);
  } else if (reader.is_zip() && size > 0 && archive_entry_filetype(entry) != AE_IFDIR) {
    return Invalid("it is damaged: this has content, and is no file");
  } else if (size > 0) {
    members.NoteUnreadable(path, Invalid("{}: it has content, and is no file", path));
  }
  return OkStatus();
}

// A compressor's checksum comes after the end of the tar file, where its reader has stopped.
Status CheckWhole(std::string_view bytes, bool is_stream) {
  if (bytes.starts_with("PK")) return CheckZipNames(bytes);
  if (bytes.starts_with("\x1f\x8b")) return CheckGzip(bytes);
  if (!is_stream) return OkStatus();
  Reader raw(/*is_raw=*/true);
  RETURN_IF_ERROR(raw.Open(bytes));
  RETURN_IF_ERROR(raw.Next().status());
  return raw.Drain(2 * kMostInflated);
}

Status ReadAll(std::string_view bytes, bool unwrap, Tree& tree) {
  Reader reader;
  RETURN_IF_ERROR(reader.Open(bytes));
  Members members;
  int64_t inflated = 0;
  for (size_t count = 0;; ++count) {
    ASSIGN_OR_RETURN(archive_entry* const entry, reader.Next());
    if (entry == nullptr) {
      if (!reader.is_zip() && !reader.is_stream()) {
        RETURN_IF_ERROR(CheckTarEnd(bytes.substr(std::min(reader.position(), bytes.size()))));
      }
      RETURN_IF_ERROR(CheckWhole(bytes, reader.is_stream()));
      return members.MoveInto(tree, unwrap);
    }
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
  ASSIGN_OR_RETURN(const std::unique_ptr<MappedFile> file, MappedFile::Open(archive));
  return ReadAll(file->bytes(), /*unwrap=*/true, tree);
}

Status AddArchiveBytes(std::string_view bytes, Tree& tree) {
  return ReadAll(bytes, /*unwrap=*/false, tree);
}

}  // namespace wfsearch::cli
