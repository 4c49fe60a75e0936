# `cmake --install`, in the components "programs" and "api", and a Debian package of both.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(WFSEARCH_BUILD_PROGRAMS)
  install(TARGETS wfsearch wfsearch-indexer wfsearch-searcher COMPONENT programs)
endif()

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/wfsearch)
install(TARGETS wfsearch_api EXPORT wfsearch COMPONENT api
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT wfsearch NAMESPACE wfsearch:: FILE wfsearch-targets.cmake
        DESTINATION ${config_folder} COMPONENT api)
# The .proto files go beside their headers, as protobuf's own do.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/wfsearch ${PROJECT_BINARY_DIR}/proto/generated/wfsearch
        TYPE INCLUDE COMPONENT api FILES_MATCHING PATTERN *.proto PATTERN *.h)
configure_package_config_file(cmake/wfsearch-config.cmake.in wfsearch-config.cmake
  INSTALL_DESTINATION ${config_folder} PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(wfsearch-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/wfsearch-config.cmake
              ${PROJECT_BINARY_DIR}/wfsearch-config-version.cmake
        DESTINATION ${config_folder} COMPONENT api)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "wfsearch maintainers")
  set(CPACK_PACKAGE_DESCRIPTION
      "An indexer, a searcher and a command-line client, with the gRPC API and its C++ stubs.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS git)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
  # Only for linking with the stubs. Debian's CMake files for gRPC insist on its protoc plugins.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libgrpc++-dev, libprotobuf-dev, protobuf-compiler-grpc")
  include(CPack)
endif()
