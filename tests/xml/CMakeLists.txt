structcache_tests(xml structcache_xml LibXml2::LibXml2 ZLIB::ZLIB fmt::fmt nlohmann_json::nlohmann_json
                  PkgConfig::libbrotlienc PkgConfig::liblzma PkgConfig::libzstd)
