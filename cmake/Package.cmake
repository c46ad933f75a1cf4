# The archive that CPack makes, and the tests that CTest runs against an installed tree.

if(WIN32)
  set(CPACK_GENERATOR ZIP)
else()
  set(CPACK_GENERATOR TGZ)
endif()
set(CPACK_PACKAGE_FILE_NAME "fsc-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
include(CPack)

enable_testing()
add_test(NAME install
  COMMAND "${CMAKE_COMMAND}" --install "${PROJECT_BINARY_DIR}" --prefix "${PROJECT_BINARY_DIR}/installed")
add_test(NAME ctests
  COMMAND "${CMAKE_CTEST_COMMAND}" --build-and-test "${PROJECT_SOURCE_DIR}/ctests" "${PROJECT_BINARY_DIR}/ctests"
          --build-generator "${CMAKE_GENERATOR}" --build-options "-DCMAKE_PREFIX_PATH=${PROJECT_BINARY_DIR}/installed"
          --test-command "${CMAKE_CTEST_COMMAND}" -C Debug --output-on-failure)
set_tests_properties(install PROPERTIES FIXTURES_SETUP installed)
set_tests_properties(ctests PROPERTIES FIXTURES_REQUIRED installed)
