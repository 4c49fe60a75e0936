#include "common/text/keys.h"

#include <algorithm>
#include <array>
#include <span>

#include "common/base/limits.h"
#include "common/text/images.h"
#include "common/text/unicode.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// A longer run is still found if it is the whole chunk.
constexpr size_t kLongestRun = 6;

// Such as host/repos/owner/repository/tool. Its parts say where a tool is kept, not what it is.
bool IsAddress(const Keyword& keyword) {
  return keyword.field == Field::kTool && std::ranges::count(keyword.text, '/') >= 4;
}

class KeyCollector {
 public:
  KeyCollector(Field field, std::vector<std::string>& keys)
      : runs_(field == Field::kTool || field == Field::kShownName),
        field_(runs_ || field == Field::kOptionalTool ? Field::kTool : field),
        keys_(keys) {}

  void Word(std::string_view word) {
    const std::string stem = Stem(word);
    keys_.push_back(WordKey(std::nullopt, stem));
    if (field_ <= Field::kTool || field_ == Field::kDescription)
      keys_.push_back(WordKey(field_, stem));
    if (runs_) keys_.push_back(kRunsKey + stem);
  }

  void Runs(const Chunk& chunk) {
    const std::string_view letters = chunk.letters;
    const size_t count = chunk.parts.size();
    for (size_t first = 0; first < count; ++first) {
      const size_t start = first == 0 ? 0 : chunk.parts[first - 1].end;
      const size_t stop = std::min(count, first + kLongestRun);
      bool in_first_word = first == 0 || chunk.parts[first - 1].separate;
      for (size_t last = first; last < stop; ++last) {
        const std::string_view run = letters.substr(start, chunk.parts[last].end - start);
        const bool whole = in_first_word && chunk.parts[last].separate;
        if (whole || run.size() > 1) Word(run);
        // Shorter runs are prefixes of the longest, so they need no spelling of their own.
        if (whole || (last + 1 == stop && run.size() > 1)) Spelt(run, whole);
        in_first_word &= !chunk.parts[last].separate;
      }
    }
    if (count > kLongestRun) {
      Word(letters);
      Spelt(letters, std::ranges::count_if(chunk.parts, &Chunk::Part::separate) == 1);
    }
  }

  // The two words that meet at a space, if either has more to it: "cell RNA" in "cell RNA-seq".
  void Seam(const Chunk& left, const Chunk& right) {
    size_t start = 0;
    for (const Chunk::Part& part : std::span(left.parts).first(left.parts.size() - 1)) {
      if (part.separate) start = part.end;
    }
    const size_t end = std::ranges::find_if(right.parts, &Chunk::Part::separate)->end;
    if (start == 0 && end == right.letters.size()) return;
    const std::string last = left.letters.substr(start);
    const std::string first = right.letters.substr(0, end);
    if (!IsFunctionWord(last) && !IsFunctionWord(first)) Word(last + first);
  }

  // The last chunk with the one before, if function words part them: "BamToCram" finds "BAM to
  // CRAM".
  void Bridge(std::span<const Chunk> chunks) {
    constexpr size_t kLongestBridge = 4;
    if (chunks.size() < 3 || IsFunctionWord(chunks.back().letters)) return;
    for (size_t size = 2; size <= std::min(kLongestBridge, chunks.size()); ++size) {
      const std::span<const Chunk> run = chunks.last(size);
      if (!run[1].continues) return;
      if (IsFunctionWord(run.front().letters)) continue;
      if (size == 2) return;
      std::string letters;
      for (const Chunk& chunk : run) letters += chunk.letters;
      Word(letters);
      return;
    }
  }

  void Spelt(std::string_view word, bool whole) {
    keys_.push_back(SpellingKey({word, field_, whole}));
  }

 private:
  bool runs_;
  Field field_;
  std::vector<std::string>& keys_;
};

std::string ImageKey(std::string_view start, std::string_view path, std::string_view end) {
  return KeyOf(kImageKey, start).append(path).append(end);
}

// A slash stands for the registry of an image that names none, which a site's settings supply.
void AddImageKeys(std::string_view reference, std::vector<std::string>& keys) {
  const ImageName image(reference.substr(0, limits::kIdBytes));
  // BioContainers and Wave add a build to the tag.
  const std::string version = image.tag.substr(0, image.tag.find("--"));
  for (const std::string& end : {std::string(), ":" + image.tag,
                                 ":" + (version != image.tag ? version : ""), "@" + image.digest}) {
    if (end.size() == 1 || image.path.empty()) continue;
    keys.push_back(ImageKey(image.registry + "/", image.path, end));
    keys.push_back(ImageKey("", image.path, end));
    if (const size_t slash = image.path.rfind('/'); slash != std::string::npos)
      keys.push_back(ImageKey("", image.path.substr(slash + 1), end));
  }
}

// Words are filed as spelt too, for prefixes.
KeywordKeys KeysOfParameter(const Keyword& keyword) {
  KeywordKeys result = KeysOf({Field::kDescription, keyword.text});
  std::erase_if(result.keys, [](const std::string& key) {
    return key[0] != kWordKey && key[0] != kSpellingKey;
  });
  for (std::string& key : result.keys)
    key = WordKey(Field::kParameter, key[0] == kWordKey ? key.substr(1) : ReadSpelling(key).word);
  std::ranges::sort(result.keys);
  result.keys.erase(std::ranges::unique(result.keys).begin(), result.keys.end());
  return result;
}

}  // namespace

std::string SoftwareLetters(std::string_view name) {
  const std::string lower = AsciiLower(name);
  for (const std::string_view channel : {"bioconductor-", "r-", "perl-"}) {
    if (lower.starts_with(channel) && lower != "r-base")
      return Letters(name.substr(channel.size()));
  }
  return lower == "r-base" ? "r" : Letters(name);
}

std::string SoftwareKey(std::string_view name) {
  return KeyOf(kSoftwareKey, SoftwareLetters(name)) + '\0';
}

std::vector<std::string> KeysOfImageTerm(std::string_view reference) {
  const ImageName image(reference);
  const std::string end = !image.digest.empty() ? "@" + image.digest
                          : !image.tag.empty()  ? ":" + image.tag
                                                : "";
  if (image.registry.empty()) return {ImageKey("", image.path, end)};
  return {ImageKey(image.registry + "/", image.path, end), ImageKey("/", image.path, end)};
}

bool IsFunctionWord(std::string_view word) {
  static constexpr std::array<std::string_view, 24> kWords = {
      "a",  "an", "and", "are", "as", "at", "be", "by",   "can", "for",  "from", "if",
      "in", "is", "it",  "not", "of", "on", "or", "that", "the", "this", "to",   "with"};
  return std::ranges::binary_search(kWords, word);
}

std::string WordKey(std::optional<Field> field, std::string_view stem) {
  return KeyOf(field ? static_cast<char>('0' + static_cast<int>(*field)) : kWordKey, stem);
}

std::string SureToolKey(std::string_view letters) {
  std::string key(2 + letters.size(), kToolKey);
  key[0] = kRunsKey;
  letters.copy(&key[2], letters.size());
  return key;
}

std::string SpellingKey(const Spelling& spelling) {
  std::string key = KeyOf(kSpellingKey, spelling.word);
  key += '\0';
  key += static_cast<char>((spelling.whole ? 'A' : 'a') + static_cast<int>(spelling.field));
  return key;
}

Spelling ReadSpelling(std::string_view key) {
  const bool whole = key.back() < 'a';
  return {key.substr(1, key.size() - 3), static_cast<Field>(key.back() - (whole ? 'A' : 'a')),
          whole};
}

KeywordKeys KeysOf(const Keyword& keyword) {
  if (keyword.field == Field::kLiteral) return {{kLiteralKey + Fold(keyword.text)}};
  if (keyword.field == Field::kParameter) return KeysOfParameter(keyword);
  if (keyword.field == Field::kSoftware) {
    const size_t space = std::min(keyword.text.rfind(' '), keyword.text.size());
    return {{SoftwareKey(keyword.text.substr(0, space)).append(Trim(keyword.text.substr(space)))}};
  }

  const std::vector<Chunk> chunks = SplitChunks(DecodeEntities(keyword.text));
  KeywordKeys result{.words = 0};
  if (IsAddress(keyword)) {
    std::string letters;
    for (const Chunk& chunk : chunks) letters += chunk.letters;
    return {.keys = {kToolKey + letters, SureToolKey(letters)}, .words = 1};
  }
  KeyCollector collect(keyword.field, result.keys);
  if (keyword.field == Field::kImage) AddImageKeys(keyword.text, result.keys);
  std::string all_letters;
  for (size_t i = 0; i < chunks.size(); ++i) {
    const Chunk& chunk = chunks[i];
    collect.Runs(chunk);
    // A space is a separator like any other: "bwa-mem" finds "BWA MEM".
    if (chunk.continues && !IsFunctionWord(chunk.letters) &&
        !IsFunctionWord(chunks[i - 1].letters)) {
      collect.Word(chunks[i - 1].letters + chunk.letters);
      collect.Seam(chunks[i - 1], chunk);
    }
    if (keyword.field != Field::kDescription) collect.Bridge(std::span(chunks).first(i + 1));
    all_letters += chunk.letters;
    result.words += std::ranges::count_if(chunk.parts, &Chunk::Part::separate);
  }
  result.words = std::max<size_t>(result.words, 1);
  if (!all_letters.empty() && keyword.field != Field::kDescription) {
    collect.Word(all_letters);
    if (chunks.size() > 1) collect.Spelt(all_letters, false);
  }
  const bool is_tool = keyword.field == Field::kTool || keyword.field == Field::kOptionalTool;
  if (!all_letters.empty() && is_tool) result.keys.push_back(kToolKey + all_letters);
  if (!all_letters.empty() && keyword.field == Field::kTool)
    result.keys.push_back(SureToolKey(all_letters));
  // An alias, such as METASPADES for SPADES, often says best what a step runs.
  if (keyword.field == Field::kLabel && chunks.size() == 1 && result.words == 1)
    result.keys.push_back(kRunsKey + Stem(all_letters));
  if (is_tool || keyword.field == Field::kTitle || keyword.field == Field::kPath)
    result.keys.emplace_back(kAnythingKey);
  std::ranges::sort(result.keys);
  result.keys.erase(std::ranges::unique(result.keys).begin(), result.keys.end());
  return result;
}

}  // namespace wfsearch
