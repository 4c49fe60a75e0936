#include "indexer/build/update.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <deque>
#include <numeric>

#include "common/base/graph.h"
#include "common/base/limits.h"
#include "common/base/parallel.h"
#include "common/grammar/codec.h"
#include "indexer/build/compile.h"
#include "indexer/build/reuse_check.h"

namespace wfsearch {
namespace {

constexpr size_t kBytesPerKey = 512;
// So many grammars are compiled before their keys are exchanged for numbers.
constexpr size_t kAtOnce = 256;

std::string Describe(const StoredGrammar& grammar) {
  if (grammar.file.empty()) return fmt::format("grammar '{}'", grammar.id);
  return fmt::format("{}:{}: grammar '{}'", grammar.file, grammar.line, grammar.id);
}

std::string Listed(std::vector<std::string_view> ids) {
  constexpr size_t kMost = 20;
  std::ranges::sort(ids);
  std::string text;
  for (size_t i = 0; i < std::min(ids.size(), kMost); ++i)
    text += fmt::format("{}'{}'", i == 0 ? "" : ", ", ids[i]);
  return ids.size() > kMost ? fmt::format("{} and {} more", text, ids.size() - kMost) : text;
}

class Planner {
 public:
  Planner(const Index& index, std::span<const StoredGrammar> puts,
          std::span<const std::string> deletes, const ReuseRule& rule)
      : index_(index), rule_(rule), puts_(puts), deleted_(deletes.begin(), deletes.end()) {
    for (const StoredGrammar& grammar : puts) Include(grammar);
    for (const std::string& id : deletes) {
      if (index.Find(id)) update_.contents.deleted.push_back(id);
    }
  }

  StatusOr<Update> Run(const LoadGrammar& load, Growth growth) {
    RETURN_IF_ERROR(IncludeUsers(load));
    if (rule_.others != ReuseRule::kAll) CheckRule();
    CheckDeletes();
    const std::vector<std::vector<uint32_t>> levels = OrderByReuse();
    if (update_.faults.empty()) {
      RETURN_IF_ERROR(CompileAll(levels, growth));
    }
    return std::move(update_);
  }

 private:
  void Include(const StoredGrammar& grammar) {
    number_of_[grammar.id] = static_cast<uint32_t>(grammars_.size());
    grammars_.push_back(&grammar);
  }

  bool IsPut(std::string_view id) const {
    const auto found = number_of_.find(id);
    return found != number_of_.end() && found->second < puts_.size();
  }

  // As the writer may be told of it.
  std::string Shown(uint32_t number) const {
    const StoredGrammar& grammar = *grammars_[number];
    const bool may_tell =
        number < puts_.size() ||
        rule_.Allows(Owner::Of(puts_[0]),
                     Owner::Of(index_, index_.Find(grammar.id).value_or(DocRef())));
    return may_tell ? Describe(grammar) : "a workflow of another source that reuses this";
  }

  void CheckDeletes() {
    for (const std::string& id : update_.contents.deleted) {
      const DocRef ref = index_.Find(id).value_or(DocRef());
      std::vector<std::string_view> users;
      bool is_reused = false;
      for (const DocRef user : index_.Users(ref)) {
        const std::string_view name = index_.id(user);
        if (deleted_.contains(name) || IsPut(name)) continue;
        is_reused = true;
        if (rule_.Allows(Owner::Of(index_, ref), Owner::Of(index_, user))) users.push_back(name);
      }
      if (!is_reused) continue;
      update_.faults.push_back(
          {id, Error(Code::kFailedPrecondition, "cannot delete '{}': it is reused by {}", id,
                     users.empty() ? "another source" : Listed(users))});
    }
  }

  // It comes first, since the other faults would tell whether another source has an id.
  void CheckRule() {
    ReuseCheck check(index_, puts_, rule_);
    for (uint32_t number = 0; number < puts_.size(); ++number) {
      const StoredGrammar& put = puts_[number];
      const std::string* barred = check.FirstBarred(put);
      if (barred == nullptr) continue;
      Refuse(number,
             Error(Code::kFailedPrecondition, "{} reuses '{}', which {}", Describe(put), *barred,
                   rule_.others == ReuseRule::kNone
                       ? "is neither in its own source nor in a shared one"
                   : check.Reached(put.id, *barred)
                       ? "it may not reuse with these labels"
                       : "is undefined: no grammar that it may reuse has that id (one of another "
                         "source must be shared, or have the same labels or none)"));
    }
    for (const StoredGrammar& user : users_) {
      for (const StoredGrammar* put : check.PutsThatExpose(user.id)) {
        if (refused_.contains(put->id)) continue;
        Refuse(number_of_.at(put->id),
               Error(Code::kFailedPrecondition,
                     "{} cannot have these labels or parts: a workflow of another source reuses "
                     "it, and would show what it may not",
                     Describe(*put)));
      }
    }
  }

  Status IncludeUsers(const LoadGrammar& load) {
    for (size_t i = 0; i < grammars_.size(); ++i) {  // NOLINT(modernize-loop-convert): it grows.
      const std::optional<DocRef> old = index_.Find(grammars_[i]->id);
      if (!old) continue;
      for (const DocRef user : index_.Users(*old)) {
        const std::string_view id = index_.id(user);
        if (number_of_.contains(id) || deleted_.contains(id)) continue;
        ASSIGN_OR_RETURN(StoredGrammar grammar, load(std::string(id)));
        for (uint32_t slot = 0; slot < index_.segment(user).reuses(user.doc).size(); ++slot) {
          grammar.reuses.emplace_back(index_.id(index_.Reused(user, slot)));
        }
        Include(users_.emplace_back(std::move(grammar)));
      }
    }
    return OkStatus();
  }

  // Each level reuses only earlier ones.
  std::vector<std::vector<uint32_t>> OrderByReuse() {
    std::vector<Graph::Edge> edges;
    for (uint32_t number = 0; number < grammars_.size(); ++number) {
      for (const std::string& id : grammars_[number]->reuses) {
        if (const auto found = number_of_.find(id); found != number_of_.end())
          edges.emplace_back(number, found->second);
      }
    }
    const Graph reuses(grammars_.size(), edges);
    const Components components = FindComponents(reuses);
    std::vector<size_t> level_of(grammars_.size());
    std::vector<std::vector<uint32_t>> levels;
    for (uint32_t component = 0; component < components.members.size(); ++component) {
      const auto members = components.members[component];
      const uint32_t number = members.front();
      if (members.size() > 1 || std::ranges::count(reuses[number], number) > 0) {
        RefuseCycle(members);
        continue;
      }
      CheckReuses(number);
      for (const uint32_t part : reuses[number])
        level_of[number] = std::max(level_of[number], level_of[part] + 1);
      levels.resize(std::max(levels.size(), level_of[number] + 1));
      levels[level_of[number]].push_back(number);
    }
    return levels;
  }

  void RefuseCycle(std::span<const uint32_t> members) {
    std::vector<std::string_view> ids;
    for (const uint32_t member : members) ids.emplace_back(grammars_[member]->id);
    const std::string listed = Listed(ids);
    for (const uint32_t member : members) {
      if (member < puts_.size())
        Refuse(member,
               Invalid("{} is in a reuse cycle of {}", Describe(*grammars_[member]), listed));
    }
  }

  void CheckReuses(uint32_t number) {
    if (number >= puts_.size()) return;
    for (const std::string& id : grammars_[number]->reuses) {
      if (deleted_.contains(id) && index_.Find(id)) {
        update_.faults.push_back(
            {id, Error(Code::kFailedPrecondition, "cannot delete '{}': it is reused by '{}'", id,
                       grammars_[number]->id)});
        continue;
      }
      const bool refused = refused_.contains(id);
      if ((number_of_.contains(id) && !refused) || index_.Find(id)) continue;
      Refuse(number, Error(Code::kFailedPrecondition, "{} reuses '{}', which {}",
                           Describe(*grammars_[number]), id,
                           refused ? "was refused" : "is undefined: no grammar has that id"));
      return;
    }
  }

  void Refuse(uint32_t number, Status status) {
    refused_.insert(grammars_[number]->id);
    update_.faults.push_back({grammars_[number]->id, std::move(status)});
  }

  Status CompileAll(const std::vector<std::vector<uint32_t>>& levels, Growth growth) {
    std::vector<CompiledGrammar>& docs = update_.contents.docs;
    docs.resize(grammars_.size());
    absl::flat_hash_map<std::string_view, const CompiledGrammar*> compiled;
    std::deque<CompiledGrammar> unchanged;
    for (const auto& [id, number] : number_of_) compiled[id] = &docs[number];
    std::vector<const MappedFile*> files;
    for (const auto& segment : index_.segments()) files.push_back(&segment->file());
    PageSweeper sweeper(files);
    for (const StoredGrammar* grammar : grammars_) {
      for (const std::string& id : grammar->reuses) {
        if (compiled.contains(id)) continue;
        const DocRef ref = index_.Find(id).value_or(DocRef());
        compiled[id] = &unchanged.emplace_back(CompiledGrammar::From(index_.segment(ref), ref.doc));
        // Its keys' lists lie all over the segment.
        sweeper.Note(unchanged.back().keys.size() * kBytesPerKey);
      }
    }
    const auto compile = [&](uint32_t number) -> Status {
      ASSIGN_OR_RETURN(const Grammar grammar, DecodeGrammar(grammars_[number]->bytes));
      std::vector<const CompiledGrammar*> reused;
      reused.reserve(grammar.reuses.size());
      for (const std::string& id : grammar.reuses) reused.push_back(compiled.at(id));
      ASSIGN_OR_RETURN(docs[number], Compile(grammar, grammars_[number]->source,
                                             grammars_[number]->etag, reused));
      return OkStatus();
    };
    size_t inherited = 0;
    for (const std::vector<uint32_t>& level : levels) {
      // Only reuse can make an index much larger than its input.
      for (const uint32_t number : level) {
        if (number >= puts_.size() || growth == Growth::kUnlimited) continue;
        for (const std::string& id : grammars_[number]->reuses)
          inherited += compiled.at(id)->keys.size();
      }
      if (inherited > limits::kWritePostings) {
        return Error(Code::kResourceExhausted,
                     "one write takes more words through reuse than the limit of {}; split it",
                     limits::kWritePostings);
      }
      std::vector<Status> results(level.size());
      for (size_t first = 0; first < level.size(); first += kAtOnce) {
        const auto some = std::span(level).subspan(first, std::min(kAtOnce, level.size() - first));
        ParallelFor(some.size(), [&](size_t i) { results[first + i] = compile(some[i]); });
        for (const uint32_t number : some) docs[number].keys.MoveInto(*update_.contents.keys);
      }
      for (size_t i = 0; i < level.size(); ++i) {
        if (results[i].ok()) continue;
        Refuse(level[i], Error(results[i].code(), "{}: {}", Shown(level[i]), Message(results[i])));
      }
      if (!update_.faults.empty()) break;
    }
    return OkStatus();
  }

  const Index& index_;
  const ReuseRule& rule_;
  std::span<const StoredGrammar> puts_;
  // The puts come first, then the unchanged grammars that reuse them.
  std::vector<const StoredGrammar*> grammars_;

  std::deque<StoredGrammar> users_;
  absl::flat_hash_map<std::string_view, uint32_t> number_of_;
  absl::flat_hash_set<std::string_view> deleted_;
  absl::flat_hash_set<std::string_view> refused_;
  Update update_;
};

}  // namespace

StatusOr<Update> PlanUpdate(const Index& index, std::span<const StoredGrammar> puts,
                            std::span<const std::string> deletes, const LoadGrammar& load,
                            Growth growth, const ReuseRule& rule) {
  return Planner(index, puts, deletes, rule).Run(load, growth);
}

}  // namespace wfsearch
