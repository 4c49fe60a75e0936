#include "indexer/languages/snakemake/patterns.h"

#include <re2/re2.h>

#include <algorithm>
#include <span>

#include "common/steps/substitute.h"
#include "common/text/unicode.h"
#include "indexer/languages/documents/document.h"
#include "indexer/languages/snakemake/operations.h"
#include "indexer/languages/snakemake/project.h"

namespace wfsearch::snakemake {
namespace {

constexpr size_t kMostPatterns = 16;

using Patterns = std::vector<std::pair<Term, Pattern>>;
using Pieces = std::span<const Piece>;

Pattern Letters(std::string_view text) {
  Pattern pattern;
  for (const char c : text) pattern.push_back({c});
  return pattern;
}

bool IsSlash(const Piece& piece) { return piece.is_letter() && piece.letter == '/'; }
bool HasOnlyLetters(Pieces pieces) { return std::ranges::all_of(pieces, &Piece::is_letter); }

// Backtracks over the ways to line up an output with a file.
class Fitter {
 public:
  Fitter(Heap& heap, Pieces output, Pieces file, bool is_loose)
      : heap_(heap),
        output_(output),
        file_(file),
        is_loose_(is_loose),
        fit_{heap.True(), !is_loose, !is_loose} {}

  std::optional<Fit> Run() {
    const bool fits = From(0, 0);
    heap_.Spend((kWork - work_) / 16);
    if (work_ < 0) return Fit{heap_.True()};
    return fits ? std::optional(std::move(fit_)) : std::nullopt;
  }

 private:
  static constexpr int kWork = 4000;

  bool From(size_t out, size_t in) {
    while (out < output_.size() && in < file_.size() && output_[out] == file_[in]) ++out, ++in;
    if (out == output_.size() && in == file_.size()) return true;
    if (--work_ < 0) return false;
    if (out < output_.size() && output_[out].wildcard != nullptr && Wildcard(out, in)) return true;
    if (out < output_.size() && output_[out].hole != nullptr &&
        !IsSetting(heap_, output_[out].hole)) {
      for (size_t end = in; end <= file_.size(); ++end) {
        if (From(out + 1, end)) return !(fit_.is_exact = fit_.is_close = false);
      }
    }
    return is_loose_ && in < file_.size() && file_[in].hole != nullptr && Hole(out, in);
  }

  // As much as it can, as Snakemake's own pattern takes.
  bool Wildcard(size_t out, size_t in) {
    const std::string& written = output_[out].wildcard->text;
    const std::string name = written.substr(0, written.find(','));
    // With holes that stretch as well, any two patterns would fit.
    const size_t most = is_loose_ && out > 0
                            ? std::ranges::find_if(file_.subspan(in), IsSlash) - file_.begin()
                            : file_.size();
    const Piece* next = out + 1 < output_.size() ? &output_[out + 1] : nullptr;
    for (size_t end = most; end > in && work_ >= 0; --end) {
      // A separator before a hole is the output's own, and no part of that hole's value.
      if (is_loose_ && end < file_.size() && end > in + 1 && file_[end].hole != nullptr &&
          next != nullptr && next->is_letter() && *next == file_[end - 1] &&
          IsSetting(heap_, file_[end].hole))
        continue;
      if (end < file_.size() && file_[end].is_letter() &&
          (next == nullptr || (next->is_letter() && *next != file_[end])))
        continue;
      const Pattern value(file_.begin() + static_cast<ptrdiff_t>(in),
                          file_.begin() + static_cast<ptrdiff_t>(end));
      const auto [known, is_new] = fit_.wildcards.try_emplace(name, value);
      const bool differs =
          known->second != value && HasOnlyLetters(value) && HasOnlyLetters(known->second);
      if (!differs && From(out + 1, end) && Allows(written.substr(name.size()), value)) {
        fit_.is_exact &=
            value.size() == 1 || (HasOnlyLetters(value) && std::ranges::none_of(value, IsSlash));
        return true;
      }
      if (is_new) fit_.wildcards.erase(name);
    }
    return false;
  }

  bool Allows(const std::string& constraint, const Pattern& value) {
    const std::optional<std::string> text = LiteralOf(value);
    if (constraint.empty() || !text) return true;
    work_ -= 500;
    const RE2 pattern(std::string(Trim(constraint.substr(1))), RE2::Quiet);
    return !pattern.ok() || RE2::FullMatch(*text, pattern);
  }

  // A hole of the file stands for a part of the output. Only one at the start is a folder.
  bool Hole(size_t out, size_t in) {
    const Term hole = file_[in].hole;
    const bool is_setting = IsSetting(heap_, hole);
    const bool may_have_slashes = !is_setting && (in == 0 || heap_.IsFromCode(hole));
    if (is_setting && file_.size() == 1) return false;
    for (size_t end = out + (is_setting ? 1 : 0); end <= output_.size(); ++end) {
      const Pieces part = output_.subspan(out, end - out);
      if (!part.empty() &&
          ((IsSlash(part.back()) && !may_have_slashes) || (is_setting && !part.back().is_letter())))
        break;
      if (!From(end, in + 1)) continue;
      if (is_setting) {
        const Term value = hole->Is(Operator::kText) ? hole->operands[0] : hole;
        fit_.when = heap_.terms().And(
            fit_.when, Equal(heap_, value, TermOf(heap_, {part.begin(), part.end()})));
      }
      return true;
    }
    return false;
  }

  Heap& heap_;
  Pieces output_;
  Pieces file_;
  bool is_loose_;
  int work_ = kWork;
  Fit fit_;
};

// The constants that a hole has as shipped. Nothing if those are not known.
std::optional<std::vector<Term>> ShippedValues(Heap& heap, Term hole) {
  const Term usual = heap.AsShipped(hole);
  if (usual->constant) return std::vector{usual};
  Term item = nullptr;
  int work = 50;
  flow::TermWalk()(usual, [&](Term part) {
    if (part->kind == TermKind::kUnknown) item = part;
    return --work > 0;
  });
  const Term collection = item != nullptr ? heap.CollectionOf(item) : nullptr;
  const Term all = collection != nullptr ? heap.AsShipped(collection) : nullptr;
  if (all == nullptr || !all->constant) return std::nullopt;
  std::vector<Term> values;
  const size_t step = all->kind == TermKind::kMap ? 2 : 1;
  if (all->operands.size() > step * 2 * kMostPatterns) return std::nullopt;
  for (size_t i = 0; i < all->operands.size(); i += step) {
    values.push_back(flow::Substitution(
        heap.terms(), [&](Term part) { return part == item ? all->operands[i] : nullptr; })(usual));
    if (!values.back()->constant) return std::nullopt;
  }
  return values;
}

}  // namespace

Patterns PatternsOf(Heap& heap, Term text) {
  flow::Terms& terms = heap.terms();
  if (!heap.Spend(1 + text->text.size() / 8)) return {{heap.True(), {{.hole = text}}}};
  if (text->kind == TermKind::kText) return {{heap.True(), Letters(text->text)}};
  if (text->Is(Operator::kText) &&
      (text->operands[0]->kind == TermKind::kSelect || text->operands[0]->Is(Operator::kAdd)))
    return PatternsOf(heap, text->operands[0]);
  if (const Term spelt =
          text->kind == TermKind::kNumber ? terms.Pure(Operator::kText, {text}) : text;
      spelt->kind == TermKind::kText)
    return PatternsOf(heap, spelt);
  Patterns all;
  if (text->kind == TermKind::kSelect) {
    for (const bool holds : {true, false}) {
      const Term when = holds ? text->operands[0] : terms.Not(text->operands[0]);
      for (auto& [inner, pattern] : PatternsOf(heap, text->operands[holds ? 1 : 2]))
        all.emplace_back(terms.And(when, inner), std::move(pattern));
    }
  } else if (text->Is(Operator::kAdd)) {
    const Patterns starts = PatternsOf(heap, text->operands[0]);
    for (const auto& [second, end] : PatternsOf(heap, text->operands[1])) {
      for (const auto& [first, start] : starts) {
        if (terms.And(first, second)->IsFalse() || !heap.Spend((start.size() + end.size()) / 64))
          continue;
        Pattern& both = all.emplace_back(terms.And(first, second), start).second;
        both.insert(both.end(), end.begin(), end.end());
      }
    }
  }
  if (all.size() > kMostPatterns)
    return {{heap.True(), {{.hole = heap.Unknown("one of many texts", Origin::kCode)}}}};
  // The same value is the same hole, whether it is formatted or added.
  return all.empty() ? Patterns{{heap.True(),
                                 {{.hole = text->Is(Operator::kText) ? text->operands[0] : text}}}}
                     : all;
}

std::optional<std::string> LiteralOf(const Pattern& pattern) {
  return HasOnlyLetters(pattern) ? std::optional(Written(pattern, "")) : std::nullopt;
}

std::string Written(const Pattern& pattern, std::string_view hole) {
  std::string text;
  for (const Piece& piece : pattern) {
    const std::string& wildcard = piece.wildcard != nullptr ? piece.wildcard->text : text;
    text += piece.is_letter()       ? std::string(1, piece.letter)
            : piece.hole != nullptr ? std::string(hole)
                                    : "{" + wildcard.substr(0, wildcard.find(',')) + "}";
  }
  return text;
}

Term TermOf(Heap& heap, const Pattern& pattern) {
  Term term = heap.terms().Text("");
  for (auto at = pattern.begin(); at != pattern.end();) {
    const auto end =
        std::find_if(at, pattern.end(), [](const Piece& piece) { return piece.hole != nullptr; });
    // A wildcard may have cut a character in two.
    const std::string text = Written({at, end}, "");
    term = Concat(heap, term,
                  end == at ? at->hole : heap.terms().Text(IsUtf8(text) ? text : Printable(text)));
    at = end == at ? at + 1 : end;
  }
  return term;
}

Pattern WithoutDots(const Pattern& path, const std::string& folder) {
  const Pattern top = Letters(std::string(kTop) + "/");
  const bool is_absolute =
      path.size() >= top.size() && std::equal(top.begin(), top.end(), path.begin());
  Pattern result = Letters(is_absolute ? "" : folder);
  for (auto at = path.begin() + static_cast<ptrdiff_t>(is_absolute ? top.size() : 0);
       at != path.end();) {
    const auto end = std::find_if(at, path.end(), IsSlash);
    const Pattern name(at, end);
    at = end == path.end() ? end : end + 1;
    if (name == Letters("..") && !result.empty()) {
      result.erase(std::find_if(result.rbegin() + 1, result.rend(), IsSlash).base(), result.end());
    } else if (!name.empty() && name != Letters(".") && name != Letters("..")) {
      result.insert(result.end(), name.begin(), name.end());
      if (at != path.end()) result.push_back({'/'});
    }
  }
  return result;
}

Pattern WithWildcards(Heap& heap, const Pattern& output) {
  Pattern result;
  for (auto at = output.begin(); at != output.end(); ++at) {
    auto end = at;
    for (int depth = 0; at->letter == '{' && end != output.end(); ++end) {
      depth += end->letter == '{' ? 1 : end->letter == '}' ? -1 : 0;
      if (depth == 0) break;
    }
    if (end == at || end == output.end()) {
      result.push_back(*at);
      if (end != at) return result.insert(result.end(), at + 1, output.end()), result;
      continue;
    }
    const Pattern inside(at + 1, end);
    const std::string text = Written(inside, "");
    const std::string name(Trim(text.substr(0, text.find(','))));
    const bool has_constraint = text.find(',') != std::string::npos && HasOnlyLetters(inside);
    result.push_back({.wildcard = heap.terms().Text(
                          name + (has_constraint ? text.substr(text.find(',')) : ""))});
    at = end;
  }
  return result;
}

Term Spells(Heap& heap, const Pattern& pattern, const std::string& text) {
  // Each hole is a wildcard that takes its part of the text.
  Pattern output = pattern;
  for (size_t i = 0; i < output.size(); ++i) {
    if (output[i].hole != nullptr) output[i] = {.wildcard = heap.terms().Text(std::to_string(i))};
  }
  const std::optional<Fit> fit = FitOf(heap, output, Letters(text));
  if (!fit || !fit->is_exact) return heap.terms().Boolean(false);
  Term all = heap.True();
  for (const auto& [place, value] : fit->wildcards) {
    const Term hole = pattern[std::stoul(place)].hole;
    const std::string part = Written(value, "");
    Term is_it = Equal(heap, hole, TermOf(heap, value));
    if (const std::optional<double> number = NumberIn(part))
      is_it = heap.terms().Or(heap.terms().Equal(hole, heap.terms().Number(*number)), is_it);
    all = heap.terms().And(all, is_it);
  }
  // Several holes may share out the text in other ways too.
  return fit->wildcards.size() > 1 &&
                 std::ranges::count(text, '_') + std::ranges::count(text, '-') >=
                     std::ssize(fit->wildcards)
             ? heap.Maybe("it names " + text)
             : all;
}

bool IsSetting(Heap& heap, Term hole) {
  const Term collection = heap.CollectionOf(hole);
  const Term truth =
      heap.terms().Pure(Operator::kTruthy, {collection != nullptr ? collection : hole});
  return heap.ForSomeData(truth) == truth;
}

std::vector<Pattern> AsShipped(Heap& heap, const Pattern& pattern) {
  std::vector<Pattern> all(1);
  for (const Piece& piece : pattern) {
    std::vector<Pattern> options = {{piece}};
    if (const auto values =
            piece.hole != nullptr ? ShippedValues(heap, piece.hole) : std::nullopt) {
      options.clear();
      for (const Term value : *values) {
        for (const Term one :
             value->kind == TermKind::kList ? value->operands : std::vector{value}) {
          if (const Term text = heap.terms().Pure(Operator::kText, {one});
              text->kind == TermKind::kText)
            options.push_back(Letters(text->text));
        }
      }
      if (all.size() * options.size() > 2 * kMostPatterns)
        options = {{{.hole = heap.Unknown("an item", Origin::kData)}}};
    }
    if (options.size() == 1) {
      for (Pattern& start : all) start.insert(start.end(), options[0].begin(), options[0].end());
      continue;
    }
    for (const Pattern& start : std::exchange(all, {})) {
      for (const Pattern& option : options)
        std::ranges::copy(option, std::back_inserter(all.emplace_back(start)));
    }
  }
  return all;
}

std::optional<Fit> FitOf(Heap& heap, const Pattern& output, const Pattern& file) {
  const auto clash = [](const auto& left, const auto& left_end, const auto& right,
                        const auto& right_end) {
    const auto [one, other] = std::mismatch(left, left_end, right, right_end);
    return one != left_end && other != right_end && one->is_letter() && other->is_letter();
  };
  if (clash(output.rbegin(), output.rend(), file.rbegin(), file.rend()) ||
      clash(output.begin(), output.end(), file.begin(), file.end()))
    return std::nullopt;
  std::optional<Fit> fit = Fitter(heap, output, file, /*is_loose=*/false).Run();
  return fit || HasOnlyLetters(file) ? fit : Fitter(heap, output, file, /*is_loose=*/true).Run();
}

}  // namespace wfsearch::snakemake
