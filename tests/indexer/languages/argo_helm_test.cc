#include "indexer/languages/argo/helm.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Texts Chart(const std::string& workflow) {
  return {{"c/Chart.yaml", "name: tides"},
          {"c/values.yaml", "mode: full\nnotify: false\njobs: [dump, pack]\nimage: {name: lab/pg}"},
          {"c/templates/_helpers.tpl",
           "{{/* The name. */}}\n{{- define \"c.name\" -}}\n"
           "{{ default .Chart.Name .Values.name | trunc 63 | trimSuffix \"-\" }}\n{{- end }}"},
          {"c/templates/w.yaml", workflow}};
}

std::string Render(const std::string& text) {
  SourceTree tree;
  for (const auto& [path, content] : Chart(text)) tree.Add(path, content);
  const StatusOr<argo::Rendering> rendering = argo::RenderChartFile(tree, "c/", text, false);
  return rendering.ok() ? rendering->text : Message(rendering.status());
}

constexpr const char* kWorkflow = R"({{- if .Values.enabled }}
apiVersion: argoproj.io/v1alpha1
kind: WorkflowTemplate
metadata:
  name: {{ include "c.name" . }}-backup
spec:
  entrypoint: main
  templates:
  - name: main
    steps:
    {{- range .Values.jobs }}
    - - {name: {{ . }}, template: {{ . }} }
    {{- end }}
    - - name: some
        template: compare
        when: "{{ .Values.mode }} != full"
    {{- if .Values.notify }}
    - - name: tell
        template: mail
    {{- end }}
  - {name: dump, container: {image: {{ .Values.image.name | quote }} } }
  - {name: pack}
  - {name: compare}
  - {name: mail}
{{- end }}
)";

TEST(ArgoHelm, RendersGoTemplates) {
  for (const auto& [text, rendered] : std::vector<std::pair<std::string, std::string>>{
           {"a {{- /* }} */ -}} b", "ab"},
           {R"({{ `{{x}}` }} {{ "{{" }}y}} {{ printf "{{%s}}" "z" }})", "{{x}} {{y}} {{z}}"},
           {R"({{ if eq .Values.mode "p" }}1{{ else if not .Values.notify }}2{{ else }}3{{ end }})",
            "2"},
           {"{{ range $i, $job := .Values.jobs }}{{ $i }}{{ $job }}{{ $.Values.mode }} {{ end }}",
            "0dumpfull 1packfull "},
           {"{{item}} {{= 1 }} {{ 2 }}", "{{item}} {{= 1 }} 2"},
           {"{{ with .Values.image }}{{ .name | upper }}{{ end }}", "LAB/PG"},
           {"{{ $x := 1 }}{{ if true }}{{ $x = 2 }}{{ end }}{{ $x }}", "2"},
           {"k:{{ toYaml .Values.jobs | nindent 2 }}", "k:\n  - \"dump\"\n  - \"pack\""},
           {R"({{ (dict "k" (list 7)).k }} {{ index .Values.jobs 1 }})", "[7] pack"},
           {R"({{ tpl "{{ .Release.Name }}" . }} {{ include "c.name" . }})", "tides tides"}})
    EXPECT_EQ(Render(text), rendered);
}

TEST(ArgoHelm, SaysWhyATemplateCannotBeRendered) {
  EXPECT_EQ(Render("\n{{ if .x }}"), "line 2: a block has no 'end'");
  EXPECT_EQ(Render("{{ \"x }}"), "line 1: a string is not closed");
  EXPECT_THAT(Render("{{ " + std::string(999, '(')), HasSubstr("limit of 200"));
  EXPECT_THAT(Render(R"({{ define "t" }}{{ include "t" . }}{{ end }}{{ include "t" . }})"),
              HasSubstr("limit of 200"));
  EXPECT_THAT(Render(R"({{ $x := "x" }}{{ range until 99 }}{{ $x = cat $x $x }}{{ end }})"),
              HasSubstr("more work"));
  EXPECT_THAT(TestIndex()
                  .Import(Chart(std::string(kWorkflow) + "{{ end }}"))
                  .at("c/templates/w.yaml")
                  .warnings,
              ElementsAre(HasSubstr("cannot be rendered: line 26")));
}

TEST(ArgoHelm, OtherValuesAreChangedSettings) {
  TestIndex index;
  EXPECT_THAT(index.Import(Chart(kWorkflow)).at("c/templates/w.yaml").warnings, IsEmpty());
  const std::string id = "c/templates/w.yaml#tides-backup";
  EXPECT_NEAR(index.Score(id, "tool=dump tool=pack pg"), 1, 1e-6);
  EXPECT_NEAR(index.Score(id, "tool=mail"), 0.5, 1e-6);
  EXPECT_NEAR(index.Score(id, "tool=compare"), 0.5, 1e-6);
  index.Import({{"c/values.yaml", "notify: true\njobs: [pack]"}});
  EXPECT_NEAR(index.Score(id, "tool=mail"), 1, 1e-6);
  EXPECT_FALSE(index.Matches(id, "tool=dump"));
}

}  // namespace
}  // namespace wfsearch
