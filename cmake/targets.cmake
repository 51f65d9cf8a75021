# Gives `target` every source file at or below `folder`.
#
# A unity build compiles them as one unit, since most of a compiler's and a linter's time goes into
# headers. Names in anonymous namespaces must therefore be unique within a target.
function(structcache_sources target folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${target})
endfunction()

# Makes the folders after `name` a unit of their own, so that a large target uses several cores.
function(structcache_unit name)
  list(TRANSFORM ARGN APPEND /*.cpp)
  file(GLOB_RECURSE sources ${ARGN})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${name})
endfunction()

# Builds the tests below the current folder as `<name>_tests`, linked with the remaining arguments.
function(structcache_tests name)
  add_executable(${name}_tests)
  structcache_sources(${name}_tests ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name}_tests PRIVATE GTest::gmock GTest::gtest_main ${ARGN})
  target_compile_definitions(${name}_tests PRIVATE STRUCTCACHE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  # Optimising test code costs more time than it saves.
  target_compile_options(${name}_tests PRIVATE -O0)
  gtest_discover_tests(${name}_tests TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES PROPERTIES TIMEOUT 300)
endfunction()
