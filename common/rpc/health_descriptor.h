// gRPC serves grpc.health.v1 without a descriptor, which reflection needs, and Debian ships none.

#pragma once

#include <google/protobuf/descriptor.h>
#include <google/protobuf/descriptor.pb.h>
#include <google/protobuf/text_format.h>

#include <string>

namespace wfsearch {

// Call once.
inline void DescribeHealthService() {
  google::protobuf::FileDescriptorProto file;
  google::protobuf::TextFormat::ParseFromString(R"(
    name: "grpc/health/v1/health.proto" package: "grpc.health.v1" syntax: "proto3"
    message_type {
      name: "HealthCheckRequest"
      field { name: "service" number: 1 type: TYPE_STRING label: LABEL_OPTIONAL }
    }
    message_type {
      name: "HealthCheckResponse"
      field { name: "status" number: 1 type: TYPE_ENUM type_name: "ServingStatus" label: LABEL_OPTIONAL }
      enum_type {
        name: "ServingStatus"
        value { name: "UNKNOWN" number: 0 }
        value { name: "SERVING" number: 1 }
        value { name: "NOT_SERVING" number: 2 }
        value { name: "SERVICE_UNKNOWN" number: 3 }
      }
    }
    service {
      name: "Health"
      method { name: "Check" input_type: "HealthCheckRequest" output_type: "HealthCheckResponse" }
      method {
        name: "Watch" input_type: "HealthCheckRequest" output_type: "HealthCheckResponse"
        server_streaming: true
      }
    })",
                                                &file);
  // The pool keeps a pointer to it.
  static const auto& bytes = *new std::string(file.SerializeAsString());
  google::protobuf::DescriptorPool::InternalAddGeneratedFile(bytes.data(),
                                                             static_cast<int>(bytes.size()));
}

}  // namespace wfsearch
