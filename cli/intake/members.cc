#include "cli/intake/members.h"

#include <algorithm>

#include "common/base/limits.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::cli {

bool Members::Wants(const std::string& path, uint64_t size) {
  if (IsPassedOver(path)) return false;
  if (MayBeRead(path)) return all_.Admit(path, size);
  all_.unsent[path];
  return true;
}

bool Members::WantsRest(const std::string& path, std::string_view head, uint64_t size) {
  return (MayBeRead(path) || LooksLikeWorkflowText(path, head)) && all_.Admit(path, size);
}

void Members::Drop(const std::string& path) {
  all_.files.erase(path);
  all_.present.erase(path);
  all_.unsent[path];
}

Status Members::Add(const std::string& path, std::string content) {
  if (!IsKept(path, content)) {
    Drop(path);
    return OkStatus();
  }
  if ((bytes_ += content.size() + path.size()) > limits::kImportBytes)
    return Invalid("at {}, its files pass the limit of {} MiB", path,
                   limits::kImportBytes / limits::kMiB);
  all_.present.insert(path);
  all_.files[path] = {content.size(), std::move(content)};
  return OkStatus();
}

void Members::NoteUnreadable(const std::string& path, const Status& why) {
  if (IsPassedOver(path)) return;
  all_.Refuse(path, IsWorkflowName(path) ? why : OkStatus());
  if (MayBeRead(path) && !IsWorkflowName(path)) all_.unsent[path].warning = Message(why);
}

void Members::AddLink(const std::string& path, const std::string& target) {
  if (IsPassedOver(path)) return;
  const std::optional<std::string> found = ResolvePath(path, target);
  if (found && !found->starts_with(kAbove)) {
    links_[path] = *found;
  } else if (IsWorkflowName(path)) {
    all_.Refuse(path, Invalid("{}: it is a link to {}, which lies outside", path, target));
  }
}

// A link may lead to another, so this goes round a few times.
Status Members::FollowLinks() {
  constexpr int kRounds = 4;
  for (int round = 0; round < kRounds; ++round) {
    for (const auto& [link, target] : links_) {
      // That would be a loop.
      if (target.empty() || (link + "/").starts_with(target + "/")) continue;
      std::vector<std::pair<std::string, std::string>> copies;
      if (all_.files.contains(target)) copies.emplace_back(link, target);
      for (auto at = all_.files.lower_bound(target + "/");
           at != all_.files.end() && at->first.starts_with(target + "/"); ++at) {
        const std::string below = at->first.substr(target.size());
        // Two folders may link to each other.
        if (below.find(fmt::format("/{}/", FileName(link))) == std::string::npos)
          copies.emplace_back(link + below, at->first);
      }
      for (const auto& [copy, original] : copies) {
        bytes_ += 64;
        if (all_.files.contains(copy) && bytes_ <= limits::kImportBytes) continue;
        RETURN_IF_ERROR(Add(copy, all_.files.at(original).content.value_or("")));
      }
    }
  }
  return OkStatus();
}

Status Members::MoveInto(Tree& tree, bool unwrap) {
  RETURN_IF_ERROR(FollowLinks());
  std::set<std::string> tops;
  const auto note = [&](const std::string& path) {
    tops.insert(path.substr(0, path.find('/') + 1));
  };
  for (const auto& [path, file] : all_.files) note(path);
  for (const auto& [path, unsent] : all_.unsent) note(path);
  const size_t cut = unwrap && tops.size() == 1 ? tops.begin()->size() : 0;
  for (auto& [path, file] : all_.files) tree.files[path.substr(cut)] = std::move(file);
  for (auto& [path, unsent] : all_.unsent) tree.unsent[path.substr(cut)] = std::move(unsent);
  for (const std::string& path : all_.present) tree.present.insert(path.substr(cut));
  for (auto& [name, why] : strays_) tree.unsent[name] = {std::move(why)};
  tree.is_whole = tree.prunes = true;
  return OkStatus();
}

}  // namespace wfsearch::cli
