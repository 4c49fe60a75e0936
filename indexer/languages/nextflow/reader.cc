#include "indexer/languages/nextflow/reader.h"

#include "common/text/unicode.h"
#include "indexer/languages/nextflow/about.h"
#include "indexer/languages/nextflow/config.h"
#include "indexer/languages/nextflow/groovy.h"
#include "indexer/languages/nextflow/keywords.h"
#include "indexer/languages/nextflow/programs.h"
#include "indexer/languages/nextflow/schema.h"
#include "indexer/languages/nextflow/tracer.h"
#include "indexer/languages/nextflow/typed_params.h"
#include "indexer/languages/shell/branches.h"
#include "indexer/sources/file_kinds.h"

namespace wfsearch {
namespace nextflow {
namespace {

bool HasCall(const std::vector<flow::Statement>& body) {
  bool found = false;
  flow::ForEachStatement(body, [&](const flow::Statement& statement) {
    found |= statement.kind == flow::Statement::Kind::kCall;
  });
  return found;
}

flow::Unit NamedUnit(const Module& module, const Definition& definition) {
  const bool is_process = definition.kind == Definition::Kind::kProcess;
  flow::Unit unit{.id = UnitId(module, definition),
                  .title = definition.name,
                  .is_module = is_process,
                  .keywords = {{is_process ? Field::kTool : Field::kTitle, definition.name}}};
  if (is_process) AddContainers(*definition.body, unit.keywords);
  return unit;
}

class NextflowReader : public Reader {
 public:
  NextflowReader(const SourceTree& tree, flow::Terms& terms)
      : tree_(tree),
        terms_(terms),
        project_(tree, [this](const std::string& root,
                              const std::string& name) { return ParamText(root, name); }),
        configs_(tree),
        settings_(tree) {}

  std::optional<flow::File> Read(const std::string& path) override {
    if (Extension(path) != ".nf" &&
        (MayBeRead(path) || !tree_.Read(path).ok() || !LooksLikeNextflow(path, *tree_.Read(path))))
      return std::nullopt;
    flow::File file{.language = "nextflow"};
    file.status = ReadModule(project_.Load(path), file);
    if (!file.status.ok()) file.units.clear();
    return file;
  }

 private:
  struct Settings {
    std::shared_ptr<const Pipeline> pipeline;
    std::vector<std::string> warnings;
  };

  const Config& ConfigOf(const std::string& root) {
    return configs_.Get(root, [&](Config& config) { config = ReadConfig(project_, root, terms_); });
  }

  std::optional<std::string> ParamText(const std::string& root, const std::string& name) {
    const Config& config = ConfigOf(root);
    const auto found = config.params.find(name);
    if (found == config.params.end() ||
        found->second.default_value->kind != flow::TermNode::Kind::kText)
      return std::nullopt;
    return found->second.default_value->text;
  }

  std::string MainScript(const std::string& root) {
    const std::map<std::string, std::string>& manifest = ConfigOf(root).manifest;
    const auto main = manifest.find("mainScript");
    const bool is_named = main != manifest.end() && !main->second.empty();
    return ResolvePath(root + "main.nf", is_named ? main->second : "main.nf").value_or("");
  }

  // A script with an entry workflow is run by itself. Any other runs under the pipeline's main one.
  const Settings& SettingsOf(const Module& module) {
    const std::string& root = project_.RootOf(module);
    const std::string script = module.IsEntry() ? module.path() : MainScript(root);
    return settings_.Get({root, script}, [&](Settings& settings) {
      const Config& config = ConfigOf(root);
      const auto pipeline = std::make_shared<Pipeline>(terms_, config.when_rules);
      pipeline->inputs = config.params;
      pipeline->changes = config.changes;
      pipeline->profiles = {config.profiles.begin(), config.profiles.end()};
      pipeline->complete = config.exists;
      pipeline->lacks_part = config.lacks_part;
      if (const Module* main = tree_.Has(script) ? &project_.Load(script) : nullptr;
          main != nullptr && main->status.ok() && main->IsEntry()) {
        pipeline->complete = true;
        size_t work = 0;
        for (const auto& [name, value] : Tracer(project_, *main, terms_, work).SharedParams())
          pipeline->inputs.try_emplace(name, flow::Input{.name = name, .default_value = value});
        ApplyParamsBlock(*main, terms_, *pipeline);
      }
      settings.warnings = config.warnings;
      ApplySchema(tree_, root, terms_, *pipeline, settings.warnings);
      settings.pipeline = pipeline;
    });
  }

  // The manifest describes the pipeline's main script.
  flow::Unit EntryUnit(const Module& module, flow::File& file) {
    flow::Unit unit{.id = module.path()};
    const std::string& root = project_.RootOf(module);
    std::ranges::copy(SettingsOf(module).warnings, std::back_inserter(file.warnings));
    if (module.path() == MainScript(root)) {
      std::map<std::string, std::string> manifest = ConfigOf(root).manifest;
      unit.title = manifest["name"];
      unit.keywords = {{Field::kTitle, unit.title}, {Field::kDescription, manifest["description"]}};
    }
    return unit;
  }

  Status Trace(const Module& module, const Definition* workflow, size_t& work, flow::Unit& unit) {
    const std::string& root = project_.RootOf(module);
    const Config* config = module.path() == MainScript(root) ? &ConfigOf(root) : nullptr;
    unit.about = AboutOf(module, workflow, config, unit.keywords);
    unit.globals = SettingsOf(module).pipeline;
    return Tracer(project_, module, terms_, work, unit.globals.get()).Trace(workflow, unit);
  }

  // One that only a test of settings leads to is a branch of the process.
  void AddPrograms(const Module& module, const Definition& process, size_t& work,
                   flow::Unit& unit) {
    const ScriptTests tests = TestsOf(*process.body);
    for (const auto& [place, name] : tests.inputs) unit.inputs.push_back({.name = name});
    std::optional<Tracer> tracer;
    const auto value_of = [&](const Node& node) {
      if (!tracer) {
        unit.globals = SettingsOf(module).pipeline;
        tracer.emplace(project_, module, terms_, work, unit.globals.get());
        for (const auto& [place, name] : tests.inputs) tracer->DeclareInput(name);
      }
      return tracer->ConfigValue(node);
    };
    const std::map<std::string, flow::Term> guards =
        shell::GuardsOfPrograms(tests.script, terms_, [&](size_t place) {
          return place < tests.pasted.size() ? AsText(terms_, value_of(*tests.pasted[place]))
                                             : nullptr;
        });
    for (Program& program : ProgramsOf(*process.body)) {
      if (AsciiLower(program.name.text) == AsciiLower(process.name)) continue;
      const auto guard = guards.find(program.name.text);
      flow::Term any = guard != guards.end() ? guard->second : terms_.Boolean(program.ways.empty());
      for (const Way& way : program.ways) {
        flow::Term all = terms_.Boolean(true);
        for (const auto& [test, wanted] : way) {
          const flow::Term holds = Truth(terms_, value_of(*test));
          all = terms_.And(all, wanted ? holds : terms_.Not(holds));
        }
        any = terms_.Or(any, all);
      }
      if (any->IsTrue()) {
        unit.keywords.push_back(std::move(program.name));
      } else {
        const uint32_t line =
            program.ways.empty() ? process.line : program.ways[0].back().first->line;
        unit.body.push_back(flow::Statement::Branch(any, line, program.name.text));
      }
    }
  }

  Status ReadModule(const Module& module, flow::File& file) {
    RETURN_IF_ERROR(module.status);
    file.warnings = module.script.warnings;
    std::ranges::move(project_.IncludeWarnings(module), std::back_inserter(file.warnings));

    flow::Unit meta = ReadMeta(tree_, module, file.warnings);
    size_t work = 0;
    for (const Definition& definition : module.script.definitions) {
      if (definition.kind == Definition::Kind::kFunction) continue;
      flow::Unit unit =
          definition.name.empty() ? EntryUnit(module, file) : NamedUnit(module, definition);
      unit.line = definition.line;
      if (definition.kind == Definition::Kind::kProcess) {
        AddConda(project_, module, *definition.body, unit.software);
        AddPrograms(module, definition, work, unit);
      }
      // It describes one component: the first.
      std::ranges::move(meta.keywords, std::back_inserter(unit.keywords));
      if (unit.is_module) std::ranges::move(meta.software, std::back_inserter(unit.software));
      meta = {};
      if (definition.kind == Definition::Kind::kWorkflow)
        RETURN_IF_ERROR(Trace(module, &definition, work, unit));
      file.units.push_back(std::move(unit));
    }
    if (!module.definitions.contains("") && (module.script.is_dsl1 || CallsAtTop(module))) {
      flow::Unit unit = EntryUnit(module, file);
      RETURN_IF_ERROR(Trace(module, nullptr, work, unit));
      if (HasCall(unit.body)) file.units.push_back(std::move(unit));
    }
    if (file.units.empty() && module.script.definitions.empty() && module.includes.empty())
      file.warnings.push_back(module.path() + ":1: defines no workflow, process or function");
    return OkStatus();
  }

  // Early DSL2 needed no `workflow` block.
  bool CallsAtTop(const Module& module) {
    bool found = false;
    ForEachNode(*module.script.top, [&](const Node& node) {
      if (node.kind != Node::Kind::kCall) return;
      for (const Target& target : project_.Resolve(module, node.text))
        found |=
            target.definition != nullptr && target.definition->kind != Definition::Kind::kFunction;
    });
    return found &&
           std::ranges::none_of(module.script.definitions, [](const Definition& definition) {
             return definition.kind == Definition::Kind::kWorkflow;
           });
  }

  const SourceTree& tree_;
  flow::Terms& terms_;
  Project project_;
  SourceCache<std::string, Config> configs_;                             // By root.
  SourceCache<std::pair<std::string, std::string>, Settings> settings_;  // By root and script.
};

}  // namespace
}  // namespace nextflow

std::unique_ptr<Reader> MakeNextflowReader(const SourceTree& tree, flow::Terms& terms) {
  return std::make_unique<nextflow::NextflowReader>(tree, terms);
}

}  // namespace wfsearch
