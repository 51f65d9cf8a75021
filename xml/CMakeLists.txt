add_library(structcache_xml STATIC)
structcache_sources(structcache_xml ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(structcache_xml PUBLIC pugixml::pugixml PRIVATE EXPAT::EXPAT ZLIB::ZLIB fmt::fmt)
