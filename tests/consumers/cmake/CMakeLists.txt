# A user's project. scripts/packaging.sh copies it out of the tree, and adds examples/gates.c.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)

if(FSC_URL)
  include(FetchContent)
  FetchContent_Declare(fsc GIT_REPOSITORY "${FSC_URL}" GIT_TAG main)
  FetchContent_MakeAvailable(fsc)
else()
  find_package(fsc 0.1 REQUIRED)
endif()

add_compile_options(-Wall -Wextra -Werror)
add_executable(shared gates.c)
target_link_libraries(shared PRIVATE fsc::fsc)
add_executable(static gates.c)
target_link_libraries(static PRIVATE fsc::static)
add_executable(cpp gates.cpp)
target_link_libraries(cpp PRIVATE fsc::cpp)
