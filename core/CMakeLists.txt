add_library(structcache_core STATIC)
structcache_sources(structcache_core ${CMAKE_CURRENT_SOURCE_DIR})
structcache_unit(simulation demand placement simulation)
target_link_libraries(structcache_core
  PUBLIC structcache_xml Boost::headers
  PRIVATE fmt::fmt nlohmann_json::nlohmann_json ZLIB::ZLIB
          PkgConfig::libbrotlienc PkgConfig::libxxhash PkgConfig::libzstd)
