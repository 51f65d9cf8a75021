add_library(structcache_config STATIC)
structcache_sources(structcache_config ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(structcache_config PUBLIC nlohmann_json::nlohmann_json PRIVATE fmt::fmt)
target_compile_definitions(structcache_config PUBLIC STRUCTCACHE_VERSION="${PROJECT_VERSION}")
