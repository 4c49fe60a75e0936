#include "indexer/sources/file_kinds.h"

#include <gtest/gtest.h>

#include <string>

namespace wfsearch {
namespace {

TEST(FileKinds, WhatWorkflowsReferToIsKeptByItsName) {
  for (const char* path :
       {"conf/base.config", "nextflow_schema.json", "modules/x/meta.yml", "chart/Chart.yaml",
        "README.md", ".dockstore.yml", "a/readme.MD", "README", "a/README.rst", "docs/align.md"})
    EXPECT_TRUE(IsKept(path, "anything")) << path;
  for (const char* path : {"notes.txt", "CHANGELOG.md", "setup.cfg", "run.py", "README.pdf"})
    EXPECT_FALSE(IsKept(path, "anything")) << path;
}

TEST(FileKinds, WdlAndCwlAreKnownByTheirLooks) {
  for (const char* text : {
           "version 1.0\n",
           "\xef\xbb\xbf# A licence\r\n\r\n  version development # the next\r\n",
           "import \"a.wdl\" as a\nworkflow w { call a.t }",
           "task t{ command {} }",
           "#!/usr/bin/env cwl-runner\n---\nlabel: x\nclass: CommandLineTool\n",
           R"({"cwlVersion": "v1.2"})",
           "- name: Mode\n  type: enum\n",
           "run: tool.cwl\n",
       })
    EXPECT_TRUE(IsKept("part.inc", text)) << text;
  for (const char* text : {"", "version 2.1 of the licence\n", "import \"fmt\"\nfunc main() {}",
                           "name: x\nclass: 3b\n", "TEXT = '''\ncwlVersion: v1.2\n'''",
                           "nextflow_workflow {\n workflow x {"})
    EXPECT_FALSE(IsKept("part.inc", text)) << text;
  for (const char* path : {"main.wdl~", "main.wdl.orig"})
    EXPECT_FALSE(IsKept(path, "version 1.0\n")) << path;
}

TEST(FileKinds, LargeDataIsNotKept) {
  const std::string padding(2 << 20, ' ');
  EXPECT_FALSE(IsKept("counts.json", padding + "[1]"));
  EXPECT_FALSE(IsKept("tables.md", padding));
  EXPECT_TRUE(IsKept("packed.json", padding + R"({"cwlVersion": "v1.2"})"));
  EXPECT_TRUE(IsKept("nextflow_schema.json", padding + "{}"));
}

}  // namespace
}  // namespace wfsearch
