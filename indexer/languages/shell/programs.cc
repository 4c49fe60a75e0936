#include "indexer/languages/shell/programs.h"

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>
#include <span>
#include <utility>

#include "indexer/sources/source_tree.h"

namespace wfsearch::shell {
namespace {

using Arguments = std::span<const std::string>;

constexpr size_t kDeepest = 8;
constexpr size_t kMostPrograms = 64;
constexpr size_t kLongestName = 80;

enum class Role : uint8_t { kProgram, kNone, kUtility, kWrapper, kShell, kInterpreter };

Role RoleOf(std::string_view name) {
  static const auto kRoles = [] {
    const std::pair<Role, const char*> lists[] = {
        // The shell's own.
        {Role::kNone,
         "alias break builtin case cd command compgen continue declare disown done echo esac exit "
         "export false fi for getopts hash in jobs kill let local mapfile popd printf pushd read "
         "readarray readonly return select set shift shopt source test trap true type typeset "
         "ulimit umask unalias unset wait"},
        // Files, the machine and its software.
        {Role::kNone,
         "apk apt apt-get basename chgrp chmod chown cp date df dirname du expr file free getconf "
         "hostname id install less ln ls lscpu mkdir mkfifo mktemp module more mv nproc "
         "nvidia-smi pip pip3 pkill printenv ps pwd readlink realpath rename rm rmdir seq sleep "
         "stat sync tee top touch tree uname unlink uptime which whoami yes yum"},
        {Role::kUtility,
         "awk aws base64 bc bunzip2 bzcat bzip2 cat cksum cmp column comm curl cut dd diff "
         "dos2unix egrep expand fgrep find fmt fold gawk gcloud grep gsutil gunzip gzip head "
         "iconv join jq lz4 mawk md5sum nl numfmt od paste pigz rev rsync sed sha1sum sha256sum "
         "shuf sort split tac tail tar tr truncate uniq unpigz unxz unzip wc wget xz xzcat zcat "
         "zgrep zip zstd"},
        {Role::kWrapper,
         "conda env eval exec mamba micromamba mpiexec mpirun nice nohup parallel srun stdbuf sudo "
         "time timeout xargs xvfb-run"},
        {Role::kShell, "ash bash dash ksh sh zsh"},
        {Role::kInterpreter, "R Rscript java julia node perl python ruby"}};
    absl::flat_hash_map<std::string, Role> roles;
    for (const auto& [role, names] : lists) {
      for (const absl::string_view each : absl::StrSplit(names, ' ')) roles.emplace(each, role);
    }
    return roles;
  }();
  if (name.starts_with("python")) name = name.substr(0, name.find_first_of("23"));
  const auto found = kRoles.find(absl::string_view(name.data(), name.size()));
  return found == kRoles.end() ? Role::kProgram : found->second;
}

bool IsName(std::string_view name) {
  return name.size() <= kLongestName && std::ranges::any_of(name, absl::ascii_isalpha) &&
         absl::ascii_isalnum(name[0]) && std::ranges::all_of(name, [](char c) {
           return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '+' || c == '-';
         });
}

bool IsScriptName(std::string_view name) {
  static const std::set<std::string> kExtensions = {".bash", ".jar", ".jl", ".js",      ".pl",
                                                    ".py",   ".r",   ".rb", ".rscript", ".sh"};
  return kExtensions.contains(Extension(name));
}

bool IsOption(std::string_view word) { return word.starts_with('-'); }

bool IsAssignment(std::string_view word) {
  const size_t equals = word.find('=');
  return equals != std::string_view::npos && !IsOption(word) && word.find('/') > equals;
}

bool AsksVersion(Arguments arguments) {
  if (arguments.empty()) return false;
  const std::string& last = arguments.back();
  return last == "--version" || last == "-version" || last == "--help" ||
         (arguments.size() == 1 &&
          (last == "version" || last == "-v" || last == "-V" || last == "-h"));
}

// `cat` that only writes a here-document, and slips such as `name = value`.
bool IsIdle(Arguments command) {
  return command.size() == 1 ? command[0] == "cat" : command[1] == "=";
}

// The command that a wrapper such as `xargs -n 1` runs.
Arguments Wrapped(std::string_view wrapper, Arguments rest) {
  // Options with a value that could pass for a program. Numbers cannot.
  static const RE2 kTakesName(
      "(?:conda|mamba|micromamba) (?:-[np]|--name|--prefix)|env -[uC]|sudo -[ug]|time -[fo]|"
      "timeout -s|xargs -[aIE]|parallel (?:-[aI]|--joblog|--tmpdir|--halt)|srun -[pAJo]|"
      "mpi\\w+ (?:-x|--?host(?:file)?)");
  if (wrapper == "conda" || wrapper.ends_with("mamba")) {
    if (rest.empty() || rest[0] != "run") return {};
    rest = rest.subspan(1);
  }
  for (bool after_option = wrapper == "timeout"; !rest.empty(); rest = rest.subspan(1)) {
    const std::string& word = rest[0];
    const bool is_value = after_option && (word.empty() || !absl::ascii_isalpha(word[0])) &&
                          word.find_first_of("/ ") == std::string::npos;
    if (!IsOption(word) && !is_value) break;
    after_option = IsOption(word) || wrapper == "timeout";
    if (rest.size() > 1 && RE2::FullMatch(std::string(wrapper) + " " + word, kTakesName))
      rest = rest.subspan(1);
  }
  return rest;
}

class Collector {
 public:
  void AddFile(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
    const Script first = Split(text.starts_with("#!") ? text.substr(2, text.find('\n') - 2) : "");
    AddCommand(first.commands.empty() ? Words{"sh"} : first.commands[0], 0, text);
  }

  void AddScript(std::string_view text, size_t depth) {
    if (depth > kDeepest) return;
    Script script = Split(text);
    own_names_.merge(script.own_names);
    for (const Words& command : script.commands) AddCommand(command, depth);
  }

  // `input` is what a shell reads, if its arguments give it nothing to run.
  void AddCommand(Arguments words, size_t depth, std::string_view input = "") {
    while (!words.empty() && IsAssignment(words[0])) words = words.subspan(1);
    if (words.empty() || depth > kDeepest) return;
    const std::string_view name = FileName(words[0]);
    const Arguments arguments = words.subspan(1);
    const Role role = RoleOf(name);
    if (role == Role::kNone || AsksVersion(arguments) || IsIdle(words)) return;
    if (role == Role::kWrapper) return AddWrapped(Wrapped(name, arguments), depth + 1, input);
    if (role == Role::kShell) return AddShell(arguments, depth + 1, input);
    Add(name, role == Role::kUtility ? utilities_ : programs_);
    if (role == Role::kInterpreter) AddInterpreted(arguments);
    if (name == "find") {
      const auto option = std::ranges::find(arguments, "-exec");
      if (option != arguments.end()) AddCommand({option + 1, arguments.end()}, depth + 1);
    }
  }

  std::set<std::string> Finish() { return std::move(programs_.empty() ? utilities_ : programs_); }

 private:
  void Add(std::string_view name, std::set<std::string>& names) const {
    if (!IsName(name) || own_names_.contains(name) || names.size() >= kMostPrograms) return;
    names.emplace(name);
    if (!IsScriptName(name)) return;
    static const RE2 kVersion(R"([-_.]?v?\d+\.\d.*)");
    std::string stem(FileStem(name));
    RE2::Replace(&stem, kVersion, "");
    if (IsName(stem) && RoleOf(stem) == Role::kProgram) names.insert(std::move(stem));
  }

  // `eval` and `parallel` take a whole script as one word.
  void AddWrapped(Arguments words, size_t depth, std::string_view input) {
    if (!words.empty() && !IsAssignment(words[0]) && words[0].find(' ') != std::string::npos)
      return AddScript(words[0], depth);
    AddCommand(words, depth, input);
  }

  void AddShell(Arguments arguments, size_t depth, std::string_view input) {
    bool runs_text = false;
    for (size_t i = 0; i < arguments.size(); ++i) {
      const std::string& word = arguments[i];
      if (!IsOption(word))
        return runs_text ? AddScript(word, depth) : Add(FileName(word), programs_);
      if (word.starts_with("--")) continue;
      runs_text |= word.find('c') != std::string::npos;
      if (word.ends_with('o')) ++i;  // As in -euo pipefail.
    }
    AddScript(input, depth);
  }

  // The script, archive or module that an interpreter is given.
  void AddInterpreted(Arguments arguments) {
    for (size_t i = 0; i < arguments.size(); ++i) {
      const std::string& word = arguments[i];
      if (word == "-c" || word == "-e") return;
      if (word == "-m" && i + 1 < arguments.size()) {
        const std::string package = arguments[i + 1].substr(0, arguments[i + 1].find('.'));
        if (RoleOf(package) == Role::kProgram) Add(package, programs_);
        return;
      }
      if (!IsOption(word) && IsScriptName(word)) return Add(FileName(word), programs_);
    }
  }

  std::set<std::string, std::less<>> own_names_;
  std::set<std::string> programs_;
  std::set<std::string> utilities_;
};

}  // namespace

std::set<std::string> ProgramsIn(std::string_view script) {
  Collector collector;
  collector.AddFile(script);
  return collector.Finish();
}

std::set<std::string> ProgramsInAny(const std::set<std::string>& scripts) {
  Collector collector;
  for (const std::string& script : scripts) collector.AddFile(script);
  return collector.Finish();
}

std::set<std::string> ProgramsOf(const Words& command, std::string_view script) {
  Collector collector;
  collector.AddCommand(command, 0, script);
  return collector.Finish();
}

bool IsShell(std::string_view program) { return RoleOf(FileName(program)) == Role::kShell; }

}  // namespace wfsearch::shell
