# wfsearch::api: the generated messages and gRPC stubs.

find_package(gRPC CONFIG REQUIRED)
find_package(Protobuf REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
set(names grammar indexer replication searcher)
list(TRANSFORM names REPLACE "(.+)" "${CMAKE_CURRENT_SOURCE_DIR}/wfsearch/v1/\\1.proto"
     OUTPUT_VARIABLE protos)
foreach(name ${names})
  foreach(ending pb.cc pb.h grpc.pb.cc grpc.pb.h)
    list(APPEND outputs ${generated}/wfsearch/v1/${name}.${ending})
  endforeach()
endforeach()
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} -I ${Protobuf_INCLUDE_DIRS}
          --cpp_out=${generated} --grpc_out=${generated}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${protos}
  DEPENDS ${protos})
list(FILTER outputs EXCLUDE REGEX "grammar.grpc")

add_library(wfsearch_api STATIC ${outputs})
add_library(wfsearch::api ALIAS wfsearch_api)
set_target_properties(wfsearch_api PROPERTIES EXPORT_NAME api POSITION_INDEPENDENT_CODE ON)
target_include_directories(wfsearch_api SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_compile_features(wfsearch_api PUBLIC cxx_std_17)
target_link_libraries(wfsearch_api PUBLIC gRPC::grpc++ protobuf::libprotobuf)
