// What Python's operators do with the values of a Heap.

#pragma once

#include <functional>
#include <string_view>

#include "indexer/languages/snakemake/heap.h"

namespace wfsearch::snakemake {

Term Truth(Heap& heap, Ref value);
// With the item of a loop, this says that the collection has the other.
Term Equal(Heap& heap, Term left, Term right);
Term Contains(Heap& heap, Ref whole, Ref part);
// Any binary operator but `and` and `or`. `shown` names the result if it is unknown.
Ref Apply(Heap& heap, std::string_view sign, Ref left, Ref right, std::string_view shown);

// `whole[key]`, or `whole.get(key, fallback)`.
Ref Index(Heap& heap, Ref whole, Ref key, Ref fallback = nullptr);
void Store(Heap& heap, Ref whole, Ref key, Ref value);
// Adds items under the guard.
void Extend(Heap& heap, Ref list, std::vector<Item> items);
// The keys and values of a mapping.
std::vector<Item> MembersOf(Heap& heap, Ref mapping);
Ref Length(Heap& heap, Ref value);

// As `str` gives it.
Term TextOf(Heap& heap, Ref value);
Term Concat(Heap& heap, Term left, Term right);
// As os.path.join.
Term JoinPaths(Heap& heap, Term left, Term right);
// As `str.format`. A field for which `value_of` gives null stays as it is written.
Term Format(Heap& heap, Term text, const std::function<Term(const std::string& field)>& value_of);

}  // namespace wfsearch::snakemake
