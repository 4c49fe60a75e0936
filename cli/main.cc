// Parses the command line of `wfsearch`, and runs the command.

#include <absl/strings/ascii.h>

#include <iostream>

#include "cli/commands.h"
#include "cli/output.h"
#include "common/rpc/flags.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

// CLI11 reads "[a,b]" as a list and "++" as the end of a command, but here they are text. They
// are marked with this byte, and unmarked once parsed.
constexpr char kVerbatim = '\x01';

std::string Unmark(std::string text) {
  return text.starts_with(kVerbatim) ? text.substr(1) : std::move(text);
}

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", WFSEARCH_VERSION);
    app_.require_subcommand(1, 1);
    app_.option_defaults()->always_capture_default();
    AddWriting();
    AddFind();
    AddInspect();
    AddSearching();
    AddServe();
    AddReading();
    AddGenerate();
    for (CLI::App* command : app_.get_subcommands({})) {
      for (CLI::Option* option : command->get_options()) {
        if (option->get_default_str() == "[]") option->default_str("");
      }
    }
  }

  int Run(int argc, char** argv) {
    std::vector<std::string> words(argv, argv + argc);
    if (words.size() > 1 && words[1] == "help") {
      words.erase(words.begin() + 1);
      words.emplace_back("--help");
    }
    std::vector<char*> marked;
    bool after_dashes = false;
    for (std::string& word : words) {
      const bool just_dashes = word.size() > 2 && word.starts_with("-") &&
                               std::ranges::none_of(word, absl::ascii_isalpha);
      if (word == "--" && !std::exchange(after_dashes, true)) continue;
      // In `find -star`, that is a word to leave out.
      const bool excludes = words.size() > 1 && words[1] == "find" && word.size() > 2 &&
                            word[0] == '-' && word[1] != '-' &&
                            word.find_first_not_of("0123456789", 2) != std::string::npos;
      if (after_dashes || excludes || word.starts_with('[') || word == "++" || just_dashes)
        word.insert(0, 1, kVerbatim);
      marked.push_back(word.data());
    }
    if (argc > 1 && !words[1].starts_with('-') &&
        app_.get_subcommands([&](CLI::App* command) { return command->check_name(words[1]); })
            .empty() &&
        std::ranges::all_of(words[1], absl::ascii_isalpha)) {
      PrintProblem("error", fmt::format("'{}' is not a command; see wfsearch --help", words[1]));
      return 2;
    }
    if (const std::optional<int> exit_status =
            ParseFlags(app_, static_cast<int>(marked.size()), marked.data())) {
      if (const std::string hint = *exit_status != 0 ? HintFor(words) : ""; !hint.empty())
        PrintProblem("hint", hint);
      return *exit_status;
    }
    const Status status = run_(options_);
    if (!status.message().empty()) PrintProblem("error", Message(status));
    if (!std::cout.flush()) PrintProblem("error", "cannot write the output");
    return status.ok() && std::cout ? 0 : 1;
  }

 private:
  enum Services : uint8_t { kNone = 0, kIndexer = 1, kSearcher = 2 };

  // For a call that was refused, if it has what another command would take.
  std::string HintFor(std::span<const std::string> words) {
    if (app_.get_subcommands().empty()) return "";
    const CLI::App& command = *app_.get_subcommands().front();
    const auto has = [&](const std::string& option) {
      return command.get_option_no_throw(option) != nullptr;
    };
    for (const std::string& word : words) {
      for (const auto& [given, other] :
           {std::pair("--indexer", "--searcher"), {"--searcher", "--indexer"}}) {
        if (word.starts_with(given) && !has(given) && has(other))
          return fmt::format("{} takes {}, not {}", command.get_name(), other, given);
      }
      if (has("TERM") && word.size() > 2 && word[0] == '-' && absl::ascii_isalpha(word[1]) &&
          absl::ascii_isalpha(word[2]))
        return fmt::format("for a run without {0}, write NOT {0}", word.substr(1));
    }
    return "";
  }

  // `check` returns what is wrong with the call, if anything.
  CLI::App& Command(const char* name, const char* about, int services,
                    Status (*run)(const Options&),
                    const std::function<std::string()>& check = nullptr) {
    CLI::App& command = *app_.add_subcommand(name, about);
    command.callback([this, services, run, check] {
      run_ = run;
      const int places = (options_.data.empty() ? 0 : 1) + (options_.indexer.empty() ? 0 : 1) +
                         (options_.searcher.empty() ? 0 : 1);
      if (services != kNone && places != 1) {
        throw CLI::ValidationError(fmt::format(
            "give one of --data DIR{}{}", services & kIndexer ? ", --indexer HOST:PORT" : "",
            services & kSearcher ? ", --searcher HOST:PORT" : ""));
      }
      if (const std::string wrong = check ? check() : ""; !wrong.empty())
        throw CLI::ValidationError(wrong);
    });
    if (services == kNone) return command;
    const auto where = [&](const char* flag, std::string& value, const char* help,
                           const char* type) {
      command.add_option(flag, value, help)->type_name(type)->group("Where")->transform(Unmark);
    };
    where("--data", options_.data, "Work on this folder, with no service running", "DIR");
    if (services & kIndexer)
      where("--indexer", options_.indexer, "The indexer; several with commas between", "HOST:PORT");
    if (services & kSearcher)
      where("--searcher", options_.searcher, "The searcher; several with commas between",
            "HOST:PORT");
    command.add_option("--namespace", options_.space, "The namespace, if not the default")
        ->group("Where")
        ->transform(text_);
    AddClientFlags(command, options_.client);
    command.add_flag("--json", options_.json, "Print the response as JSON, on one line");
    return command;
  }

  void AddWriting() {
    CLI::App& index =
        Command("index", "Index workflow files, folders, archives and git repositories", kIndexer,
                RunIndex);
    index
        .add_option("PATH", options_.arguments,
                    "Files, folders, archives, and git URLs with any #REF")
        ->required()
        ->transform(Unmark);
    index.add_option("--ref", options_.ref, "The branch, tag or commit of each git URL")
        ->transform(text_);
    index.add_option("--version-of", options_.pipeline, "The pipeline that this is a version of")
        ->type_name("NAME")
        ->transform(text_);
    index
        .add_option("--version", options_.version,
                    "Which version it is; for git, the ref by default")
        ->transform(text_);
    index.add_option("--prefix", options_.prefix, "Goes before each id, to keep two folders apart")
        ->transform(text_);
    index
        .add_option("--source", options_.source,
                    "Name of the source; by default, made from the folder's path")
        ->transform(text_);
    AddLabels(index, "A label for each file, or source, that is named; repeat for more");
    index.add_flag("--prune", options_.prune,
                   "Remove the workflows whose files are gone from the folder");
    index.add_flag("-v,--verbose", options_.verbose, "Say what became of each file");

    CLI::App& harvest = Command(
        "harvest", "Index a registry such as Dockstore or WorkflowHub, or bring it up to date",
        kIndexer, RunHarvest);
    harvest.add_option("TRS_URL", options_.id, "Its GA4GH TRS v2 address")
        ->required()
        ->transform(text_);
    harvest.add_flag("--all-versions", options_.all_versions, "Not only the newest of each");
    harvest.add_option("--retries", options_.retries, "Further tries of a request that fails")
        ->check(CLI::Range(0, 100).description(""));
    AddHosts(harvest, "A git host, such as github.com, to fetch what an entry lacks from");
    AddLabels(harvest, "A label for each of its sources; repeat for more");
    harvest.add_flag("-v,--verbose", options_.verbose, "Print the warnings of each workflow");

    CLI::App& remove =
        Command("delete", "Delete workflows, or whole sources", kIndexer, RunDelete, [this] {
          const int ways = (options_.arguments.empty() ? 0 : 1) +
                           (options_.source.empty() ? 0 : 1) + (options_.labels.empty() ? 0 : 1);
          if (!options_.labels.empty() && !options_.etag.empty())
            return "--etag does not go with --label";
          return ways == 1 ? "" : "give either ids or --source, or else --label";
        });
    AddLabels(remove, "Every source or file that has this label; repeat to ask for more");
    remove.add_option("ID", options_.arguments, "Deleted together, or not at all")
        ->transform(text_);
    remove.add_option("--source", options_.source, "A source, with its files")->transform(text_);
    remove.add_option("--etag", options_.etag, "Only if it still has this etag")->transform(text_);
  }

  void AddLabels(CLI::App& command, const char* help) {
    command.add_option("--label", options_.labels, help)
        ->allow_extra_args(false)
        ->transform(text_)
        ->check(label_);
  }

  void AddHosts(CLI::App& command, const std::string& help) {
    command.add_option("--allow-host", options_.allowed_hosts, help + "; repeat for more")
        ->type_name("HOST")
        ->allow_extra_args(false)
        ->transform(text_);
  }

  void AddScope(CLI::App& command) {
    command.add_option("--scope", options_.scope, "What to list")
        ->check(CLI::IsMember({"workflows", "modules", "all"}));
  }

  void AddVisibility(CLI::App& command) {
    command
        .add_option("--filter", options_.filters,
                    "Needs KEY=VALUE, one of A=1,B=2, or not KEY!=VALUE; repeat for more")
        ->allow_extra_args(false)
        ->transform(text_)
        ->check(label_);
    command.add_option("--generation", options_.generation,
                       "Wait until the searcher has this write");
  }

  void AddView(CLI::App& command) {
    command.add_option("--view", options_.view, "How much of each run to show")
        ->check(CLI::IsMember({"focused", "full"}));
  }

  void AddBatch(CLI::App& command) {
    command.add_option("--batch", options_.batch, "A query on each line; - for standard input")
        ->type_name("FILE")
        ->transform(Unmark);
  }

  void AddPaging(CLI::App& command) {
    command.add_option("-k", options_.k, "The most hits")
        ->check(CLI::Range(1, INT_MAX).description(""))
        ->default_str("10");
    command
        .add_option("--page-token", options_.page_token,
                    "Go on from the nextPageToken of a --json response")
        ->transform(text_);
    command
        .add_option("--count", options_.count_labels,
                    "Count the matches by this label; repeat for more")
        ->type_name("KEY")
        ->allow_extra_args(false)
        ->transform(text_);
  }

  const char* AbbreviationsFault() const {
    return options_.abbreviations.empty() || !options_.data.empty()
               ? ""
               : "--abbreviations goes with --data; a searcher has its own";
  }

  void AddAbbreviations(CLI::App& command) {
    command
        .add_option("--abbreviations", options_.abbreviations,
                    "More of them, as lines of SHORT = long form")
        ->type_name("FILE")
        ->transform(Unmark);
  }

  void AddFind() {
    CLI::App& find = Command("find", "Find the pipeline for a task, and the settings that it takes",
                             kSearcher, RunFind, [this] {
                               if (const char* fault = AbbreviationsFault(); *fault != '\0')
                                 return fault;
                               return options_.arguments.empty() || options_.batch.empty()
                                          ? ""
                                          : "give either words or --batch FILE";
                             });
    find.add_option("WORD", options_.arguments,
                    "Anything. \"A phrase\" and tool=NAME are required, and -word leaves hits out. "
                    "With none, lists the pipelines")
        ->transform(text_);
    AddAbbreviations(find);
    AddBatch(find);
    AddVisibility(find);
    AddPaging(find);
  }

  void AddInspect() {
    CLI::App& inspect = Command("inspect", "Show what one workflow will run, under some settings",
                                kSearcher, RunInspect);
    inspect.add_option("ID", options_.id, "The workflow")->required()->transform(text_);
    inspect.add_option("TOOL", options_.arguments, "Adds the settings that make it run these")
        ->transform(text_);
    inspect.add_option("--set", options_.settings, "A parameter's value; repeat for more")
        ->allow_extra_args(false)
        ->transform(text_)
        ->check(CLI::Validator(
            [](const std::string& text) {
              return text.find('=') != std::string::npos ? "" : "a setting is NAME=VALUE";
            },
            "NAME=VALUE"));
    inspect.add_option("--params", options_.params_file, "Parameters in JSON or YAML")
        ->type_name("FILE")
        ->transform(Unmark);
    inspect.add_option("--profile", options_.profiles, "A profile to apply; repeat for more")
        ->type_name("NAME")
        ->allow_extra_args(false)
        ->delimiter(',')
        ->transform(text_);
    inspect.add_flag("-v,--verbose", options_.verbose,
                     "List the steps that are off too, and every parameter");
    AddVisibility(inspect);
  }

  CLI::App& QueryCommand(const char* name, const char* about, Status (*run)(const Options&)) {
    CLI::App& command = Command(name, about, kSearcher, run, [this] {
      return options_.arguments.empty() == options_.batch.empty()
                 ? "give either terms or --batch FILE"
                 : "";
    });
    command.add_option("TERM", options_.arguments, kTerms)->transform(text_);
    AddBatch(command);
    AddScope(command);
    AddVisibility(command);
    return command;
  }

  void AddSearching() {
    CLI::App& search =
        QueryCommand("search", "Rank the workflows that can run all the terms together", RunSearch);
    search.add_option("--rank", options_.rank, "How to score")
        ->check(CLI::IsMember({"best", "probability"}));
    search
        .add_option("--trees", options_.trees,
                    "Trees for each hit: 1 by default, and 0 with --json")
        ->check(CLI::Range(0, 1000).description(""));
    search
        .add_option(
            "--near-misses", options_.near_misses,
            "Workflows with every term, but never in one run: 3 by default if nothing matches")
        ->check(CLI::Range(0, 100).description(""));
    AddPaging(search);
    AddView(search);

    QueryCommand("match", "List every match, unranked", RunMatch);

    CLI::App& explain = Command("explain", "Show the runs of one workflow that hold all the terms",
                                kSearcher, RunExplain);
    explain.add_option("ID", options_.id, "The workflow")->required()->transform(text_);
    explain.add_option("TERM", options_.arguments, kTerms)->required()->transform(text_);
    explain.add_option("-k", options_.k, "The most trees")
        ->check(CLI::Range(1, INT_MAX).description(""))
        ->default_str("3");
    explain.add_option("--format", options_.format, "How to draw")
        ->check(CLI::IsMember({"text", "dot", "mermaid"}));
    AddView(explain);
    AddVisibility(explain);

    CLI::App& complete =
        Command("complete", "Complete the start of a term", kSearcher, RunComplete);
    complete.add_option("PREFIX", options_.id, "Such as sam, tag:ass or tool=bw")
        ->required()
        ->transform(text_);
    complete.add_option("-k", options_.k, "The most completions")
        ->check(CLI::Range(1, 1000).description(""))
        ->default_str("10");
    CLI::App& used_by =
        Command("used-by", "List what reuses a workflow or module", kSearcher, RunUsedBy);
    used_by.add_option("ID", options_.id, "The workflow or module")->required()->transform(text_);
    for (CLI::App* command : {&complete, &used_by}) {
      AddScope(*command);
      AddVisibility(*command);
    }
  }

  void AddServe() {
    CLI::App& serve =
        Command("serve", "Serve the search page, and the searcher's API as JSON over HTTP",
                kSearcher, RunServe, [this] { return AbbreviationsFault(); });
    serve.add_option("--listen", options_.listen, "Where to listen; port 0 takes any")
        ->type_name("HOST:PORT")
        ->transform(text_);
    serve
        .add_option("--filter", options_.filters,
                    "Applied to every request, as for search; repeat for more")
        ->allow_extra_args(false)
        ->transform(text_)
        ->check(label_);
    serve
        .add_option("--timeout", options_.timeout,
                    "Seconds to read a request, to answer it, and to send the answer")
        ->check(CLI::Range(1, 3600).description(""));
    serve
        .add_option("--max-connections", options_.most_connections,
                    "Calls of the API at once; further ones get status 503")
        ->check(CLI::Range(1, 4096).description(""));
    serve
        .add_option("--drain-seconds", options_.drain_seconds,
                    "After SIGTERM, serve this long while not ready: 5, or on loopback 0")
        ->check(CLI::Range(0.0, 3600.0).description(""));
    AddHosts(serve, "A name that it goes by besides loopback's, as behind a proxy");
    AddAbbreviations(serve);
  }

  void AddReading() {
    Command("export", "Write all namespaces, or one, to standard output", kIndexer, RunExport);
    Command("restore", "Read an export into empty namespaces", kIndexer, RunRestore)
        .add_option("FILE", options_.id, "The export; - for standard input")
        ->required()
        ->transform(Unmark);
    AddScope(
        Command("list", "List the ids, titles and sources of what is stored", kIndexer, RunList));
    Command("show", "Print the grammar that a workflow became", kIndexer, RunShow)
        .add_option("ID", options_.id, "The workflow")
        ->required()
        ->transform(text_);
    Command("status", "Report on a service; fails until it is ready", kIndexer | kSearcher,
            RunStatus)
        .add_option("--generation", options_.generation, "Wait until the searcher has this write");
  }

  void AddGenerate() {
    CLI::App& command =
        Command("generate", "Write a synthetic repository and queries, as in the paper", kNone,
                [](const Options& options) {
                  return GenerateRepository(options.generator, options.arguments.front());
                });
    GeneratorOptions& values = options_.generator;
    command.add_option("DIR", options_.arguments, "The folder to write to")
        ->required()
        ->expected(1)
        ->allow_extra_args(false)
        ->transform(Unmark);
    command.add_option("--seed", values.seed, "The same seed gives the same files");
    const auto count = [&](const char* flag, int& value, int least, const char* help) {
      command.add_option(flag, value, help)->check(CLI::Range(least, 9'999'999).description(""));
    };
    const auto chance = [&](const char* flag, double& value, const char* help) {
      command.add_option(flag, value, help)->check(CLI::Range(0.0, 1.0).description(""));
    };
    count("--grammars", values.grammars, 1, "Grammars in the repository");
    count("--least-size", values.least_size, 1, "The least size to aim for, in rules and symbols");
    count("--median-size", values.median_size, 1, "The median of that size");
    count("--most-size", values.most_size, 1, "The most size to aim for");
    count("--most-modules", values.most_modules, 1, "Modules in a rule");
    chance("--composite", values.composite, "Chance that a module has rules of its own");
    chance("--repeated", values.repeated, "Chance that a module occurs twice in its rule");
    count("--most-rules", values.most_rules, 1, "Rules of a composite module");
    chance("--recursive", values.recursive, "Chance that a further rule calls an ancestor");
    chance("--reusing", values.reusing, "Chance that a grammar reuses others");
    count("--most-reused", values.most_reused, 0, "Grammars that one reuses");
    count("--topics", values.topics, 1, "Topics; each grammar has one");
    count("--topic-keywords", values.topic_keywords, 1, "Keywords in a topic");
    count("--most-keywords", values.most_keywords, 0, "Keywords of a module");
    count("--queries", values.queries, 0, "Lines in each query file");
  }

  static constexpr const char* kTerms =
      "word, word*, tool:word, title:word, tag:word, doc:word, param:word, tool=NAME, "
      "image=REF, samtools<1.15, a|b, NOT term";

  CLI::App app_{"Finds the workflows that can run all of some things in one execution.",
                "wfsearch"};
  Options options_;
  Status (*run_)(const Options&) = nullptr;
  CLI::Validator text_{
      [](std::string& text) { return IsUtf8(text = Unmark(text)) ? "" : "the text is not UTF-8"; },
      ""};
  CLI::Validator label_{[](const std::string& text) {
                          return text.find('=') != std::string::npos ? "" : "a label is KEY=VALUE";
                        },
                        "KEY=VALUE"};
};

}  // namespace
}  // namespace wfsearch::cli

int main(int argc, char** argv) { return wfsearch::cli::CommandLine().Run(argc, argv); }
