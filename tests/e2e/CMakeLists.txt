structcache_tests(e2e structcache_xml fmt::fmt nlohmann_json::nlohmann_json LibXml2::LibXml2 OpenSSL::SSL ZLIB::ZLIB
                  PkgConfig::libbrotlidec PkgConfig::libbrotlienc PkgConfig::liblzma PkgConfig::libzstd
                  Threads::Threads)
target_sources(e2e_tests PRIVATE ../xml/support/compressors.cpp ../xml/support/generator.cpp
                                 ../xml/support/libxml2_oracle.cpp)
target_compile_definitions(e2e_tests PRIVATE STRUCTCACHE_BINARY="$<TARGET_FILE:structcache>")
add_dependencies(e2e_tests structcache)
