include(${PROJECT_SOURCE_DIR}/cmake/embed.cmake)

add_library(structcache_server STATIC)
file(GLOB entries CONFIGURE_DEPENDS *)
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY ${entry})
    structcache_sources(structcache_server ${entry})
  endif()
endforeach()
structcache_unit(boost http net)
structcache_unit(commands commands)
structcache_unit(admin admin)
structcache_embed(structcache_server dashboard_files ${CMAKE_CURRENT_SOURCE_DIR}/admin/dashboard)
structcache_unit(api api)
structcache_embed(structcache_server api_spec ${CMAKE_CURRENT_SOURCE_DIR}/api/spec)
structcache_unit(cluster cluster)
structcache_unit(storage cache disk work)
structcache_unit(fetch fetch query)
set(logging spdlog::spdlog)
if(CMAKE_CXX_FLAGS_DEBUG MATCHES "-fsanitize=thread")
  # It cannot see the reference counts inside a library that was compiled without it.
  set(logging spdlog::spdlog_header_only)
endif()
target_link_libraries(structcache_server
  PUBLIC structcache_config structcache_core CLI11::CLI11 fmt::fmt Threads::Threads
  PRIVATE Boost::headers nlohmann_json::nlohmann_json OpenSSL::SSL ${logging}
          PkgConfig::apr-util-1 PkgConfig::libxxhash PkgConfig::libzstd PkgConfig::sqlite3)

add_executable(structcache main.cpp)
target_link_libraries(structcache PRIVATE structcache_server)
