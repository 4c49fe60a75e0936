#include "cli/intake/git.h"

#include <re2/re2.h>

#include <algorithm>

#include "cli/intake/git_program.h"
#include "cli/intake/members.h"
#include "common/base/limits.h"
#include "common/base/one_of.h"
#include "common/grammar/link.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

bool IsHash(const std::string& ref) {
  static const RE2 kHash("[0-9a-fA-F]{7,64}");
  return RE2::FullMatch(ref, kHash);
}

// Only a name: nothing that git would take for an option, a pattern or a place to store to.
Status CheckRef(const std::string& ref) {
  static const RE2 kName(R"([^-+\x00-\x20\x7f:^~*?\[\\][^\x00-\x20\x7f:^~*?\[\\]{0,200})");
  if (ref.empty() || (RE2::FullMatch(ref, kName) && ref.find("..") == std::string::npos &&
                      ref.find("@{") == std::string::npos))
    return OkStatus();
  return Invalid("'{}' is not the name of a branch, a tag or a commit", ref);
}

class Repository {
 public:
  explicit Repository(Git git) : git_(std::move(git)) {}

  // The commit's whole hash.
  StatusOr<std::string> Fetch(const std::string& address, const std::string& ref) {
    std::string fetched = "refs/fetched";
    Status status = git_.Run({"fetch", "--quiet", "--no-tags", "--no-write-fetch-head", "--depth=1",
                              "--", address, (ref.empty() ? "HEAD" : ref) + ":" + fetched})
                        .status();
    // A short hash, or a plain file server, takes the whole history.
    if (!status.ok() && (IsHash(ref) || Message(status).find("shallow") != std::string::npos)) {
      if (IsHash(ref)) fetched = ref;
      std::vector<std::string> all = {"fetch", "--quiet", "--no-write-fetch-head", "--", address};
      if (IsHash(ref)) {
        all.insert(all.end(), {"+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"});
      } else {
        all.push_back((ref.empty() ? "HEAD" : ref) + ":" + fetched);
      }
      status = git_.Run(all).status();
    }
    RETURN_IF_ERROR(status);
    const StatusOr<std::string> commit =
        git_.Run({"rev-parse", "--verify", "--quiet", "--end-of-options", fetched + "^{commit}"});
    return commit.ok() ? commit : Invalid("it has no commit {}", ref);
  }

  Status Read(const std::string& commit, Tree& tree) {
    Members members;
    std::vector<std::pair<std::string, bool>> wanted;  // Each path, and whether it is a link.
    std::string objects;
    ASSIGN_OR_RETURN(const std::unique_ptr<Process> listing,
                     git_.Start({"ls-tree", "-r", "-z", "--long", commit}));
    static const RE2 kEntry(R"((?s)(\d+) (\w+) (\w+) +(\d+|-)\t(.*))", RE2::Latin1);
    std::string mode, type, object, size, path;
    for (std::string entry; listing->ReadUntil('\0', entry) &&
                            RE2::FullMatch(entry, kEntry, &mode, &type, &object, &size, &path);) {
      if (type == "commit" && !IsPassedOver(path + "/")) {
        tree.unsent[path] = {
            .warning = path + ": a submodule is not fetched; clone it, and index the folder"};
      } else if (type == "blob" &&
                 (mode == "120000" ? size.size() < 5 : members.Wants(path, std::stoull(size)))) {
        // A large file that its name says nothing of is not worth inflating.
        if (std::stoull(size) > limits::kFileBytes) continue;
        wanted.emplace_back(path, mode == "120000");
        objects += object + "\n";
      }
    }
    RETURN_IF_ERROR(listing->Finish());
    ASSIGN_OR_RETURN(const std::unique_ptr<Process> contents,
                     git_.Start({"cat-file", "--batch=%(objectsize)"}, objects));
    for (const auto& [file, is_link] : wanted) {
      std::string content;
      if (!contents->ReadUntil('\n', size) || !std::ranges::all_of(size, isdigit) ||
          !contents->Read(std::stoull(size), &content) || !contents->Read(1, nullptr))
        return Invalid("cannot read {} from the commit", file);
      if (is_link) {
        members.AddLink(file, content);
      } else if (members.WantsRest(file, content, content.size())) {
        RETURN_IF_ERROR(members.Add(file, std::move(content)));
      }
    }
    RETURN_IF_ERROR(contents->Finish());
    return members.MoveInto(tree, /*unwrap=*/false);
  }

 private:
  Git git_;
};

}  // namespace

Status AddRepository(Url url, std::string ref, const Path& scratch, Tree& tree) {
  if (!IsOneOf(url.scheme, {"https", "http", "ssh", "git", "file", "scp"}))
    return Invalid("git is not used with {}://", url.scheme);
  if (url.host.starts_with('-') || url.user.starts_with('-') || url.path.starts_with('-'))
    return Invalid("no part of an address may start with a dash");
  const std::string host = url.IsWeb() ? url.host : url.host.substr(0, url.host.rfind(':'));
  const bool is_github = host == "github.com" || host == "www.github.com";
  const bool is_gitlab = host.starts_with("gitlab.");
  // As a browser shows a branch or a release.
  static const RE2 kPage(R"((.+?)(?:/-)?/(?:tree|commit|releases/tag|tags)/(.+?)/?)");
  if (std::string path; (is_github || is_gitlab) && url.IsWeb() && url.fragment.empty() &&
                        RE2::FullMatch(url.path, kPage, &path, &url.fragment))
    url.path = path;
  if (!url.fragment.empty()) ref = url.fragment;
  RETURN_IF_ERROR(CheckRef(ref));

  ASSIGN_OR_RETURN(Git git, Git::Make(scratch));
  Repository repository(std::move(git));
  const StatusOr<std::string> commit = repository.Fetch(url.WithSecrets(), ref);
  if (!commit.ok())
    return Invalid("cannot fetch it: {}", Shorten(url.Scrub(Message(commit.status())), 400));
  RETURN_IF_ERROR(repository.Read(*commit, tree));

  static const RE2 kEnds(R"(^/+|(?:/?\.git)?/*$)");
  std::string path = url.path;
  RE2::GlobalReplace(&path, kEnds, "");
  const std::string name = url.scheme == "file" ? SourceNameOf(Path("/") / path)
                                                : Printable(Shorten(url.host + "/" + path, 250));
  const std::string version =
      IsHash(ref) && commit->starts_with(AsciiLower(ref)) ? commit->substr(0, 12) : ref;
  tree.name = Path(url.host) / (path + (version.empty() ? "" : "@" + version));
  tree.source = name + (version.empty() ? "" : "@" + version);
  tree.origin = {.pipeline = name, .version = version};
  if (is_github || is_gitlab)
    tree.origin->link = fmt::format("https://{}/{}{}/blob/{}/{{path}}#L{{line}}", host,
                                    PercentEncoded(path, "/%"), is_gitlab ? "/-" : "", *commit);
  return OkStatus();
}

}  // namespace wfsearch::cli
