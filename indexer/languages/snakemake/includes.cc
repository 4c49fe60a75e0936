// Finds the files that `include` and `module` name, however they compute the names.

#include <algorithm>

#include "common/steps/show.h"
#include "common/text/unicode.h"
#include "indexer/languages/snakemake/interpreter.h"
#include "indexer/languages/snakemake/patterns.h"

namespace wfsearch::snakemake {
namespace {

constexpr int64_t kWorkPerByte = 10;
constexpr int64_t kMostWork = 2'000'000;
constexpr size_t kDeepestInclude = 50;

size_t SharedLength(const std::string& left, const std::string& right) {
  return std::ranges::mismatch(left, right).in1 - left.begin();
}

}  // namespace

void Interpreter::Warn(uint32_t line, std::string_view what) {
  constexpr size_t kMostWarnings = 50;
  if (warnings_.size() < kMostWarnings)
    warnings_.push_back(
        fmt::format("{}:{}: {}", script_ != nullptr ? script_->path : entry_, line, what));
}

std::vector<std::pair<Term, std::string>> Interpreter::FindScripts(Ref name, const Node& node) {
  std::vector<std::pair<Term, std::string>> found;
  const Term whole = heap_.TermOf(name);
  for (auto [when, pattern] : PatternsOf(heap_, whole)) {
    if (const std::optional<std::string> literal = LiteralOf(pattern)) {
      if (const auto path = project_.Find(loading_->path, *literal))
        found.emplace_back(when, *path);
      continue;
    }
    if (pattern.size() == 1) {
      // A setting that is the whole name: its default, or a file beside that.
      const Term usual = heap_.AsShipped(pattern[0].hole);
      const auto path = usual->kind == TermKind::kText ? project_.Find(loading_->path, usual->text)
                                                       : std::nullopt;
      for (const std::string& other :
           path ? project_.tree().Snakefiles() : std::vector<std::string>()) {
        if (FolderOf(other) != FolderOf(*path) || other == loading_->path || other == entry_)
          continue;
        const Term spelt = terms_.Text(FolderOf(usual->text) + std::string(FileName(other)));
        found.emplace_back(terms_.And(when, terms_.Equal(pattern[0].hole, spelt)), other);
      }
      continue;
    }
    // In an unknown folder, the nearest file of that name is taken to be meant.
    const bool has_unknown_folder = pattern[0].hole != nullptr && pattern[1].letter == '/' &&
                                    !heap_.AsShipped(pattern[0].hole)->constant;
    if (has_unknown_folder) pattern.erase(pattern.begin());
    Pattern ending = WithoutDots(pattern, has_unknown_folder ? "" : FolderOf(loading_->path));
    std::vector<std::pair<Term, std::string>> fitting;
    for (const std::string& path : project_.tree().Snakefiles()) {
      for (size_t start = 0; start < path.size() && heap_.Spend(1);
           start = std::min(path.find('/', start), path.size()) + 1) {
        const Term is_it = Spells(heap_, ending, path.substr(start));
        if (!is_it->IsFalse() && path != loading_->path && path != entry_)
          fitting.emplace_back(terms_.And(when, is_it), path);
        if (!has_unknown_folder) break;
      }
    }
    size_t nearest = 0;
    for (const auto& [is_it, path] : fitting)
      nearest = std::max(nearest, SharedLength(FolderOf(path), FolderOf(loading_->path)));
    for (auto& one : fitting) {
      if (SharedLength(FolderOf(one.second), FolderOf(loading_->path)) == nearest)
        found.push_back(std::move(one));
    }
  }
  const size_t named = found.size();
  std::erase_if(found, [&](const auto& one) {
    const Status& status = project_.ScriptAt(one.second).status;
    if (!status.ok())
      Warn(node.line, fmt::format("cannot read {}, so its rules are missing", one.second));
    return !status.ok();
  });
  if (!found.empty()) return found;
  // A file that a setting names is the user's own.
  const bool is_users = whole->kind == TermKind::kGlobal || heap_.CollectionOf(whole) != nullptr;
  if (named == 0 && node.kind == Node::Kind::kModule) {
    Warn(node.line,
         fmt::format("the module '{}' is not among the files, so its rules are known only by name",
                     node.text));
  } else if (named == 0 && !is_users) {
    project_.tree().NoteGap();
    Warn(node.line, fmt::format("cannot find {}, so its rules are missing",
                                flow::Show(whole, flow::Dialect::kMethods)));
  }
  if (node.kind != Node::Kind::kModule) Forget();
  return found;
}

void Interpreter::Include(const std::string& path, uint32_t line) {
  const Script& script = project_.ScriptAt(path);
  Term& included = module().included.try_emplace(path, terms_.Boolean(false)).first->second;
  if (module().depth >= kDeepestInclude) {
    Warn(line, fmt::format("includes are nested deeper than the limit of {}", kDeepestInclude));
    return heap_.Allow(-1);
  }
  if (files_.insert(path).second && heap_.left() >= 0)
    heap_.Allow(
        std::min(kMostWork, heap_.left() + kWorkPerByte * std::ssize(*project_.tree().Read(path))));
  // Snakemake passes over a repeat. In a blind round, the first time may have been in any round.
  const Term is_first = heap_.UnderGuard(terms_.Not(included));
  if (heap_.is_blind() && heap_.InSomeRound(heap_.guard()) == heap_.InSomeRound(included)) return;
  heap_.When(included->depth > 0 ? heap_.True() : is_first, [&] {
    if (std::ranges::count(open_, &script) > 0) return;
    included = terms_.Or(included, heap_.guard());
    const auto outer = std::tuple(script_, loading_, scope_);
    std::tie(script_, loading_, scope_) = std::tuple(&script, &script, &module().scope);
    Frame frame = std::exchange(frame_, {});
    open_.push_back(&script);
    ++module().depth;
    Run(*script.top);
    --module().depth;
    open_.pop_back();
    frame_ = std::move(frame);
    std::tie(script_, loading_, scope_) = outer;
  });
}

// Code that is not followed, such as a class, may yet define these.
void Interpreter::AddUncalledRules(const Script& script) {
  const auto before = std::pair(script_, loading_);
  script_ = loading_ = &script;
  ForEachNode(*script.top, [&](const Node& outer) {
    if (outer.kind != Node::Kind::kClass &&
        (outer.kind != Node::Kind::kFunction || called_.contains(&outer)))
      return;
    ForEachNode(outer, [&](const Node& node) {
      if (heap_.Spend(node.kind == Node::Kind::kBlock ? 1 : 0) && node.kind == Node::Kind::kRule &&
          called_.insert(&node).second)
        AddRule(
            ReadRule(node, {.name = node.text, .script = &script, .node = &node, .scope = scope_}));
    });
  });
  std::tie(script_, loading_) = before;
}

}  // namespace wfsearch::snakemake
