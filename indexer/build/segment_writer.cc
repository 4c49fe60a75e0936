#include "indexer/build/segment_writer.h"

#include <algorithm>
#include <array>

#include "common/base/bytes.h"
#include "indexer/build/dictionary.h"
#include "indexer/build/mentions.h"

namespace wfsearch {
namespace {

using Strings = StringTable<uint64_t>::Builder;
using Sections = InvertedIndex::Sections;

template <typename Texts>
Strings TableOf(const Texts& texts) {
  Strings table;
  for (const auto& text : texts) table.Add(text);
  return table;
}

bool HasVersion(const CompiledGrammar& doc) {
  const auto is_version = [](std::string_view label) {
    return label.substr(0, label.find('\0')) == Segment::kVersionFacet;
  };
  return std::ranges::any_of(doc.labels, is_version) || std::ranges::any_of(doc.facets, is_version);
}

StatusOr<std::string> WriteSections(const Sections& sections, const Path& directory,
                                    std::span<const MappedFile* const> files) {
  std::array<size_t, Segment::kParts> sizes{};
  for (size_t part = 0; part < sizes.size(); ++part) {
    for (const std::string_view piece : sections[part]) sizes[part] += piece.size();
  }
  const std::vector<uint64_t> offsets = SectionOffsets<uint64_t>(sizes);
  Segment::Header header{.format = Segment::kFormat};
  Segment::kMagic.copy(header.magic, sizeof header.magic);
  static constexpr std::array<char, 8> kPadding{};
  std::vector<std::string_view> pieces = {BytesOfOne(header), BytesOf(offsets)};
  for (size_t part = 0; part < sizes.size(); ++part) {
    pieces.insert(pieces.end(), sections[part].begin(), sections[part].end());
    pieces.emplace_back(kPadding.data(), Aligned(sizes[part]) - sizes[part]);
  }

  PageSweeper sweeper(files);
  Hasher hasher;
  for (const std::string_view piece : pieces) {
    hasher.Add(piece);
    sweeper.Note(piece.size());
  }
  const uint64_t checksum = hasher.Value();
  pieces.push_back(BytesOfOne(checksum));

  constexpr size_t kBufferBytes = size_t{1} << 18;
  std::string name = Segment::NameFor(checksum);
  NewFile file(directory / name);
  std::string buffer;
  for (const std::string_view piece : pieces) {
    if (buffer.size() + piece.size() > kBufferBytes) {
      file.Append(buffer);
      buffer.clear();
    }
    if (piece.size() > kBufferBytes) {
      file.Append(piece);
    } else {
      buffer += piece;
    }
    sweeper.Note(piece.size());
  }
  file.Append(buffer);
  RETURN_IF_ERROR(file.Commit());
  return name;
}

}  // namespace

StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory) {
  std::shared_ptr<Dictionary> keys = std::move(contents.keys);
  const auto invert = [&](std::span<CompiledGrammar> docs, InvertedIndex& index) {
    Invert(docs, *std::exchange(keys, nullptr), index);
  };
  return WriteSegment(std::move(contents), directory, invert);
}

StatusOr<std::string> WriteSegment(SegmentContents contents, const Path& directory,
                                   AddKeys add_keys) {
  std::vector<CompiledGrammar>& docs = contents.docs;
  std::ranges::sort(docs, {}, &CompiledGrammar::id);
  std::ranges::sort(contents.deleted);

  Sections sections;
  Strings ids;
  Strings titles;
  Dictionary imported;
  Dictionary labelled;
  std::vector<Segment::Doc> entries;
  std::vector<Segment::Traits> traits;
  std::vector<uint32_t> reuses;
  std::vector<uint32_t> doc_labels;
  Segment::Doc entry{};
  PageSweeper sweeper(contents.files);
  for (const CompiledGrammar& doc : docs) {
    sweeper.Note(doc.outline.size());
    const Outline outline(doc.outline.data());
    entry.level = outline.summary().level;
    entry.family = FamilyOf(doc);
    entry.label_count = static_cast<uint32_t>(doc.labels.size());
    entries.push_back(entry);
    ids.Add(doc.id);
    titles.Add(outline.title());
    traits.push_back({doc.is_module, !outline.link().empty(), HasVersion(doc),
                      static_cast<uint8_t>(outline.summary().role)});
    for (const std::string& id : doc.reuses) {
      const auto place = std::ranges::lower_bound(docs, id, {}, &CompiledGrammar::id);
      const bool local = place != docs.end() && place->id == id;
      reuses.push_back(local ? static_cast<uint32_t>(place - docs.begin())
                             : Segment::kImported | imported.Add(id));
    }
    for (const std::string& label : doc.labels) doc_labels.push_back(labelled.Add(label));
    for (const std::string& facet : doc.facets) doc_labels.push_back(labelled.Add(facet));
    sections[Segment::kSkeletons].push_back(doc.skeleton);
    sections[Segment::kOutlines].push_back(doc.outline);
    entry = {entry.skeleton + doc.skeleton.size(), entry.outline + doc.outline.size(),
             static_cast<uint32_t>(reuses.size()), static_cast<uint32_t>(doc_labels.size())};
  }
  entries.push_back(entry);
  const Strings imports = TableOf(imported.texts());
  const Strings deleted = TableOf(contents.deleted);
  const std::vector<uint32_t> places = labelled.Sort();
  for (uint32_t& label : doc_labels) label = places[label];
  const Strings labels = TableOf(labelled.texts());
  InvertedIndex index(docs);
  add_keys(docs, index);
  RETURN_IF_ERROR(index.Finish(sections, entries));

  const auto set_strings = [&](Segment::Part ends, const Strings& strings) {
    sections[ends] = {BytesOf(strings.ends)};
    sections[ends + 1] = {strings.bytes};
  };
  set_strings(Segment::kIdEnds, ids);
  set_strings(Segment::kTitleEnds, titles);
  set_strings(Segment::kImportEnds, imports);
  set_strings(Segment::kDeletedEnds, deleted);
  set_strings(Segment::kLabelEnds, labels);
  sections[Segment::kDocs] = {BytesOf(entries)};
  sections[Segment::kTraits] = {BytesOf(traits)};
  sections[Segment::kReuses] = {BytesOf(reuses)};
  sections[Segment::kDocLabels] = {BytesOf(doc_labels)};
  return WriteSections(sections, directory, contents.files);
}

}  // namespace wfsearch
