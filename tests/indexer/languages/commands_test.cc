// The programs in a step's command are tools, in every language.

#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

// Those of the names aa, bb, ... zz that are tools of the file.
Ids ToolsOf(const std::string& path, const std::string& text) {
  TestIndex test(Texts{{path, text}});
  Ids tools;
  for (char letter = 'a'; letter <= 'z'; ++letter) {
    const std::string name(2, letter);
    if (!test.Match("tool=" + name).empty()) tools.push_back(name);
  }
  return tools;
}

Ids OfTask(const std::string& body) {
  return ToolsOf("w.wdl", "version 1.0\nworkflow W { call T }\ntask T {\n" + body + "\n}");
}

Ids OfProcess(const std::string& body) {
  return ToolsOf("main.nf", "process P {\n" + body + "\n}\nworkflow { P() }");
}

Ids OfTemplate(const std::string& body) {
  return ToolsOf("w.yaml",
                 "{apiVersion: argoproj.io/v1alpha1, kind: Workflow, metadata: {name: w}, spec: "
                 "{entrypoint: main, templates: [{name: main, " +
                     body + "}]}}");
}

TEST(Commands, OfWdl) {
  EXPECT_THAT(OfTask("command <<<aa ~{if true then '; xx' else \"}\"} \\\n yy | bb>>>"),
              ElementsAre("aa", "bb"));
  EXPECT_THAT(OfTask("input { String jar = '/opt/bb.jar'  String given }\n"
                     "command {${given} xx\n java -jar ~{ jar }\ncc}"),
              ElementsAre("bb", "cc"));
}

TEST(Commands, OfNextflow) {
  EXPECT_THAT(OfProcess(R"(script:
      def note = 'xx'
      def pipe = params.sort ? '| bb' : params.view ? '| cc' : ''
      def list = reads.collect { return "yy $it" }
      if (params.quick) return "ee"
      if (params.one) {
        """
        aa ${task.cpus} \\
          $note $pipe
        """
      } else {
        "ff " + list
      }
      stub:
      "zz")"),
              ElementsAre("aa", "bb", "cc", "ee", "ff"));
  EXPECT_THAT(OfProcess("shell:\n'''\naa !{x.join('; xx ')}\n!{y} yy\n'''"), ElementsAre("aa"));
  EXPECT_THAT(OfProcess("output:\nstdout\n\n'aa'"), ElementsAre("aa"));
  EXPECT_THAT(OfProcess("script:\ntemplate 'aa.py'"), ElementsAre("aa"));
  EXPECT_THAT(OfProcess("script:\n'''\n  #!/usr/bin/env aa\n  xx\n'''"), ElementsAre("aa"));
  EXPECT_THAT(OfProcess("exec:\n'xx'"), IsEmpty());
}

TEST(Commands, VariablesThatDoubleAreCutShort) {
  std::string body = "script:\ndef v = \"";
  for (int i = 0; i < 2000; ++i) body += "$v ";
  EXPECT_THAT(OfProcess(body + "\"\n\"aa $v; bb\""), ElementsAre("aa", "bb"));
}

TEST(Commands, OfArgo) {
  EXPECT_THAT(OfTemplate("container: {command: [sh, -c], args: ['aa {{=x || xx}} | bb', yy]}"),
              ElementsAre("aa", "bb"));
  EXPECT_THAT(
      OfTemplate("script: {command: [bash], source: 'aa; bb'}, sidecars: [{command: [cc]}]"),
      ElementsAre("aa", "bb", "cc"));
  EXPECT_THAT(OfTemplate("script: {command: [aa], source: 'xx'}"), ElementsAre("aa"));
  EXPECT_THAT(OfTemplate("container: {args: [bash, -c, aa]}"), ElementsAre("aa"));
  EXPECT_THAT(OfTemplate("container: {args: [xx]}"), IsEmpty());
}

TEST(Commands, OfAToolThatAGalaxyFileDefines) {
  const auto tools_of = [](const std::string& command) {
    return ToolsOf("w.gxwf.yml",
                   "class: GalaxyWorkflow\nsteps:\n  one:\n    run: {class: GalaxyUserTool, id: "
                   "own, " +
                       command + "}");
  };
  EXPECT_THAT(tools_of("shell_command: 'aa $(xx) | bb'"), ElementsAre("aa", "bb"));
  EXPECT_THAT(tools_of(R"(command: "#if $x\naa\n#end if\nxx && bb")"), ElementsAre("aa", "bb"));
}

}  // namespace
}  // namespace wfsearch
