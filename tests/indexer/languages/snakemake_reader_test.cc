#include <fmt/core.h>

#include "searcher/find/find.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string Rule(const std::string& name, const std::string& indent = "") {
  return fmt::format("{0}rule {1}:\n{0}  output: '{1}.txt'\n", indent, name);
}

// Whether the rules a and b can run together, under these two tests.
bool Together(const std::string& start, const std::string& first, const std::string& between,
              const std::string& second) {
  TestIndex test({{"Snakefile", fmt::format("{}\nif {}:\n{}{}\nif {}:\n{}", start, first,
                                            Rule("a", " "), between, second, Rule("b", " "))}});
  EXPECT_TRUE(test.Matches("Snakefile", "tool=a")) << first;
  EXPECT_TRUE(test.Matches("Snakefile", "tool=b")) << between << second;
  return test.Matches("Snakefile", "tool=a tool=b");
}

// What `find` says to do, for the first hit.
std::string Advice(TestIndex& test, const std::string& query) {
  Budget budget;
  const RunPlan plan = Must(Find(test.index(), query, {}, budget)).hits.at(0).plan;
  return plan.text + (plan.file.empty() ? "" : " " + plan.file) +
         (plan.text.empty() && !plan.targets.empty() ? "like " + plan.targets[0] : "");
}

TEST(Snakemake, TestsOfOneValueExcludeEachOtherHoweverTheyAreWritten) {
  for (const auto& [start, first, second] : std::vector<std::array<std::string, 3>>{
           {"", "config['x'].lower() == 'a'", "config['x'].lower() == 'b'"},
           {"", "'x' in config", "'x' not in config"},
           {"", "'x' not in config", "config.get('x') == 3"},
           {"on = lambda k: config.get(k, {}).get('on', False)", "on('t')", "not on('t')"},
           {"def on(path):\n c = config\n for k in path.split('/'): c = c.get(k, {})\n return "
            "bool(c.get('on'))",
            "on('p/q')", "not lookup(dpath='p/q/on', within=config, default=False)"},
           {"try:\n m = config['m']\nexcept KeyError:\n m = 'a'", "m == 'a'",
            "config.get('m') == 'b'"},
           {"match config['m']:\n case 'a' | 'b': k = 1\n case _: k = 2", "k == 1",
            "config['m'] == 'c'"},
           {"assert not (config['p'] and config['q']), 'no'", "config['p']", "config['q']"},
           {"from helpers import table\nn = len(table())", "n > 3", "n < 2"},
           {"globals().update(config)", "aligner == 'x'", "config['aligner'] == 'y'"},
           {"steps = [s for s in ['p', 'q'] if config[s]]", "'p' in steps", "not steps"}})
    EXPECT_FALSE(Together(start, first, "", second)) << start << first;
}

TEST(Snakemake, WhatMayChangeBetweenTwoTestsExcludesNothing) {
  for (const std::string between :
       {"config['x'] = other()", "config.update(other())", "config = other(config)",
        "other(config)", "config[other()] = 1", "del config['x']", "config.pop('x')",
        "update_config(config, other())", "def f(c): c['x'] = other()\nf(config)",
        "for k in other(): config[k] = 0",
        "def f(c, n):\n if n: f(c, n.next)\n c['x'] = n\nf(config, other())", "config['x'] ?= 3"})
    EXPECT_TRUE(Together("", "config.get('x')", between, "not config.get('x')")) << between;
  for (const std::string between :
       {"v = other()", "v.clear()", "v += other()", "exec(other())", "from other import *",
        "include: 'gone.smk'", "def f():\n global v\n v = other()\nf()", "w = v\nw.pop()",
        "other(v)", "for v in other(): pass", "with other() as v: pass",
        "while other(): v = other()", "v[0] = 1", "if (v := other()): pass",
        "globals()['v'] = other()", "_, v = other()"})
    EXPECT_TRUE(Together("v = load()", "v", between, "not v")) << between;
  EXPECT_TRUE(Together("v = config['l']", "'p' not in v", "v.append('p')", "'p' in config['l']"));
  EXPECT_TRUE(Together("", "other()", "", "not other()"));
  EXPECT_TRUE(Together("", "config['x'] == True", "", "config['x'] == 1"));
  EXPECT_TRUE(Together("", "config['x'] is True", "", "str(config['x']) == 'True'"));
  EXPECT_TRUE(Together("", "'x' in config", "", "config.get('x') is None"));
  EXPECT_TRUE(Together("import copy\nc = copy.deepcopy(config)\nc['x'] = 1", "c['x']", "",
                       "not config['x']"));
  EXPECT_TRUE(Together("n = 0\nfor s in other(): n = n + 1", "n > 5", "", "n > 6"));
}

TEST(Snakemake, ARoundOfALoopSeesWhatEarlierOnesDid) {
  TestIndex test({{"Snakefile", "seen = []\nfor s in config['samples']:\n if s in seen:\n" +
                                    Rule("again", "  ") + " else:\n" + Rule("first", "  ") +
                                    " seen.append(s)\n"}});
  EXPECT_TRUE(test.Matches("Snakefile", "tool=again tool=first"));
}

TEST(Snakemake, DefaultsComeFromFilesAndSchemasInTheOrderOfLoading) {
  const std::string all = "rule all:\n input: 'a.txt', 'b.txt', 'c.txt', 'd.txt'\n";
  TestIndex test(
      {{"Snakefile",
        all +
            "early = config.get('q', False)\nconfigfile: 'one.yaml'\nconfigfile: 'two.json'\n"
            "validate(config, 'schema.yaml')\nif config['n']['p']:\n" +
            Rule("a", " ") + "if config['n']['r'] and config['q'] and not early:\n" +
            Rule("b", " ") + "if config['mode'] == 'x':\n" + Rule("c", " ") + "else:\n" +
            Rule("d", " ")},
       {"one.yaml", "n: {p: no, r: false}\nq: on"},
       {"two.json", R"({"n": {"r": "no"}})"},
       {"schema.yaml", "properties: {mode: {enum: [x, yy], default: x}}"}});
  EXPECT_EQ(test.Score("Snakefile", "tool=a"), 0.5);
  EXPECT_EQ(test.Score("Snakefile", "tool=b tool=c"), 1);
  EXPECT_EQ(Advice(test, "tool=d"), "--config mode=yy");
  EXPECT_EQ(Advice(test, "tool=a tool=d"),
            R"(--configfile settings.json {"mode": "yy", "n": {"p": true}})");
}

TEST(Snakemake, TheDefaultTargetIsFollowedThroughWildcardsAndSettings) {
  TestIndex test({{"Snakefile", R"(configfile: "c.yaml"
rule all:
  input: expand("{out}/{tool}/{s}.tsv", out=config["out"], tool=config["tools"], s=SAMPLES)
rule table:
  input: "bins/{tool}/{s}.fa"
  output: config["out"] + "/{tool}/{s}.tsv"
rule vamb:
  output: "bins/vamb/{s}.fa"
rule metabat:
  output: "bins/metabat/{s}.fa"
rule plots:
  input: expand(rules.table.output, tool="vamb", s="x"), "plots/x.png"
rule plot:
  output: "plots/{s}.png"
rule lonely:
  output: "lonely/{s,[a-z]+}.txt"
)"},
                  {"c.yaml", "out: results\ntools: [vamb]"}});
  EXPECT_EQ(test.Score("Snakefile", "tool=table tool=vamb"), 1);
  EXPECT_EQ(Advice(test, "tool=metabat"), R"(--config 'tools=["vamb", "metabat"]')");
  EXPECT_EQ(Advice(test, "tool=plot tool=plots"), "all plots");
  EXPECT_EQ(test.Score("Snakefile", "tool=plot tool=plots"), 0.5);
  EXPECT_EQ(Advice(test, "tool=lonely"), "like lonely/{s}.txt");
}

TEST(Snakemake, InDoubtARuleRunsAsShipped) {
  for (const std::string input :
       {"helpers.targets(config)", "open('list').read().split()", "config['wanted']"}) {
    TestIndex test(
        {{"Snakefile", "import helpers\nrule all:\n input: " + input + "\n" + Rule("a")}});
    EXPECT_EQ(test.Score("Snakefile", "tool=a"), 1) << input;
  }
}

TEST(Snakemake, ComputedIncludesFindTheirFiles) {
  for (const std::string include :
       {"include: os.path.join(workflow.basedir, 'rules', 'x.rules')",
        "include: Path(workflow.snakefile).parent / 'rules/x.rules'",
        "include: 'rules/%s.rules' % config['step']", "include: f'{somewhere()}/rules/x.rules'",
        "for f in glob.glob('rules/*.rules'):\n include: f",
        "for s in config['steps']:\n include: '../w/rules/' + s + '.rules'"}) {
    TestIndex test;
    const auto results = test.Import({{"w/Snakefile", "import glob, os\n" + include},
                                      {"w/rules/x.rules", Rule("a")},
                                      {"v/rules/x.rules", Rule("b")}});
    EXPECT_THAT(results.at("w/Snakefile").warnings, IsEmpty()) << include;
    EXPECT_THAT(test.Match("tool=a"), ElementsAre("w/Snakefile")) << include;
    EXPECT_FALSE(test.Matches("w/Snakefile", "tool=b")) << include;
  }
}

TEST(Snakemake, ModulesMayBeNamedInALoop) {
  TestIndex test({{"Snakefile",
                   "for m in ['p', 'q']:\n module:\n  name: m\n  snakefile: f'{m}.smk'\n use rule "
                   "* from m as m*\n"},
                  {"p.smk", Rule("_a")},
                  {"q.smk", Rule("_b")}});
  EXPECT_THAT(test.Match("tool=p_a tool=q_b"), ElementsAre("Snakefile"));
}

TEST(Snakemake, AFileIsAnEntryUntilAnotherIncludesIt) {
  TestIndex test({{"a/part.smk", Rule("a")}});
  EXPECT_THAT(test.Match("tool=a"), ElementsAre("a/part.smk"));
  test.Import({{"b/main.smk", "include: '../a/part.smk'"}});
  EXPECT_THAT(test.Match("tool=a"), ElementsAre("b/main.smk"));
  test.Import({{"b/main.smk", Rule("b")}});
  EXPECT_THAT(test.Match("tool=a"), ElementsAre("a/part.smk"));
}

TEST(Snakemake, ARuleIsFoundByWhatItRunsAndWhereItRunsIt) {
  TestIndex test({{"Snakefile", R"('''Polishes drafts.'''
configfile: "c.yaml"
module far:
  snakefile: github("lab/flows", path="Snakefile", tag="v1")
use rule trim from far as far_*
rule one:
  """Counts the barcodes."""
  params: cmd="kallisto" if config["k"] else "salmon", flag="-q"
  conda: "env.yaml"
  container: "docker://quay.io/lab/toolbox:1"
  shell: f"{{params.cmd}} {{params.flag}} | {config["bin"]} view | awk '{{{{print}}}}'"
rule two:
  run:
    command = "bedtools merge"
    shell(command + " -i {input}")
rule three:
  script: "scripts/deseq2-init.R"
)"},
                  {"c.yaml", "k: true\nbin: /opt/samtools"},
                  {"env.yaml", "dependencies: [bioconda::htslib >=1, {pip: [pysam==2]}]"}});
  EXPECT_THAT(test.Match("tool=kallisto tool=salmon tool=samtools tool=bedtools tool=far_trim "
                         "htslib pysam toolbox "
                         "doc:barcodes doc:drafts tool:deseq2"),
              ElementsAre("Snakefile"));
  EXPECT_THAT(test.Match("tool=htslib"), IsEmpty());
  EXPECT_THAT(test.Search("htslib", {}, {.scope = Scope::kModules}), ElementsAre("Snakefile#one"));
}

TEST(Snakemake, ABrokenFileIsRefusedWithItsLineAndCause) {
  TestIndex test;
  EXPECT_EQ(test.Refusal("Snakefile", "x = 1\ny = (1,\n"), "Snakefile:2: '(' is never closed");
  EXPECT_EQ(test.Refusal("a.smk", "\nx = '''a\n"), "a.smk:2: the string is never closed");
  EXPECT_EQ(test.Refusal("a.smk", "x = [\n1)"), "a.smk:2: ')' does not close the '[' of line 1");
  EXPECT_THAT(test.Refusal("a.smk", std::string(100'000, '[')), HasSubstr("limit of 200"));
  std::string nested;
  for (size_t depth = 0; depth < 300; ++depth) nested += std::string(depth, ' ') + "if x:\n";
  EXPECT_THAT(test.Refusal("a.smk", nested), HasSubstr("limit of 200"));
}

TEST(Snakemake, WhatIsNotUnderstoodIsAWarning) {
  TestIndex test;
  const auto results =
      test.Import({{"Snakefile", "x = 1 ?? 2\nif x $ 3:\n" + Rule("a", " ") + "else:\n" +
                                     Rule("b", " ") + "include: 'gone.smk'\n"},
                   {"other/Snakefile", "x = 1\n"}});
  EXPECT_THAT(results.at("Snakefile").warnings,
              ElementsAre(HasSubstr("Snakefile:1: unexpected '?'"),
                          HasSubstr("Snakefile:2: unexpected '$'"),
                          HasSubstr("Snakefile:8: cannot find 'gone.smk'")));
  EXPECT_THAT(test.Match("tool=a"), ElementsAre("Snakefile"));
  EXPECT_THAT(test.Match("tool=b"), ElementsAre("Snakefile"));
  EXPECT_THAT(results.at("other/Snakefile").warnings, ElementsAre(HasSubstr("defines no rule")));
}

TEST(Snakemake, EndlessWorkEndsWithEveryRuleAndAWarning) {
  TestIndex test;
  const auto results =
      test.Import({{"Snakefile",
                    "r = range(30)\nx = [1 for a in r for b in r for c in r for d in r for e in "
                    "r]\ninclude: 'p.smk'"},
                   {"p.smk", "if x:\n" + Rule("a", " ") + "else:\n" + Rule("b", " ")}});
  EXPECT_THAT(results.at("Snakefile").warnings, ElementsAre(HasSubstr("too much work")));
  EXPECT_THAT(test.Match("tool=a tool=b"), ElementsAre("Snakefile"));
}

}  // namespace
}  // namespace wfsearch
