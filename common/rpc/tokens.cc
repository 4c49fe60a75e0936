#include "common/rpc/tokens.h"

#include <absl/strings/str_split.h>

#include <algorithm>

namespace wfsearch {
namespace {

constexpr size_t kShortestToken = 16;

// Takes a time that tells nothing of where they differ.
bool SameSecret(std::string_view offered, std::string_view secret) {
  size_t difference = offered.size() ^ secret.size();
  for (size_t i = 0; i < offered.size(); ++i)
    difference |= static_cast<uint8_t>(offered[i] ^ secret[i % secret.size()]);
  return difference == 0;
}

StatusOr<Grant> ReadGrant(const std::vector<std::string>& words) {
  if (words.size() < 2) return Invalid("a line is TOKEN RIGHT[,RIGHT] [NAMESPACE...]");
  if (words[0].size() < kShortestToken)
    return Invalid("a token needs at least {} characters", kShortestToken);
  Grant grant{.namespaces = {words.begin() + 2, std::find_if(words.begin() + 2, words.end(),
                                                             [](const std::string& word) {
                                                               return word.starts_with('#');
                                                             })}};
  for (const absl::string_view name : absl::StrSplit(words[1], ',')) {
    if (name != "read" && name != "write" && name != "replicate")
      return Invalid("the rights are read, write and replicate");
    grant.rights.insert(name == "read"    ? Right::kRead
                        : name == "write" ? Right::kWrite
                                          : Right::kReplicate);
  }
  if (grant.rights.contains(Right::kReplicate) && !grant.namespaces.empty())
    return Invalid("replicate covers all namespaces, so it cannot name any");
  return grant;
}

}  // namespace

Status Tokens::Reload() {
  ASSIGN_OR_RETURN(std::string text, ReadFile(file_));
  if (text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
  Entries entries;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0].starts_with('#')) continue;
    StatusOr<Grant> grant = ReadGrant(words);
    if (!grant.ok()) return Invalid("{}:{}: {}", file_.string(), number, Message(grant.status()));
    entries.emplace_back(words[0], std::make_shared<const Grant>(*std::move(grant)));
  }
  const std::lock_guard lock(mutex_);
  entries_ = std::move(entries);
  return OkStatus();
}

std::vector<std::shared_ptr<const Grant>> Tokens::Find(std::string_view token) const {
  const std::lock_guard lock(mutex_);
  std::vector<std::shared_ptr<const Grant>> grants;
  for (const auto& [secret, grant] : entries_) {
    if (SameSecret(token, secret)) grants.push_back(grant);
  }
  return grants;
}

}  // namespace wfsearch
