#include "searcher/find/candidates.h"

#include <algorithm>
#include <bit>

namespace wfsearch {
namespace {

// For words that stand together as they do in the query.
constexpr double kPhraseBonus = 1.1;

// One form's mentions in one segment.
struct Pass {
  std::span<const Mention> mentions;
  uint32_t segment;
  Mask word;
  uint32_t scale;
  uint32_t* numbers;
  uint32_t base;
  Found* all;
};

// For when no workflow of the segment has been met. This and Add give the words in any name.
Mask Start(const Pass& pass, uint32_t& count) {
  const auto [mentions, segment, word, scale, numbers, base, all] = pass;
  Mask named = 0;
  uint32_t number = count;
  for (const Mention mention : mentions) {
    const uint32_t points = scale * mention.weight;
    all[number] = {{segment, mention.doc}, points, word, word * mention.in_name, points};
    named |= mention.in_name;
    numbers[mention.doc] = base + ++number;
  }
  count = number;
  return word * named;
}

// It computes where it could branch, since nothing predicts which workflows have been met. The
// next free one of `all` is kept blank.
template <bool kIsFirstForm>
Mask Add(const Pass& pass, uint32_t& count) {
  const auto [mentions, segment, word, scale, numbers, base, all] = pass;
  Mask named = 0;
  uint32_t number = count;
  for (const Mention mention : mentions) {
    all[number] = {{segment, mention.doc}, 0, 0, 0, 0};
    const auto is_new = static_cast<uint32_t>(numbers[mention.doc] <= base);
    number += is_new;
    numbers[mention.doc] = std::max(numbers[mention.doc], -is_new & (base + number));
    Found& found = all[numbers[mention.doc] - base - 1];
    const uint32_t known = kIsFirstForm || (found.held & word) == 0 ? 0 : found.last;
    found.last = std::max(known, scale * mention.weight);
    found.sum += found.last - known;
    found.held |= word;
    found.named |= word * mention.in_name;
    named |= mention.in_name;
  }
  count = number;
  return word * named;
}

}  // namespace

Candidates::Candidates(const Index& index, const Visibility& visibility, Words& words,
                       std::span<const Demand> demands, Budget& budget)
    : index_(index), visibility_(visibility), words_(words), budget_(budget), starts_(1) {
  for (const auto& segment : index.segments()) starts_.push_back(starts_.back() + segment->size());
  memory_->numbers.resize(std::max(memory_->numbers.size(), starts_.back()));
  numbers_ = memory_->numbers.data();
  base_ = memory_->base;
  budget.Spend(starts_.back() / 16);
  // The start of a word is no word, so a workflow may meet such a demand without any score.
  bool needs_no_word = words.words().empty();
  for (const Demand& demand : demands) {
    demands_.push_back({&demand, words.FormOf(demand.keys),
                        words.FormOf(std::span(&demand.literal, 1)),
                        BoundQuery(index, demand.terms, Ranking::kBest, budget)});
    needs_no_word |= !demand.is_excluded && !demand.terms.empty();
  }
  size_t most = needs_no_word ? index.workflows() : 0;
  for (const Form& form : words.forms()) most += form.docs;
  memory_->found.resize(std::max(memory_->found.size(), std::min(most, index.workflows()) + 2));
  found_ = memory_->found.data() + 1;

  // The first list is only copied, so it had best be the longest.
  const auto commonest = static_cast<size_t>(
      std::ranges::min_element(words.words(), {}, &Word::rarity) - words.words().begin());
  for (size_t word = 0; word < words.words().size(); ++word)
    Score(word == 0 ? commonest : word == commonest ? 0 : word);
  if (!needs_no_word) return;
  index.ForEachLive([&](DocRef ref) {
    if (!budget.Spend(10) || !visibility.Allows(ref) || Find(ref) != nullptr || !MeetsDemands(ref))
      return;
    found_[count_] = {ref, 0, 0, 0, 0};
    numbers_[starts_[ref.segment] + ref.doc] = base_ + ++count_;
  });
}

Candidates::~Candidates() {
  constexpr size_t kLargestKept = 1 << 20;
  memory_->base += count_;
  if (memory_->numbers.size() * sizeof(uint32_t) + memory_->found.size() * sizeof(Found) >
          kLargestKept ||
      memory_->base > UINT32_MAX / 2)
    memory_.Drop();
}

// A word counts once, in the best of its forms.
void Candidates::Score(size_t word) {
  std::vector<Mention> visible;
  uint32_t greatest_scale = 0;
  bool is_first_form = true;
  for (const Form& form : words_.forms()) {
    if ((form.words & Bit(word)) == 0 || !budget_.Spend(4 * form.docs)) continue;
    const double unit = words_.words()[word].rarity * form.strength *
                        (std::has_single_bit(form.words) ? 1 : kPhraseBonus);
    const auto scale = static_cast<uint32_t>(unit * kRarityUnits);
    greatest_scale = std::max(greatest_scale, scale);
    const bool is_first_list = count_ == 0;
    for (uint32_t segment = 0; segment < form.mentions.size(); ++segment) {
      Pass pass{form.mentions[segment],      segment, Bit(word), scale,
                numbers_ + starts_[segment], base_,   found_};
      if (!visibility_.AllowsAllIn(segment)) {
        visible.clear();
        std::ranges::copy_if(
            pass.mentions, std::back_inserter(visible),
            [&](const Mention& mention) { return visibility_.Allows({segment, mention.doc}); });
        pass.mentions = visible;
      }
      named_ |= is_first_list   ? Start(pass, count_)
                : is_first_form ? Add<true>(pass, count_)
                                : Add<false>(pass, count_);
    }
    is_first_form = false;
  }
  most_points_ += int64_t{greatest_scale} * Mention::kMostWeight;
}

bool Candidates::Has(const BoundDemand& bound, DocRef ref) const {
  if (bound.terms.size() > 0) return bound.terms.HeldBy(ref) == bound.terms.all();
  return FindMention(bound.phrase.mentions[ref.segment], ref.doc) != nullptr ||
         FindMention(bound.literal.mentions[ref.segment], ref.doc) != nullptr;
}

bool Candidates::MeetsEach(DocRef ref) const {
  budget_.Spend(20 * demands_.size());
  return std::ranges::all_of(demands_, [&](const BoundDemand& bound) {
    return Has(bound, ref) != bound.demand->is_excluded;
  });
}

bool Candidates::IsExcluded(DocRef ref) const {
  return std::ranges::any_of(demands_, [&](const BoundDemand& bound) {
    return bound.demand->is_excluded && budget_.Spend(20) && Has(bound, ref);
  });
}

std::vector<std::string> Candidates::Unmet() const {
  std::vector<std::string> unmet;
  for (const BoundDemand& bound : demands_) {
    bool is_met = bound.demand->is_excluded;
    index_.ForEachLive([&](DocRef ref) {
      is_met = is_met || (budget_.Spend(20) && visibility_.Allows(ref) && Has(bound, ref));
    });
    if (!is_met) unmet.push_back(bound.demand->text);
  }
  return unmet;
}

}  // namespace wfsearch
