#include "searcher/find/candidates.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace wfsearch {
namespace {

// For words that stand together as they do in the query.
constexpr double kPhraseBonus = 1.1;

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
  // The start of a word is no word, so a workflow may meet such a demand without any score.
  if (has_terms || words.words().empty()) {
    index.ForEachLive([&](DocRef ref) {
      if (budget.Spend(10) && visibility.Allows(ref) && MeetsDemands(ref)) Enter(ref);
    });
  }
}

Found& Candidates::Enter(DocRef ref) {
  uint32_t& number = numbers_[starts_[ref.segment] + ref.doc];
  if (number == 0) {
    found_.push_back({ref});
    number = static_cast<uint32_t>(found_.size());
  }
  return found_[number - 1];
}

// A word counts once, in the best of its forms.
void Candidates::Score(const Words& words) {
  size_t most = 0;
  for (const Form& form : words.forms()) most += form.docs;
  most = std::min(most, index_.workflows());
  found_.reserve(most);
  std::vector<uint32_t> best(most);  // By candidate, for the word in hand.
  for (size_t word = 0; word < words.words().size(); ++word) {
    for (const Form& form : words.forms()) {
      if ((form.words & Bit(word)) == 0 || !budget_.Spend(4 * form.docs)) continue;
      const double unit = words.words()[word].rarity * form.strength *
                          (std::has_single_bit(form.words) ? 1 : kPhraseBonus);
      const auto scale = static_cast<uint32_t>(unit * kRarityUnits);
      for (uint32_t segment = 0; segment < form.mentions.size(); ++segment) {
        const bool allows_all = visibility_.AllowsAllIn(segment);
        for (const Mention& mention : form.mentions[segment]) {
          if (!allows_all && !visibility_.Allows({segment, mention.doc})) continue;
          Found& found = Enter({segment, mention.doc});
          uint32_t& known = best[&found - found_.data()];
          if ((found.held & Bit(word)) == 0) known = 0;
          const uint32_t score = std::max(known, scale * mention.weight);
          found.points += score - std::exchange(known, score);
          found.held |= Bit(word);
          found.named |= mention.in_name ? Bit(word) : 0;
        }
      }
    }
  }
  // Neighbours often hold the same words.
  Mask last = 0;
  double cover = 0;
  for (Found& found : found_) {
    named_ |= found.named;
    if (std::exchange(last, found.held) != found.held) cover = std::sqrt(words.ShareOf(last));
    found.points = static_cast<uint64_t>(static_cast<double>(found.points) * cover);
  }
}

bool Candidates::Has(const BoundDemand& bound, DocRef ref) const {
  if (bound.terms.size() > 0) return bound.terms.HeldBy(ref) == bound.terms.all();
  return FindMention(bound.phrase.mentions[ref.segment], ref.doc) != nullptr ||
         FindMention(bound.literal.mentions[ref.segment], ref.doc) != nullptr;
}

bool Candidates::MeetsDemands(DocRef ref) const {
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
