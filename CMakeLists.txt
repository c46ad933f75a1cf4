cmake_minimum_required(VERSION 3.21)

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/Cargo.toml" fsc_version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9.]+" fsc_version "${fsc_version}")
project(fsc VERSION ${fsc_version} LANGUAGES C
        DESCRIPTION "Finds exactly when several periodic windows are all open")

set(FSC_RUST_TARGET "" CACHE STRING "Rust target triple; empty for the host")
set(FSC_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
option(FSC_BUILD_CLI "Also build and install the fsc command" OFF)
option(FSC_INSTALL "Generate the install rules" ${PROJECT_IS_TOP_LEVEL})

include(cmake/Platform.cmake)
include(cmake/Build.cmake)
if(FSC_INSTALL)
  include(cmake/Install.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL AND FSC_INSTALL)
  include(cmake/Package.cmake)
endif()
