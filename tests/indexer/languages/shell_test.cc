#include <gmock/gmock.h>

#include "indexer/languages/shell/programs.h"

namespace wfsearch::shell {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

TEST(Shell, FindsTheProgramOfEachCommand) {
  EXPECT_THAT(ProgramsIn("set -e; N=2 /opt/a x \\\n y 2>&1 | b > out && (c; d) || time e <(f)"),
              ElementsAre("a", "b", "c", "d", "e", "f"));
  EXPECT_THAT(ProgramsIn("for i in x y; do if a; then echo \"$(b \"x\")\" `c`; fi; done"),
              ElementsAre("a", "b", "c"));
  EXPECT_THAT(ProgramsIn("bash -ec 'a | b'\ncase $x in\n y) c;;\nesac"),
              ElementsAre("a", "b", "c"));
}

TEST(Shell, LeavesOutWhatIsNotRun) {
  EXPECT_THAT(ProgramsIn("# a | b\necho 'c; d' \"e | f\"\n$g h\nx=(i j)\n"), IsEmpty());
  EXPECT_THAT(ProgramsIn("a <<'END'\nb\nEND\nc $((d + 1))"), ElementsAre("a", "c"));
  EXPECT_THAT(ProgramsIn(std::string(100'000, '`') + std::string(100'000, '(')), IsEmpty());
}

}  // namespace
}  // namespace wfsearch::shell
