// Lists the trees of a Forest in order of cost, building only what the next one needs.
//
// Each state has a stream of its trees. A candidate for a stream is an edge with a position in the
// stream of each part; if a part has not got that far, the candidate waits on it. One agenda
// orders all streams that are waited on by their best candidate plus their outside cost, so cycles
// need no special care, and the list ends when the agenda does. This is the lazy k-best of Huang
// and Chiang (2005) under the k-best A* of Pauls and Klein (2009).

#pragma once

#include <absl/container/flat_hash_set.h>

#include <deque>
#include <functional>
#include <optional>
#include <queue>

#include "searcher/explain/forest.h"
#include "searcher/explain/tree_store.h"

namespace wfsearch {

class Enumerator {
 public:
  // Whether to keep a tree, given those kept before it for the same variable and terms. A tree
  // that is not kept is part of no later tree.
  using Keep = std::function<bool(uint32_t tree, std::span<const uint32_t> earlier)>;

  struct Found {
    uint32_t tree;
    Cost cost;
  };

  Enumerator(const Region& region, const Forest& forest, TreeStore& store, Keep keep,
             Budget& budget);

  // Nothing once no tree is left within the region's bound.
  std::optional<Found> Next();
  // After that: the least that a tree of this forest past the bound can cost, or kNever.
  Cost cut() const { return agenda_.empty() ? kNever : agenda_.top().cost; }

 private:
  // A tree, or the front of a body.
  struct Item {
    Cost cost;
    uint64_t signature;  // Of the bag of subtrees.
    uint32_t tree;       // kNone for a front,
    uint32_t parts[2];   // which is made of these items.
  };
  struct Candidate {
    Cost cost;  // A lower bound, until both parts exist.
    uint32_t edge;
    uint32_t positions[2];
    bool operator<(const Candidate& other) const {
      return std::tie(cost, edge) > std::tie(other.cost, other.edge);
    }
  };
  struct Stream {
    std::vector<uint32_t> items;
    std::vector<uint32_t> trees;
    std::priority_queue<Candidate> candidates;
    std::vector<Candidate> waiting;  // Of other streams.
    bool wanted = false;
    uint64_t turn = 0;  // Its one valid place on the agenda.
  };
  struct Turn {
    Cost cost;
    uint64_t number;
    uint32_t state;
    // Among equals the newest goes first, which finishes one tree before starting many.
    bool operator<(const Turn& other) const {
      return cost != other.cost ? cost > other.cost : number < other.number;
    }
  };

  Stream& StreamOf(uint32_t state);
  void Want(uint32_t state);
  void Schedule(uint32_t state);
  void Advance(uint32_t state);
  void Build(uint32_t state, const Candidate& candidate, Item item);
  void Emit(uint32_t state, const Item& item);

  const Region& region_;
  const Forest& forest_;
  TreeStore& store_;
  Keep keep_;
  Budget& budget_;
  std::vector<Item> items_;
  std::deque<Stream> streams_;
  std::vector<Stream*> stream_of_;
  std::priority_queue<Turn> agenda_;
  uint64_t turns_ = 0;
  absl::flat_hash_set<std::tuple<uint32_t, uint32_t, uint64_t>> built_;
  std::vector<uint32_t> subtrees_;
  size_t returned_ = 0;
};

}  // namespace wfsearch
