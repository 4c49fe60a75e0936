# cmake -DFOLDER=... -DOUTPUT=... -P Embed.cmake: writes PageFiles() of cli/web/page_files.h.

file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*.*)
set(entries "")
foreach(name ${names})
  file(READ ${FOLDER}/${name} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "    {\"${name}\", \"${bytes}\"},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"cli/web/page_files.h\"

const std::map<std::string_view, std::string_view>& wfsearch::cli::PageFiles() {
  static const std::map<std::string_view, std::string_view> kFiles = {\n${entries}  };
  return kFiles;
}
")
