// Blocks, branches and jumps.

#include <utility>

#include "common/base/limits.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/tracer.h"

namespace wfsearch::nextflow {

bool Tracer::Spend(const Node& node, size_t amount) {
  if (!status_.ok()) return false;
  if ((work_ += amount) > kMostWork) {
    status_ = Invalid("{}:{}: with functions expanded, more expressions than the limit of {}",
                      home_.path(), LineOf(node), kMostWork);
  } else if (depth_ > 2 * limits::kNesting || nesting_ >= limits::kNesting) {
    status_ = Invalid("{}:{}: calls are nested deeper than the limit of {}", home_.path(),
                      LineOf(node), limits::kNesting);
  }
  return status_.ok();
}

// The condition of each arm holds those of all arms before it.
bool Tracer::SpendOnArms(const Node& node, size_t arms) { return Spend(node, arms * arms / 4); }

uint32_t Tracer::LineOf(const Node& node) const {
  return frame_.context.module == &home_ ? node.line : frame_.call_line;
}

Tracer::Statements Tracer::Collect(Action action) {
  Statements outer = std::exchange(statements_, {});
  ++nesting_;
  action();
  --nesting_;
  return std::exchange(statements_, std::move(outer));
}

// Takes the first arm whose condition holds, or the one after them all. An arm that gives null has
// no say in the value. `places` has a node for each condition.
Cell* Tracer::Choose(std::span<const Term> conditions, std::span<const Node* const> places,
                     Arms arm) {
  const uint64_t start = heap_.Now();
  Slot* value = heap_.NewSlot("", nullptr);
  std::vector<Heap::Arm> arms;
  Term remaining = terms_.Boolean(true);
  const Term outer = path_;
  for (size_t i = 0; i <= conditions.size() && !remaining->IsFalse(); ++i) {
    const Term condition = i < conditions.size() ? conditions[i] : terms_.Boolean(true);
    const Term taken = terms_.And(remaining, condition);
    remaining = terms_.And(remaining, terms_.Not(condition));
    if (taken->IsTrue()) return arm(i);
    if (taken->IsFalse()) continue;
    path_ = terms_.And(outer, taken);
    Statements body = Collect([&] {
      arms.push_back({condition, heap_.Try([&] {
                        if (Cell* result = arm(i)) heap_.Set(*value, result);
                      })});
    });
    const uint32_t line = LineOf(*places[std::min(i, places.size() - 1)]);
    if (!body.empty()) statements_.push_back(flow::Statement::If(taken, line, std::move(body)));
  }
  path_ = outer;
  heap_.Merge(arms, start);
  return value->cell;
}

Cell* Tracer::Under(Term condition, const Node& where, Body body) {
  return Choose({&condition, 1}, std::array{&where},
                [&](size_t arm) { return arm == 0 ? body() : nullptr; });
}

// A condition of which nothing is known.
Tracer::Term Tracer::Toss(std::string_view shown) {
  return Truth(terms_, terms_.Unknown(shown, loops_));
}

Slot* Tracer::NewFlag() { return heap_.NewSlot("an early exit", New(terms_.Boolean(false))); }

// That no jump has been taken.
Tracer::Term Tracer::GoesOn() {
  Term goes_on = terms_.Boolean(true);
  for (const Slot* flag : {frame_.returned, frame_.broken, frame_.continued}) {
    if (flag != nullptr) goes_on = terms_.And(goes_on, terms_.Not(Truth(terms_, flag->cell->term)));
  }
  return goes_on;
}

Cell* Tracer::InScope(Body body) {
  Scope* outer = frame_.context.scope;
  frame_.context.scope = heap_.NewScope(outer);
  Cell* value = body();
  frame_.context.scope = outer;
  return value;
}

// Gives the value of the last statement.
Cell* Tracer::Block(std::span<const Node* const> statements) {
  const Term at_start = GoesOn();
  Cell* last = nullptr;
  for (const Node* statement : statements) {
    // A bare name runs nothing.
    if (IsComponent(*statement)) continue;
    const Term goes_on = GoesOn();
    last = goes_on == at_start ? Evaluate(*statement)
                               : Under(goes_on, *statement, [&] { return Evaluate(*statement); });
  }
  return last != nullptr ? last : New(terms_.Null());
}

// Also `a ? b : c`, whose children are laid out alike.
Cell* Tracer::If(const Node& node) {
  if (!SpendOnArms(node, node.children.size() / 2)) return nullptr;
  std::vector<Term> conditions;
  Nodes places;
  Term remaining = terms_.Boolean(true);
  for (size_t i = 0; i + 1 < node.children.size() && !remaining->IsFalse(); i += 2) {
    const Node& test = *places.emplace_back(node.children[i]);
    conditions.push_back(Under(remaining, test, [&] { return New(Condition(test)); })->term);
    remaining = terms_.And(remaining, terms_.Not(conditions.back()));
  }
  if (conditions.empty()) return nullptr;
  return Choose(conditions, places, [&](size_t arm) {
    const size_t child = arm < conditions.size() ? 2 * arm + 1 : 2 * arm;
    return child < node.children.size() ? Evaluate(node.child(child)) : New(terms_.Null());
  });
}

Cell* Tracer::Switch(const Node& node) {
  if (!SpendOnArms(node, node.children.size() / 2)) return nullptr;
  const Term subject = TermOf(Evaluate(node.child(0)));
  Slot* value = heap_.NewSlot(TextOf(node), New(terms_.Null()));
  Slot* outer = std::exchange(frame_.broken, NewFlag());
  const Term at_start = GoesOn();
  Term unmatched = terms_.Boolean(true);
  Term falling = terms_.Boolean(false);
  for (size_t i = 1; i + 1 < node.children.size(); i += 2) {
    const Node& label = node.child(i);
    Term matches = terms_.Boolean(label.children.empty());
    for (const Node* item : label.children) {
      const Term known = IsCase(terms_, subject, TermOf(Evaluate(*item)));
      matches = terms_.Or(matches, known != nullptr ? known : Toss(TextOf(label)));
    }
    Term entered = terms_.Or(falling, terms_.And(unmatched, matches));
    if (!label.children.empty()) unmatched = terms_.And(unmatched, terms_.Not(matches));
    if (!falling->IsFalse() && GoesOn() != at_start) entered = terms_.And(entered, GoesOn());
    std::span<const Node* const> body = node.child(i + 1).children;
    const bool yields = !body.empty() && body.back()->Is(Kind::kCall, "yield");
    const bool breaks =
        !body.empty() && body.back()->Is(Kind::kJump, "break") && body.back()->children.empty();
    falling = yields || (!body.empty() && body.back()->kind == Kind::kJump) ? terms_.Boolean(false)
                                                                            : entered;
    Under(entered, label, [&] {
      heap_.Set(*value, Block(body.first(body.size() - (breaks ? 1 : 0))));
      return nullptr;
    });
  }
  frame_.broken = outer;
  return value->cell;
}

// An exception may leave the block anywhere, so after one, all that the block changes is unknown.
void Tracer::Try(const Node& node) {
  const uint64_t start = heap_.Now();
  ++catches_;
  const Changes changes = heap_.Try([&] { Evaluate(node.child(0)); });
  --catches_;
  const Term throws = Toss("an exception");
  Choose({&throws, 1}, std::array{&node}, [&](size_t arm) {
    if (arm == 1) {
      heap_.Merge(std::array{Heap::Arm{terms_.Boolean(true), changes}}, start);
      return nullptr;
    }
    Changes kept = changes;
    for (Slot* flag : {frame_.returned, frame_.broken, frame_.continued}) kept.slots.erase(flag);
    heap_.Blur(kept, loops_);
    size_t left = std::ranges::count(node.children, Kind::kClosure, &Node::kind);
    const bool is_alone = left == 1;
    for (size_t i = 1; left > 0; ++i, --left) {
      const Node& handler = node.child(i);
      Under(is_alone ? terms_.Boolean(true) : Toss(TextOf(handler)), handler, [&] {
        return InScope([&] {
          Bind(handler.child(0), {});
          return Evaluate(handler.child(1));
        });
      });
    }
    return nullptr;
  });
  if (node.children.size() > 1 && node.children.back()->kind == Kind::kBlock)
    Evaluate(*node.children.back());
}

// One with a label leaves only the innermost loop here, which can but add steps.
void Tracer::Jump(const Node& node) {
  Slot* flag = node.text == "return"  ? frame_.returned
               : node.text == "break" ? frame_.broken
                                      : frame_.continued;
  if (flag == nullptr) return;
  if (flag == frame_.returned)
    heap_.Set(*frame_.result, node.children.empty() ? New(terms_.Null()) : Evaluate(node.child(0)));
  heap_.Set(*flag, New(terms_.Boolean(true)));
}

void Tracer::Fail(const Node& node, Term message) {
  if (message == nullptr && logged_.first == path_) message = logged_.second;
  if (loops_ == 0 && catches_ == 0)
    statements_.push_back(flow::Statement::Fail(LineOf(node), message));
}

// Nextflow stops at a null path.
void Tracer::CheckFile(const Node& call, const Cells& arguments) {
  if (arguments.empty() || loops_ > 0 || catches_ > 0 || in_config_) return;
  const Term path = TermOf(arguments.back());
  const Term fails = terms_.And(path_, terms_.Equal(path, terms_.Null()));
  const auto is_setting = [](Term arm) {
    return arm->constant || arm->kind == flow::TermNode::Kind::kGlobal ||
           arm->kind == flow::TermNode::Kind::kParam;
  };
  if (fails->IsFalse() || !EveryArm(path, is_setting)) return;
  checks_.push_back(flow::Statement::Check(
      fails, LineOf(call), terms_.Text(TextOf(call) + " is given null in place of a path")));
}

}  // namespace wfsearch::nextflow
