// Protobuf's JSON mapping with default values printed, as `--json` has it. The library's own
// printer takes longer than a search does. This one knows only the types of field that the Searcher
// has.

#pragma once

#include <google/protobuf/message.h>

#include <string>

namespace wfsearch::cli {

void AppendJson(const google::protobuf::Message& message, std::string& json);

}  // namespace wfsearch::cli
