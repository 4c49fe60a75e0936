#include "searcher/find/candidates.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace wfsearch {
namespace {

// For words that stand together as they do in the query.
constexpr double kPhraseBonus = 1.1;

// Gives the new `count` of `all`. It computes where it could branch, since nothing predicts which
// workflows have been met.
template <bool kIsFirstForm>
uint32_t AddMentions(std::span<const Mention> mentions, uint32_t segment, Mask word, uint32_t scale,
                     uint32_t* numbers, Found* all, uint32_t count) {
  for (const Mention mention : mentions) {
    const auto is_new = static_cast<uint32_t>(numbers[mention.doc] == 0);
    count += is_new;
    Found& found = all[(numbers[mention.doc] |= -is_new & count) - 1];
    const uint32_t known = kIsFirstForm || (found.held & word) == 0 ? 0 : found.last;
    found.ref = {segment, mention.doc};
    found.last = std::max(known, scale * mention.weight);
    found.points += found.last - known;
    found.held |= word;
    found.named |= word * mention.in_name;
  }
  return count;
}

}  // namespace

Candidates::Candidates(const Index& index, const Visibility& visibility, Words& words,
                       std::span<const Demand> demands, Budget& budget)
    : index_(index), visibility_(visibility), budget_(budget), starts_(1) {
  for (const auto& segment : index.segments()) starts_.push_back(starts_.back() + segment->size());
  numbers_.resize(starts_.back());
  budget.Spend(numbers_.size() / 16);
  bool has_terms = false;
  for (const Demand& demand : demands) {
    demands_.push_back({&demand, words.FormOf(demand.keys),
                        words.FormOf(std::span(&demand.literal, 1)),
                        BoundQuery(index, demand.terms, Ranking::kBest, budget)});
    has_terms |= !demand.is_excluded && !demand.terms.empty();
  }
  Score(words);
  Weigh(words);
  // The start of a word is no word, so a workflow may meet such a demand without any score.
  if (has_terms || words.words().empty()) {
    index.ForEachLive([&](DocRef ref) {
      if (!budget.Spend(10) || !visibility.Allows(ref) || Find(ref) != nullptr ||
          !MeetsDemands(ref))
        return;
      found_.push_back({ref});
      numbers_[starts_[ref.segment] + ref.doc] = static_cast<uint32_t>(found_.size());
    });
  }
}

// A word counts once, in the best of its forms.
void Candidates::Score(const Words& words) {
  size_t most = 0;
  for (const Form& form : words.forms()) most += form.docs;
  found_.resize(std::min(most, index_.workflows()));
  uint32_t count = 0;
  std::vector<Mention> visible;
  for (size_t word = 0; word < words.words().size(); ++word) {
    bool is_first = true;
    for (const Form& form : words.forms()) {
      if ((form.words & Bit(word)) == 0 || !budget_.Spend(4 * form.docs)) continue;
      const double unit = words.words()[word].rarity * form.strength *
                          (std::has_single_bit(form.words) ? 1 : kPhraseBonus);
      const auto add = std::exchange(is_first, false) ? AddMentions<true> : AddMentions<false>;
      for (uint32_t segment = 0; segment < form.mentions.size(); ++segment) {
        std::span<const Mention> mentions = form.mentions[segment];
        if (!visibility_.AllowsAllIn(segment)) {
          visible.clear();
          std::ranges::copy_if(mentions, std::back_inserter(visible), [&](const Mention& mention) {
            return visibility_.Allows({segment, mention.doc});
          });
          mentions = visible;
        }
        count = add(mentions, segment, Bit(word), static_cast<uint32_t>(unit * kRarityUnits),
                    numbers_.data() + starts_[segment], found_.data(), count);
      }
    }
  }
  found_.resize(count);
}

// Applies the factor for how much of the query each has.
void Candidates::Weigh(const Words& words) {
  std::array<std::pair<Mask, double>, 64> covers{};
  Mask named = 0;
  int64_t most = 0;
  for (Found& found : found_) {
    auto& [held, cover] = covers[found.held % covers.size()];
    if (std::exchange(held, found.held) != found.held) cover = std::sqrt(words.ShareOf(held));
    found.points = static_cast<int64_t>(static_cast<double>(found.points) * cover);
    named |= found.named;
    most = std::max(most, found.points);
  }
  named_ = named;
  most_points_ = most;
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
