"""What `inspect` says will run, with which software, and the terms that find software."""

import json
import shutil

import harness
from harness import ROOT, ask, ids, run
from workflows import Case

MAIN = """
include { SORT; SORT as SORT_AGAIN } from './modules/sort/main'
process FAST { input: val x
  script: "quickmap $x" }
process SLOW { input: val x
  script: "deepmap $x" }
process RESCUE { input: val x
  script: "rescuer $x" }
process LEGACY { input: val x
  script: "oldmap $x" }
process SCREEN { input: path db
  script: "screener $db" }
workflow MAP {
  take: reads
  main:
  if (params.mapper == 'fast') { FAST(reads) } else { SLOW(reads) }
  if (params.mapper == 'fast' && params.mapper == 'slow') LEGACY(reads)
}
workflow {
  if (params.screen && params.mapper == 'slow') error "no screen with ${params.mapper}"
  reads = Channel.fromPath('*.fq')
  MAP(reads)
  SORT(reads)
  if (Modes.twice(params)) SORT_AGAIN(reads)
  RESCUE(reads.filter { it.name.startsWith('bad') })
  if (params.screen) SCREEN(Channel.fromPath(params.db))
}
"""
PIPELINE = {
    "main.nf": MAIN,
    "nextflow.config": "params { mapper = 'fast'\n screen = false\n db = null\n rounds = 1 }\n"
                       "profiles { careful { params.mapper = 'slow'\n params.rounds = 2 } }",
    "nextflow_schema.json": json.dumps({"properties": {
        "mapper": {"type": "string", "enum": ["fast", "slow"], "description": "Which aligner"},
        "screen": {"type": "boolean", "description": "Look for contaminants"}}}),
    "lib/Modes.groovy": "class Modes { static boolean twice(params) { params.rounds == 2 } }",
    "modules/sort/main.nf": """process SORT {
  conda "${moduleDir}/environment.yml"
  container 'example.org/tools/samtools:1.9--h1234_0'
  input: val x
  script: "samtools sort $x | pigz" }""",
    "modules/sort/environment.yml": "dependencies: ['bioconda::samtools=1.9', 'pigz>=2']"}


def marks(response):
    return {step["path"][-1]: step["runs"].removeprefix("RUNS_") for step in response["steps"]}


def messages(response):
    return [check["message"] for check in response["failingChecks"]]


class Previews(Case):
    def inspect(self, *arguments, of="main.nf"):
        return ask("inspect", of, *arguments, *self.local)

    def add(self, files):
        run("index", self.put("in", files), *self.local)


class Nextflow(Previews):
    def setUp(self):
        super().setUp()
        self.add(PIPELINE)

    def test_the_defaults(self):
        response = self.inspect()
        self.assertEqual(marks(response), {
            "FAST": "YES", "SLOW": "NO", "LEGACY": "NO", "SORT": "YES", "SORT_AGAIN": "NO",
            "RESCUE": "MAYBE", "SCREEN": "NO"})
        steps = {step["path"][-1]: step for step in response["steps"]}
        self.assertEqual(steps["FAST"]["path"], ["MAP", "FAST"])
        self.assertEqual(steps["SORT_AGAIN"]["tool"], "SORT")
        self.assertIn("startsWith('bad')", steps["RESCUE"]["dependsOn"])
        self.assertEqual([name for name, step in steps.items() if step["neverRuns"]], ["LEGACY"])
        self.assertEqual([(one["name"], one["version"]) for one in steps["SORT"]["software"]],
                         [("samtools", "1.9"), ("pigz", "")])
        mapper, = (one for one in response["parameters"] if one["name"] == "mapper")
        self.assertEqual(
            [mapper[key] for key in ("type", "defaultValue", "choices", "description")],
            ["TYPE_TEXT", "fast", ["fast", "slow"], "Which aligner"])
        self.assertEqual((response["profiles"], messages(response)), (["careful"], []))

    def test_a_setting_wins_over_a_file_and_that_over_a_profile(self):
        layers = ["--profile", "careful"]
        self.assertEqual([marks(self.inspect(*layers))[name] for name in ("SLOW", "SORT_AGAIN")],
                         ["YES", "YES"])
        layers += ["--params", self.write("params.yaml", "mapper: fast")]
        self.assertEqual(marks(self.inspect(*layers))["SLOW"], "NO")
        self.assertEqual(marks(self.inspect(*layers, "--set", "mapper=slow"))["SLOW"], "YES")

    def test_tools_bring_their_settings(self):
        response = self.inspect("deepmap", "nosuchtool")
        self.assertEqual(response["unknownTools"], ["nosuchtool"])
        self.assertEqual(marks(self.inspect("deepmap"))["SLOW"], "YES")

    def test_checks_that_would_fail(self):
        screen = ["--set", "screen=true"]
        self.assertRegex("".join(messages(self.inspect(*screen))), "fromPath")
        screen += ["--set", "db=a.fa"]
        self.assertEqual(messages(self.inspect(*screen)), [])
        self.assertEqual(messages(self.inspect(*screen, "--set", "mapper=slow")),
                         ["no screen with slow"])

    def test_mistakes_are_named_with_what_was_meant(self):
        response = self.inspect("--set", "scren=true", "--set", "mapper=slwo",
                                "--profile", "carefull")
        self.assertEqual({one["name"]: one["nearest"] for one in response["mistakes"]},
                         {"scren": "screen", "mapper": "slow", "carefull": "careful"})

    def test_bad_input_names_its_cause(self):
        for arguments, cause in ((["--params", self.write("p.json", "[1]")], "p.json"),
                                 (["--params", self.folder / "none.json"], "none.json")):
            self.assertIn(cause, run("inspect", "main.nf", *arguments, *self.local,
                                     expect=1).stderr)

    def test_the_outline(self):
        text = run("inspect", "main.nf", "--set", "db=\x1b[2J", *self.local).stdout
        for part in "SORT (samtools 1.9)", "may run  RESCUE", "No settings run: MAP › LEGACY":
            self.assertIn(part, text)
        self.assertNotIn("SLOW", text)
        self.assertNotIn("\x1b", text)

    def test_terms(self):
        for command in "search", "match", "find":
            for term, is_found in (("samtools<1.15", True), ("samtools>=1.10", False),
                                   ("samtools==1.9", True), ("pigz<9", None),
                                   ("image=tools/samtools", True), ("image=tools/sam", False),
                                   ("image=samtools:1.9", True),
                                   ("param:contaminants", True), ("param:quickmap", False)):
                # To `find`, the name of no pinned software makes ordinary words.
                if is_found is not None or command != "find":
                    self.assertEqual(ids(ask(command, term, *self.local)),
                                     ["main.nf"] * bool(is_found), (command, term))

    def test_the_service_answers_alike(self):
        self.start_both()
        self.index(self.folder / "in")
        settings = ["--profile", "careful", "--set", "screen=true"]
        remote = ask("inspect", "main.nf", *settings, *self.searcher.where, "--generation", 1)
        local = self.inspect(*settings)
        for field in "steps", "parameters", "failingChecks":
            self.assertEqual(remote[field], local[field])


class OtherLanguages(Previews):
    def test_wdl_branches_of_a_command_and_needed_inputs(self):
        self.add({"main.wdl": """version 1.0
workflow w {
  input { String way = "b"  Boolean more = false  File? db  File reads }
  call place { input: way = way }
  if (more) { call place as again { input: way = select_first([db]) } }
}
task place {
  input { String way }
  command <<<
    case ~{way} in a) alpha.sh x;; b) beta x;; esac
    if [ -s out ]; then gamma x; fi
  >>>
  runtime { docker: "lab/beta:2.1" }
}"""})
        for way, expected in ("b", ["NO", "YES", "MAYBE"]), ("a", ["YES", "NO", "MAYBE"]):
            programs = self.inspect("--set", f"w.way={way}", of="main.wdl")["steps"][0]["programs"]
            self.assertEqual([(one["name"], one["runs"][5:]) for one in programs],
                             list(zip(("alpha.sh", "beta", "gamma"), expected)))
        self.assertIn("(place)", run("find", "alpha", *self.local).stdout)
        given = ["--set", "reads=r.fq"]
        self.assertRegex("".join(messages(self.inspect(of="main.wdl"))), "reads")
        self.assertEqual(messages(self.inspect(*given, of="main.wdl")), [])
        self.assertRegex("".join(messages(self.inspect(*given, "--set", "more=true",
                                                       of="main.wdl"))), "select_first")

    def test_snakemake_defaults_in_the_config_folder(self):
        self.add({"config/config.yaml": "polish:\n  on_: false", "workflow/envs/p.yaml":
                  "dependencies: [racon =1.5]", "workflow/Snakefile": """configfile: "config.yaml"
rule all:
    input: "b" if config["polish"]["on_"] else "a"
rule draft:
    output: "a"
    wrapper: "v3.0.0/bio/flye"
rule polish:
    input: "a"
    output: "b"
    conda: "envs/p.yaml"
    shell: "racon {input}"
"""})
        snakefile = "workflow/Snakefile"
        self.assertEqual(marks(self.inspect(of=snakefile))["polish"], "NO")
        response = self.inspect("--set", "polish.on_=true", of=snakefile)
        self.assertEqual([marks(response)[name] for name in ("draft", "polish")], ["YES", "YES"])
        self.assertEqual(ids(ask("match", "racon<2", *self.local)), [snakefile])

    def test_snakemake_files_that_are_named_by_a_list(self):
        self.add({"c.yaml": "samples: {A: a}\ncallers: [one]", "Snakefile": """configfile: "c.yaml"
REFERENCE = config["reference"]
rule all:
    input: expand("{s}.{c}.vcf", s=config["samples"], c=config["callers"])
rule one:
    output: "{s}.one.vcf"
rule two:
    output: "{s}.two.vcf"
    input: lambda wildcards: config["db"]
"""})
        for callers in ["one"], ["two"], ["one", "two"]:
            response = self.inspect("--set", f"callers={json.dumps(callers)}",
                                    "--set", "samples.B=b", of="Snakefile")
            self.assertEqual([marks(response)[name] for name in ("one", "two")],
                             ["YES" if name in callers else "NO" for name in ("one", "two")])
            self.assertEqual(response["mistakes"], [])
            self.assertEqual(messages(response), ["'reference' must be given"])
            self.assertIn("db", response["doubtfulChecks"][0]["message"])

    def test_wdl_images_choices_and_members(self):
        self.add({"main.wdl": """version 1.0
struct Options { Boolean more }
workflow w {
  input { String way = "a"  Boolean skip = false  String? image  Options options = {"more": true} }
  parameter_meta { way: { choices: ["a", "bwa"] } }
  call t as usual { input: skip = skip }
  call t as given { input: docker = "lab/sorter:1.21" }
  if (options.more) { call t as open { input: docker = select_first([image, way]) } }
}
task t {
  input { String docker = "lab/sorter:1.9"  Boolean skip = false }
  command <<< if ~{skip}; then exit 0; fi; sorter x >>>
  runtime { docker: docker }
}"""})
        response = self.inspect("--set", "way=bwaa", "--set", "skip=true",
                                "--set", "options.more=false", of="main.wdl")
        self.assertEqual([step["software"][0]["version"] for step in response["steps"]],
                         ["1.9", "1.21", ""])
        self.assertEqual([one["nearest"] for one in response["mistakes"]], ["bwa"])
        self.assertEqual(marks(response)["open"], "NO")
        self.assertEqual([step["programs"][0]["runs"] for step in response["steps"][:2]],
                         ["RUNS_MAYBE", "RUNS_YES"])
        self.assertIn("true, false",
                      self.inspect("--set", "skip=no", of="main.wdl")["mistakes"][0]["message"])

    def test_cwl(self):
        self.add({"main.cwl": """cwlVersion: v1.2
class: Workflow
inputs: {trim: {type: boolean, default: false, doc: Cut adapters}}
outputs: {}
steps:
  cut:
    when: $(inputs.trim)
    in: {trim: trim}
    out: []
    run:
      class: CommandLineTool
      requirements:
        ShellCommandRequirement: {}
        InitialWorkDirRequirement: {listing: [{entryname: go.sh, entry: "lookup $(inputs.x)"}]}
      hints: {SoftwareRequirement: {packages: {cutadapt: {version: ["4.1"]}}}}
      arguments: [cutadapt, {valueFrom: "|", shellQuote: false}, seqtk,
                  {valueFrom: "&& bash go.sh", shellQuote: false}]
      inputs: {}
      outputs: {}
"""})
        self.assertEqual(marks(self.inspect(of="main.cwl")), {"cut": "NO"})
        self.assertEqual(marks(self.inspect("--set", "trim=true", of="main.cwl")), {"cut": "YES"})
        self.assertEqual(ids(ask("match", "cutadapt>4", "tool=seqtk", "tool=lookup",
                                 "param:adapters", *self.local)), ["main.cwl"])

    def test_argo_lists_a_recursive_call_once(self):
        self.add({"main.yaml": """apiVersion: argoproj.io/v1alpha1
kind: Workflow
metadata: {name: again}
spec:
  entrypoint: loop
  arguments: {parameters: [{name: tell, value: "no", enum: ["no", "yes"]}]}
  templates:
  - name: loop
    steps:
    - - {name: toss, template: toss}
    - - {name: tell, template: toss, when: "{{workflow.parameters.tell}} == yes"}
      - {name: repeat, template: loop, when: "{{steps.toss.outputs.result}} == tails"}
  - name: toss
    script:
      command: [bash]
      source: if [ "{{workflow.parameters.tell}}" = yes ]; then loud x; else quiet x; fi
"""})
        response = self.inspect("--set", "tell=yes", of="main.yaml#again")
        self.assertEqual([(step["path"][-1], step["runs"]) for step in response["steps"]],
                         [("toss", "RUNS_YES"), ("tell", "RUNS_YES")])
        self.assertEqual(response["steps"][0]["programs"][0],
                         {"name": "loud", "runs": "RUNS_YES", "dependsOn": ""})
        self.assertEqual(response["parameters"][0]["choices"], ["no", "yes"])

    def test_nextflow_branches_of_a_script(self):
        self.add({"main.nf": """params.way = 'a'
process GIVEN { input: val way
  script: if (way == 'a') { "alpha x" } else { "beta x" } }
process SHELL { script:
  \"""if [ "${params.way}" = b ]; then gamma x; else delta x; fi\""" }
process ITEMS { input: val way
  script: if (way == 'a') { "epsilon x" } else { "zeta x" } }
workflow { GIVEN(params.way); SHELL(); ITEMS(Channel.fromPath('*').map { it.name }) }"""})
        for way, running in ("a", ["alpha", "delta"]), ("b", ["beta", "gamma"]):
            programs = {one["name"]: one["runs"] for step in self.inspect("--set", f"way={way}")[
                "steps"] for one in step["programs"] if one["runs"] != "RUNS_NO"}
            self.assertEqual(programs, dict.fromkeys(running, "RUNS_YES")
                             | dict.fromkeys(["epsilon", "zeta"], "RUNS_MAYBE"))
        for pair, found in ("alpha beta", []), ("alpha gamma", []), ("epsilon zeta", ["main.nf"]):
            self.assertEqual(ids(ask("match", *pair.split(), *self.local)), found, pair)

    def test_nextflow_lists_patterns_and_versions_that_settings_decide(self):
        self.add({"nextflow_schema.json": json.dumps({"properties": {"tools": {
            "type": "string", "pattern": "^((first|second2)?,?)*(?<!,)$"}}}), "main.nf": """
params.items = [1]
params.old = false
params.tools = null
process OLD { conda 'sorter=1.9'
  script: 'legacy x' }
process NEW { conda 'sorter=1.20'
  input: val x
  script: 'modern x' }
process EACH { input: each x
  script: 'again x' }
workflow { if (params.old) { OLD() } else { NEW(Channel.fromList(params.items)) }
  EACH(params.items) }"""})
        self.assertEqual(marks(self.inspect("--params", self.write("p.yaml", "old: no"))),
                         {"OLD": "NO", "NEW": "YES", "EACH": "YES"})
        self.assertEqual(set(marks(self.inspect("--set", "items=[]")).values()), {"NO"})
        for tools, nearest in ("first,second2", []), ("first,second", ["second2"]):
            mistakes = self.inspect("--set", f"tools={tools}")["mistakes"]
            self.assertEqual([one["nearest"] for one in mistakes], nearest)
        hit, = ask("find", "sorter<1.10", *self.local)["hits"]
        self.assertEqual(hit["settingsText"], "--old")
        self.assertTrue(ask("find", "legacy", "sorter>1.10", *self.local)["hits"][0]["conflict"])

    def test_what_a_configuration_file_that_was_not_read_may_set_is_in_doubt(self):
        self.add({"nextflow.config": """params { site = 'a'\n on = false\n off = false }
includeConfig "${params.site}.config"
includeConfig 'https://example.org/more.config'""", "a.config": "", "b.config": "params.on = true",
                  "main.nf": """process A { script: 'a' }\nprocess B { script: 'b' }
workflow { if (params.on) A()\n if (params.genomes) B() }"""})
        self.assertEqual(marks(self.inspect()), {"A": "NO", "B": "MAYBE"})
        self.assertEqual(marks(self.inspect("--set", "site=b"))["A"], "MAYBE")

    def test_a_step_that_never_runs_is_told_from_its_namesake(self):
        self.add({"main.nf": """process QC { script: 'qc' }
workflow CHECK { take: on
  main: if (on) QC() }
workflow A { CHECK(true) }
workflow B { CHECK(false) }
workflow { A(); B() }"""})
        self.assertIn("No settings run: B › CHECK › QC\n",
                      run("inspect", "main.nf", *self.local).stdout)

    def test_a_grammar_has_a_step_for_each_keyword(self):
        self.add({"g.bag": "%grammar g\nS -> 'always' C\nC -> 'left' | 'right' S"})
        self.assertEqual(marks(self.inspect(of="g")),
                         {"always": "YES", "left": "MAYBE", "right": "MAYBE"})

    def test_a_list_past_the_limit_says_that_it_is_cut(self):
        levels = [f"workflow L{n} {{ L{n + 1}(); M{n + 1}() }}\nworkflow M{n} {{ L{n + 1}(); "
                  f"M{n + 1}() }}" for n in range(14)]
        leaves = [f"process {name}14 {{ script: 'tool' }}" for name in "LM"]
        self.add({"main.nf": "\n".join([*levels, *leaves, "workflow { L0() }"])})
        response = self.inspect()
        self.assertTrue(response["cut"])
        self.assertGreater(len(response["steps"]), 1000)


class EarlierReleases(Previews):
    def test_their_folders_and_exports_gain_tables(self):
        for old in (ROOT / "tests/formats").glob("[0-9]*"):
            copy = shutil.copytree(old / "data", self.folder / old.name)
            restored = self.folder / f"restored{old.name}"
            run("restore", old / "export.jsonl", "--data", restored)
            for data in copy, restored:
                response = ask("inspect", "choice.ga", "--data", data)
                self.assertTrue(response["parameters"])
                self.assertIn("raven", [step["tool"] for step in response["steps"]])


if __name__ == "__main__":
    harness.main()
