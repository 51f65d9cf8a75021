add_library(structcache_xml STATIC)
structcache_sources(structcache_xml ${CMAKE_CURRENT_SOURCE_DIR})
structcache_unit(xml_read read)
target_link_libraries(structcache_xml PRIVATE EXPAT::EXPAT ZLIB::ZLIB fmt::fmt PkgConfig::libbrotlidec
                                              PkgConfig::liblzma PkgConfig::libxxhash PkgConfig::libzstd
                                              PkgConfig::re2 ${UNISTRING_LIBRARY})
include(read/html_entities.cmake)

# Reading each node takes several calls into pugixml, and a shared library makes each one dearer.
if(TARGET pugixml::static)
  target_link_libraries(structcache_xml PUBLIC pugixml::static)
else()
  target_link_libraries(structcache_xml PUBLIC pugixml::pugixml)
endif()

# Expat's header declares its limits on entity expansion only with this.
target_compile_definitions(structcache_xml PRIVATE XML_DTD)
