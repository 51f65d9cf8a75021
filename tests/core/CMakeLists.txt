structcache_tests(core structcache_core fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB
                  PkgConfig::libbrotlidec PkgConfig::libzstd)
