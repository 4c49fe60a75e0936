#include <gmock/gmock.h>

#include <random>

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

TEST(Shell, LeavesOutTestsPatternsAndWhatTheScriptDefines) {
  EXPECT_THAT(ProgramsIn("[[ -s x && y ]] && a; (( z = (1 + w) || v )); b ${x//;/ u}"),
              ElementsAre("a", "b"));
  EXPECT_THAT(ProgramsIn("case $x in\n # c\n y|z) a;;\n (w) b ;;\nesac\nc"),
              ElementsAre("a", "b", "c"));
  EXPECT_THAT(ProgramsIn("f() { a; }\nfunction g {\n b\n}\nf; g; echo > h.sh; bash h.sh"),
              ElementsAre("a", "b"));
}

TEST(Shell, EndsAHereDocumentOnlyAtItsMarker) {
  EXPECT_THAT(ProgramsIn("a <<-END <<TWO | b\nTHE_END\nENDS\nx\n  END\ny\nTWO\nc <<< z\nd"),
              ElementsAre("a", "b", "c", "d"));
  EXPECT_THAT(ProgramsIn("v=$(a <<END\nx\nEND)\nb"), ElementsAre("a", "b"));
}

TEST(Shell, LeavesOutHousekeepingAndVersions) {
  EXPECT_THAT(ProgramsIn("mkdir x; a | gzip; b --version | sed s; v=$(c version); d -v x"),
              ElementsAre("a", "d"));
  EXPECT_THAT(ProgramsIn("mkdir x; zcat y | awk z; b --version"), ElementsAre("awk", "zcat"));
  EXPECT_THAT(ProgramsIn("cat <<END > x\nEND\nname = value"), IsEmpty());
  EXPECT_THAT(ProgramsInAny({"a x", "cat x"}), ElementsAre("a"));
}

TEST(Shell, LooksThroughWrappersAndInterpreters) {
  EXPECT_THAT(ProgramsIn("/usr/bin/time -o x env A=b a; timeout 5m b; xargs -I x -P $n c x\n"
                         "conda run -n x d; conda install x; eval 'e x | f'; find -exec g {} +"),
              ElementsAre("a", "b", "c", "d", "e", "f", "g"));
  EXPECT_THAT(ProgramsIn("python3 -u $(which a.py) x.py; java -Xmx$m -jar /opt/b-2.1.jar"),
              ElementsAre("a", "a.py", "b", "b-2.1.jar", "java", "python3"));
  EXPECT_THAT(ProgramsIn("bash -euo pipefail -c 'a'; perl -e x.pl"), ElementsAre("a", "perl"));
}

TEST(Shell, ReadsAnyBytes) {
  constexpr std::string_view kAlphabet = "a1 \n\\\"'`$(){}[]<>&|;#=-!";
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string script;
    while (random() % 40 != 0) script += kAlphabet[random() % kAlphabet.size()];
    for (const std::string& program : ProgramsIn(script))
      ASSERT_EQ(program.find_first_not_of("a1-"), std::string::npos) << script;
  }
}

}  // namespace
}  // namespace wfsearch::shell
