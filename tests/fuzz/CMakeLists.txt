# What the checks themselves need, besides the code that they check.
set(check_sources ../xml/pages/plans.cpp ../xml/support/libxml2_oracle.cpp)
set(check_libraries structcache_xml EXPAT::EXPAT fmt::fmt LibXml2::LibXml2
                    nlohmann_json::nlohmann_json)

if(NOT STRUCTCACHE_FUZZ)
  structcache_tests(fuzz structcache_server ${check_libraries})
  target_sources(fuzz_tests PRIVATE ${check_sources})
  set_source_files_properties(${check_sources} PROPERTIES UNITY_GROUP fuzz_tests)
  return()
endif()

# Builds targets/NAME.cpp as fuzz_NAME. The other arguments are the sources that it needs outside
# xml/, since the whole server takes minutes to instrument.
function(structcache_fuzzer name)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  if(ARGN)
    file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  endif()
  add_executable(fuzz_${name} targets/${name}.cpp target.cpp ${sources})
  set_target_properties(fuzz_${name} PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(fuzz_${name} PRIVATE ${check_libraries})
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

set(xml_checks tests/fuzz/answer_checks.cpp tests/xml/pages/plans.cpp)

structcache_fuzzer(api_call ${xml_checks} config/json.cpp config/values/*.cpp core/http/*.cpp
                   server/access/source_scope.cpp server/api/call.cpp)
target_link_libraries(fuzz_api_call PRIVATE PkgConfig::libxxhash)
structcache_fuzzer(cache_headers core/caching/*.cpp core/http/*.cpp)
structcache_fuzzer(disk_records core/caching/*.cpp core/http/*.cpp core/store/record.cpp
                   server/disk/blocks.cpp)
target_link_libraries(fuzz_disk_records PRIVATE Boost::headers PkgConfig::libxxhash
                                                PkgConfig::libzstd)
structcache_fuzzer(forwarded config/values/*.cpp core/http/*.cpp server/access/forwarded.cpp
                   server/access/reach.cpp server/net/socket_address.cpp)
structcache_fuzzer(peer_messages core/http/*.cpp server/access/base64.cpp
                   server/cluster/protocol/bloom.cpp server/cluster/protocol/message_signer.cpp)
target_link_libraries(fuzz_peer_messages PRIVATE OpenSSL::Crypto)
structcache_fuzzer(request_target config/values/*.cpp core/answers/query_split.cpp core/http/*.cpp
                   server/access/reach.cpp server/net/host_names.cpp server/net/socket_address.cpp
                   server/proxy/target.cpp)
target_compile_definitions(fuzz_request_target PRIVATE STRUCTCACHE_VERSION="${PROJECT_VERSION}")
structcache_fuzzer(stored_pages tests/xml/pages/plans.cpp)
structcache_fuzzer(timestamp)
structcache_fuzzer(xml_document ${xml_checks} tests/xml/support/libxml2_oracle.cpp)
structcache_fuzzer(xml_readers)
structcache_fuzzer(xpath ${xml_checks})
